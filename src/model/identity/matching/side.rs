//! What the matcher knows about one of the two versions.

use crate::model::entities::{EntityId, Model, PerEntity};
use crate::model::identity::{Names, Profile, Structure};
use crate::support::hash::{self, mix};

/// An entity with more users than this says little about any one of them.
pub const MANY_USERS: usize = 16;

pub struct Side<'a> {
    pub structure: Structure<'a>,
    /// The canonical names, and their hashes, which decide among equals.
    pub names: Names,
    pub name_hashes: PerEntity<u64>,
    /// As in [`Profile`].
    pub forms: PerEntity<u64>,
    pub weights: PerEntity<i64>,
    pub partners: PerEntity<Option<EntityId>>,
}

impl<'a> Side<'a> {
    pub fn new(model: &'a Model) -> Self {
        let Profile { structure, forms, weights } = Profile::new(model);
        let names = structure.names();
        Self {
            name_hashes: model.ids().map(|id| hash::text(names.get(id))).collect(),
            forms,
            weights,
            partners: PerEntity::new(model, None),
            structure,
            names,
        }
    }

    pub fn model(&self) -> &'a Model {
        self.structure.model
    }

    pub fn class(&self, id: EntityId) -> u64 {
        self.model().class(id).hash
    }

    pub fn content(&self, id: EntityId) -> u64 {
        self.structure.content[id]
    }

    /// The content of an entity, with that of what refers to it unless that is very much.
    pub fn content_in_use(&self, id: EntityId) -> u64 {
        let users = Some(self.structure.links.to(id)).filter(|users| users.len() <= MANY_USERS);
        let users = users
            .unwrap_or_default()
            .iter()
            .map(|link| mix(link.place.into(), self.content(link.other)));
        mix(self.content(id), users.fold(0, u64::wrapping_add))
    }
}
