//! Applies the rows of one of Purlin's patches to a model.
//!
//! Only the entities that the rows touch are mapped to triples and read back.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::NamedOrBlankNode;
use rustc_hash::FxHashMap;

use super::headers::{BEFORE, GraphHeaders};
use super::rows::{Row, apply_rows, no_effect_error};
use crate::graph::ifcowl::{ModelGraph, Vocabulary};
use crate::history::diff::Sign;
use crate::history::diff::records::{replace_records, warn_of_other_datatype};
use crate::model::entities::{EntityId, Model, Section};
use crate::model::identity::{NamedModel, Names};
use crate::model::schema::Release;
use crate::model::syntax::rdf::{Graph, RdfFile};
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

/// Applies rows to a model, which must have its canonical names. A row that changes nothing is an
/// error, and so is a triple that has no place in the result.
pub fn apply_to_model<'a>(
    base: &NamedModel,
    headers: &GraphHeaders,
    rows: impl Iterator<Item = &'a Row>,
    warnings: &mut Warnings,
) -> Result<Arc<Model>> {
    Ok(apply_to_named_model(base, headers, rows, warnings)?.model)
}

/// Does what [`apply_to_model`] does, and returns the result under the patch's names.
pub fn apply_to_named_model<'a>(
    base: &NamedModel,
    headers: &GraphHeaders,
    rows: impl Iterator<Item = &'a Row>,
    warnings: &mut Warnings,
) -> Result<NamedModel> {
    let graph = ModelGraph::new(under_patch_names(base, headers), &headers.graph);
    // The rows of new entities, and those about the model as a whole, are under `None`.
    let mut by_entity = BTreeMap::<_, Vec<_>>::new();
    for row in rows {
        let NamedOrBlankNode::NamedNode(subject) = &row.quad.subject else {
            return Err(Error::invalid("a model has no blank nodes").at_line(row.line));
        };
        warn_of_other_datatype(row.sign, row.quad.as_ref().into(), row.line, warnings);
        let entity = graph.owner(subject.as_str()).map(|(id, _)| id);
        by_entity.entry(entity).or_default().push(row.in_default_graph());
    }
    // The header is no part of what makes a file the same model, so it may differ.
    by_entity.retain(|entity, rows| match *entity {
        Some(id) if base.model.section_of(id) == Section::Header && !rows_fit(&graph, id, rows) => {
            let record = &base.model.class(id).keyword;
            let message = format!(
                "the file's {record} is not the one that the patch changes; it stays as it is"
            );
            warnings.push(WarningKind::Notice, 0_u32, message);
            false
        }
        _ => true,
    });

    let touched: BTreeSet<_> = by_entity.keys().flatten().copied().collect();
    let entity_triples = touched.iter().flat_map(|id| graph.entity_triples(*id));
    let before: Graph = graph.own_triples().chain(entity_triples).collect();
    let mut rows: Vec<_> = by_entity.into_values().flatten().collect();
    rows.sort_by_key(|row| (row.sign == Sign::Added, row.line));
    let mut refuse = |row: &Row| Err(no_effect_error(row));
    let after = apply_rows(&RdfFile::of(before), rows.into_iter(), &mut refuse)?.union();

    // A patch may lead from one schema to another.
    let [old_schema, new_schema] =
        headers.fingerprints.each_ref().map(|version| Some(version.as_ref()?.kind.as_str()));
    let vocabulary = if old_schema != new_schema
        && let Some((release, _)) = new_schema.and_then(Release::nearest)
    {
        Vocabulary::of(&release.schema())
    } else {
        graph.vocabulary.clone()
    };
    let (result, unused) = replace_records(&graph, &touched, &after, &vocabulary)?;
    if let Some(triple) = unused.first() {
        return Err(Error::invalid(format!("the triple {triple} would be no part of the model")));
    }
    Ok(result)
}

/// Whether the entity has each triple that the rows delete, and none that they add.
fn rows_fit(graph: &ModelGraph, id: EntityId, rows: &[Row]) -> bool {
    let triples: Graph = graph.entity_triples(id).into_iter().collect();
    rows.iter().all(|row| triples.contains(row.quad.as_ref().into()) == (row.sign == Sign::Deleted))
}

/// Gives the entities that the headers list their patch names, and their list cells the patch's
/// keys. Any other entity that has one of those names is moved out of the way.
pub fn under_patch_names(base: &NamedModel, headers: &GraphHeaders) -> NamedModel {
    let patch_names: FxHashMap<_, _> = headers
        .names
        .iter()
        .filter_map(|(patch_name, [before, _])| Some((before.as_deref()?, patch_name.as_str())))
        .collect();
    let cells = &headers.cells[BEFORE];
    let mut names = Names::default();
    for canonical in base.model.ids().map(|id| base.names.get(id)) {
        if let Some(&patch_name) = patch_names.get(canonical) {
            names.push(patch_name, cells.get(patch_name));
        } else if headers.names.contains_key(canonical) {
            names.push(&format!("!{canonical}"), None);
        } else {
            names.push(canonical, cells.get(canonical));
        }
    }
    NamedModel::new(base.model.clone(), names)
}
