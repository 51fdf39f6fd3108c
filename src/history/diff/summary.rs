//! A difference as people want to read it, across all its items.

use std::sync::Arc;

use serde::Serialize;

use super::{Change, ContainerChanges, Item, ItemDiff, resources};
use crate::document::container::vocabulary::term;
use crate::history::model_diff::{
    ClassChange, DependentElement, ElementChange, ElementChanges, EntityCounts, ItemStatus,
    ModelSummary, Partition,
};
use crate::model::entities::Section;
use crate::model::syntax::rdf::Graph;

/// How much of one item changed.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ItemChange {
    /// Its name in the repository, if it has one.
    pub name: Option<String>,
    /// What happened to it.
    pub status: ItemStatus,
    /// For a model, the records that the exact delta touches.
    pub entities: Option<EntityCounts>,
    /// For a model, whether its header differs.
    pub header_changed: bool,
    /// For rules and other RDF, the number of added triples.
    pub triples_added: Option<usize>,
    /// For rules and other RDF, the number of removed triples.
    pub triples_removed: Option<usize>,
}

/// What changed, without bookkeeping and noise.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The elements of all models.
    pub elements: ElementChanges,
    /// The records of all models that the exact delta touches.
    pub entities: EntityCounts,
    /// The templates and concepts of rule files, and the subjects of other RDF.
    pub resources: ElementChanges,
    /// Each item that differs.
    pub items: Vec<ItemChange>,
    /// The elements that were cut into pieces. Each whole and piece is among `elements` too.
    pub splits: Vec<Partition>,
    /// The elements that were made out of several. Each whole and piece is among `elements` too.
    pub joins: Vec<Partition>,
    /// The elements that are not among `elements`, but whose type or openings are.
    pub affected: Vec<DependentElement>,
    /// The named profiles, materials, contexts, styles, layers, classifications and library entries
    /// of models that are in both states, whether or not an element uses them.
    pub definitions: ElementChanges,
    /// The records that changed in no listed element or definition, and are neither bookkeeping nor
    /// noise.
    pub other: Vec<ClassChange>,
    /// Between two containers: their documents, links and metadata. The items are then their files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub container: Option<ContainerChanges>,
}

impl Summary {
    pub(super) fn of(items: &[ItemDiff], tolerance: Option<f64>) -> Self {
        let mut summary = Self::default();
        for item in items {
            let (change, mut found) = summarise_item(item, tolerance);
            let is_model = change.entities.is_some();
            place_in_item(&mut found, item, is_model);
            let all = if is_model { &mut summary.elements } else { &mut summary.resources };
            append(all, found.elements);
            append(&mut summary.definitions, found.definitions);
            summary.splits.extend(found.splits);
            summary.joins.extend(found.joins);
            summary.affected.extend(found.affected);
            summary.other.extend(found.other);
            if let Some(counts) = change.entities {
                summary.entities.added += counts.added;
                summary.entities.removed += counts.removed;
                summary.entities.changed += counts.changed;
            }
            summary.items.push(change);
        }
        summary
    }
}

/// Returns the totals of one item, and its changes. The resources of a graph count as elements.
fn summarise_item(item: &ItemDiff, tolerance: Option<f64>) -> (ItemChange, ModelSummary) {
    let mut change = ItemChange {
        name: item.name.clone(),
        status: ItemStatus::of(item.old.is_some(), item.new.is_some()),
        entities: None,
        header_changed: false,
        triples_added: None,
        triples_removed: None,
    };
    let mut found = ModelSummary::default();
    match (&item.old, &item.new, &item.change) {
        (Some(Item::Model(old)), Some(Item::Model(new)), Some(Change::Model(delta))) => {
            change.entities = Some(delta.counts());
            change.header_changed = [&delta.before, &delta.after]
                .iter()
                .any(|part| part.model.section(Section::Header).count() > 0);
            found = ModelSummary::between(old, new, delta, tolerance);
        }
        (None, Some(Item::Model(new)), _) => {
            change.entities =
                Some(EntityCounts { added: new.model.entity_count(), ..EntityCounts::default() });
            found = ModelSummary::of_whole(new, ItemStatus::Added);
        }
        (Some(Item::Model(old)), ..) => {
            change.entities =
                Some(EntityCounts { removed: old.model.entity_count(), ..EntityCounts::default() });
            found = ModelSummary::of_whole(old, ItemStatus::Removed);
        }
        (old, new, exact) => {
            let old = graph_or_empty(old.as_ref());
            let new = graph_or_empty(new.as_ref());
            let (removed, added) = match exact {
                Some(Change::Graph { removed, added }) => (removed, added),
                _ => (&old, &new),
            };
            change.triples_added = Some(added.len());
            change.triples_removed = Some(removed.len());
            found.elements = resources::summarise([&old, &new], [removed, added]);
            // The name of a document link spells out its ends, so their own resources say nothing.
            let has_links =
                |graph: &Graph| graph.instances(term!(icdd "DocumentLinks")).next().is_some();
            if has_links(&old) || has_links(&new) {
                for resources in lists_mut(&mut found.elements) {
                    resources.retain(|resource| resource.name.is_some());
                }
            }
        }
    }
    (change, found)
}

/// Says of each element which item it is in. So far an element of a model has only its name, where
/// a resource has its IRI.
fn place_in_item(found: &mut ModelSummary, item: &ItemDiff, is_model: bool) {
    let lists = lists_mut(&mut found.elements).into_iter().chain(lists_mut(&mut found.definitions));
    let mut all: Vec<&mut ElementChange> = lists.flatten().collect();
    for partition in found.splits.iter_mut().chain(&mut found.joins) {
        all.push(&mut partition.whole);
        all.extend(&mut partition.pieces);
    }
    for affected in &mut found.affected {
        all.push(&mut affected.element);
        all.extend(affected.causes.iter_mut().map(|cause| &mut cause.element));
    }
    for element in all {
        element.item.clone_from(&item.name);
        if is_model {
            element.iri = format!("{}/{}", item.iri, element.iri);
        }
    }
    for class in &mut found.other {
        class.item.clone_from(&item.name);
    }
}

fn lists_mut(changes: &mut ElementChanges) -> [&mut Vec<ElementChange>; 3] {
    [&mut changes.added, &mut changes.removed, &mut changes.modified]
}

fn append(all: &mut ElementChanges, more: ElementChanges) {
    all.added.extend(more.added);
    all.removed.extend(more.removed);
    all.modified.extend(more.modified);
}

fn graph_or_empty(item: Option<&Item>) -> Arc<Graph> {
    match item {
        Some(Item::Graph(graph)) => graph.clone(),
        _ => Arc::default(),
    }
}
