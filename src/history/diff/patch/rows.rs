//! Applies rows to graphs.

use std::sync::Arc;

use oxigraph::model::{GraphName, Quad, QuadRef};
use rustc_hash::FxHashMap;

use crate::history::diff::Sign;
use crate::model::syntax::rdf::{GraphBuilder, RdfFile};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// An `A` or `D` row of a patch.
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

/// Hashes a row, given as its sign and its triple's text. A patch's checksum is the sum of these.
pub fn row_hash(is_added: bool, triple: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(triple.as_bytes(), is_added.into())
}

/// Describes a row that adds a triple which is there, or deletes one which is not.
pub fn no_effect_error(row: &Row) -> Error {
    let Quad { subject, predicate, object, .. } = &row.quad;
    let state = if row.sign == Sign::Added { "is there already" } else { "is not there" };
    Error::invalid(format!(
        "the triple {subject} {predicate} {} {state}",
        excerpt(&object.to_string())
    ))
    .at_line(row.line)
}

/// Applies rows in order, and returns the new file. `on_no_effect` is called for each row that
/// changes nothing, and may stop the work with an error.
pub fn apply_rows(
    file: &RdfFile,
    rows: impl Iterator<Item = Row>,
    on_no_effect: &mut dyn FnMut(&Row) -> Result<()>,
) -> Result<RdfFile> {
    let graphs: FxHashMap<_, _> = file.graphs.iter().map(|(name, graph)| (name, graph)).collect();
    let is_in_file = |quad: &Quad| {
        graphs.get(&quad.graph_name).is_some_and(|graph| graph.contains(quad.as_ref().into()))
    };
    // For each quad that a row has named, whether it is there after the last such row.
    let mut is_present = FxHashMap::<Quad, bool>::default();
    let mut added = Vec::new();
    for row in rows {
        let is_added = row.sign == Sign::Added;
        let was_present =
            is_present.insert(row.quad.clone(), is_added).unwrap_or_else(|| is_in_file(&row.quad));
        if was_present == is_added {
            on_no_effect(&row)?;
        }
        if is_added {
            added.push(row.quad);
        }
    }

    let old_quads = file
        .graphs
        .iter()
        .flat_map(|(name, graph)| graph.triples().map(move |triple| triple.in_graph(name)));
    let is_kept = |quad: &QuadRef| is_present.get(&quad.into_owned()) != Some(&false);
    // The graphs stay in the order in which they first occur.
    let mut builders = Vec::<(GraphName, GraphBuilder)>::new();
    let mut positions = FxHashMap::default();
    for quad in old_quads.chain(added.iter().map(Quad::as_ref)).filter(is_kept) {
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
