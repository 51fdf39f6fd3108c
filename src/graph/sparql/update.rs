//! SPARQL Updates, worked out as the triples that they delete and insert.

use oxigraph::model::{BlankNode, GraphName, NamedOrBlankNode, Term, Triple};
use rustc_hash::FxHashMap;
use spareval::{DeleteInsertQuad, QueryEvaluator};
use spargebra::{GraphUpdateOperation, SparqlParser, term};

use super::query::{UNKNOWN_IFC, ifc_namespace, parse_with};
use super::{GraphScope, GraphSet};
use crate::model::syntax::rdf::Sign;
use crate::support::error::{Error, Result};

/// A SPARQL 1.1 Update whose syntax has been checked.
#[derive(Clone, Debug)]
pub struct Update {
    text: String,
    reach: GraphScope,
    uses_ifc: bool,
}

pub(crate) struct Operation<'a>(GraphUpdateOperation, &'a GraphScope);

impl Update {
    /// Parses an update. It has the same prefixes as a [`Query`](super::Query).
    pub fn parse(text: &str) -> Result<Self> {
        let printed = parse_with(text, Some(UNKNOWN_IFC), SparqlParser::parse_update)?.to_string();
        Ok(Self {
            text: text.to_owned(),
            reach: GraphScope::of(&printed),
            uses_ifc: printed.contains(UNKNOWN_IFC),
        })
    }

    /// Parses the bytes of a file, in UTF-8 or UTF-16.
    pub fn from_slice(bytes: &[u8]) -> Result<Self> {
        Self::parse(&crate::support::text::decode(bytes)?)
    }

    pub(crate) fn reach(&self) -> &GraphScope {
        &self.reach
    }

    /// The operations for models in these namespaces.
    pub(crate) fn operations(&self, namespaces: &[String]) -> Result<Vec<Operation<'_>>> {
        let mut namespaces: Vec<_> = namespaces.iter().map(String::as_str).collect();
        namespaces.sort_unstable();
        namespaces.dedup();
        let ifc = ifc_namespace(&namespaces, self.uses_ifc)?.or(Some(UNKNOWN_IFC));
        let operations = parse_with(&self.text, ifc, SparqlParser::parse_update)?.operations;
        Ok(operations.into_iter().map(|operation| Operation(operation, &self.reach)).collect())
    }
}

impl Operation<'_> {
    /// The deletions, and then the insertions. The dataset is only built for a `WHERE`.
    pub fn rows(
        self,
        dataset: impl FnOnce() -> Result<GraphSet>,
    ) -> Result<Vec<(Sign, Triple, GraphName)>> {
        let graph = |name| {
            if let term::GraphName::NamedNode(node) = name {
                GraphName::from(node)
            } else {
                GraphName::DefaultGraph
            }
        };
        Ok(match self.0 {
            GraphUpdateOperation::DeleteData { data } => {
                let row = |quad: term::GroundQuad| {
                    (
                        Sign::Deleted,
                        Triple::new(quad.subject, quad.predicate, quad.object),
                        graph(quad.graph_name),
                    )
                };
                data.into_iter().map(row).collect()
            }
            GraphUpdateOperation::InsertData { data } => {
                // A label in an update never names a node that is there already.
                let mut fresh = FxHashMap::<BlankNode, BlankNode>::default();
                let row = |mut quad: term::Quad| {
                    if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
                        *node = fresh.entry(node.clone()).or_default().clone();
                    }
                    if let Term::BlankNode(node) = &mut quad.object {
                        *node = fresh.entry(node.clone()).or_default().clone();
                    }
                    (
                        Sign::Added,
                        Triple::new(quad.subject, quad.predicate, quad.object),
                        graph(quad.graph_name),
                    )
                };
                data.into_iter().map(row).collect()
            }
            GraphUpdateOperation::DeleteInsert { delete, insert, using, pattern } => {
                let evaluator = QueryEvaluator::new();
                let found = evaluator
                    .prepare_delete_insert(delete, insert, None, using, &pattern)
                    .execute(dataset()?.view(self.1))?;
                let row = |row| match row {
                    DeleteInsertQuad::Delete(quad) => {
                        (Sign::Deleted, Triple::from(quad.clone()), quad.graph_name)
                    }
                    DeleteInsertQuad::Insert(quad) => {
                        (Sign::Added, Triple::from(quad.clone()), quad.graph_name)
                    }
                };
                let mut rows: Vec<_> =
                    found.map(|found| found.map(row)).collect::<Result<_, _>>()?;
                rows.sort_by_key(|row| row.0 == Sign::Added);
                rows
            }
            GraphUpdateOperation::Load { .. } => {
                return Err(Error::invalid(
                    "LOAD is not supported, since Purlin never fetches a URL for an update",
                )
                .with_hint("Use `purlin add`."));
            }
            _ => {
                return Err(Error::invalid("an update cannot create, clear or drop a graph")
                    .with_hint("Use `purlin add` and `purlin rm`."));
            }
        })
    }
}
