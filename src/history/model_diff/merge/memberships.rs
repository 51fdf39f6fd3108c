//! Merges what relationships say about each of their members, and puts them together again.

use std::collections::BTreeMap;

use super::sides::Input;
use super::values::{Out, Place, Record, unopposed};
use super::{BASE, FIRST, Merger, SECOND, Three, any};
use crate::model::entities::{EntityId, Model, Role, Value};
use crate::support::hash::{self, mix};

/// Relationships of which an element has one, with what they are to it.
const EXCLUSIVE: [(&str, &str); 5] = [
    ("IFCRELCONTAINEDINSPATIALSTRUCTURE", "Container"),
    ("IFCRELAGGREGATES", "Whole"),
    ("IFCRELNESTS", "Host"),
    ("IFCRELDEFINESBYTYPE", "Type"),
    ("IFCRELASSOCIATESMATERIAL", "Material"),
];

/// A relationship between one target and a set of members.
#[derive(Clone, Copy)]
pub struct Holder<'a> {
    pub id: EntityId,
    pub target: Value<'a>,
    /// The positions of the target and of the members.
    positions: [usize; 2],
}

impl<'a> Holder<'a> {
    pub fn of(model: &'a Model, id: EntityId) -> Option<Self> {
        let schema = model.schema();
        let slots = schema
            .slots(model.class(id).declaration.filter(|_| model.role(id) == Role::Relationship)?);
        let position = |start: &str| {
            slots.iter().position(|slot| schema.attribute(slot.attribute).name.starts_with(start))
        };
        let positions = [position("Relating")?, position("Related")?];
        let Value::Set(mut members) = model.value(id, positions[1]) else { return None };
        let is_plain = members.len() > 0
            && members
                .all(|member| member.as_entity().is_some_and(|id| model.role(id) == Role::Object));
        is_plain.then(|| Self { id, target: model.value(id, positions[0]), positions })
    }
}

/// A member's name, the relationship's class, what tells several of that class apart, and a rank.
pub type Key<'a> = (&'a str, &'a str, u64, usize);
pub type Memberships<'a> = BTreeMap<Key<'a>, Three<Holder<'a>>>;

/// What a membership is called in a conflict.
pub fn path_of<'a>(input: &Input<'a>, holder: &Holder<'a>) -> &'a str {
    let (model, class) = (input.model(), input.model().class(holder.id));
    let exclusive =
        EXCLUSIVE.iter().find(|(keyword, _)| **keyword == *class.keyword).map(|(_, path)| *path);
    let property_set = holder.target.as_entity().filter(|id| model.role(*id) == Role::Definition);
    exclusive
        .or(property_set.map(|id| model.label(id).unwrap_or(model.class(id).name())))
        .unwrap_or(class.name())
}

impl<'a> Merger<'a, '_, '_> {
    pub(super) fn memberships(&self) -> Memberships<'a> {
        let mut all = Memberships::new();
        for (side, input) in self.inputs.iter().enumerate() {
            let model = input.model();
            let mut holders: Vec<_> = model.ids().filter_map(|id| Holder::of(model, id)).collect();
            // Among memberships of one kind, those that the base has come first on every side.
            holders.sort_by_cached_key(|holder| {
                (self.find(input.name(holder.id))[BASE].is_none(), input.name(holder.id))
            });
            for holder in holders {
                let (class, path) = (model.class(holder.id).name(), path_of(input, &holder));
                // An edited reference and a renamed set count as what they were in the base.
                let base = &self.inputs[BASE];
                let before = |id| base.version.named.own(input.name(id));
                let by_target = |id| match before(id) {
                    _ if input.anchor[id] => hash::text(input.name(id)),
                    Some(old) => base.version.profile.content(old),
                    None => input.version.profile.content(id),
                };
                let old_name = holder.target.as_entity().and_then(|id| {
                    let old = before(id).filter(|_| model.role(id) == Role::Definition)?;
                    base.model()
                        .label(old)
                        .filter(|_| base.model().global_id(old) == model.global_id(id))
                });
                let kind = if path == class {
                    holder.target.references().map(by_target).fold(0, u64::wrapping_add)
                } else {
                    hash::text(old_name.unwrap_or(path))
                };
                for member in model.value(holder.id, holder.positions[1]).references() {
                    let keys = (0..).map(|rank| (input.name(member), class, kind, rank));
                    let key =
                        { keys }.find(|key| all.get(key).is_none_or(|three| three[side].is_none()));
                    key.into_iter()
                        .for_each(|key| all.entry(key).or_default()[side] = Some(holder));
                }
            }
        }
        all
    }

    /// Whether a value refers to an element of which `test` holds, by name.
    pub(super) fn refers_to(&self, side: usize, value: Value, test: impl Fn(&str) -> bool) -> bool {
        let input = &self.inputs[side];
        value.references().any(|id| input.model().role(id) == Role::Object && test(input.name(id)))
    }

    /// The merged relationships that hold memberships.
    pub(super) fn regroup(&mut self, memberships: &Memberships<'a>) -> Vec<Record<'a>> {
        let inputs = self.inputs;
        // By class and target, and then by the name of the relationship.
        let mut groups = BTreeMap::<(&str, u64), BTreeMap<&str, (Holder, Out, Vec<Out>)>>::new();
        for (&(member, class, ..), three) in
            memberships.iter().filter(|(key, _)| !self.dead.contains(key.0)).collect::<Vec<_>>()
        {
            let (Some(subject), Some((some_side, some))) = (any(&self.find(member)), any(three))
            else {
                continue;
            };
            // A side has no say where it lacks the membership because of a deletion that is undone,
            // or has it with a target whose deletion stands.
            let has_no_say = |side: &usize| match (three[*side], three[BASE]) {
                (Some(own), _) => {
                    self.refers_to(*side, own.target, |name| self.dead.contains(name))
                }
                (None, Some(base)) => {
                    self.revived.contains(member)
                        || self.refers_to(BASE, base.target, |name| self.revived.contains(name))
                }
                (None, None) => false,
            };
            let (only, mut three) =
                ([FIRST, SECOND].into_iter().find(has_no_say).map(super::other), *three);
            let targets = three.map(|holder| holder.map(|holder| holder.target));
            let place = Place::new(subject, path_of(&inputs[some_side], &some), false);
            let target = match only {
                Some(side) => targets[side].map(|target| Out::Copy(side, target)),
                None => self.value(targets, &place),
            };
            let Some(target) = target.filter(|target| !self.is_emptied(target)) else { continue };
            let identity = match target {
                Out::Copy(side, value)
                    if self.refers_to(side, value, |name| self.dead.contains(name)) =>
                {
                    continue;
                }
                Out::Copy(side, value) => {
                    // The relationship comes from a side that has it with this target.
                    let hash = inputs[side].hash(value, false);
                    let fits = |other: usize| {
                        three[other]
                            .is_some_and(|holder| inputs[other].hash(holder.target, false) == hash)
                    };
                    if !fits(super::other(side)) {
                        three[super::other(side)] = None;
                    }
                    hash
                }
                Out::Node(node) => mix(0, node as u64),
                Out::Members(_) => hash::text(member),
            };
            let names = [BASE, FIRST, SECOND]
                .map(|side| three[side].map(|holder| hash::text(inputs[side].name(holder.id))));
            let chosen = unopposed(names).and_then(|side| Some((side, three[side]?)));
            let Some((side, holder)) = chosen.or(any(&three)) else { continue };
            let group = groups.entry((class, identity)).or_default();
            let entry =
                group.entry(inputs[side].name(holder.id)).or_insert((holder, target, Vec::new()));
            entry.2.push(Out::Copy(subject.0, Value::Reference(subject.1)));
        }
        groups.into_values().flat_map(|group| self.relationships(group)).collect()
    }

    /// Relationships with one target are joined, unless a side has them side by side.
    fn relationships(
        &mut self,
        group: BTreeMap<&'a str, (Holder<'a>, Out<'a>, Vec<Out<'a>>)>,
    ) -> Vec<Record<'a>> {
        let mut joined = Vec::<(Three<EntityId>, [bool; 3], Holder, Out, Vec<Out>)>::new();
        for (name, (holder, target, members)) in group {
            let ids = self.find(name);
            let present = ids.map(|id| id.is_some());
            // Only the first is tried, since exporters write thousands for one material.
            match joined.first_mut().filter(|first| {
                [FIRST, SECOND].iter().all(|side| !(first.1[*side] && present[*side]))
            }) {
                Some(first) => {
                    first.1 = [BASE, FIRST, SECOND].map(|side| first.1[side] || present[side]);
                    first.4.extend(members);
                }
                None => joined.push((ids, present, holder, target, members)),
            }
        }
        let record = |(ids, _, holder, target, members): (
            Three<EntityId>,
            _,
            Holder,
            Out<'a>,
            Vec<Out<'a>>,
        )| {
            let mut record =
                self.record(ids, &Place::new(any(&ids)?, "", false), &holder.positions)?;
            *record.values.get_mut(holder.positions[0])? = target;
            *record.values.get_mut(holder.positions[1])? = Out::Members(members);
            Some(record)
        };
        joined.into_iter().filter_map(record).collect()
    }
}
