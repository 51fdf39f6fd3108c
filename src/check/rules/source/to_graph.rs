//! Writes the tree of a rule file as triples.

use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{LiteralRef, NamedNodeRef};

use super::{Language, Node};
use crate::model::syntax::rdf::{Graph, GraphBuilder};

/// Collects triples whose predicates and classes are one language's.
pub struct Triples {
    language: &'static Language,
    graph: GraphBuilder,
}

impl Triples {
    pub fn new(language: &'static Language) -> Self {
        Self { language, graph: GraphBuilder::default() }
    }

    pub fn finish(self) -> Graph {
        self.graph.finish()
    }

    pub fn literal<'a>(&mut self, subject: &str, property: &str, value: impl Into<LiteralRef<'a>>) {
        let subject = NamedNodeRef::new_unchecked(subject);
        self.graph.add(subject, &self.language.term(property), value.into());
    }

    /// Adds a triple whose object is an IRI.
    pub fn link(&mut self, subject: &str, property: &str, object: &str) {
        let [subject, object] = [subject, object].map(NamedNodeRef::new_unchecked);
        self.graph.add(subject, &self.language.term(property), object);
    }

    pub fn instance(&mut self, subject: &str, class: &str) {
        self.graph.add(NamedNodeRef::new_unchecked(subject), rdf::TYPE, &self.language.term(class));
    }

    pub fn label(&mut self, subject: &str, label: &str) {
        self.graph.add(NamedNodeRef::new_unchecked(subject), rdfs::LABEL, LiteralRef::from(label));
    }

    /// Gives a part its class, and states the containment in both directions.
    pub fn part(&mut self, whole: &str, class: &str, part: &str) {
        self.instance(part, class);
        self.link(whole, &format!("has{class}"), part);
        self.link(part, &format!("is{class}Of"), whole);
    }

    /// Adds everything that the file says.
    pub fn file(&mut self, root: &Node) {
        self.instance(&root.iri, self.language.class(&root.name));
        let title = root.first("info").and_then(|info| info.first("title")).map(Node::content);
        if let Some(label) = title.as_deref().or(root.get("name")) {
            self.label(&root.iri, label);
        }
        self.node(root, "");
    }

    /// Adds a node and its descendants. Names, namespaces and wrappers are stated only if unusual.
    fn node(&mut self, node: &Node, outer_namespace: &str) {
        let language = self.language;
        let iri = &*node.iri;
        if language.element(language.class(&node.name)) != Some(&node.name) {
            self.literal(iri, "xmlName", &*node.name);
        }
        if node.namespace != language.usual_namespace(&node.name, outer_namespace) {
            self.literal(iri, "xmlNamespace", &*node.namespace);
        }
        let is_owner = language.owners.iter().any(|(name, _)| *name == node.name);
        if is_owner || node.name == "ExchangeRequirement" {
            self.label(iri, node.label());
        }
        self.attributes(node);
        if let Some(text) = &node.text {
            self.literal(iri, "text", &**text);
        }
        if self.has_only_fields(node) {
            for field in &node.children {
                self.literal(iri, &field.name, field.text.as_deref().unwrap_or_default());
            }
            return;
        }
        for child in &node.children {
            self.part(iri, language.class(&child.name), &child.iri);
            if child.wrapper != language.usual_wrapper(&node.name, &child.name) {
                self.literal(&child.iri, "xmlWrapper", &*child.wrapper);
            }
        }
        for pair in node.children.windows(2) {
            self.link(&pair[1].iri, "follows", &pair[0].iri);
        }
        for child in node.children.iter() {
            self.node(child, &node.namespace);
        }
    }

    fn attributes(&mut self, node: &Node) {
        for attribute in &node.attributes {
            let known = self.language.attributes.iter().find(|(name, _)| *name == attribute.name);
            if let Some((_, property)) = known.filter(|_| attribute.namespace.is_empty()) {
                self.literal(&node.iri, property, &*attribute.value);
                continue;
            }
            let name = format!("{} {}", attribute.namespace, attribute.name);
            let iri = format!("{}/@{:016x}", node.iri, crate::support::hash::text(&name));
            self.part(&node.iri, "XmlAttribute", &iri);
            self.literal(&iri, "xmlName", &*attribute.name);
            self.literal(&iri, "text", &*attribute.value);
            if !attribute.namespace.is_empty() {
                self.literal(&iri, "xmlNamespace", &*attribute.namespace);
            }
        }
    }

    /// Whether the children are plain fields in the usual order, so that literals can restore them.
    fn has_only_fields(&self, node: &Node) -> bool {
        let position = |child: &Node| {
            let is_plain = child.attributes.is_empty()
                && child.children.is_empty()
                && child.wrapper.is_empty()
                && child.namespace == node.namespace;
            self.language.fields.iter().position(|field| is_plain && *field == child.name)
        };
        let positions: Option<Vec<_>> = node.children.iter().map(position).collect();
        positions.is_some_and(|positions| positions.is_sorted_by(|a, b| a < b))
    }
}
