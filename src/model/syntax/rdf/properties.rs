//! Reads the properties of one vocabulary from a graph that people may have edited.

use oxigraph::model::Term;

use super::{Graph, TermId};
use crate::support::error::{Error, Result};

/// Looks up the properties of one namespace by their local names.
///
/// A missing or repeated value is an error that names the node, since the graph is user data.
pub struct Properties<'a> {
    /// The namespace's prefix, for messages.
    prefix: &'static str,
    /// What messages call the graph.
    title: &'static str,
    graph: &'a Graph,
    /// The graph's terms in the namespace, by their local names.
    terms: rustc_hash::FxHashMap<&'a str, TermId>,
}

impl<'a> Properties<'a> {
    pub fn new(
        graph: &'a Graph,
        (prefix, namespace): (&'static str, &str),
        title: &'static str,
    ) -> Self {
        let local = |id| Some((graph.iri(id)?.strip_prefix(namespace)?, id));
        Self {
            prefix,
            title,
            graph,
            terms: (0..graph.terms().len() as TermId).filter_map(local).collect(),
        }
    }

    /// Returns each node that has the property, once.
    pub fn subjects(&self, local: &str) -> impl Iterator<Item = TermId> + use<> {
        let predicate = self.terms.get(local).copied();
        let rows = self.graph.rows().iter().filter(|row| Some(row[1]) == predicate);
        let mut subjects: Vec<_> = rows.map(|row| row[0]).collect();
        subjects.dedup();
        subjects.into_iter()
    }

    pub fn objects(&self, node: TermId, local: &str) -> impl Iterator<Item = TermId> + use<'a> {
        let predicate = self.terms.get(local).copied();
        let rows = self.graph.rows()[self.graph.about(node)].iter();
        rows.filter(move |row| Some(row[1]) == predicate).map(|row| row[2])
    }

    /// Returns the values of a property as text: the value of a literal, or an IRI without
    /// brackets.
    pub fn texts(&self, node: TermId, local: &str) -> impl Iterator<Item = String> + use<'a> {
        let graph = self.graph;
        self.objects(node, local).map(move |id| match graph.term(id) {
            Term::Literal(literal) => literal.value().to_owned(),
            Term::NamedNode(node) => node.as_str().to_owned(),
            other => other.to_string(),
        })
    }

    /// Returns the value of an optional property, and fails if there are several.
    pub fn text(&self, node: TermId, local: &str) -> Result<Option<String>> {
        let mut texts = self.texts(node, local);
        match (texts.next(), texts.next()) {
            (only, None) => Ok(only),
            _ => Err(self.fault(node, &format!("has several values of {}:{local}", self.prefix))),
        }
    }

    /// Returns the value of a property, and fails unless there is exactly one.
    pub fn required(&self, node: TermId, local: &str) -> Result<String> {
        self.text(node, local)?
            .ok_or_else(|| self.fault(node, &format!("has no {}:{local}", self.prefix)))
    }

    pub fn is_true(&self, node: TermId, local: &str) -> bool {
        self.texts(node, local).any(|value| value == "true" || value == "1")
    }

    /// Returns an error about a node. `problem` continues a sentence whose subject is the node.
    pub fn fault(&self, node: TermId, problem: &str) -> Error {
        Error::invalid(format!("in {}, {} {problem}", self.title, self.graph.term(node)))
            .with_hint("Correct it with `purlin update`.")
    }
}
