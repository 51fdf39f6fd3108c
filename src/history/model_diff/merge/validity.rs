//! Faults that two sound sides can have together, and that the schema's rules do not catch.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::entities::{EntityId, Model, PerEntity, Role};
use crate::model::identity::NamedModel;

/// The first fault of the result that neither side has, with the entity that has it.
pub fn new_fault(merged: &NamedModel, sides: [&NamedModel; 2]) -> Option<(EntityId, String)> {
    let mut found = faults(&merged.model);
    for side in sides {
        if !found.is_empty() {
            let known = faults(&side.model).into_iter();
            let known: FxHashSet<_> = known.map(|(id, text)| (side.names.get(id), text)).collect();
            found.retain(|(id, text)| !known.contains(&(merged.names.get(*id), text.clone())));
        }
    }
    found.into_iter().min_by_key(|(id, _)| merged.names.get(*id))
}

fn faults(model: &Model) -> Vec<(EntityId, String)> {
    if model.schema().is_xml() {
        return misplaced_features(model).into_iter().chain(dead_links(model)).collect();
    }
    let text = |id| match model.role(id) {
        Role::Object => "it is a part of itself",
        _ => "its placement is relative to itself",
    };
    on_cycles(model, &parents(model)).into_iter().map(|id| (id, text(id).to_owned())).collect()
}

/// What each placement is relative to, and what each object is a part of.
fn parents(model: &Model) -> FxHashMap<EntityId, EntityId> {
    let mut parents = FxHashMap::default();
    for id in model.ids() {
        match &*model.class(id).keyword {
            "IFCLOCALPLACEMENT" => {
                parents.extend(model.get(id, "PlacementRelTo").as_entity().map(|to| (id, to)));
            }
            "IFCRELAGGREGATES" | "IFCRELNESTS" => {
                let whole = model.get(id, "RelatingObject");
                let parts = model.get(id, "RelatedObjects").references();
                parents.extend(parts.filter_map(|part| Some((part, whole.as_entity()?))));
            }
            _ => {}
        }
    }
    parents
}

fn on_cycles(model: &Model, parents: &FxHashMap<EntityId, EntityId>) -> Vec<EntityId> {
    let (mut seen, mut found) = (PerEntity::new(model, false), Vec::new());
    for start in parents.keys() {
        let (mut way, mut next) = (Vec::new(), Some(*start));
        while let Some(id) = next.filter(|id| !std::mem::replace(&mut seen[*id], true)) {
            way.push(id);
            next = parents.get(&id).copied();
        }
        found.extend(way.into_iter().skip_while(|id| Some(*id) != next));
    }
    found
}

/// An XML element that two others contain would be written twice with one id, and one that lies
/// inside itself not at all.
fn misplaced_features(model: &Model) -> Vec<(EntityId, String)> {
    let is_root = |id: &EntityId| &*model.class(*id).keyword == "DOCUMENT";
    let (mut todo, mut visits) =
        (Vec::from_iter(model.ids().filter(is_root)), PerEntity::new(model, 0_u8));
    while let Some(id) = todo.pop() {
        visits[id] = visits[id].saturating_add(1);
        if visits[id] <= 2 {
            todo.extend(model.references(id));
        }
    }
    let features = model.ids().filter(|id| model.role(*id) == Role::Object && visits[*id] != 1);
    let text = |id| if visits[id] == 0 { "it is in no place" } else { "it is in two places" };
    features.map(|id| (id, text(id).to_owned())).collect()
}

fn dead_links(model: &Model) -> impl Iterator<Item = (EntityId, String)> {
    let known: FxHashSet<_> = model.ids().filter_map(|id| model.global_id(id)).collect();
    model.ids().filter(|id| &*model.class(*id).keyword == "ATTRIBUTE").filter_map(move |id| {
        let target = model.get(id, "Text").as_text()?.strip_prefix('#')?;
        let is_dead = model.label(id)?.ends_with(":href") && !known.contains(target);
        is_dead.then(|| (id, format!("it links to #{target}, which is deleted")))
    })
}
