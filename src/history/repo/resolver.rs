//! Finds the element that a stored link is about.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Models;
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;

type ByGlobalId<'a> = FxHashMap<&'a str, Vec<EntityId>>;

/// Looks up elements in a set of models, by their stored names or their GlobalIds.
pub(crate) struct ElementResolver<'a> {
    /// By the names of their items.
    models: FxHashMap<&'a str, IndexedModel<'a>>,
}

struct IndexedModel<'a> {
    named: &'a NamedModel,
    /// Built on first use, since most elements are found by their names.
    by_global_id: OnceLock<ByGlobalId<'a>>,
}

impl<'a> ElementResolver<'a> {
    pub fn new(models: &'a Models) -> Self {
        let models = models.iter().map(|(item, named)| {
            (item.as_str(), IndexedModel { named, by_global_id: OnceLock::new() })
        });
        Self { models: models.collect() }
    }

    /// Returns the objects of a model that have a GlobalId. A valid model has at most one.
    pub fn with_global_id(&self, model: &str, global_id: &str) -> &[EntityId] {
        let Some(indexed) = self.models.get(model) else { return &[] };
        let index = indexed.by_global_id.get_or_init(|| {
            let mut index = ByGlobalId::default();
            for (global_id, id) in indexed.named.model.objects() {
                index.entry(global_id).or_default().push(id);
            }
            index
        });
        index.get(global_id).map_or(&[], Vec::as_slice)
    }

    /// Finds an element by its name, or else by its GlobalId. The GlobalId is needed for an element
    /// that was deleted and has come back, since it is then named after its latest GlobalId.
    pub fn element(
        &self,
        model: &str,
        name: &str,
        global_id: &str,
    ) -> Option<(&'a NamedModel, EntityId)> {
        let named = self.models.get(model)?.named;
        if let Some(id) = named.own(name) {
            return Some((named, id));
        }
        // A name of the form `GlobalId-…` belongs to one of several elements with the same
        // GlobalId. If that one is gone, those that remain must not take over its links.
        let was_duplicate = name.strip_prefix(global_id).is_some_and(|rest| rest.starts_with('-'));
        if was_duplicate {
            return None;
        }
        Some((named, *self.with_global_id(model, global_id).first()?))
    }
}
