//! Tells which element or definition a record is a part of.
//!
//! The *parts* of an entity are what is below it and what is attached to that. An element also has
//! as parts what its relationships give it, such as a property set or a material.

use rustc_hash::FxHashMap;

use super::ElementChanges;
use crate::history::model_diff::compare::{Version, attaches_to};
use crate::model::entities::{EntityId, Model, PerEntity, Role, Section, Value};

/// Marks the records of a version that are bookkeeping, or part of a listed element or definition.
pub(super) fn explained(
    version: &Version,
    other: &Version,
    listed: [&ElementChanges; 2],
) -> PerEntity<bool> {
    let model = version.model();
    let listed = listed.into_iter().flat_map(ElementChanges::iter);
    let mut starts: Vec<_> = listed.filter_map(|(_, it)| version.named.own(&it.iri)).collect();
    starts.extend(model.section(Section::Header));
    starts.extend(model.instances("IfcOwnerHistory").chain(model.instances("IfcApplication")));
    let mut explained = parts_of(version, starts);
    // Shape aspects come and go with their shapes, but an edit to one is not shown for its element.
    for aspect in model.instances("IfcShapeAspect") {
        explained[aspect] &= other.named.own(version.name(aspect)).is_none();
    }
    explained
}

/// Marks the given entities and their parts, with their shape aspects.
fn parts_of(version: &Version, mut todo: Vec<EntityId>) -> PerEntity<bool> {
    let model = version.model();
    let references = version.references();
    let may_be_attached_to = |id| {
        !matches!(
            &*model.class(id).keyword,
            "IFCOWNERHISTORY" | "IFCCARTESIANPOINT" | "IFCDIRECTION"
        )
    };
    let is_part = |id: &EntityId| model.role(*id) != Role::Object;
    let mut marked = PerEntity::new(model, false);
    while let Some(id) = todo.pop() {
        if std::mem::replace(&mut marked[id], true) {
            continue;
        }
        let foreign = foreign_attribute(model, id);
        let below = references.from(id).iter().filter(|end| Some(end.attribute) != foreign);
        todo.extend(below.map(|end| end.other).filter(is_part));
        // These have nothing attached, and can have most of the model as their users.
        if !may_be_attached_to(id) {
            continue;
        }
        for user in references.to(id).iter().map(|end| end.other) {
            if model.role(user) != Role::Relationship {
                let is_aspect = &*model.class(user).keyword == "IFCSHAPEASPECT";
                if !marked[user] && (is_aspect || attaches_to(model, user) == Some(id)) {
                    todo.push(user);
                }
            } else if model.role(id) == Role::Object {
                // A relationship is shared by many elements, so it is not a part itself.
                let given = model
                    .values(user)
                    .skip(4)
                    .filter(|value| !matches!(value, Value::Set(_) | Value::List(_)));
                todo.extend(given.flat_map(Value::references).filter(is_part));
            }
        }
    }
    marked
}

/// Returns the position of an attribute whose targets are no parts of the entity. What is on a
/// layer belongs to elements, and so does the placement above another one.
fn foreign_attribute(model: &Model, id: EntityId) -> Option<u16> {
    match &*model.class(id).keyword {
        "IFCLOCALPLACEMENT" => Some(0),
        keyword if keyword.starts_with("IFCPRESENTATIONLAYER") => Some(2),
        _ => None,
    }
}

/// Tells whether a record has been compared, as a part of any element or definition. It searches
/// upwards from the record, so that the cost does not grow with the model.
pub(super) struct Compared<'a> {
    version: &'a Version<'a>,
    known: FxHashMap<EntityId, bool>,
}

impl<'a> Compared<'a> {
    pub fn new(version: &'a Version<'a>, definitions: impl Iterator<Item = EntityId>) -> Self {
        Self { version, known: definitions.map(|id| (id, true)).collect() }
    }

    pub fn has(&mut self, start: EntityId) -> bool {
        let model = self.version.model();
        // Each entity that the search has reached, with the part from which it did.
        let mut reached = FxHashMap::from_iter([(start, None)]);
        let mut todo = vec![start];
        while let Some(id) = todo.pop() {
            let is_compared = match self.known.get(&id) {
                Some(false) => continue,
                Some(true) => true,
                None if model.role(id) == Role::Relationship => {
                    model.references(id).any(|end| model.role(end) == Role::Object)
                }
                None => model.role(id) == Role::Object,
            };
            if is_compared {
                let way_down = std::iter::successors(Some(id), |id| reached[id]);
                self.known.extend(way_down.map(|id| (id, true)));
                return true;
            }
            let users = self.version.references().to(id).iter();
            let users =
                users.filter(|end| foreign_attribute(model, end.other) != Some(end.attribute));
            for owner in users.map(|end| end.other).chain(attaches_to(model, id)) {
                reached.entry(owner).or_insert_with(|| {
                    todo.push(owner);
                    Some(id)
                });
            }
        }
        self.known.extend(reached.into_keys().map(|id| (id, false)));
        false
    }
}
