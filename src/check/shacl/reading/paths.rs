//! Reads property paths.

use std::sync::Arc;

use oxigraph::model::Term;
use oxigraph::model::vocab::rdf;

use super::triples::Triples;
use crate::check::shacl::path::PropertyPath;
use crate::check::shacl::shape::ShapePath;
use crate::model::syntax::rdf::TermId;
use crate::support::error::{Error, Result};
use crate::support::limits::{self, SHACL_PARTS, VALUE_DEPTH};

/// Bounds a tree that is read from nodes which may be shared, or form a circle.
pub struct Budget {
    /// What the tree is, for an error.
    what: &'static str,
    parts: usize,
}

impl Budget {
    pub fn new(what: &'static str) -> Self {
        Self { what, parts: 0 }
    }

    /// Counts one part, which lies inside `depth` others.
    pub fn spend(&mut self, depth: usize) -> Result<()> {
        self.parts += 1;
        if depth > VALUE_DEPTH {
            Err(limits::exceeded(&format!("the nesting of {}", self.what), VALUE_DEPTH))
        } else if self.parts > SHACL_PARTS {
            Err(limits::exceeded(&format!("the size of {}", self.what), SHACL_PARTS))
        } else {
            Ok(())
        }
    }
}

impl Triples<'_> {
    pub fn path(&self, node: TermId) -> Result<ShapePath> {
        let path = self.path_part(node, 0, &mut Budget::new("a path"))?;
        Ok(ShapePath { node, path: Arc::new(path) })
    }

    /// The value of a property that takes a predicate, as a path.
    pub fn predicate(&self, name: &str, value: TermId) -> Result<ShapePath> {
        let path = PropertyPath::Predicate(self.iri(name, value)?);
        Ok(ShapePath { node: value, path: Arc::new(path) })
    }

    fn path_part(&self, node: TermId, depth: usize, budget: &mut Budget) -> Result<PropertyPath> {
        budget.spend(depth)?;
        let mut members = |name, list| -> Result<Vec<PropertyPath>> {
            let members = self.list(name, list)?;
            if members.is_empty() {
                return Err(Error::invalid(format!("sh:{name} has an empty list")));
            }
            members.into_iter().map(|member| self.path_part(member, depth + 1, budget)).collect()
        };
        let is_list = self.graph.objects(node, rdf::FIRST.as_str()).next().is_some();
        if is_list || self.graph.iri(node) == Some(rdf::NIL.as_str()) {
            return members("path", node).map(PropertyPath::Sequence);
        }
        if let Term::NamedNode(predicate) = self.graph.term(node) {
            return Ok(PropertyPath::Predicate(predicate.clone()));
        }
        let (wrap, inner): (fn(_) -> _, _) = match self.properties(node)[..] {
            [("alternativePath", list)] => {
                return members("alternativePath", list).map(PropertyPath::Alternative);
            }
            [("inversePath", inner)] => (PropertyPath::Inverse, inner),
            [("zeroOrMorePath", inner)] => (PropertyPath::ZeroOrMore, inner),
            [("oneOrMorePath", inner)] => (PropertyPath::OneOrMore, inner),
            [("zeroOrOnePath", inner)] => (PropertyPath::ZeroOrOne, inner),
            _ => return Err(self.misfit("path", node, "a path")),
        };
        Ok(wrap(Box::new(self.path_part(inner, depth + 1, budget)?)))
    }
}
