//! Checks the result of a merge for faults that neither side has.
//!
//! These are the findings of validation, and *structural faults* that the schema's rules do not
//! catch: cycles of placements or parts, and misplaced or missing XML features.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value as Json, json};

use super::conflict::{ConflictKind, ConflictResolver};
use super::subject::conflict_about;
use crate::check::validate::new_findings;
use crate::history::model_diff::compare::Version;
use crate::model::entities::{EntityId, Model, PerEntity, Role};
use crate::model::identity::NamedModel;
use crate::support::error::{Error, Result};

/// Reports the first new fault of the result as a conflict. Taking a side cannot mend a fault that
/// only the combination has, so if the resolver has a choice for it, this fails.
pub(super) fn check_validity(
    merged: &NamedModel,
    sides: [&NamedModel; 2],
    iri: &str,
    resolver: &mut ConflictResolver,
) -> Result<()> {
    let (id, path, message) =
        if let Some((id, finding)) = new_findings(merged, &sides).into_iter().next() {
            (id, finding.attribute.unwrap_or_default(), finding.message)
        } else if let Some((id, message)) = new_structural_fault(merged, sides) {
            (id, String::new(), message)
        } else {
            return Ok(());
        };
    let values = [Json::Null, json!(message), json!(message)];
    let conflict =
        conflict_about(&Version::new(merged), id, iri, ConflictKind::Invalid, &path, values);
    let element =
        format!("{} {}", conflict.class, conflict.global_id.as_ref().unwrap_or(&conflict.iri));
    resolver.decide(conflict);
    if resolver.has_open_conflicts() {
        return Ok(());
    }
    Err(Error::invalid(format!("together the two sides break {element}: {message}"))
        .with_hint("Mend one side, and merge again."))
}

/// Returns the first structural fault of the result that neither side has, as an entity and a
/// message.
fn new_structural_fault(
    merged: &NamedModel,
    sides: [&NamedModel; 2],
) -> Option<(EntityId, String)> {
    let mut found = structural_faults(&merged.model);
    for side in sides {
        if !found.is_empty() {
            let known = structural_faults(&side.model).into_iter();
            let known: FxHashSet<_> = known.map(|(id, text)| (side.names.get(id), text)).collect();
            found.retain(|(id, text)| !known.contains(&(merged.names.get(*id), text.clone())));
        }
    }
    found.into_iter().min_by_key(|(id, _)| merged.names.get(*id))
}

fn structural_faults(model: &Model) -> Vec<(EntityId, String)> {
    if model.schema().is_xml() {
        return misplaced_features(model).into_iter().chain(dangling_hrefs(model)).collect();
    }
    let text = |id| match model.role(id) {
        Role::Object => "it is a part of itself",
        _ => "its placement is relative to itself",
    };
    on_cycles(model, &parents(model)).into_iter().map(|id| (id, text(id).to_owned())).collect()
}

/// Returns what each placement is relative to, and what each object is a part of.
fn parents(model: &Model) -> FxHashMap<EntityId, EntityId> {
    let mut parents = FxHashMap::default();
    for id in model.ids() {
        match &*model.class(id).keyword {
            "IFCLOCALPLACEMENT" => {
                if let Some(parent) = model.get(id, "PlacementRelTo").as_entity() {
                    parents.insert(id, parent);
                }
            }
            "IFCRELAGGREGATES" | "IFCRELNESTS" => {
                let Some(whole) = model.get(id, "RelatingObject").as_entity() else { continue };
                let parts = model.get(id, "RelatedObjects").references();
                parents.extend(parts.map(|part| (part, whole)));
            }
            _ => {}
        }
    }
    parents
}

/// Returns the entities that are their own ancestors.
fn on_cycles(model: &Model, parents: &FxHashMap<EntityId, EntityId>) -> Vec<EntityId> {
    let mut visited = PerEntity::new(model, false);
    let mut found = Vec::new();
    for start in parents.keys() {
        let mut path = Vec::new();
        let mut next = Some(*start);
        while let Some(id) = next
            && !visited[id]
        {
            visited[id] = true;
            path.push(id);
            next = parents.get(&id).copied();
        }
        // If the walk stopped at an entity of its own path, the path from there on is a cycle.
        found.extend(path.into_iter().skip_while(|id| Some(*id) != next));
    }
    found
}

/// Returns the XML features that the document does not contain exactly once. One that two elements
/// contain would be written twice with one id, and one that lies inside itself not at all.
fn misplaced_features(model: &Model) -> Vec<(EntityId, String)> {
    let is_root = |id: &EntityId| &*model.class(*id).keyword == "DOCUMENT";
    let mut todo: Vec<_> = model.ids().filter(is_root).collect();
    let mut visits = PerEntity::new(model, 0_u8);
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

/// Returns the `href` attributes of an XML document that point to an id which it lacks.
fn dangling_hrefs(model: &Model) -> impl Iterator<Item = (EntityId, String)> {
    let known: FxHashSet<_> = model.ids().filter_map(|id| model.global_id(id)).collect();
    model.ids().filter(|id| &*model.class(*id).keyword == "ATTRIBUTE").filter_map(move |id| {
        let target = model.get(id, "Text").as_text()?.strip_prefix('#')?;
        let is_dangling = model.label(id)?.ends_with(":href") && !known.contains(target);
        is_dangling.then(|| (id, format!("it links to #{target}, which is deleted")))
    })
}
