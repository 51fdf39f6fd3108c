//! Reads the tree of a rule file from its triples.

use oxigraph::model::Term;
use oxigraph::model::vocab::rdf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::node::Attribute;
use super::{Language, Node};
use crate::graph::sparql::DEFAULT_BASE;
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::warning::{WarningKind, Warnings};

/// The line of each node's IRI, where the triples come from XML.
pub type Lines<'a> = FxHashMap<&'a str, u32>;

/// Reads the one rule file in a graph, and returns its language and its root.
pub fn from_graph(
    graph: &Graph,
    lines: &Lines,
    warnings: &mut Warnings,
) -> Result<(&'static Language, Node)> {
    let language = Language::of_graph(graph)
        .ok_or_else(|| Error::invalid("the triples hold neither mvdOWL nor IDS rules"))?;
    let roots = [&super::MVD_XML, &super::IDS].map(|any| graph.instances(&any.root_class()));
    let [root] = roots.into_iter().flatten().collect::<Vec<_>>()[..] else {
        return Err(Error::invalid("the triples hold more than one rule file"));
    };
    let mut reader = Reader { graph, language, lines, seen: FxHashSet::default() };
    let name = language.element(&language.root_class()[language.namespace.len()..]);
    let tree = reader.node(root, name.unwrap_or_default(), &Node::default(), 0)?;
    // Triples that come straight from XML have nothing that the tree lacks.
    if lines.is_empty() {
        reader.warn_of_unread(warnings);
    }
    Ok((language, tree))
}

struct Reader<'a> {
    graph: &'a Graph,
    language: &'static Language,
    lines: &'a Lines<'a>,
    /// The subjects that have become nodes so far.
    seen: FxHashSet<TermId>,
}

impl<'a> Reader<'a> {
    /// Warns of triples that the tree did not use. A misspelt property leaves out a part or an
    /// attribute, and so changes what a rule means.
    fn warn_of_unread(&self, warnings: &mut Warnings) {
        let graph = self.graph;
        let language = self.language;
        let class = graph.find_iri(rdf::TYPE.as_str());
        let local = |id| graph.iri(id)?.strip_prefix(language.namespace);
        for &[subject, predicate, object] in graph.rows() {
            let is_read = self.seen.contains(&subject);
            let node = graph.term(subject);
            match (local(predicate), local(object)) {
                (_, Some(name))
                    if Some(predicate) == class && !is_read && language.element(name).is_some() =>
                {
                    let fault = || format!("nothing has the {name} {node}");
                    warnings.tolerate(WarningKind::Rule, 0_u32, fault, "it is left out");
                }
                (Some(name), _)
                    if is_read
                        && graph.term(object).is_literal()
                        && !language.has_literal(name) =>
                {
                    let fault = || {
                        let property = graph.term(predicate);
                        format!("{node} has {property}, which is no term of the rules")
                    };
                    warnings.tolerate(WarningKind::Rule, 0_u32, fault, "it is left out");
                }
                _ => {}
            }
        }
    }

    /// Returns the subject's properties in the language's namespace, by local name, with their
    /// objects.
    fn statements(&self, subject: TermId) -> Vec<(&'a str, TermId)> {
        let graph = self.graph;
        let namespace = self.language.namespace;
        let rows = graph.rows()[graph.about(subject)].iter();
        rows.filter_map(|row| Some((graph.iri(row[1])?.strip_prefix(namespace)?, row[2]))).collect()
    }

    /// Returns the subject's literal for a property. Several values, or one that is no literal, are
    /// an error.
    fn text(
        &self,
        subject: TermId,
        statements: &[(&str, TermId)],
        name: &str,
    ) -> Result<Option<String>> {
        let mut values = statements.iter().filter(|(property, _)| *property == name);
        match (values.next().map(|(_, value)| self.graph.term(*value)), values.next()) {
            (None, _) => Ok(None),
            (Some(Term::Literal(literal)), None) => Ok(Some(literal.value().to_owned())),
            _ => Err(self.fault(subject, &format!("needs one literal as its {name}"))),
        }
    }

    fn fault(&self, subject: TermId, what: &str) -> Error {
        Error::invalid(format!("the rule node {} {what}", self.graph.term(subject)))
    }

    /// Reads a node and everything that it contains.
    fn node(&mut self, id: TermId, usual_name: &str, parent: &Node, depth: usize) -> Result<Node> {
        if !self.seen.insert(id) {
            return Err(self.fault(id, "is contained twice"));
        }
        if depth > limits::DOCUMENT_DEPTH {
            return Err(limits::exceeded("the nesting of rules", limits::DOCUMENT_DEPTH));
        }
        let language = self.language;
        let statements = self.statements(id);
        let name = self.text(id, &statements, "xmlName")?.unwrap_or_else(|| usual_name.to_owned());
        // Templates, shapes and results are told apart by their IRIs, so a blank node needs one
        // too.
        let made_up = || format!("{DEFAULT_BASE}rules/node/{}", self.seen.len());
        let iri = self.graph.iri(id).map_or_else(made_up, str::to_owned);
        let mut node = Node {
            namespace: (self.text(id, &statements, "xmlNamespace")?)
                .unwrap_or_else(|| language.usual_namespace(&name, &parent.namespace).to_owned()),
            wrapper: (self.text(id, &statements, "xmlWrapper")?)
                .unwrap_or_else(|| language.usual_wrapper(&parent.name, &name).to_owned()),
            text: self.text(id, &statements, "text")?,
            is_wrapper: language.is_wrapper(&name),
            line: self.lines.get(&*iri).copied().unwrap_or(0),
            iri,
            attributes: self.attributes(id, &statements)?,
            name,
            children: Vec::new(),
        };
        for field in language.fields {
            if let Some(text) = self.text(id, &statements, field)? {
                let name = field.to_string();
                let namespace = node.namespace.clone();
                let text = Some(text).filter(|text| !text.is_empty());
                node.children.push(Node {
                    name,
                    namespace,
                    text,
                    line: node.line,
                    ..Node::default()
                });
            }
        }
        let part = |(property, part): &(&str, TermId)| {
            Some((*part, language.element(property.strip_prefix("has")?)?))
        };
        for (part, name) in self.in_order(statements.iter().filter_map(part).collect()) {
            let child = self.node(part, name, &node, depth + 1)?;
            node.children.push(child);
        }
        Ok(node)
    }

    fn attributes(&self, id: TermId, statements: &[(&str, TermId)]) -> Result<Vec<Attribute>> {
        let mut attributes = Vec::new();
        for (name, property) in self.language.attributes {
            if let Some(value) = self.text(id, statements, property)? {
                attributes.push(Attribute {
                    name: name.to_string(),
                    namespace: String::new(),
                    value,
                });
            }
        }
        let known = attributes.len();
        for (_, other) in statements.iter().filter(|(property, _)| *property == "hasXmlAttribute") {
            let statements = self.statements(*other);
            let text = |name| self.text(*other, &statements, name).map(Option::unwrap_or_default);
            let name = text("xmlName")?;
            let namespace = text("xmlNamespace")?;
            attributes.push(Attribute { name, namespace, value: text("text")? });
        }
        attributes[known..].sort_by(|a, b| (&a.namespace, &a.name).cmp(&(&b.namespace, &b.name)));
        Ok(attributes)
    }

    /// Sorts siblings so that each comes after the one that it `follows`, by a depth-first walk of
    /// that relation. Where that leaves a choice, their IRIs decide.
    fn in_order<T>(&self, mut parts: Vec<(TermId, T)>) -> Vec<(TermId, T)> {
        if parts.len() < 2 {
            return parts;
        }
        parts.sort_by_key(|(id, _)| self.graph.iri(*id));
        let follows = self.language.term("follows");
        let ids: FxHashSet<_> = parts.iter().map(|(id, _)| *id).collect();
        let mut followers = FxHashMap::<_, Vec<_>>::default();
        for (id, _) in parts.iter().rev() {
            let before = self.graph.objects(*id, follows.as_str()).find(|id| ids.contains(id));
            followers.entry(before).or_default().push(*id);
        }
        let mut ranks = FxHashMap::default();
        let mut pending = followers.remove(&None).unwrap_or_default();
        while let Some(id) = pending.pop() {
            ranks.insert(id, ranks.len());
            pending.extend(followers.remove(&Some(id)).unwrap_or_default());
        }
        parts.sort_by_key(|(id, _)| ranks.get(id).copied().unwrap_or(usize::MAX));
        parts
    }
}
