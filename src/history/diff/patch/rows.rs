//! Applies rows to graphs.

use std::sync::Arc;

use oxigraph::model::{GraphName, Quad, QuadRef};
use rustc_hash::FxHashMap;

use crate::history::diff::Sign;
use crate::model::syntax::rdf::{GraphBuilder, RdfFile};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

#[derive(Clone)]
pub struct Row {
    pub sign: Sign,
    pub quad: Quad,
    pub line: u32,
}

impl Row {
    pub fn in_default_graph(&self) -> Self {
        Self { quad: Quad { graph_name: GraphName::DefaultGraph, ..self.quad.clone() }, ..*self }
    }
}

pub fn no_effect(row: &Row) -> Error {
    let Quad { subject, predicate, object, .. } = &row.quad;
    let state = if row.sign == Sign::Added { "is there already" } else { "is not there" };
    Error::invalid(format!(
        "the triple {subject} {predicate} {} {state}",
        excerpt(&object.to_string())
    ))
    .at_line(row.line)
}

/// Applies rows in order. `idle` decides about one that changes nothing.
pub fn edit(
    file: &RdfFile,
    rows: impl Iterator<Item = Row>,
    idle: &mut dyn FnMut(&Row) -> Result<()>,
) -> Result<RdfFile> {
    let graphs: FxHashMap<_, _> = file.graphs.iter().map(|(name, graph)| (name, graph)).collect();
    let (mut present, mut added) = (FxHashMap::<Quad, bool>::default(), Vec::new());
    for row in rows {
        let at_first = || {
            graphs
                .get(&row.quad.graph_name)
                .is_some_and(|graph| graph.contains(row.quad.as_ref().into()))
        };
        let is_added = row.sign == Sign::Added;
        if present.insert(row.quad.clone(), is_added).unwrap_or_else(at_first) == is_added {
            idle(&row)?;
        }
        added.extend(is_added.then_some(row.quad));
    }
    let (mut builders, mut positions) =
        (Vec::<(GraphName, GraphBuilder)>::new(), FxHashMap::default());
    let old = file
        .graphs
        .iter()
        .flat_map(|(name, graph)| graph.triples().map(move |triple| triple.in_graph(name)));
    for quad in old
        .chain(added.iter().map(Quad::as_ref))
        .filter(|quad: &QuadRef| present.get(&quad.into_owned()) != Some(&false))
    {
        let position = *positions.entry(quad.graph_name).or_insert_with(|| {
            builders.push((quad.graph_name.into_owned(), GraphBuilder::default()));
            builders.len() - 1
        });
        builders[position].1.insert(quad);
    }
    let graphs =
        builders.into_iter().map(|(name, graph)| (name, Arc::new(graph.finish()))).collect();
    Ok(RdfFile { graphs, prefixes: file.prefixes.clone() })
}
