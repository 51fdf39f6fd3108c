//! A difference as people want to read it, across all its items.

use std::sync::Arc;

use serde::Serialize;

use super::{Change, ContainerChanges, Item, ItemDiff, resources};
use crate::document::container::vocabulary::term;
use crate::history::model_diff::{
    ElementChange, ElementChanges, EntityCounts, ItemStatus, summarise,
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
    /// Between two containers: their documents, links and metadata. The items are then their files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub container: Option<ContainerChanges>,
}

impl Summary {
    pub(super) fn of(items: &[ItemDiff], tolerance: Option<f64>) -> Self {
        let mut summary = Self::default();
        for item in items {
            let (change, found) = summarise_item(item, tolerance);
            let is_model = change.entities.is_some();
            let in_item = |element: ElementChange| {
                // So far an element of a model has only its name, where a resource has its IRI.
                let iri =
                    if is_model { format!("{}/{}", item.iri, element.iri) } else { element.iri };
                ElementChange { item: item.name.clone(), iri, ..element }
            };
            let all = if is_model { &mut summary.elements } else { &mut summary.resources };
            all.added.extend(found.added.into_iter().map(in_item));
            all.removed.extend(found.removed.into_iter().map(in_item));
            all.modified.extend(found.modified.into_iter().map(in_item));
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

/// Returns the totals of one item, and its changed elements or resources.
fn summarise_item(item: &ItemDiff, tolerance: Option<f64>) -> (ItemChange, ElementChanges) {
    let mut change = ItemChange {
        name: item.name.clone(),
        status: ItemStatus::of(item.old.is_some(), item.new.is_some()),
        entities: None,
        header_changed: false,
        triples_added: None,
        triples_removed: None,
    };
    let mut found = ElementChanges::default();
    match (&item.old, &item.new, &item.change) {
        (Some(Item::Model(old)), Some(Item::Model(new)), Some(Change::Model(delta))) => {
            change.entities = Some(delta.counts());
            change.header_changed = [&delta.before, &delta.after]
                .iter()
                .any(|part| part.model.section(Section::Header).count() > 0);
            found = summarise(old, new, delta, tolerance);
        }
        (None, Some(Item::Model(new)), _) => {
            change.entities =
                Some(EntityCounts { added: new.model.entity_count(), ..EntityCounts::default() });
            found.added = ElementChange::all(new);
        }
        (Some(Item::Model(old)), ..) => {
            change.entities =
                Some(EntityCounts { removed: old.model.entity_count(), ..EntityCounts::default() });
            found.removed = ElementChange::all(old);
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
            found = resources::summarise([&old, &new], [removed, added]);
            // The name of a document link spells out its ends, so their own resources say nothing.
            let has_links =
                |graph: &Graph| graph.instances(term!(icdd "DocumentLinks")).next().is_some();
            if has_links(&old) || has_links(&new) {
                for resources in [&mut found.added, &mut found.removed, &mut found.modified] {
                    resources.retain(|resource| resource.name.is_some());
                }
            }
        }
    }
    (change, found)
}

fn graph_or_empty(item: Option<&Item>) -> Arc<Graph> {
    match item {
        Some(Item::Graph(graph)) => graph.clone(),
        _ => Arc::default(),
    }
}
