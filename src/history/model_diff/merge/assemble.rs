//! Builds the merged model from all that is kept for its own sake, and whatever that refers to.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::memberships::Holder;
use super::values::{Out, Place, Record};
use super::{FIRST, Merger, SECOND, any};
use crate::model::entities::{Builder, EntityId, Role, Section, Value};
use crate::model::identity::{CellKeys, NamedModel, Names};
use crate::support::error::Result;
use crate::support::hash::{self, mix};

/// What tells the records of the result apart.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub enum Key {
    Identity(u64),
    Node(usize),
}

pub enum Job<'a> {
    Anchor(&'a str),
    Value(usize, EntityId),
    Node(usize),
    Record(Record<'a>, Option<EntityId>),
}

#[derive(Default)]
pub struct Assembly<'a> {
    builder: Builder,
    names: Names,
    ids: FxHashMap<Key, EntityId>,
    /// The first record that has been made under each name.
    firsts: FxHashMap<&'a str, EntityId>,
    /// All records of the few names that have several.
    several: FxHashMap<&'a str, Vec<EntityId>>,
    /// For each GlobalId in use, the inputs in which it is that record's.
    global_ids: FxHashMap<&'a str, [bool; 3]>,
    jobs: VecDeque<Job<'a>>,
    count: usize,
}

impl<'a> Assembly<'a> {
    /// Records are built in the order they are asked for, so each one's id is known at once.
    pub fn request(&mut self, key: Option<Key>, name: &'a str, job: Job<'a>) -> EntityId {
        if let Some(known) = key.and_then(|key| self.ids.get(&key)) {
            return *known;
        }
        let id = EntityId::from_index(self.count);
        self.count += 1;
        self.ids.extend(key.map(|key| (key, id)));
        let first = *self.firsts.entry(name).or_insert(id);
        if first != id {
            self.several.entry(name).or_insert_with(|| vec![first]).push(id);
        }
        self.jobs.push_back(job);
        id
    }

    /// Every record that has been made under a name, or as a copy of it.
    pub fn versions(&self, name: &str) -> &[EntityId] {
        let only = || self.firsts.get(name).map_or(&[][..], std::slice::from_ref);
        self.several.get(name).map_or_else(only, Vec::as_slice)
    }

    pub fn has(&self, name: &str) -> bool {
        self.firsts.contains_key(name)
    }
}

impl<'a> Merger<'a, '_, '_> {
    pub(super) fn assemble(&mut self, relationships: Vec<Record<'a>>) -> Result<NamedModel> {
        let (inputs, mut assembly) = (self.inputs, Assembly::default());
        assembly.ids.reserve(inputs[FIRST].model().len());
        assembly.firsts.reserve(inputs[FIRST].model().len());
        let (mut anchors, mut loose) = (BTreeSet::new(), BTreeSet::new());
        for input in &inputs[FIRST..] {
            let model = input.model();
            for id in model.ids() {
                let stands_alone = input.anchor[id] && model.global_id(id).is_some()
                    || model.section_of(id) == Section::Header;
                if stands_alone && Holder::of(model, id).is_none() {
                    anchors.insert(input.name(id));
                } else if !stands_alone && input.loose[id] {
                    loose.insert(input.name(id));
                }
            }
        }
        let held: FxHashSet<_> =
            relationships.iter().map(|record| inputs[record.like.0].name(record.like.1)).collect();
        let orphaned: Vec<_> =
            anchors.iter().copied().filter(|name| self.has_lost_an_end(name)).collect();
        self.dead.extend(orphaned);
        for name in
            anchors.into_iter().filter(|name| !self.dead.contains(name) && !held.contains(name))
        {
            assembly.request(Some(Key::Identity(hash::text(name))), name, Job::Anchor(name));
        }
        for record in relationships {
            let name = inputs[record.like.0].name(record.like.1);
            let key =
                Some(Key::Identity(hash::text(name))).filter(|key| !assembly.ids.contains_key(key));
            assembly.request(key, name, Job::Record(record, None));
        }
        self.build(&mut assembly);
        // Styles and layers come last, when it is known which shapes there are.
        self.revive_shapes(&assembly);
        for name in loose {
            self.add_loose(name, &mut assembly);
            self.build(&mut assembly);
        }
        self.warn_of_unused_edits(&assembly);
        Ok(NamedModel::new(
            assembly.builder.finish(inputs[FIRST].model().schema().clone())?,
            assembly.names,
        ))
    }

    /// Whether it is a relationship with an end at a deleted element, on every side that has it.
    fn has_lost_an_end(&self, name: &str) -> bool {
        let ids = self.find(name);
        [FIRST, SECOND].into_iter().filter_map(|side| Some((side, ids[side]?))).all(|(side, id)| {
            let model = self.inputs[side].model();
            let is_gone = |value: Value| {
                value.references().next().is_some()
                    && !value.references().any(|end| {
                        !self.dead.contains(self.inputs[side].name(end))
                            || model.role(end) != Role::Object
                    })
            };
            model.role(id) == Role::Relationship && model.values(id).any(is_gone)
        })
    }

    /// The record for an entity of one input. `None` if it is deleted.
    pub(super) fn reference(
        &self,
        side: usize,
        id: EntityId,
        assembly: &mut Assembly<'a>,
    ) -> Option<EntityId> {
        let (input, name) = (&self.inputs[side], self.inputs[side].name(id));
        let job = if input.anchor[id] { Job::Anchor(name) } else { Job::Value(side, id) };
        (!input.anchor[id] || !self.dead.contains(name))
            .then(|| assembly.request(Some(Key::Identity(input.identity[id])), name, job))
    }

    fn build(&mut self, assembly: &mut Assembly<'a>) {
        while let Some(job) = assembly.jobs.pop_front() {
            let (record, weak) = match job {
                Job::Record(record, target) => {
                    let is_loose =
                        self.inputs[record.like.0].model().role(record.like.1) == Role::Resource;
                    (Some(record), is_loose.then_some(target))
                }
                Job::Node(node) => (Some(self.nodes[node].clone()), None),
                Job::Anchor(name) => {
                    let ids = self.find(name);
                    (
                        any(&ids).and_then(|subject| {
                            self.record(ids, &Place::new(subject, "", false), &[])
                        }),
                        None,
                    )
                }
                Job::Value(side, id) => {
                    let mut ids = [None; 3];
                    ids[side] = Some(id);
                    (self.record(ids, &Place::new((side, id), "", false), &[]), None)
                }
            };
            record.into_iter().for_each(|record| self.write(&record, weak, assembly));
        }
    }

    /// `weak` is set for a style or layer, with the one version of its shape that it is for.
    fn write(
        &self,
        record: &Record<'a>,
        weak: Option<Option<EntityId>>,
        assembly: &mut Assembly<'a>,
    ) {
        let (input, id) = (&self.inputs[record.like.0], record.like.1);
        let (model, name, own_id) = (input.model(), input.name(id), assembly.builder.next_id());
        let copy = assembly
            .several
            .get(name)
            .and_then(|all| all.iter().position(|other| *other == own_id))
            .unwrap_or(0);
        let is_free = |name: &String| self.find(name) == [None; 3];
        let fresh = || {
            (2..)
                .map(|number| format!("{name}~{number}"))
                .filter(is_free)
                .nth(copy - 1)
                .unwrap_or_default()
        };
        let name = if copy == 0 { name.to_owned() } else { fresh() };
        let class = assembly.builder.symbol(&*model.class(id).keyword);
        let open = assembly.builder.open_record(class, model.section_of(id));
        let mut cells = CellKeys::new();
        for (position, value) in record.values.iter().enumerate() {
            if let (0, Some(_), Out::Copy(side, Value::Text(global_id))) =
                (position, model.global_id(id), value)
            {
                // A copy needs a GlobalId of its own. One that an input repeats stays as it is.
                let users = assembly.global_ids.entry(global_id).or_default();
                let is_repeat = model.role(id) != Role::Object
                    && (copy > 0 || users.contains(&true) && !users[*side]);
                users[*side] = true;
                if is_repeat {
                    assembly.builder.value(Value::Text(&derived_global_id(&name)));
                    continue;
                }
            }
            if let Out::Copy(side, _) = value
                && let Some(keys) = record.sources[*side]
                    .and_then(|id| self.inputs[*side].version.named.names.cells(id))
            {
                cells.extend(
                    keys.iter()
                        .filter(|(path, _)| path[0] as usize == position)
                        .map(|(path, keys)| (path.clone(), keys.clone())),
                );
            }
            self.write_value(value, weak, false, assembly);
        }
        assembly.builder.close(open);
        assembly.names.push(&name, Some(&cells).filter(|cells| !cells.is_empty()));
    }

    fn write_value(
        &self,
        value: &Out<'a>,
        weak: Option<Option<EntityId>>,
        is_member: bool,
        assembly: &mut Assembly<'a>,
    ) {
        match *value {
            Out::Copy(side, Value::Reference(id)) => {
                let found = match weak
                    .and_then(|chosen| Some((chosen, self.weak_targets(side, id, assembly)?)))
                {
                    Some((_, all)) if is_member && !all.is_empty() => all.to_vec(),
                    Some((chosen, all)) if !all.is_empty() => {
                        vec![chosen.filter(|id| all.contains(id)).unwrap_or(all[0])]
                    }
                    _ => self.reference(side, id, assembly).into_iter().collect(),
                };
                found.iter().for_each(|id| assembly.builder.value(Value::Reference(*id)));
                if found.is_empty() && !is_member {
                    assembly.builder.value(Value::Unset);
                }
            }
            Out::Copy(side, Value::List(members) | Value::Set(members)) => {
                let list = assembly.builder.open_list();
                members.for_each(|member| {
                    self.write_value(&Out::Copy(side, member), None, true, assembly)
                });
                assembly.builder.close(list);
            }
            Out::Copy(side, Value::Typed(name, inner)) => {
                let name = assembly.builder.symbol(&*name.keyword);
                let typed = assembly.builder.open_typed(name);
                self.write_value(&Out::Copy(side, inner.get()), None, false, assembly);
                assembly.builder.close(typed);
            }
            Out::Copy(_, simple) => assembly.builder.value(simple),
            Out::Members(ref members) => {
                let list = assembly.builder.open_list();
                members.iter().for_each(|member| self.write_value(member, weak, true, assembly));
                assembly.builder.close(list);
            }
            Out::Node(node) => {
                let (side, id) = self.nodes[node].like;
                let id = assembly.request(
                    Some(Key::Node(node)),
                    self.inputs[side].name(id),
                    Job::Node(node),
                );
                assembly.builder.value(Value::Reference(id));
            }
        }
    }
}

/// A valid GlobalId that depends on the name alone.
fn derived_global_id(name: &str) -> String {
    const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let bits = u128::from(hash::text(name)) << 64 | u128::from(mix(hash::text(name), 1));
    (0..22).rev().map(|digit| char::from(DIGITS[(bits >> (6 * digit)) as usize & 63])).collect()
}
