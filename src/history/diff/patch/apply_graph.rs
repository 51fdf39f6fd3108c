//! Applies the rows of one of Purlin's patches to a graph that is no model.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::headers::GraphHeaders;
use super::rows::{Row, apply_rows, no_effect_error};
use crate::model::identity::BlankNodes;
use crate::model::syntax::rdf::{Graph, RdfFile};
use crate::support::error::Result;

/// Applies rows to a graph with canonical labels, and gives the result its own canonical labels.
/// A row that changes nothing is an error.
pub fn apply_to_graph<'a>(
    base: &Arc<Graph>,
    headers: &GraphHeaders,
    rows: impl Iterator<Item = &'a Row>,
) -> Result<Arc<Graph>> {
    let file = RdfFile::of(under_patch_labels(base, headers));
    let rows = rows.map(Row::in_default_graph);
    let changed = apply_rows(&file, rows, &mut |row| Err(no_effect_error(row)))?;
    Ok(BlankNodes::of(&changed.union())?.canonical(&headers.graph))
}

/// Gives the blank nodes that the headers list their labels in the patch. Any other node that has
/// one of those labels is moved out of the way.
fn under_patch_labels(base: &Arc<Graph>, headers: &GraphHeaders) -> Arc<Graph> {
    let mut labels = FxHashMap::default();
    for patch_label in headers.names.keys() {
        labels.insert(patch_label.clone(), format!("aside{patch_label}"));
    }
    for (patch_label, [before, _]) in &headers.names {
        if let Some(canonical_label) = before {
            labels.insert(canonical_label.clone(), patch_label.clone());
        }
    }
    BlankNodes::relabel(base, &labels)
}
