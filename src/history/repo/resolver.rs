//! Finds the element that a stored link is about.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Models;
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;

type ByGlobalId<'a> = FxHashMap<&'a str, Vec<EntityId>>;

pub(crate) struct Resolver<'a>(FxHashMap<&'a str, (&'a NamedModel, OnceLock<ByGlobalId<'a>>)>);

impl<'a> Resolver<'a> {
    pub fn new(models: &'a Models) -> Self {
        Self(models.iter().map(|(name, named)| (name.as_str(), (named, OnceLock::new()))).collect())
    }

    /// All objects of a model with a GlobalId, which should be one.
    pub fn with_global_id(&self, model: &str, global_id: &str) -> &[EntityId] {
        let Some((named, index)) = self.0.get(model) else { return &[] };
        let index = index.get_or_init(|| {
            let mut index = ByGlobalId::default();
            named
                .model
                .objects()
                .for_each(|(global_id, id)| index.entry(global_id).or_default().push(id));
            index
        });
        index.get(global_id).map_or(&[], Vec::as_slice)
    }

    /// By its name, or else by its GlobalId: an element that returns is named after its last one.
    pub fn element(
        &self,
        model: &str,
        name: &str,
        global_id: &str,
    ) -> Option<(&'a NamedModel, EntityId)> {
        let (named, _) = self.0.get(model)?;
        // Of two with one GlobalId, the survivor must not take over the other's links.
        let is_twin = name.strip_prefix(global_id).is_some_and(|rest| rest.starts_with('-'));
        let returned =
            || self.with_global_id(model, global_id).first().copied().filter(|_| !is_twin);
        Some((named, named.own(name).or_else(returned)?))
    }
}
