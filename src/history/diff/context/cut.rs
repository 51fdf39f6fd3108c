//! Cuts the excerpt for a change out of two versions of a model.
//!
//! The *scope* is a set of names. Each version's excerpt has those of them that the version has, so
//! the two differ only where the versions do. The scope takes in:
//!
//! - each changed entity, and all the users that the change reaches;
//! - around each changed placement, enough others to tell a moved frame from a shifted datum;
//! - all that an entity in scope refers to;
//! - for each resource, at least one chain of users up to an element, its *witness*, by which it is
//!   recognised in another file.
//!
//! Two things are cut short. An element keeps only its *live* references: its placement, and those
//! that lead to a change or a witnessed resource. A collection keeps only the members in scope.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::history::diff::named_record::{Data, Record};
use crate::history::diff::ownership::{
    Ownership, is_bookkeeping, is_element, is_owner_history, is_root, is_shared_definition,
    members_position, units,
};
use crate::history::model_diff::Delta;
use crate::model::entities::{EntityId, Role, Section};
use crate::model::identity::NamedModel;

/// A larger change replaces the model more than it edits it, and gets no excerpt.
const MOST_RECORDS: usize = 200_000;
/// An owner history with more users than this tells of an export, and not of an edit.
const MOST_USERS_OF_OWN_HISTORY: usize = 8;
/// So many of a changed placement's siblings show what a target has done to their frame.
const SAMPLED_SIBLINGS: usize = 9;

/// The excerpt of a model. Each array holds the old and the new version.
#[derive(Deserialize, Serialize)]
pub struct ModelExcerpt {
    pub schema: String,
    pub units: [BTreeMap<String, String>; 2],
    /// The name in a reference is a position in this list.
    pub entities: Vec<[Option<Record>; 2]>,
}

impl ModelExcerpt {
    pub fn reverse(&mut self) {
        self.units.reverse();
        for versions in &mut self.entities {
            versions.reverse();
        }
    }
}

/// Returns the excerpt for a delta, unless it changes the schema or is too large.
pub fn cut(old: &NamedModel, new: &NamedModel, delta: &Delta) -> Option<ModelExcerpt> {
    let size = delta.before.model.len().max(delta.after.model.len());
    if old.model.schema() != new.model.schema() || size > MOST_RECORDS {
        return None;
    }
    let versions: [Ownership; 2] =
        rayon::join(|| Ownership::new(old), || Ownership::new(new)).into();
    let mut cutter = Cutter {
        versions: &versions,
        scope: BTreeSet::new(),
        live: FxHashSet::default(),
        affected: Default::default(),
        held: Default::default(),
        to_hold: Vec::new(),
        to_witness: BTreeSet::new(),
        collections: BTreeSet::new(),
    };
    for (name, _) in delta.records() {
        cutter.add_change(name);
    }
    cutter.add_neighbouring_placements();
    cutter.complete();
    (cutter.scope.len() <= MOST_RECORDS).then(|| ModelExcerpt {
        schema: old.model.schema().name().to_owned(),
        units: [units(&old.model), units(&new.model)],
        entities: cutter.records(),
    })
}

/// A variable called `side` is 0 for the old version and 1 for the new one.
struct Cutter<'a> {
    versions: &'a [Ownership<'a>; 2],
    scope: BTreeSet<&'a str>,
    /// The live attributes, each as an element's name and a position.
    live: FxHashSet<(&'a str, usize)>,
    /// The entities whose users have been told of a change.
    affected: [FxHashSet<EntityId>; 2],
    /// The entities whose references have been followed.
    held: [FxHashSet<EntityId>; 2],
    to_hold: Vec<(usize, EntityId)>,
    /// The names in scope that may lack a witness. The nearest to a root come first, since their
    /// witness serves for all below them.
    to_witness: BTreeSet<(u32, &'a str)>,
    /// The collections that may have no member in scope yet.
    collections: BTreeSet<(&'a str, usize, EntityId)>,
}

impl<'a> Cutter<'a> {
    /// Returns the entity with this name in each version that has one, with the side.
    fn find(&self, name: &str) -> Vec<(usize, EntityId)> {
        (0..2).filter_map(|side| Some((side, self.versions[side].named.own(name)?))).collect()
    }

    /// Takes in an entity that the delta lists, unless only its bookkeeping differs.
    fn add_change(&mut self, name: &'a str) {
        let found = self.find(name);
        let Some(&(side, id)) = found.first() else { return };
        let model = self.versions[side].model;
        let records: Vec<_> =
            found.iter().map(|&(side, id)| Record::of(self.versions[side].named, id)).collect();
        let count = records.iter().map(|record| record.values.len()).max().unwrap_or(0);
        let mut differing: Vec<_> = (0..count).collect();
        if let [old, new] = &records[..]
            && old.class == new.class
        {
            differing.retain(|position| old.values.get(*position) != new.values.get(*position));
            if differing.iter().all(|position| is_bookkeeping(model, id, *position)) {
                return;
            }
        }
        if model.section_of(id) == Section::Header || self.is_export_history(side, id) {
            return;
        }
        self.require(name);
        if is_element(model, id) {
            for position in differing {
                self.make_live(name, position);
            }
        } else if let Some(members) = members_position(model, id) {
            let is_for_all = |at: &usize| *at != members && !is_bookkeeping(model, id, *at);
            let concerns_all =
                model.role(id) == Role::Relationship && differing.iter().any(is_for_all);
            let mut sets = [FxHashSet::default(), FxHashSet::default()];
            for (side, id) in found {
                sets[side].extend(self.members(side, id));
            }
            for member in sets[0].union(&sets[1]) {
                if concerns_all || sets[0].contains(member) != sets[1].contains(member) {
                    self.require(member);
                }
            }
        } else {
            for (side, id) in found {
                self.tell_users(side, id);
            }
        }
    }

    /// Takes in the products around the changed placements: that of each one's frame, a sample of the
    /// others in that frame, and all of them if the frame has changed too.
    fn add_neighbouring_placements(&mut self) {
        for (side, version) in self.versions.iter().enumerate() {
            let model = version.model;
            let changed =
                self.affected[side].iter().filter(|id| model.is_a(**id, "IFCLOCALPLACEMENT"));
            let frames: BTreeSet<_> =
                changed.filter_map(|id| model.get(*id, "PlacementRelTo").as_entity()).collect();
            let users = |id| version.references.to(id).iter().map(|user| user.other);
            let product = |placement| {
                let products = users(placement).filter(|user| is_element(model, *user));
                products.min_by_key(|product| version.name(*product))
            };
            for frame in frames {
                let contents = users(frame).filter(|user| model.is_a(*user, "IFCLOCALPLACEMENT"));
                let mut products: Vec<_> = contents.filter_map(product).collect();
                if !self.affected[side].contains(&frame) {
                    products.sort_unstable_by_key(|product| version.name(*product));
                    products.truncate(SAMPLED_SIBLINGS);
                }
                products.extend(product(frame));
                self.to_hold.extend(products.into_iter().map(|product| (side, product)));
            }
        }
    }

    fn is_export_history(&self, side: usize, id: EntityId) -> bool {
        let version = &self.versions[side];
        is_owner_history(version.model, id)
            && version.references.to(id).len() > MOST_USERS_OF_OWN_HISTORY
    }

    fn members(&self, side: usize, id: EntityId) -> Vec<&'a str> {
        let version = &self.versions[side];
        let Some(position) = members_position(version.model, id) else { return Vec::new() };
        version.model.value(id, position).references().map(|member| version.name(member)).collect()
    }

    /// Takes in all the elements that a changed resource is a part of. A user that the target has
    /// beside those is then known to be no part of the change.
    fn tell_users(&mut self, side: usize, changed: EntityId) {
        let version = &self.versions[side];
        let model = version.model;
        let mut pending = vec![changed];
        while let Some(id) = pending.pop() {
            if !self.affected[side].insert(id) || self.is_export_history(side, id) {
                continue;
            }
            self.require(version.name(id));
            if model.role(id) == Role::Relationship {
                for member in self.members(side, id) {
                    self.require(member);
                }
            } else if !is_shared_definition(model, id) {
                for user in version.references.to(id) {
                    if is_element(model, user.other) {
                        self.make_live(version.name(user.other), user.attribute.into());
                    } else if !version.is_weak(user.other, id) {
                        pending.push(user.other);
                    }
                }
            }
        }
    }

    fn require(&mut self, name: &'a str) {
        if self.scope.insert(name) {
            let found = self.find(name).into_iter();
            let distance = found.map(|(side, id)| self.versions[side].distance[id]).min();
            self.to_witness.insert((distance.unwrap_or(0), name));
        }
    }

    fn make_live(&mut self, name: &'a str, position: usize) {
        if !self.live.insert((name, position)) {
            return;
        }
        self.require(name);
        for (side, id) in self.find(name) {
            for target in self.versions[side].model.value(id, position).references() {
                self.to_hold.push((side, target));
            }
        }
    }

    /// Adds to the scope until it has all that its entities need.
    fn complete(&mut self) {
        loop {
            if let Some((side, id)) = self.to_hold.pop() {
                self.hold(side, id);
            } else if let Some((_, name)) = self.to_witness.pop_first() {
                for (side, id) in self.find(name) {
                    self.witness(side, id);
                }
            } else if let Some((_, side, id)) = self.collections.pop_first() {
                let members = self.members(side, id);
                if !members.iter().any(|member| self.scope.contains(member))
                    && let Some(first) = members.into_iter().min()
                {
                    self.require(first);
                }
            } else {
                return;
            }
        }
    }

    /// Takes in an entity that something in scope holds, and follows its references.
    fn hold(&mut self, side: usize, id: EntityId) {
        if !self.held[side].insert(id) {
            return;
        }
        let version = &self.versions[side];
        let model = version.model;
        let name = version.name(id);
        self.require(name);
        if is_element(model, id) {
            let class = model.class(id).declaration;
            let placement =
                class.and_then(|class| model.schema().position(class, "ObjectPlacement"));
            if let Some(position) = placement {
                self.make_live(name, position);
            }
            return;
        }
        let members = members_position(model, id);
        if members.is_some() {
            self.collections.insert((name, side, id));
        }
        for target in version.references.from(id) {
            if members == Some(target.attribute.into()) {
                continue;
            }
            if version.is_weak(id, target.other) && !is_root(model, target.other) {
                self.require(version.name(target.other));
            } else {
                self.to_hold.push((side, target.other));
            }
        }
    }

    /// Takes in the shortest chain of users that leads to an entity, unless it is held already.
    fn witness(&mut self, side: usize, mut id: EntityId) {
        let version = &self.versions[side];
        while !self.held[side].contains(&id) {
            self.to_hold.push((side, id));
            let Some(holder) = version.holder(id) else { return };
            if is_element(version.model, holder.other) {
                self.make_live(version.name(holder.other), holder.attribute.into());
            }
            id = holder.other;
        }
    }

    fn records(&self) -> Vec<[Option<Record>; 2]> {
        let positions: FxHashMap<_, _> = self.scope.iter().copied().zip(0_usize..).collect();
        let mut entities = Vec::new();
        for &name in &self.scope {
            let mut records = [None, None];
            for (side, id) in self.find(name) {
                let mut record = self.shortened(side, id);
                record.for_each_reference(|target| {
                    if let Some(position) = positions.get(target.as_str()) {
                        *target = position.to_string();
                    }
                });
                records[side] = Some(record);
            }
            entities.push(records);
        }
        entities
    }

    /// Returns an entity's record without the references and the members that are not needed.
    fn shortened(&self, side: usize, id: EntityId) -> Record {
        let version = &self.versions[side];
        let mut record = Record::of(version.named, id);
        if is_element(version.model, id) {
            for (position, value) in record.values.iter_mut().enumerate() {
                if value.has_references() && !self.live.contains(&(version.name(id), position)) {
                    *value = Data::Unset;
                }
            }
        } else if let Some(position) = members_position(version.model, id) {
            record.values[position].retain_members(|member| self.scope.contains(member));
        }
        record
    }
}
