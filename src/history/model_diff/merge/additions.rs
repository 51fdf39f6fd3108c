//! Recognises what both sides added under different names, so that it counts once.
//!
//! This applies to relationships, named definitions, and other anchors. Elements are left alone,
//! since two GlobalIds are two elements.

use rustc_hash::FxHashMap;

use super::inputs::anchors;
use crate::model::entities::{EntityId, PerEntity, Role, Section};
use crate::model::identity::{Definitions, NamedModel, Names, Structure};
use crate::support::hash::{self, mix};

/// Anchors that belong to one element or type. Two of them stay two, even with equal content.
const NEVER_UNIFIED: [&str; 3] = ["IFCOBJECTPLACEMENT", "IFCREPRESENTATIONMAP", "IFCGRIDAXIS"];

/// An entity whose name only one side has.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
struct Addition<'a> {
    /// Additions of the two sides are the same thing if their keys are equal.
    key: u64,
    name: &'a str,
    id: EntityId,
}

/// Returns `second`, with the names from `first` for the entities that both added.
pub(super) fn unify_additions(
    base: &NamedModel,
    first: &NamedModel,
    second: &NamedModel,
) -> NamedModel {
    let (in_first, in_second) =
        rayon::join(|| additions(base, first, second), || additions(base, second, first));
    // The names are pushed backwards, so that `pop` gives the least.
    let mut names_by_key = FxHashMap::<u64, Vec<&str>>::default();
    for addition in in_first.into_iter().rev() {
        names_by_key.entry(addition.key).or_default().push(addition.name);
    }
    let mut renamed = FxHashMap::default();
    for addition in in_second {
        if let Some(name) = names_by_key.get_mut(&addition.key).and_then(Vec::pop) {
            renamed.insert(addition.id, name);
        }
    }
    if renamed.is_empty() {
        return second.clone();
    }
    let mut names = Names::default();
    for id in second.model.ids() {
        let name = renamed.get(&id).copied().unwrap_or(second.names.get(id));
        names.push(name, second.names.cells(id));
    }
    NamedModel::new(second.model.clone(), names)
}

/// Returns, in sorted order, those additions of `side` that may be unified.
fn additions<'a>(base: &NamedModel, side: &'a NamedModel, other: &NamedModel) -> Vec<Addition<'a>> {
    let mut next = 0;
    let is_new = |id: &EntityId| {
        let name = side.names.get(*id);
        base.own_with_hint(name, &mut next).is_none() && other.own(name).is_none()
    };
    let added: Vec<_> = side.model.section(Section::Data).filter(is_new).collect();
    if added.is_empty() {
        return Vec::new();
    }
    let structure = Structure::new(&side.model);
    let is_anchor = anchors(&side.model);
    let definitions = Definitions::new(&side.model);
    let mut additions = Vec::new();
    for id in added {
        // Two versions of a program are two applications, although they have one name.
        let is_named = definitions.is_unique(id) && !side.model.is_a(id, "IFCAPPLICATION");
        let by_name = definitions.key(id).filter(|_| is_named).map(|key| key.full);
        if let Some(key) = by_name.or_else(|| addition_key(&structure, &side.names, &is_anchor, id))
        {
            additions.push(Addition { key, name: side.names.get(id), id });
        }
    }
    additions.sort_unstable();
    additions
}

/// Returns the key of an added entity, or `None` if it is never unified.
fn addition_key(
    structure: &Structure,
    names: &Names,
    is_anchor: &PerEntity<bool>,
    id: EntityId,
) -> Option<u64> {
    let model = structure.model;
    let class = &*model.class(id).keyword;
    match model.role(id) {
        Role::Object | Role::Definition => None,
        Role::Relationship => {
            let ends = structure.references.from(id).iter();
            let objects = ends.filter(|end| model.role(end.other) == Role::Object);
            let hashes = objects.map(|end| mix(end.place.into(), hash::text(names.get(end.other))));
            Some(hashes.fold(structure.content[id], u64::wrapping_add))
        }
        Role::Resource if class.starts_with("IFCPRESENTATIONLAYER") => {
            Some(structure.class_and_label(id))
        }
        Role::Resource => {
            if structure.has_global_id[id]
                || NEVER_UNIFIED.iter().any(|class| model.is_a(id, class))
            {
                return None;
            }
            let is_unified = is_anchor[id] || class == "IFCMATERIALDEFINITIONREPRESENTATION";
            is_unified.then(|| structure.content[id])
        }
    }
}
