//! Finds the element for which a conflict is reported, since people know elements and not
//! resources.

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::conflict::{Conflict, ConflictKind};
use crate::history::model_diff::compare::Version;
use crate::history::model_diff::display::title;
use crate::model::entities::{EntityId, ReferenceEnd, Role};

/// Makes a conflict about an entity, reported for the nearest element that uses it. `values` are
/// the base's, ours and theirs.
pub(super) fn conflict_about(
    version: &Version,
    id: EntityId,
    iri: &str,
    kind: ConflictKind,
    path: &str,
    values: [Json; 3],
) -> Conflict {
    let model = version.model();
    let element = nearest_element(version, id);
    let path = path.trim_start_matches('.');
    let path = if element == id || model.is_a(id, "IFCOBJECTPLACEMENT") {
        path.to_owned()
    } else {
        format!("{}.{path}", title(model, id))
    };
    let conflict = Conflict::about_resource(
        &format!("{iri}/{}", version.name(element)),
        model.shown_class(element),
        model.label(element),
        kind,
        path.trim_matches('.'),
        values,
    );
    Conflict { global_id: model.global_id(element).map(str::to_owned), ..conflict }
}

/// Walks from an entity towards an object, and returns that, or the entity at which the walk ends.
fn nearest_element(version: &Version, start: EntityId) -> EntityId {
    let mut current = start;
    let mut visited = FxHashSet::from_iter([start]);
    while version.model().role(current) != Role::Object {
        match step_towards_element(version, current) {
            Some(next) if visited.insert(next) => current = next,
            _ => break,
        }
    }
    current
}

/// Returns the next entity of that walk. It goes from a relationship to one of its objects, from a
/// styled item that nothing refers to to its shape, and from anything else to one of its users.
fn step_towards_element(version: &Version, id: EntityId) -> Option<EntityId> {
    let model = version.model();
    let references = version.references();
    let is_object = |end: &ReferenceEnd| model.role(end.other) == Role::Object;
    let candidates: Vec<_> = if model.role(id) == Role::Relationship {
        references.from(id).iter().filter(|end| is_object(end)).collect()
    } else if model.is_a(id, "IFCSTYLEDITEM") && references.to(id).is_empty() {
        references.from(id).iter().take(1).collect()
    } else {
        references.to(id).iter().collect()
    };
    let best = candidates.into_iter().min_by_key(|end| {
        let is_dead_end =
            references.to(end.other).is_empty() && model.role(end.other) == Role::Resource;
        let is_related_end = model.attribute_name(id, end.attribute.into()).starts_with("Related");
        (!is_object(end), is_dead_end, !is_related_end, version.name(end.other))
    });
    best.map(|end| end.other)
}
