//! The terms, rows and triples of an answer. They wrap Oxigraph's, so that a new version of
//! Oxigraph breaks no program.

use std::fmt;

use oxigraph::model;
use oxigraph::sparql::{QuerySolution, QuerySolutionIter, QueryTripleIter};

use crate::support::error::Result;

/// An IRI, a blank node or a literal. It displays as in N-Triples, which any RDF library reads.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Term(model::Term);

impl Term {
    /// The IRI, the blank node's label, or the literal's text.
    pub fn value(&self) -> &str {
        match &self.0 {
            model::Term::NamedNode(node) => node.as_str(),
            model::Term::BlankNode(node) => node.as_str(),
            model::Term::Literal(literal) => literal.value(),
            // Another crate in the same program can switch on Oxigraph's triple terms.
            #[allow(unreachable_patterns)]
            _ => "",
        }
    }

    /// Whether it is an IRI.
    pub fn is_iri(&self) -> bool {
        self.0.is_named_node()
    }

    /// Whether it is a blank node.
    pub fn is_blank_node(&self) -> bool {
        self.0.is_blank_node()
    }

    /// The IRI of a literal's datatype, and `None` for any other term.
    pub fn datatype(&self) -> Option<&str> {
        Some(self.literal()?.datatype().as_str())
    }

    /// A literal's language tag.
    pub fn language(&self) -> Option<&str> {
        self.literal()?.language()
    }

    fn literal(&self) -> Option<&model::Literal> {
        if let model::Term::Literal(literal) = &self.0 { Some(literal) } else { None }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// One row of a `SELECT` query.
#[derive(Debug)]
pub struct Solution(QuerySolution);

impl Solution {
    /// The value of a variable, which is named without `?`. `None` if it is unbound.
    pub fn get(&self, variable: &str) -> Option<Term> {
        self.0.get(variable).cloned().map(Term)
    }
}

/// The rows of a `SELECT` query, computed as they are read.
pub struct Solutions(pub(super) QuerySolutionIter<'static>);

impl Solutions {
    /// The names of the selected variables, in their order.
    pub fn variables(&self) -> Vec<String> {
        self.0.variables().iter().map(|variable| variable.as_str().to_owned()).collect()
    }
}

impl Iterator for Solutions {
    type Item = Result<Solution>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map(Solution).map_err(Into::into))
    }
}

/// The triples of a graph, each as subject, predicate and object, computed as they are read.
pub struct Triples(pub(super) QueryTripleIter<'static>);

impl Iterator for Triples {
    type Item = Result<[Term; 3]>;

    fn next(&mut self) -> Option<Self::Item> {
        let terms = |triple: model::Triple| {
            [triple.subject.into(), triple.predicate.into(), triple.object].map(Term)
        };
        Some(self.0.next()?.map(terms).map_err(Into::into))
    }
}
