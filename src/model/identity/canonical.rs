//! The names that a model has on its own, without any history.
//!
//! Stored data and patches depend on every detail here and in the hashes that it uses. A change
//! needs a new [`SCHEME`], with the old one kept for old patches.

use std::fmt::Write;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;

use super::colours::colours;
use super::seen::Seen;
use super::{Names, Structure};
use crate::model::entities::{EntityId, Model, PerEntity, Section};
use crate::model::syntax::step::Numbers;
use crate::support::hash::{self, mix};

/// The version of the naming scheme, which patches state.
pub const SCHEME: u32 = 1;

/// A GlobalId keeps its own alphabet. `-` and `.` are thus free to mark other kinds of name.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'$');

impl Structure<'_> {
    /// `2O2Fr$t4X7Zf8NOew3FLOH` for an entity with that GlobalId, `header-FILE_NAME` for a header
    /// record, and for any other its class and a hash of its place: `IfcCircle-k3vq0c8m1x7ed`.
    pub fn names(&self) -> Names {
        let model = self.model;
        let mut places = Places {
            structure: self,
            colours: colours(self),
            places: PerEntity::new(model, 0),
            state: PerEntity::new(model, State::Unreached),
            taken: Seen::with_capacity(model.len()),
        };
        let ranks = places.name_anchors();
        places.name_unreferenced();
        let mut names = Names::default();
        for id in model.ids() {
            names.push_with(|name| {
                if let Some(global_id) = model.global_id(id).filter(|_| is_data(model, id)) {
                    name.extend(utf8_percent_encode(global_id, ESCAPED));
                } else if is_data(model, id) {
                    class_name(model, id, name);
                    return join_hashed("", places.places[id], name);
                } else {
                    header_name(model, id, name);
                }
                ranks.get(&id).into_iter().for_each(|rank| _ = write!(name, "-{rank}"));
            });
        }
        names
    }
}

/// The names that IFCtoRDF gives: `IfcWall_12` for `#12`.
pub fn step_names(model: &Model) -> Names {
    let numbers = Numbers::new(model);
    let mut header = FxHashMap::<u64, u32>::default();
    let mut names = Names::default();
    for id in model.ids() {
        names.push_with(|name| {
            if is_data(model, id) {
                class_name(model, id, name);
                return name.extend(["_", itoa::Buffer::new().format(numbers.get(id))]);
            }
            header_name(model, id, name);
            let rank =
                header.entry(model.class(id).hash).and_modify(|rank| *rank += 1).or_insert(1);
            if *rank > 1 {
                _ = write!(name, "-{rank}");
            }
        });
    }
    names
}

fn is_data(model: &Model, id: EntityId) -> bool {
    model.section_of(id) == Section::Data
}

fn header_name(model: &Model, id: EntityId, name: &mut String) {
    name.push_str("header-");
    class_name(model, id, name);
}

fn class_name(model: &Model, id: EntityId, name: &mut String) {
    match model.class(id) {
        class if class.declaration.is_some() => name.push_str(class.name()),
        class if class.keyword.is_empty() => name.push_str("Complex"),
        class => name.extend(utf8_percent_encode(&class.keyword, ESCAPED)),
    }
}

const DIGITS: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";

/// Appends a name that ends in a hash: the start, a hyphen, and 13 digits with the lowest first.
pub fn join_hashed(start: &str, hash: u64, name: &mut String) {
    name.extend([start, "-"]);
    name.extend((0..13).map(|index| char::from(DIGITS[(hash >> (5 * index)) as usize & 31])));
}

/// The inverse of [`join_hashed`].
pub fn split_hashed(name: &str) -> Option<(&str, u64)> {
    let (start, digits) = name.rsplit_once('-').filter(|(_, digits)| digits.len() == 13)?;
    let add =
        |hash: u64, digit| Some(hash.checked_mul(32)? | memchr::memchr(digit, DIGITS)? as u64);
    Some((start, digits.bytes().rev().try_fold(0, add)?))
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unreached,
    Reached,
    Named,
}

struct Places<'a> {
    structure: &'a Structure<'a>,
    colours: PerEntity<u64>,
    places: PerEntity<u64>,
    state: PerEntity<State>,
    taken: Seen,
}

impl Places<'_> {
    /// Names what has a GlobalId or is in the header, and all below. Returns the rank, from 2,
    /// of each that repeats another's name.
    fn name_anchors(&mut self) -> FxHashMap<EntityId, u64> {
        let model = self.structure.model;
        let own = |id| match model.global_id(id) {
            _ if !is_data(model, id) => Some(mix(0, model.class(id).hash)),
            global_id => global_id.map(hash::text),
        };
        let anchor = |id| Some((own(id)?, self.colours[id], id));
        let mut anchors: Vec<_> = model.ids().filter_map(anchor).collect();
        anchors.sort_unstable();
        let mut ranks = FxHashMap::default();
        for same in anchors.chunk_by(|a, b| a.0 == b.0) {
            for (&(place, _, id), rank) in same.iter().zip(1..) {
                self.places[id] = mix(place, rank);
                ranks.extend((rank > 1).then_some((id, rank)));
            }
        }
        // The order makes no difference to the names, and that of the records is the quickest.
        let mut anchors: Vec<_> = anchors.into_iter().map(|(_, _, id)| id).collect();
        anchors.sort_unstable();
        self.descend(anchors);
        ranks
    }

    /// Names styles, layers and the like from what they refer to, and last any loose cycles.
    fn name_unreferenced(&mut self) {
        let Structure { model, links, content, .. } = self.structure;
        let unreached = |id: &EntityId| self.state[*id] == State::Unreached;
        let tops: Vec<_> =
            model.ids().filter(unreached).filter(|id| links.to(*id).is_empty()).collect();
        for &id in &tops {
            let named = links.from(id).iter().filter(|link| self.state[link.other] == State::Named);
            let targets = named.map(|link| mix(link.place.into(), self.places[link.other]));
            let least = targets.min().unwrap_or(content[id]);
            self.places[id] = mix(self.structure.kind(id), least);
        }
        self.descend(tops);
        let rest: Vec<_> = model.ids().filter(|id| self.state[*id] == State::Unreached).collect();
        rest.iter().for_each(|id| self.places[*id] = content[*id]);
        self.descend(rest);
    }

    /// Names level after level. A shared entity takes the least of its nearest places.
    fn descend(&mut self, mut level: Vec<EntityId>) {
        while !level.is_empty() {
            self.settle(&level);
            let mut next = Vec::new();
            for &parent in &level {
                for link in self.structure.links.from(parent) {
                    let place = || mix(self.places[parent], link.place.into());
                    self.places[link.other] = match self.state[link.other] {
                        State::Named => continue,
                        State::Reached => place().min(self.places[link.other]),
                        State::Unreached => {
                            next.push(link.other);
                            place()
                        }
                    };
                    self.state[link.other] = State::Reached;
                }
            }
            next.iter()
                .for_each(|id| self.places[*id] = mix(self.places[*id], self.structure.kind(*id)));
            level = next;
        }
    }

    /// Tells entities in one place apart: by content, and twins by colour.
    fn settle(&mut self, level: &[EntityId]) {
        level.iter().for_each(|id| self.state[*id] = State::Named);
        let shared = self.taken.repeats(level.iter().map(|id| self.places[*id]));
        let tied = level.iter().filter(|id| shared.contains(&self.places[**id]));
        let by_content =
            |&id| (mix(self.places[id], self.structure.content[id]), self.colours[id], id);
        let mut tied: Vec<(u64, u64, EntityId)> = tied.map(by_content).collect();
        tied.sort_unstable();
        for twins in tied.chunk_by(|a, b| a.0 == b.0) {
            let free = (0..).map(|rank| mix(twins[0].0, rank)).filter(|p| self.taken.insert(*p));
            twins.iter().zip(free).for_each(|((_, _, id), place)| self.places[*id] = place);
        }
    }
}
