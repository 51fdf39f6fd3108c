//! Decides about the elements and relationships that one side deleted and the other still has.
//!
//! The side that still has an entity is its *keeper*. A deletion stands unless the keeper has an
//! *objection*: it changed the entity, or added a reference to it. An objection is a conflict. If
//! the keeper wins that, the entity is *restored*, together with what it cannot do without.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::memberships::{Grouping, Memberships, targets};
use super::rulings::Aspect;
use super::{BASE, ConflictKind, FIRST, InputEntity, Merger, SECOND, other_side};
use crate::history::model_diff::compare::Differences;
use crate::history::model_diff::display::title;
use crate::model::entities::{EntityId, Role, Value};

/// The relationships by which an element has openings, fillings and parts.
const PARTS: [&str; 4] =
    ["IFCRELVOIDSELEMENT", "IFCRELFILLSELEMENT", "IFCRELAGGREGATES", "IFCRELNESTS"];

/// The relationships whose related end makes no sense without the relating one.
const DEPENDENCIES: [&str; 5] =
    [PARTS[0], PARTS[1], PARTS[2], PARTS[3], "IFCRELCONTAINEDINSPATIALSTRUCTURE"];

/// The reason why a deletion is a conflict.
pub(super) struct Objection {
    kind: ConflictKind,
    path: String,
    base_value: Json,
    keeper_value: Json,
}

impl Objection {
    /// Returns an objection for the first of the keeper's changes, if it made any.
    pub fn modified(path: &str, changes: &Differences) -> Option<Self> {
        let change = changes.listed.first()?;
        // A null would be shown as the deletion itself.
        let keeper_value =
            if change.new.is_null() { json!("(removed)") } else { change.new.clone() };
        Some(Self {
            kind: ConflictKind::ModifiedDeleted,
            path: format!("{path}{}", change.path),
            base_value: change.old.clone(),
            keeper_value,
        })
    }

    /// Returns an objection for a new reference, from an entity of this class, that connects the
    /// deleted element with the one that has this title.
    fn new_reference(class: &str, title: &str) -> Self {
        Self {
            kind: ConflictKind::ReferenceToDeleted,
            path: class.to_owned(),
            base_value: Json::Null,
            keeper_value: json!(title),
        }
    }
}

/// Which way to walk from an XML element.
#[derive(Clone, Copy)]
enum Direction {
    Inwards,
    Outwards,
}

/// The result of a walk from an XML element.
#[derive(Default)]
struct XmlNeighbours {
    /// The nearest elements that have an identity.
    features: Vec<InputEntity>,
    /// The entities on the way to them.
    between: Vec<InputEntity>,
}

impl<'a> Merger<'a, '_, '_> {
    /// Decides which deletions stand, and fills in `deleted` and `restored`.
    pub(super) fn settle_deletions(&mut self, memberships: &Memberships<'a>) {
        let base = &self.inputs[BASE];
        let model = base.model();
        let mut membership_objections = self.membership_objections(memberships);
        // The elements whose keeper won a conflict, and those whose keeper lost one.
        let mut kept = Vec::new();
        let mut dropped = Vec::new();
        let mut relationships = Vec::new();
        for old in model.ids().filter(|id| base.is_anchor[*id] && model.global_id(*id).is_some()) {
            let name = base.name(old);
            let ids = self.find(name);
            let is_on_both_sides = ids[FIRST].is_some() && ids[SECOND].is_some();
            if is_on_both_sides || Grouping::of(model, old).is_some() {
                continue;
            }
            self.deleted.insert(name);
            let Some(entity) = InputEntity::first_of(ids).filter(|entity| entity.side != BASE)
            else {
                continue;
            };
            if model.role(old) == Role::Relationship {
                relationships.push(entity);
            } else if let Some(objection) =
                self.element_objection(entity).or(membership_objections.remove(name))
            {
                if self.keeper_wins(entity, objection) {
                    kept.push(entity);
                } else {
                    dropped.push(entity);
                }
            }
        }
        self.apply_rulings(&mut kept, &mut dropped);
        let dropped_names = dropped.iter().map(|entity| self.name(*entity)).collect();
        self.restore(kept, &dropped_names);
        self.drop_dependants(dropped);
        // Relationships come last, since their fate depends on that of their ends.
        for relationship in relationships {
            if self.relationship_stays(relationship) {
                self.deleted.remove(self.name(relationship));
            }
        }
    }

    /// Keeps or drops the elements and relationships that a ruling takes whole from one side.
    fn apply_rulings(&mut self, kept: &mut Vec<InputEntity>, dropped: &mut Vec<InputEntity>) {
        for (name, side) in self.rulings.wholes() {
            let ids = self.find(name);
            let Some(entity) = InputEntity::first_of(ids) else { continue };
            let model = self.inputs[entity.side].model();
            let role = model.role(entity.id);
            if !matches!(role, Role::Object | Role::Relationship)
                || Grouping::of(model, entity.id).is_some()
            {
                continue;
            }
            if let Some(id) = ids[side] {
                dropped.retain(|entity| self.name(*entity) != name);
                if role == Role::Object {
                    kept.push(InputEntity { side, id });
                }
                continue;
            }
            self.deleted.insert(self.name(entity));
            if role == Role::Object {
                dropped.push(entity);
                if ids[BASE].is_none() {
                    let what = title(model, entity.id);
                    self.warn(|| {
                        format!("the new {what} is left out, since the chosen side lacks it")
                    });
                }
            }
        }
    }

    /// Decides about a relationship that one side deleted. It goes with a deleted end, and comes
    /// back with a restored one. Otherwise it stays only if its keeper changed it and wins.
    fn relationship_stays(&mut self, relationship: InputEntity) -> bool {
        let InputEntity { side: keeper, id } = relationship;
        let attributes = Value::List(self.inputs[keeper].model().values(id));
        if self.refers_to(keeper, attributes, &self.deleted) {
            return false;
        }
        if let Some(side) = self.rulings.side(self.name(relationship), &Aspect::Whole) {
            return side == keeper;
        }
        if self.refers_to(keeper, attributes, &self.restored) {
            return true;
        }
        let changes = self.record_differences(self.find(self.name(relationship)), BASE, keeper);
        Objection::modified("", &changes)
            .is_some_and(|objection| self.keeper_wins(relationship, objection))
    }

    /// Reports an objection as a conflict about the keeper's entity, and returns whether it stays.
    pub(super) fn keeper_wins(&mut self, entity: InputEntity, objection: Objection) -> bool {
        let mut values = [objection.base_value, Json::Null, Json::Null];
        values[entity.side] = objection.keeper_value;
        self.decide(entity, objection.kind, &objection.path, values) == entity.side
    }

    /// Returns an objection if the keeper changed the element, moved it, or added a reference to
    /// it that is not a membership.
    fn element_objection(&mut self, element: InputEntity) -> Option<Objection> {
        let InputEntity { side: keeper, id } = element;
        let base = &self.inputs[BASE];
        let input = &self.inputs[keeper];
        let model = input.model();
        let ids = self.find(input.name(id));
        let old = ids[BASE]?;

        let changes = self.record_differences(ids, BASE, keeper);
        if let Some(objection) = Objection::modified("", &changes) {
            return Some(objection);
        }

        if let Some(placement) = model.get(id, "ObjectPlacement").as_entity() {
            let name = input.name(placement);
            let placements = self.find(name);
            if placements[BASE].is_some()
                && self.motions.resting_frame(keeper, name, name).is_none()
            {
                let changes = self.record_differences(placements, BASE, keeper);
                if let Some(objection) = Objection::modified("ObjectPlacement", &changes) {
                    return Some(objection);
                }
            }
        }

        let old_users = base.version.references().to(old).iter();
        let old_users: FxHashSet<_> = old_users.map(|user| base.name(user.other)).collect();
        let is_new = |user: &EntityId| {
            !old_users.contains(input.name(*user)) && Grouping::of(model, *user).is_none()
        };
        let users = input.version.references().to(id).iter().map(|user| user.other);
        let user = users.filter(is_new).min_by_key(|user| input.name(*user))?;
        let other_end =
            model.references(user).find(|end| *end != id && model.role(*end) == Role::Object);
        Some(Objection::new_reference(
            model.class(user).name(),
            &title(model, other_end.unwrap_or(user)),
        ))
    }

    /// Returns the objections that follow from memberships, by the name of the deleted element.
    /// Either the keeper changed a membership of that element, or it gave that element a new
    /// member.
    fn membership_objections(
        &mut self,
        memberships: &Memberships<'a>,
    ) -> BTreeMap<&'a str, Objection> {
        let inputs = self.inputs;
        let mut objections = BTreeMap::new();
        for (key, groupings) in memberships {
            for keeper in [FIRST, SECOND] {
                let Some(grouping) = groupings[keeper] else { continue };
                let input = &inputs[keeper];
                let model = input.model();
                let is_deleted = |name: &str| {
                    inputs[other_side(keeper)].find(name).is_none()
                        && inputs[BASE].find(name).is_some()
                };
                let target =
                    grouping.target.as_entity().filter(|id| model.role(*id) == Role::Object);
                let deleted_target =
                    target.map(|id| input.name(id)).filter(|name| is_deleted(name));
                let is_member_deleted = is_deleted(key.member);
                if deleted_target.is_none() && !is_member_deleted {
                    continue;
                }
                let changes = self.differences(targets(*groupings), BASE, keeper, None);
                let Some(objection) = Objection::modified(grouping.path(input), &changes) else {
                    continue;
                };
                if is_member_deleted {
                    objections.entry(key.member).or_insert(objection);
                } else if let Some(target) = deleted_target
                    && let Some(member) = input.find(key.member)
                {
                    let class = model.class(grouping.id).name();
                    objections
                        .entry(target)
                        .or_insert(Objection::new_reference(class, &title(model, member)));
                }
            }
        }
        objections
    }

    /// Returns the objects at the other ends of an element's relationships of the given classes.
    /// Only those count that have the element in an attribute which starts with `own_end`.
    fn other_ends(
        &self,
        element: InputEntity,
        own_end: &str,
        classes: &[&str],
    ) -> Vec<InputEntity> {
        let InputEntity { side, id } = element;
        let model = self.inputs[side].model();
        let references = self.inputs[side].version.references();
        let mut ends = Vec::new();
        for user in references.to(id) {
            let relationship = user.other;
            if !classes.contains(&&*model.class(relationship).keyword)
                || !model.attribute_name(relationship, user.attribute.into()).starts_with(own_end)
            {
                continue;
            }
            for end in references.from(relationship) {
                if end.attribute != user.attribute && model.role(end.other) == Role::Object {
                    ends.push(InputEntity { side, id: end.other });
                }
            }
        }
        ends
    }

    /// Walks from an XML element to the nearest features inside or around it. For IFC the result
    /// is empty, since its elements only meet through relationships.
    fn xml_neighbours(&self, start: InputEntity, direction: Direction) -> XmlNeighbours {
        let side = start.side;
        let model = self.inputs[side].model();
        let references = self.inputs[side].version.references();
        let mut found = XmlNeighbours::default();
        if !model.schema().is_xml() {
            return found;
        }
        let mut visited = FxHashSet::default();
        let mut todo = vec![start.id];
        while let Some(current) = todo.pop() {
            let ends = match direction {
                Direction::Inwards => references.from(current),
                Direction::Outwards => references.to(current),
            };
            for id in ends.iter().map(|end| end.other).filter(|id| visited.insert(*id)) {
                if model.role(id) == Role::Object {
                    found.features.push(InputEntity { side, id });
                } else {
                    found.between.push(InputEntity { side, id });
                    todo.push(id);
                }
            }
        }
        found
    }

    /// Restores elements, each with its container or host, its type, its openings and its parts.
    /// Those with a `refused` name have lost a conflict of their own, and stay deleted.
    fn restore(&mut self, mut todo: Vec<InputEntity>, refused: &FxHashSet<&str>) {
        while let Some(element) = todo.pop() {
            let name = self.name(element);
            if refused.contains(name) || !self.deleted.remove(name) {
                continue;
            }
            self.restored.insert(name);
            let around = self.xml_neighbours(element, Direction::Outwards);
            for wrapper in around.between {
                self.restored.insert(self.name(wrapper));
            }
            todo.extend(around.features);
            todo.extend(self.xml_neighbours(element, Direction::Inwards).features);
            todo.extend(self.other_ends(element, "Related", &DEPENDENCIES));
            todo.extend(self.other_ends(element, "Related", &["IFCRELDEFINESBYTYPE"]));
            if self.inputs[element.side].model().is_a(element.id, "IFCELEMENT") {
                todo.extend(self.other_ends(element, "Relating", &PARTS));
            }
        }
    }

    /// Deletes what the keeper added into elements whose deletion stands, with a warning for each.
    fn drop_dependants(&mut self, mut todo: Vec<InputEntity>) {
        while let Some(gone) = todo.pop() {
            let mut dependants = self.other_ends(gone, "Relating", &DEPENDENCIES);
            dependants.extend(self.xml_neighbours(gone, Direction::Inwards).features);
            for dependant in dependants {
                let name = self.name(dependant);
                let ids = self.find(name);
                let is_new = ids[BASE].is_none() && ids[other_side(dependant.side)].is_none();
                if is_new && self.deleted.insert(name) {
                    self.disclosures.left_out.insert(name);
                    let model = self.inputs[dependant.side].model();
                    self.warn(|| {
                        format!(
                            "the new {} is left out, since {} is deleted",
                            title(model, dependant.id),
                            title(model, gone.id)
                        )
                    });
                    todo.push(dependant);
                }
            }
        }
    }
}
