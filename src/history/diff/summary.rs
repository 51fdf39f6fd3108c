//! A difference as people want to read it, across all its items.

use serde::Serialize;

use super::{Change, Diff, Item, ItemDiff};
use crate::history::model_diff::{
    ElementChange, ElementChanges, EntityCounts, ItemStatus, summarise,
};
use crate::model::entities::Section;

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
}

impl Summary {
    pub(super) fn of(diff: &Diff) -> Self {
        let mut summary = Self::default();
        for item in &diff.items {
            let (change, found) = summarise_item(item, diff.tolerance);
            let all = if change.entities.is_some() {
                &mut summary.elements
            } else {
                &mut summary.resources
            };
            for (all, found) in [
                (&mut all.added, found.added),
                (&mut all.removed, found.removed),
                (&mut all.modified, found.modified),
            ] {
                all.extend(found.into_iter().map(|element| {
                    let iri = if change.entities.is_some() {
                        format!("{}/{}", item.iri, element.iri)
                    } else {
                        element.iri.clone()
                    };
                    ElementChange { item: item.name.clone(), iri, ..element }
                }));
            }
            let counts = change.entities.unwrap_or_default();
            summary.entities.added += counts.added;
            summary.entities.removed += counts.removed;
            summary.entities.changed += counts.changed;
            summary.items.push(change);
        }
        summary
    }
}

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
        (old, new, rows) => {
            let graph = |item: &Option<Item>| {
                if let Some(Item::Graph(graph)) = item { graph.clone() } else { Default::default() }
            };
            let (old, new) = (graph(old), graph(new));
            let (removed, added) = match rows {
                Some(Change::Graph { removed, added }) => (removed, added),
                _ => (&old, &new),
            };
            (change.triples_added, change.triples_removed) =
                (Some(added.len()), Some(removed.len()));
            found = super::resources::summarise([&old, &new], [removed, added]);
        }
    }
    (change, found)
}
