//! Looks things up in a shapes graph. SHACL's properties are given by their local names.

use std::collections::BTreeSet;

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{Literal, NamedNode, Term};
use rustc_hash::FxHashMap;

use crate::check::validate::local_name;
use crate::graph::ifcowl::XSD;
use crate::graph::sparql::SHACL;
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

pub struct Triples<'a> {
    pub graph: &'a Graph,
    /// The subject and the object of each triple.
    by_predicate: FxHashMap<&'a str, Vec<(TermId, TermId)>>,
}

impl<'a> Triples<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let mut by_predicate = FxHashMap::<_, Vec<_>>::default();
        for &[subject, predicate, object] in graph.rows() {
            let predicate = graph.iri(predicate).unwrap_or_default();
            by_predicate.entry(predicate).or_default().push((subject, object));
        }
        Self { graph, by_predicate }
    }

    /// The subject and the object of each triple whose predicate has this IRI.
    pub fn with_predicate(&self, iri: &str) -> &[(TermId, TermId)] {
        self.by_predicate.get(iri).map_or(&[], Vec::as_slice)
    }

    pub fn with_property(&self, name: &str) -> &[(TermId, TermId)] {
        self.with_predicate(&[SHACL, name].concat())
    }

    /// The local name of a term of SHACL.
    pub fn name(&self, term: TermId) -> Option<&'a str> {
        self.graph.iri(term)?.strip_prefix(SHACL)
    }

    /// The name and the value of each of a node's SHACL properties.
    pub fn properties(&self, node: TermId) -> Vec<(&'a str, TermId)> {
        let rows = &self.graph.rows()[self.graph.about(node)];
        rows.iter().filter_map(|row| Some((self.name(row[1])?, row[2]))).collect()
    }

    pub fn values(&self, node: TermId, name: &str) -> Vec<TermId> {
        self.graph.objects(node, &[SHACL, name].concat()).collect()
    }

    pub fn has(&self, node: TermId, name: &str) -> bool {
        !self.values(node, name).is_empty()
    }

    /// The value of a property that takes at most one.
    pub fn single(&self, node: TermId, name: &str) -> Result<Option<TermId>> {
        match self.values(node, name)[..] {
            [] => Ok(None),
            [value] => Ok(Some(value)),
            _ => Err(Error::invalid(format!("sh:{name} has several values, and takes one"))),
        }
    }

    /// The nodes that are stated to be in a class or in one of its subclasses.
    pub fn instances(&self, class: &str) -> BTreeSet<TermId> {
        let mut subclasses = FxHashMap::<_, Vec<_>>::default();
        for (subclass, superclass) in self.with_predicate(rdfs::SUB_CLASS_OF.as_str()) {
            subclasses.entry(*superclass).or_default().push(*subclass);
        }
        let mut classes = BTreeSet::new();
        let mut pending = Vec::from_iter(self.graph.find_iri(class));
        while let Some(class) = pending.pop() {
            classes.insert(class);
            pending.extend(subclasses.remove(&class).unwrap_or_default());
        }
        let typed = self.with_predicate(rdf::TYPE.as_str()).iter();
        typed.filter(|(_, class)| classes.contains(class)).map(|(node, _)| *node).collect()
    }

    /// A term as a message has it.
    pub fn show(&self, term: TermId) -> String {
        match self.graph.term(term) {
            Term::NamedNode(node) if !local_name(node.as_str()).is_empty() => {
                local_name(node.as_str()).to_owned()
            }
            Term::Literal(literal) => match literal.datatype().as_str().strip_prefix(XSD) {
                Some("integer" | "decimal" | "double" | "boolean") => excerpt(literal.value()),
                _ => format!("\"{}\"", excerpt(literal.value())),
            },
            Term::BlankNode(_) => "a blank node".to_owned(),
            other => other.to_string(),
        }
    }

    /// The error for a value of a property that is not what the property takes.
    pub fn misfit(&self, name: &str, value: TermId, wanted: &str) -> Error {
        let value = match self.graph.term(value) {
            Term::NamedNode(node) => node.to_string(),
            _ => self.show(value),
        };
        Error::invalid(format!("sh:{name} has {value} in place of {wanted}"))
    }

    pub fn iri(&self, name: &str, value: TermId) -> Result<NamedNode> {
        match self.graph.term(value) {
            Term::NamedNode(node) => Ok(node.clone()),
            _ => Err(self.misfit(name, value, "an IRI")),
        }
    }

    pub fn literal(&self, name: &str, value: TermId) -> Result<&'a Literal> {
        match self.graph.term(value) {
            Term::Literal(literal) => Ok(literal),
            _ => Err(self.misfit(name, value, "a literal")),
        }
    }

    pub fn list(&self, name: &str, value: TermId) -> Result<Vec<TermId>> {
        self.graph.list(value).ok_or_else(|| self.misfit(name, value, "a list"))
    }

    pub fn count(&self, name: &str, value: TermId) -> Result<usize> {
        let count = self.literal(name, value).ok().and_then(|count| count.value().parse().ok());
        count.ok_or_else(|| self.misfit(name, value, "a count"))
    }

    /// The literal of a property that takes at most one.
    pub fn text(&self, node: TermId, name: &str) -> Result<Option<&'a str>> {
        self.single(node, name)?.map(|value| Ok(self.literal(name, value)?.value())).transpose()
    }

    /// Whether a property is `true`. For SHACL, `"1"^^xsd:boolean` is not.
    pub fn flag(&self, node: TermId, name: &str) -> Result<bool> {
        let Some(value) = self.single(node, name)? else { return Ok(false) };
        let literal = self.literal(name, value)?;
        match literal.value() {
            "true" => Ok(true),
            "false" => Ok(false),
            "0" | "1" if literal.datatype() == xsd::BOOLEAN => Ok(false),
            _ => Err(self.misfit(name, value, "true or false")),
        }
    }

    /// A node's `sh:order`, which is 0 unless it is given.
    pub fn order(&self, node: TermId) -> Result<f64> {
        let Some(value) = self.single(node, "order")? else { return Ok(0.0) };
        let order = self.literal("order", value)?.value().parse().ok();
        let order = order.filter(|order: &f64| order.is_finite());
        order.ok_or_else(|| self.misfit("order", value, "a number"))
    }

    pub fn messages(&self, node: TermId) -> Result<Vec<Literal>> {
        let values = self.values(node, "message").into_iter();
        values.map(|value| self.literal("message", value).cloned()).collect()
    }
}
