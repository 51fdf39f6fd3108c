//! Copies the chosen elements, with their resources and relationships, into the old version.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::choice::dependency_error;
use super::sharing::{Sharing, is_layer};
use crate::history::diff::named_record::{Data, Edits, Record};
use crate::history::diff::ownership::{Ownership, is_element, members_position};
use crate::model::entities::{EntityId, Role};
use crate::support::error::Result;

/// The relationships whose related end makes no sense without the relating one.
const DEPENDENCIES: [&str; 4] =
    ["IfcRelVoidsElement", "IfcRelFillsElement", "IfcRelNests", "IfcRelProjectsElement"];

/// Returns the edits to the old version. They leave the resources that are no longer used.
pub fn edits(sharing: &Sharing) -> Result<Edits> {
    let mut transfer = Transfer {
        sharing,
        old: sharing.old,
        new: sharing.new,
        taken: FxHashMap::default(),
        pending: Vec::new(),
        edits: Edits::new(),
        collections: BTreeMap::new(),
    };
    let mut relationships = BTreeSet::new();
    for &name in &sharing.chosen {
        transfer.take_element(name)?;
        for version in [sharing.old, sharing.new] {
            let users = version.named.own(name).map_or(&[][..], |id| version.references.to(id));
            for id in users.iter().map(|user| user.other) {
                if version.model.role(id) == Role::Relationship
                    && members_position(version.model, id).is_none()
                {
                    relationships.insert(version.name(id));
                }
            }
        }
    }
    for name in relationships {
        transfer.take_relationship(name)?;
    }
    transfer.finish()
}

/// A collection of the result whose members are being edited.
struct Collection {
    record: Record,
    position: usize,
    members: BTreeSet<String>,
}

struct Transfer<'a> {
    sharing: &'a Sharing<'a>,
    old: &'a Ownership<'a>,
    new: &'a Ownership<'a>,
    /// The name in the result for each entity of the new version that has been asked for.
    taken: FxHashMap<EntityId, String>,
    /// The new entities whose records are still to be written, each with the chosen element that
    /// needs it.
    pending: Vec<[EntityId; 2]>,
    edits: Edits,
    collections: BTreeMap<String, Collection>,
}

impl Transfer<'_> {
    /// Takes an element and its memberships as the new version has them, which may be not at all.
    fn take_element(&mut self, name: &str) -> Result<()> {
        let (old, new) = (self.old, self.new);
        if let Some(id) = old.named.own(name) {
            for collection in collections_of(old, id) {
                self.old_collection(collection).members.remove(name);
            }
        }
        let Some(id) = new.named.own(name) else {
            self.edits.insert(name.to_owned(), None);
            return Ok(());
        };
        let record = self.record(id, id)?;
        self.edits.insert(name.to_owned(), Some(record));
        for collection in collections_of(new, id) {
            self.join(collection, name, id)?;
        }
        self.write_pending()
    }

    fn write_pending(&mut self) -> Result<()> {
        while let Some([id, element]) = self.pending.pop() {
            let name = self.taken[&id].clone();
            let record = self.record_named(id, &name, element)?;
            self.edits.insert(name.clone(), Some(record));
            self.take_attachments(id, &name, element)?;
        }
        Ok(())
    }

    /// Gives a resource the styles, layers and the like that it has in the new version.
    fn take_attachments(&mut self, id: EntityId, name: &str, element: EntityId) -> Result<()> {
        let (old, new) = (self.old, self.new);
        if let Some(former) = old.named.own(name) {
            for user in old.references.to(former).iter().map(|user| user.other) {
                if is_layer(old.model, user) {
                    self.old_collection(user).members.remove(name);
                } else if old.is_weak(user, former)
                    && old.references.to(user).is_empty()
                    && new.named.own(old.name(user)).is_none()
                {
                    self.edits.insert(old.name(user).to_owned(), None);
                }
            }
        }
        for user in new.references.to(id).iter().map(|user| user.other) {
            if is_layer(new.model, user) {
                self.join(user, name, element)?;
            } else if new.is_weak(user, id) && !self.taken.contains_key(&user) {
                self.request(user, element);
            }
        }
        Ok(())
    }

    /// Returns the name by which the result refers to an entity of the new version.
    fn take(&mut self, id: EntityId, element: EntityId) -> Result<String> {
        let name = self.new.name(id);
        let is_in_old = self.old.named.own(name).is_some();
        if is_element(self.new.model, id) {
            if !self.is_available(id) {
                return Err(dependency_error((self.new, element), (self.new, id)));
            }
        } else if let Some(known) = self.taken.get(&id) {
            return Ok(known.clone());
        } else if !is_in_old || (self.sharing.is_changed[id] && !self.sharing.is_frozen(id)) {
            return Ok(self.request(id, element));
        }
        Ok(name.to_owned())
    }

    /// Whether the result has this element of the new version.
    fn is_available(&self, id: EntityId) -> bool {
        self.sharing.is_chosen(self.new, id) || self.old.named.own(self.new.name(id)).is_some()
    }

    /// Queues a record to be written, in the place of its old version unless others need that.
    fn request(&mut self, id: EntityId, element: EntityId) -> String {
        let name = self.name_for_change(id);
        self.taken.insert(id, name.clone());
        self.pending.push([id, element]);
        name
    }

    fn name_for_change(&self, id: EntityId) -> String {
        let name = self.new.name(id);
        let is_shared = self.old.named.own(name).is_some_and(|old| self.sharing.is_shared[old]);
        // No other name has a space.
        if is_shared { format!("{name} copy") } else { name.to_owned() }
    }

    /// Returns a new entity's record as the result needs it. A collection comes without members.
    fn record(&mut self, id: EntityId, element: EntityId) -> Result<Record> {
        let mut record = Record::of(self.new.named, id);
        let members = members_position(self.new.model, id);
        let mut names = FxHashMap::default();
        for target in self.new.references.from(id) {
            if members != Some(target.attribute.into()) {
                names.insert(self.new.name(target.other), self.take(target.other, element)?);
            }
        }
        if let Some(position) = members {
            record.values[position] = Data::Unset;
        }
        record.for_each_reference(|name| {
            if let Some(taken) = names.get(name.as_str()) {
                name.clone_from(taken);
            }
        });
        Ok(record)
    }

    /// As [`Self::record`], but a copy gets a GlobalId of its own.
    fn record_named(&mut self, id: EntityId, name: &str, element: EntityId) -> Result<Record> {
        let mut record = self.record(id, element)?;
        if name != self.new.name(id) && self.new.model.global_id(id).is_some() {
            let seed = format!("{name} {}", self.new.name(element));
            let global_ids = (0..).map(|attempt| derived_global_id(&seed, attempt));
            let mut unused = global_ids.filter(|global_id| self.old.named.own(global_id).is_none());
            record.values[0] = Data::Text(unused.next().unwrap_or_default());
        }
        Ok(record)
    }

    fn old_collection(&mut self, id: EntityId) -> &mut Collection {
        let old = self.old;
        self.collections.entry(old.name(id).to_owned()).or_insert_with(|| {
            let position = members_position(old.model, id).unwrap_or_default();
            let members = old.model.value(id, position).references();
            let members = members.map(|member| old.name(member).to_owned()).collect();
            Collection { record: Record::of(old.named, id), position, members }
        })
    }

    /// Puts a member into the result's version of a new collection. That is the old collection,
    /// unless that says something else and has other members.
    fn join(&mut self, id: EntityId, member: &str, element: EntityId) -> Result<()> {
        let (old, new) = (self.old, self.new);
        if !self.taken.contains_key(&id) {
            let position = members_position(new.model, id).unwrap_or_default();
            let mut name = self.name_for_change(id);
            let record = self.record_named(id, &name, element)?;
            let former = old.named.own(new.name(id));
            let former = former.filter(|former| members_position(old.model, *former).is_some());
            let history = new.model.class(id).owner_history;
            let says_the_same = |former: &Record| {
                let mut pairs = former.values.iter().zip(&record.values).enumerate().skip(1);
                former.class == record.class
                    && pairs.all(|(at, (a, b))| a == b || at == position || Some(at) == history)
            };
            match former {
                Some(former)
                    if is_layer(new.model, id) || says_the_same(&Record::of(old.named, former)) =>
                {
                    old.name(former).clone_into(&mut name);
                    self.old_collection(former);
                }
                Some(former) if name == new.name(id) => self.old_collection(former).record = record,
                _ => {
                    let members = BTreeSet::new();
                    self.collections.insert(name.clone(), Collection { record, position, members });
                }
            }
            self.taken.insert(id, name);
        }
        if let Some(collection) = self.collections.get_mut(&self.taken[&id]) {
            collection.members.insert(member.to_owned());
        }
        Ok(())
    }

    /// Takes a relationship that is no collection as the new version has it, unless it is rather
    /// the change of an element that is not chosen.
    fn take_relationship(&mut self, name: &str) -> Result<()> {
        let sharing = self.sharing;
        let ids = [self.old, self.new].map(|version| version.named.own(name));
        let mut chosen_end = None;
        // The related ends that are not chosen, where they depend on the relating one.
        let mut dependants = [BTreeMap::new(), BTreeMap::new()];
        let mut is_chosen_dependant = false;
        for (side, version) in [self.old, self.new].into_iter().enumerate() {
            let Some(id) = ids[side] else { continue };
            let model = version.model;
            let is_dependency = DEPENDENCIES.iter().any(|class| model.is_a(id, class));
            for end in version.references.from(id).iter().filter(|end| is_element(model, end.other))
            {
                let is_dependant = is_dependency
                    && model.attribute_name(id, end.attribute.into()).starts_with("Related");
                if sharing.is_chosen(version, end.other) {
                    chosen_end = Some((version, end.other));
                    is_chosen_dependant |= is_dependant;
                } else if is_dependant {
                    dependants[side].insert(version.name(end.other), (version, end.other));
                }
            }
        }
        let Some(chosen_end) = chosen_end else { return Ok(()) };
        let [before, after] = &dependants;
        let gained = after.iter().filter(|(name, _)| !before.contains_key(*name));
        let mut moved = gained.chain(before.iter().filter(|(name, _)| !after.contains_key(*name)));
        let new_ends = ids[1].into_iter().flat_map(|id| self.new.model.references(id));
        let mut missing =
            new_ends.filter(|end| is_element(self.new.model, *end) && !self.is_available(*end));
        let obstacle =
            moved.next().map(|(_, end)| *end).or(missing.next().map(|end| (self.new, end)));
        let mut old_ends = ids[0].into_iter().flat_map(|id| self.old.model.references(id));
        let loses_an_end = old_ends.any(|end| self.edits.get(self.old.name(end)) == Some(&None));
        match (obstacle, ids[1]) {
            (Some(other), _) if is_chosen_dependant || (loses_an_end && !before.is_empty()) => {
                return Err(dependency_error(chosen_end, other));
            }
            (Some(_), _) if !loses_an_end => {}
            (None, Some(id)) => {
                let element = self.new.named.own(chosen_end.0.name(chosen_end.1)).unwrap_or(id);
                self.taken.insert(id, name.to_owned());
                self.pending.push([id, element]);
            }
            _ => _ = self.edits.insert(name.to_owned(), None),
        }
        self.write_pending()
    }

    /// Adds the collections to the edits. One that has no members left is removed.
    fn finish(mut self) -> Result<Edits> {
        for (name, Collection { mut record, position, members }) in self.collections {
            let is_empty = members.is_empty();
            record.values[position] =
                Data::List(members.into_iter().map(Data::Reference).collect());
            self.edits.insert(name, (!is_empty).then_some(record));
        }
        // A removed storey or type must not have members left.
        let old = self.old;
        for name in self.sharing.chosen.iter().filter(|name| self.new.named.own(name).is_none()) {
            let Some(removed) = old.named.own(name) else { continue };
            for user in old.references.to(removed).iter().map(|user| user.other) {
                let is_kept = old.is_owned[user] && self.sharing.is_shared[user];
                let is_member = collections_of(old, removed).any(|collection| collection == user);
                let mut others = old.elements_using(user).into_iter();
                if is_kept
                    && !is_member
                    && let Some(other) = others.find(|id| !self.sharing.is_chosen(old, *id))
                {
                    return Err(dependency_error((old, removed), (old, other)));
                }
            }
        }
        Ok(self.edits)
    }
}

/// Returns the collections that an element is a member of.
fn collections_of(version: &Ownership, id: EntityId) -> impl Iterator<Item = EntityId> {
    let users = version.references.to(id).iter();
    let memberships = users
        .filter(|user| members_position(version.model, user.other) == Some(user.attribute.into()));
    memberships.map(|user| user.other)
}

/// Returns a valid GlobalId that depends on the arguments alone.
fn derived_global_id(seed: &str, attempt: u64) -> String {
    const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let bits = xxhash_rust::xxh3::xxh3_128_with_seed(seed.as_bytes(), attempt);
    (0..22).rev().map(|digit| char::from(DIGITS[(bits >> (6 * digit)) as usize & 63])).collect()
}
