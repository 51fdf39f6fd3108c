//! What the matcher knows about one of the two versions.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::model::entities::{EntityId, Model, PerEntity};
use crate::model::identity::landxml::{self, Address};
use crate::model::identity::likeness::Traits;
use crate::model::identity::{Definitions, Fingerprints, Names, Structure};
use crate::support::hash::{self, mix};

/// An entity with more users than this says little about any one of them.
pub const MANY_USERS: usize = 16;

/// One version, with the hashes that its entities are compared by and the pairs found so far.
pub struct MatchInput<'a> {
    pub structure: Structure<'a>,
    pub definitions: Definitions<'a>,
    /// The addresses of the named features, if the model is LandXML.
    pub addresses: FxHashMap<EntityId, Address>,
    /// For each of the model's symbols, whether it is a class of geometry.
    geometry_classes: Vec<bool>,
    /// The sorted content hashes of all geometry. They are only needed once some has changed.
    geometry_contents: OnceLock<Vec<u64>>,
    pub canonical_names: Names,
    /// The hashes of the canonical names, which break ties between equally good candidates.
    pub name_hashes: PerEntity<u64>,
    /// See [`Fingerprints::skeletons`].
    pub skeletons: PerEntity<u64>,
    /// See [`Fingerprints::real_sums`].
    pub real_sums: PerEntity<i64>,
    /// The entity of the other version that each entity is paired with.
    pub partners: PerEntity<Option<EntityId>>,
}

impl<'a> MatchInput<'a> {
    pub fn new(model: &'a Model) -> Self {
        let Fingerprints { structure, skeletons, real_sums } = Fingerprints::new(model);
        let canonical_names = structure.names();
        let name_hashes = model.ids().map(|id| hash::text(canonical_names.get(id))).collect();
        let partners = PerEntity::new(model, None);
        let definitions = Definitions::new(model);
        let addresses = landxml::addresses(model);
        Self {
            structure,
            definitions,
            addresses,
            geometry_classes: geometry_classes(model),
            geometry_contents: OnceLock::new(),
            canonical_names,
            name_hashes,
            skeletons,
            real_sums,
            partners,
        }
    }

    pub fn model(&self) -> &'a Model {
        self.structure.model
    }

    pub fn traits(&self, id: EntityId) -> Traits {
        Traits::of(self.model(), id, &self.skeletons, &self.real_sums)
    }

    pub fn is_geometry(&self, id: EntityId) -> bool {
        self.geometry_classes[self.model().class(id).id.index()]
    }

    /// Returns whether the entity is geometry that only other geometry refers to.
    pub fn is_inner_geometry(&self, id: EntityId) -> bool {
        let users = self.structure.references.to(id);
        self.is_geometry(id)
            && !users.is_empty()
            && users.iter().all(|end| self.is_geometry(end.other))
    }

    /// Counts the geometry that has this content.
    pub fn count_geometry(&self, content: u64) -> usize {
        let contents = self.geometry_contents.get_or_init(|| {
            let geometry = self.model().ids().filter(|id| self.is_geometry(*id));
            let mut contents: Vec<_> = geometry.map(|id| self.content(id)).collect();
            contents.sort_unstable();
            contents
        });
        contents.partition_point(|other| *other <= content)
            - contents.partition_point(|other| *other < content)
    }

    pub fn is_unpaired(&self, id: EntityId) -> bool {
        self.partners[id].is_none()
    }

    /// Returns the hash of the entity's class.
    pub fn class(&self, id: EntityId) -> u64 {
        self.model().class(id).hash
    }

    /// Returns the entity's content hash.
    pub fn content(&self, id: EntityId) -> u64 {
        self.structure.content[id]
    }

    /// Hashes the entity's content together with its canonical name.
    pub fn content_and_name(&self, id: EntityId) -> u64 {
        mix(self.content(id), self.name_hashes[id])
    }

    /// Hashes the entity's content together with that of its users, unless it has many users.
    pub fn content_and_users(&self, id: EntityId) -> u64 {
        let mut users = self.structure.references.to(id);
        if users.len() > MANY_USERS {
            users = &[];
        }
        let hashes = users.iter().map(|user| mix(user.place.into(), self.content(user.other)));
        mix(self.content(id), hashes.fold(0, u64::wrapping_add))
    }

    /// Returns the entity's height, except that one with a GlobalId ranks above all others.
    /// Entities are paired from the top level down, because each pair votes on what is below it.
    pub fn level(&self, id: EntityId) -> u32 {
        if self.structure.has_global_id[id] { u32::MAX } else { self.structure.height[id] }
    }
}

fn geometry_classes(model: &Model) -> Vec<bool> {
    let schema = model.schema();
    let classes = ["IFCGEOMETRICREPRESENTATIONITEM", "IFCTOPOLOGICALREPRESENTATIONITEM"];
    let classes: Vec<_> = classes.iter().filter_map(|class| schema.find(class)).collect();
    let is_listed = |own| classes.iter().any(|class| schema.is_subtype(own, *class));
    model.symbols().iter().map(|symbol| symbol.declaration.is_some_and(is_listed)).collect()
}
