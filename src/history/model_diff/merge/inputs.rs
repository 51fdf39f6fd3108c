//! What a merge works out about each of its three inputs beforehand.
//!
//! An entity is *owned* if one with a GlobalId leads to it, as a wall leads to its shape. Styles
//! and layers refer to owned shapes too, but the shapes are not theirs to change. Such a reference
//! is *weak*: it counts by the name of its target alone, and not by what is in the target.

use rustc_hash::FxHashSet;

use super::map_in_parallel;
use crate::history::model_diff::compare::Version;
use crate::model::entities::{EntityId, Model, PerEntity, Role, Section, Value};
use crate::model::identity::{Definitions, Structure, hash_value};
use crate::support::hash::{self, mix};

/// The resources that are anchors: people know each as one thing, however many elements use it.
const ANCHOR_CLASSES: [&str; 17] = [
    "IFCOBJECTPLACEMENT",
    "IFCREPRESENTATIONCONTEXT",
    "IFCREPRESENTATIONMAP",
    "IFCPRESENTATIONSTYLE",
    "IFCGRIDAXIS",
    "IFCMATERIAL",
    "IFCMATERIALLAYERSET",
    "IFCMATERIALPROFILESET",
    "IFCMATERIALCONSTITUENTSET",
    "IFCEXTERNALINFORMATION",
    "IFCCLASSIFICATION",
    "IFCDOCUMENTINFORMATION",
    "IFCCOORDINATEREFERENCESYSTEM",
    "IFCPROPERTYENUMERATION",
    "IFCAPPLICATION",
    "IFCAPPROVAL",
    "IFCCONSTRAINT",
];

/// The base or one side of a merge.
pub(super) struct MergeInput<'a> {
    pub version: &'a Version<'a>,
    pub definitions: Definitions<'a>,
    pub is_anchor: PerEntity<bool>,
    /// A hash that is equal for entities that can share a record in the result. For an anchor it
    /// is the hash of its name. For a value it covers the name and all below, down to the anchors.
    pub identity: PerEntity<u64>,
    pub is_owned: PerEntity<bool>,
    /// Whether nothing refers to the entity, or only an isolated cycle leads to it.
    pub is_unreferenced: PerEntity<bool>,
}

impl<'a> MergeInput<'a> {
    /// Analyses the three versions in parallel.
    pub fn all(versions: [&'a Version<'a>; 3]) -> [Self; 3] {
        let mut anchor_names = super::definitions::library_entries(versions);
        // An entity with a cycle below it cannot be hashed as a value. It becomes an anchor, and
        // does so in all three inputs.
        for version in versions {
            let cyclic = version.fingerprints.structure.cyclic();
            anchor_names.extend(cyclic.iter().map(|id| version.name(*id)));
        }
        map_in_parallel(versions, |version| Self::new(version, &anchor_names))
    }

    fn new(version: &'a Version<'a>, anchor_names: &FxHashSet<&str>) -> Self {
        let model = version.model();
        let structure = &version.fingerprints.structure;
        let mut is_anchor = anchors(model);
        if !anchor_names.is_empty() {
            for id in model.ids().filter(|id| anchor_names.contains(version.name(*id))) {
                is_anchor[id] = true;
            }
        }
        let identity = identities(version, &is_anchor);
        let is_owned = reachable(structure, model.ids().filter(|id| structure.has_global_id[*id]));
        let has_no_users = |id: EntityId| structure.references.to(id).is_empty();
        let is_rooted = reachable(structure, model.ids().filter(|id| has_no_users(*id)));
        let is_unreferenced =
            model.ids().map(|id| has_no_users(id) || (!is_owned[id] && !is_rooted[id])).collect();
        Self {
            version,
            definitions: Definitions::new(model),
            is_anchor,
            identity,
            is_owned,
            is_unreferenced,
        }
    }

    pub fn model(&self) -> &'a Model {
        self.version.model()
    }

    pub fn name(&self, id: EntityId) -> &'a str {
        self.version.name(id)
    }

    /// Returns the entity with this name.
    pub fn find(&self, name: &str) -> Option<EntityId> {
        self.version.named.own(name)
    }

    /// Returns whether a reference to the entity stands for all that is in it. With `weak`, that
    /// is not so for an owned entity.
    pub fn is_value(&self, id: EntityId, weak: bool) -> bool {
        !(self.is_anchor[id] || (weak && self.is_owned[id]))
    }

    /// Hashes a value, with each reference as the identity of its target. With `weak`, an owned
    /// target counts by its name alone.
    pub fn hash(&self, value: Value, weak: bool) -> u64 {
        let hash_target = |id| {
            if weak && self.is_owned[id] { hash::text(self.name(id)) } else { self.identity[id] }
        };
        hash_value(value, &hash_target, &f64::to_bits)
    }
}

/// Marks the anchors: objects, relationships, instances of the [`ANCHOR_CLASSES`], header records,
/// and entities with a GlobalId whose class the schema lacks.
pub(super) fn anchors(model: &Model) -> PerEntity<bool> {
    let schema = model.schema();
    let classes: Vec<_> = ANCHOR_CLASSES.iter().filter_map(|class| schema.find(class)).collect();
    let is_listed = |own| classes.iter().any(|class| schema.is_subtype(own, *class));
    let is_anchor_class: Vec<_> = model
        .symbols()
        .iter()
        .map(|symbol| {
            matches!(symbol.role, Role::Object | Role::Relationship)
                || symbol.declaration.is_some_and(is_listed)
        })
        .collect();
    let is_anchor = |id| {
        is_anchor_class[model.class(id).id.index()]
            || model.section_of(id) == Section::Header
            || (model.role(id) == Role::Resource && model.global_id(id).is_some())
    };
    model.ids().map(is_anchor).collect()
}

/// Computes [`MergeInput::identity`], from the bottom up.
fn identities(version: &Version, is_anchor: &PerEntity<bool>) -> PerEntity<u64> {
    let model = version.model();
    let structure = &version.fingerprints.structure;
    let mut identity: PerEntity<u64> = model.ids().map(|id| hash::text(version.name(id))).collect();
    // `bottom_up` ignores references to entities with a GlobalId, so property sets come last.
    let without_global_id = structure.bottom_up.iter().filter(|id| !structure.has_global_id[**id]);
    let with_global_id = structure.by_height.iter().filter(|id| structure.has_global_id[**id]);
    for &id in without_global_id.chain(with_global_id).filter(|id| !is_anchor[**id]) {
        let attributes = Value::List(model.values(id));
        let attributes = hash_value(attributes, &|target| identity[target], &f64::to_bits);
        identity[id] = mix(mix(identity[id], model.class(id).hash), attributes);
    }
    identity
}

/// Marks the given entities and all that they refer to, directly or indirectly.
fn reachable(structure: &Structure, starts: impl Iterator<Item = EntityId>) -> PerEntity<bool> {
    let mut reached = PerEntity::new(structure.model, false);
    let mut todo: Vec<_> = starts.collect();
    while let Some(id) = todo.pop() {
        if !reached[id] {
            reached[id] = true;
            todo.extend(structure.references.from(id).iter().map(|target| target.other));
        }
    }
    reached
}
