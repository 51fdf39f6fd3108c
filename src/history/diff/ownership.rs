//! What each entity of a model belongs to.
//!
//! - A *root* is an element or a relationship. It exists for its own sake.
//! - An entity is *owned* if a root leads to it, as a wall leads to its shape.
//! - A reference from an entity that is not owned to one that is, as from a styled item to a shape,
//!   is *weak*.
//! - A *collection* lists *members* that have nothing else to do with each other: the elements of
//!   a storey, the users of a property set, the shapes on a layer.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashSet;

use crate::model::entities::{
    EntityId, Model, PerEntity, ReferenceEnd, ReferenceIndex, Role, Section, Value,
};
use crate::model::identity::NamedModel;

/// Resources whose change means the same whoever uses them.
const SHARED_DEFINITIONS: [&str; 4] =
    ["IFCREPRESENTATIONCONTEXT", "IFCREPRESENTATIONMAP", "IFCPRESENTATIONSTYLE", "IFCMATERIAL"];

/// The distance of an entity that only a cycle leads to.
const UNREACHED: u32 = u32::MAX;

pub struct Ownership<'a> {
    pub named: &'a NamedModel,
    pub model: &'a Model,
    pub references: ReferenceIndex,
    pub is_owned: PerEntity<bool>,
    /// The number of references from the nearest root or, for an entity that is not owned, from the
    /// nearest that nothing refers to.
    pub distance: PerEntity<u32>,
}

impl<'a> Ownership<'a> {
    pub fn new(named: &'a NamedModel) -> Self {
        let model = &*named.model;
        let references = ReferenceIndex::new(model);
        let mut distance = PerEntity::new(model, UNREACHED);
        measure_from(model.ids().filter(|id| is_root(model, *id)), &references, &mut distance);
        let is_owned = model.ids().map(|id| distance[id] != UNREACHED).collect();
        let unreferenced = model.ids().filter(|id| references.to(*id).is_empty());
        measure_from(unreferenced, &references, &mut distance);
        Self { named, model, references, is_owned, distance }
    }

    pub fn name(&self, id: EntityId) -> &'a str {
        self.named.names.get(id)
    }

    pub fn is_weak(&self, user: EntityId, target: EntityId) -> bool {
        !self.is_owned[user] && self.is_owned[target]
    }

    /// Returns the user on the shortest way to the entity. Names decide between equal ways.
    pub fn holder(&self, id: EntityId) -> Option<ReferenceEnd> {
        let users = self.references.to(id).iter().filter(|user| {
            !self.is_weak(user.other, id) && self.distance[user.other] < self.distance[id]
        });
        let rank = |user: &&ReferenceEnd| {
            (!is_element(self.model, user.other), self.name(user.other), user.attribute)
        };
        users.min_by_key(rank).copied()
    }

    /// Returns the elements that have the entity as a part of their own description, by name. For
    /// what a relationship holds, these are its members. A placement does not count for the
    /// elements that are placed relative to it.
    pub fn elements_using(&self, start: EntityId) -> Vec<EntityId> {
        let model = self.model;
        let mut visited = FxHashSet::from_iter([start]);
        let mut pending = vec![start];
        let mut elements = Vec::new();
        while let Some(id) = pending.pop() {
            let mut next = Vec::new();
            if is_element(model, id) {
                elements.push(id);
            } else if model.role(id) == Role::Relationship {
                match members_position(model, id) {
                    Some(position) => next.extend(model.value(id, position).references()),
                    None => next.extend(model.references(id).find(|end| is_element(model, *end))),
                }
            } else {
                let users = self.references.to(id).iter().map(|user| user.other);
                let is_placement = |id| model.is_a(id, "IFCOBJECTPLACEMENT");
                let users = users.filter(|user| !self.is_weak(*user, id));
                next.extend(users.filter(|user| !(is_placement(id) && is_placement(*user))));
                next.extend(model.references(id).filter(|target| self.is_weak(id, *target)));
            }
            pending.extend(next.into_iter().filter(|next| visited.insert(*next)));
        }
        elements.sort_by_key(|id| self.name(*id));
        elements
    }
}

/// Runs a breadth-first search over the entities that have no distance yet.
fn measure_from(
    starts: impl Iterator<Item = EntityId>,
    references: &ReferenceIndex,
    distance: &mut PerEntity<u32>,
) {
    let mut queue = VecDeque::new();
    for id in starts {
        distance[id] = 0;
        queue.push_back(id);
    }
    while let Some(id) = queue.pop_front() {
        for target in references.from(id) {
            if distance[target.other] == UNREACHED {
                distance[target.other] = distance[id] + 1;
                queue.push_back(target.other);
            }
        }
    }
}

/// Whether the entity is an object, or has a GlobalId and a class that the schema lacks.
pub fn is_element(model: &Model, id: EntityId) -> bool {
    match model.role(id) {
        Role::Object => true,
        Role::Resource => model.section_of(id) == Section::Data && model.global_id(id).is_some(),
        Role::Relationship | Role::Definition => false,
    }
}

pub fn is_root(model: &Model, id: EntityId) -> bool {
    model.role(id) == Role::Relationship || is_element(model, id)
}

pub fn is_shared_definition(model: &Model, id: EntityId) -> bool {
    SHARED_DEFINITIONS.iter().any(|class| model.is_a(id, class))
}

pub fn is_owner_history(model: &Model, id: EntityId) -> bool {
    &*model.class(id).keyword == "IFCOWNERHISTORY"
}

/// Whether the attribute only says who wrote the entity, or is a GlobalId that exporters renew.
pub fn is_bookkeeping(model: &Model, id: EntityId, position: usize) -> bool {
    model.class(id).owner_history == Some(position)
        || (position == 0 && matches!(model.role(id), Role::Relationship | Role::Definition))
}

/// Returns the position of the attribute with the members, if the entity is a collection.
pub fn members_position(model: &Model, id: EntityId) -> Option<usize> {
    let class = model.class(id);
    let schema = model.schema();
    if class.keyword.starts_with("IFCPRESENTATIONLAYER") {
        let position = schema.position(class.declaration?, "AssignedItems")?;
        return matches!(model.value(id, position), Value::Set(_)).then_some(position);
    }
    if class.role != Role::Relationship {
        return None;
    }
    let mut slots = schema.slots(class.declaration?).iter();
    let position =
        slots.position(|slot| schema.attribute(slot.attribute).name.starts_with("Related"))?;
    let Value::Set(mut members) = model.value(id, position) else { return None };
    let is_object = |member: Value| member.as_entity().is_some_and(|id| is_element(model, id));
    (members.len() > 0 && members.all(is_object)).then_some(position)
}

/// Returns the units that a model's numbers are in, by the kind of quantity.
pub fn units(model: &Model) -> BTreeMap<String, String> {
    let mut units = BTreeMap::new();
    if model.schema().is_xml() {
        let is_system = |id: &EntityId| matches!(model.label(*id), Some("Metric" | "Imperial"));
        for system in model.ids().filter(is_system) {
            for id in model.get(system, "Attributes").references() {
                if let Some(kind) = model.label(id).filter(|name| name.ends_with("Unit"))
                    && let Some(unit) = model.get(id, "Text").as_text()
                {
                    units.insert(kind.to_owned(), unit.to_owned());
                }
            }
        }
        return units;
    }
    let word = |id, attribute| match model.get(id, attribute) {
        Value::Item(item) => item.keyword.to_string(),
        other => other.as_text().unwrap_or_default().to_uppercase(),
    };
    let project = model.instances("IfcProject").next();
    let assignment = project.and_then(|id| model.get(id, "UnitsInContext").as_entity());
    for id in assignment.into_iter().flat_map(|id| model.references(id)) {
        let kind = word(id, "UnitType");
        if !kind.is_empty() && kind != "USERDEFINED" {
            units.insert(kind, word(id, "Prefix") + &word(id, "Name"));
        }
    }
    units
}

/// Says in which unit two models differ, if there is a kind of quantity for which both have one.
pub fn differing_unit(
    first: &BTreeMap<String, String>,
    second: &BTreeMap<String, String>,
) -> Option<[String; 3]> {
    first.iter().find_map(|(kind, unit)| {
        let other = second.get(kind).filter(|other| *other != unit)?;
        Some([kind.clone(), unit.clone(), other.clone()])
    })
}
