//! Merges what relationships say about each of their members, and puts them together again.
//!
//! A *grouping* is a relationship between one *target*, such as a storey or a property set, and a
//! set of objects, its *members*. Exporters group members as they please, so groupings are not
//! merged as records. Each is taken apart into one *membership* for each member.

use std::collections::BTreeMap;

use super::inputs::MergeInput;
use super::rulings::Aspect;
use super::values::{MergedRecord, MergedValue, ValueContext, unopposed_side};
use super::{BASE, FIRST, InputEntity, Merger, PerInput, SECOND, first_present, other_side};
use crate::model::entities::{EntityId, Model, Role, Value};
use crate::support::hash::{self, mix};

/// The classes of grouping of which an element has at most one, each with its path in conflicts.
const EXCLUSIVE: [(&str, &str); 5] = [
    ("IFCRELCONTAINEDINSPATIALSTRUCTURE", "Container"),
    ("IFCRELAGGREGATES", "Whole"),
    ("IFCRELNESTS", "Host"),
    ("IFCRELDEFINESBYTYPE", "Type"),
    ("IFCRELASSOCIATESMATERIAL", "Material"),
];

/// A relationship between one target and a set of objects.
#[derive(Clone, Copy)]
pub(super) struct Grouping<'a> {
    pub id: EntityId,
    pub target: Value<'a>,
    target_position: usize,
    members_position: usize,
}

impl<'a> Grouping<'a> {
    /// Returns the entity as a grouping, if it is one.
    pub fn of(model: &'a Model, id: EntityId) -> Option<Self> {
        if model.role(id) != Role::Relationship {
            return None;
        }
        let schema = model.schema();
        let slots = schema.slots(model.class(id).declaration?);
        let position = |prefix: &str| {
            slots.iter().position(|slot| schema.attribute(slot.attribute).name.starts_with(prefix))
        };
        let target_position = position("Relating")?;
        let members_position = position("Related")?;
        let Value::Set(mut members) = model.value(id, members_position) else { return None };
        let is_object =
            |member: Value| member.as_entity().is_some_and(|id| model.role(id) == Role::Object);
        if members.len() == 0 || !members.all(is_object) {
            return None;
        }
        let target = model.value(id, target_position);
        Some(Self { id, target, target_position, members_position })
    }

    pub fn members(&self, model: &'a Model) -> impl Iterator<Item = EntityId> + use<'a> {
        model.value(self.id, self.members_position).references()
    }

    /// Returns what a membership in this grouping is called in a conflict: its path from
    /// [`EXCLUSIVE`], the name of its property set, or else the relationship's class.
    pub fn path(&self, input: &MergeInput<'a>) -> &'a str {
        let model = input.model();
        let class = model.class(self.id);
        if let Some((_, path)) = EXCLUSIVE.iter().find(|(keyword, _)| **keyword == *class.keyword) {
            return path;
        }
        match self.target.as_entity().filter(|id| model.role(*id) == Role::Definition) {
            Some(set) => model.label(set).unwrap_or(model.class(set).name()),
            None => class.name(),
        }
    }
}

/// Identifies one membership across the inputs.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) struct MembershipKey<'a> {
    /// The name of the member.
    pub member: &'a str,
    /// The class of the grouping.
    class: &'a str,
    /// Tells apart a member's groupings of one class. See [`Merger::discriminator`].
    discriminator: u64,
    /// Numbers the memberships of one input that agree in all the rest.
    rank: usize,
}

/// For each membership, the grouping that holds it in each input.
pub(super) type Memberships<'a> = BTreeMap<MembershipKey<'a>, PerInput<Grouping<'a>>>;

/// Returns the target of a membership in each input.
pub(super) fn targets<'a>(groupings: PerInput<Grouping<'a>>) -> PerInput<Value<'a>> {
    groupings.map(|grouping| grouping.map(|grouping| grouping.target))
}

/// A grouping of the result.
struct MergedGrouping<'a> {
    /// The name of the inputs' relationship that it continues.
    name: &'a str,
    /// That relationship in one input, which says where the target and the members go.
    layout: Grouping<'a>,
    target: MergedValue<'a>,
    /// A hash that is equal for equal targets.
    target_hash: u64,
    members: Vec<MergedValue<'a>>,
}

/// The groupings of the result that have one class and one target, by their names.
type GroupingsByName<'a> = BTreeMap<&'a str, MergedGrouping<'a>>;

impl<'a> Merger<'a, '_, '_> {
    /// Takes the groupings of all inputs apart into memberships.
    pub(super) fn collect_memberships(&self) -> Memberships<'a> {
        let mut memberships = Memberships::new();
        for (side, input) in self.inputs.iter().enumerate() {
            let model = input.model();
            let mut groupings: Vec<_> =
                model.ids().filter_map(|id| Grouping::of(model, id)).collect();
            // Those that the base has come first, so that they get the same ranks on every side.
            groupings.sort_by_cached_key(|grouping| {
                let name = input.name(grouping.id);
                (self.inputs[BASE].find(name).is_none(), name)
            });
            for grouping in groupings {
                let class = model.class(grouping.id).name();
                let discriminator = self.discriminator(input, grouping);
                for member in grouping.members(model) {
                    let member = input.name(member);
                    let mut key = MembershipKey { member, class, discriminator, rank: 0 };
                    while memberships.get(&key).is_some_and(|taken| taken[side].is_some()) {
                        key.rank += 1;
                    }
                    memberships.entry(key).or_default()[side] = Some(grouping);
                }
            }
        }
        memberships
    }

    /// Returns a hash that tells a member's groupings of one class apart. It is constant for an
    /// exclusive class, the name for a property set, and otherwise a hash of the target.
    ///
    /// A renamed set and an edited target count as what they were in the base, so that they are
    /// still the same membership.
    fn discriminator(&self, input: &MergeInput<'a>, grouping: Grouping<'a>) -> u64 {
        let base = &self.inputs[BASE];
        let model = input.model();
        let in_base = |id| base.find(input.name(id));
        let path = grouping.path(input);
        if path == model.class(grouping.id).name() {
            let hash_target = |id| {
                if input.is_anchor[id] {
                    hash::text(input.name(id))
                } else if let Some(old) = in_base(id) {
                    base.version.content(old)
                } else {
                    input.version.content(id)
                }
            };
            return grouping.target.references().map(hash_target).fold(0, u64::wrapping_add);
        }
        if let Some(set) = grouping.target.as_entity()
            && model.role(set) == Role::Definition
            && let Some(old) = in_base(set)
            && base.model().global_id(old) == model.global_id(set)
            && let Some(old_name) = base.model().label(old)
        {
            return hash::text(old_name);
        }
        hash::text(path)
    }

    /// Merges each membership, and returns the relationships that hold the results.
    pub(super) fn merge_memberships(
        &mut self,
        memberships: &Memberships<'a>,
    ) -> Vec<MergedRecord<'a>> {
        let mut by_class_and_target = BTreeMap::<(&str, u64), GroupingsByName>::new();
        for (key, groupings) in memberships {
            if self.deleted.contains(key.member) {
                continue;
            }
            let Some(member) = InputEntity::first_of(self.find(key.member)) else { continue };
            let Some(merged) = self.merge_membership(member, *groupings) else { continue };
            let by_name = by_class_and_target.entry((key.class, merged.target_hash)).or_default();
            let grouping = by_name.entry(merged.name).or_insert(merged);
            grouping.members.push(MergedValue::Copied(member.side, Value::Reference(member.id)));
        }
        let mut records = Vec::new();
        for by_name in by_class_and_target.into_values() {
            for grouping in self.join_groupings(by_name) {
                if let Some(record) = self.grouping_record(grouping) {
                    records.push(record);
                }
            }
        }
        records
    }

    /// Merges the target of one membership, and returns the grouping that is to hold it, as yet
    /// without members. Returns `None` if the result lacks the membership.
    fn merge_membership(
        &mut self,
        member: InputEntity,
        mut groupings: PerInput<Grouping<'a>>,
    ) -> Option<MergedGrouping<'a>> {
        let inputs = self.inputs;
        let member_name = self.name(member);
        let targets = targets(groupings);
        // A side has no say if it has the membership with a target whose deletion stands, or lacks
        // it because of a deletion that has been undone.
        let has_no_say = |side: &usize| match (targets[*side], targets[BASE]) {
            (Some(target), _) => self.refers_to(*side, target, &self.deleted),
            (None, Some(base_target)) => {
                self.restored.contains(member_name)
                    || self.refers_to(BASE, base_target, &self.restored)
            }
            (None, None) => false,
        };
        let overruled = self.ruled_side(member_name, groupings).map(other_side);
        let ignored = overruled.or_else(|| [FIRST, SECOND].into_iter().find(has_no_say));
        let target = if let Some(ignored) = ignored {
            let side = other_side(ignored);
            MergedValue::Copied(side, targets[side]?)
        } else {
            let (side, grouping) = first_present(&groupings)?;
            let path = grouping.path(&inputs[side]).to_owned();
            self.merge_value(targets, &ValueContext { path, ..ValueContext::new(member) })?
        };
        if self.is_emptied(&target) {
            return None;
        }
        let target_hash = match target {
            MergedValue::Copied(side, value) => {
                if self.refers_to(side, value, &self.deleted) {
                    return None;
                }
                // The relationship must come from a side that has it with this target.
                let hash = inputs[side].hash(value, false);
                let other = other_side(side);
                if targets[other].is_some_and(|target| inputs[other].hash(target, false) != hash) {
                    groupings[other] = None;
                }
                hash
            }
            MergedValue::Combined(position) => mix(0, position as u64),
            MergedValue::Members(_) | MergedValue::Axes(..) => hash::text(member_name),
        };
        // Which relationship holds the membership is itself merged three ways.
        let names = [BASE, FIRST, SECOND]
            .map(|side| groupings[side].map(|grouping| hash::text(inputs[side].name(grouping.id))));
        let unopposed = unopposed_side(names).and_then(|side| Some((side, groupings[side]?)));
        let (side, layout) = unopposed.or(first_present(&groupings))?;
        let name = inputs[side].name(layout.id);
        Some(MergedGrouping { name, layout, target, target_hash, members: Vec::new() })
    }

    /// Returns the side from which a ruling takes a membership.
    fn ruled_side(&self, member: &str, groupings: PerInput<Grouping>) -> Option<usize> {
        let (side, grouping) = first_present(&groupings).filter(|_| !self.rulings.is_empty())?;
        let class = self.inputs[side].model().class(grouping.id).keyword.to_string();
        self.rulings.side(member, &Aspect::Membership(class))
    }

    /// Joins groupings that have one class and one target, unless a side has them side by side.
    /// Each is only tried against the first, since exporters write thousands for one material.
    fn join_groupings(&self, by_name: GroupingsByName<'a>) -> Vec<MergedGrouping<'a>> {
        let mut joined = Vec::<MergedGrouping>::new();
        // Whether each side has any of the relationships that make up the first.
        let mut sides_of_first = [false; 2];
        for (name, grouping) in by_name {
            let sides = [FIRST, SECOND].map(|side| self.inputs[side].find(name).is_some());
            let shares_a_side = sides.iter().zip(sides_of_first).any(|(&own, first)| own && first);
            match joined.first_mut() {
                Some(_) if shares_a_side => {
                    joined.push(grouping);
                    continue;
                }
                Some(first) => first.members.extend(grouping.members),
                None => joined.push(grouping),
            }
            sides_of_first = [0, 1].map(|at| sides_of_first[at] || sides[at]);
        }
        joined
    }

    /// Merges the other attributes of a grouping's relationship, and puts in the target and
    /// members.
    fn grouping_record(&mut self, grouping: MergedGrouping<'a>) -> Option<MergedRecord<'a>> {
        let Grouping { target_position, members_position, .. } = grouping.layout;
        let ids = self.find(grouping.name);
        let context = ValueContext::new(InputEntity::first_of(ids)?);
        let mut record = self.merge_record(ids, &context, &[target_position, members_position])?;
        *record.values.get_mut(target_position)? = grouping.target;
        *record.values.get_mut(members_position)? = MergedValue::Members(grouping.members);
        Some(record)
    }
}
