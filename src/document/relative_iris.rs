//! Relative IRIs in RDF files that declare no base.
//!
//! They are read as if they lay where a lone model's entities do. That base is the same for every
//! file, so it has to be replaced where several files meet: `<#room1>` in one file is not
//! `<#room1>` in another.

use std::borrow::Cow;
use std::sync::Arc;

use oxigraph::model::{GraphName, NamedNode, NamedOrBlankNode, Term};

use super::{Content, Document};
use crate::model::syntax::rdf::{Graph, RdfFile, TermId};
use crate::support::warning::{WarningKind, Warnings};

/// The base that every file is read with.
pub const BASE: &str = "urn:purlin:model/";

/// Returns whether a file has relative IRIs. One whose text spells the base out means it, and
/// counts as having none.
pub fn are_in(file: &RdfFile, text: &str) -> bool {
    let is_under_base = |iri: &str| iri.starts_with(BASE);
    let has_one = |(name, graph): &(GraphName, Arc<Graph>)| {
        let terms = 0..graph.terms().len() as TermId;
        matches!(name, GraphName::NamedNode(name) if is_under_base(name.as_str()))
            || terms.filter_map(|term| graph.iri(term)).any(is_under_base)
    };
    !text.contains(BASE.trim_end_matches('/')) && file.graphs.iter().any(has_one)
}

impl Document {
    /// Returns the document with its relative IRIs below `iri`, which is that of its graph.
    pub(crate) fn with_relative_iris_under(&self, iri: &str) -> Cow<'_, Self> {
        let base = format!("{iri}/");
        let Content::Rdf(file, dialect) = &self.content else { return Cow::Borrowed(self) };
        if !self.has_relative_iris || base == BASE {
            return Cow::Borrowed(self);
        }
        let mut file = file.clone();
        for (name, graph) in &mut file.graphs {
            if let GraphName::NamedNode(name) = name {
                rebase(name, &base);
            }
            *graph = Arc::new(rebased(graph, &base));
        }
        Cow::Owned(Self { content: Content::Rdf(file, dialect.clone()), ..self.clone() })
    }

    /// Warns that the relative IRIs are stored as they were read. A repository does not replace
    /// them, so that a stored version stays equal to its file.
    pub(crate) fn warn_of_relative_iris(&self, warnings: &mut Warnings) {
        if self.has_relative_iris {
            let message = format!(
                "its relative IRIs lie under <{BASE}>, and name the same things as those of other \
                 items; declare a base in the file to keep them apart"
            );
            warnings.push_about(&self.file, WarningKind::Notice, message);
        }
    }
}

fn rebased(graph: &Graph, base: &str) -> Graph {
    let triples = graph.triples().map(|triple| {
        let mut triple = triple.into_owned();
        if let NamedOrBlankNode::NamedNode(subject) = &mut triple.subject {
            rebase(subject, base);
        }
        rebase(&mut triple.predicate, base);
        if let Term::NamedNode(object) = &mut triple.object {
            rebase(object, base);
        }
        triple
    });
    triples.collect()
}

fn rebase(node: &mut NamedNode, base: &str) {
    if let Some(relative) = node.as_str().strip_prefix(BASE) {
        *node = NamedNode::new_unchecked([base, relative].concat());
    }
}
