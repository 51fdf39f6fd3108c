//! Pairs what lies below paired entities, and what nothing refers to.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::side::{MANY_USERS, Side};
use super::{Candidates, Matcher, NEW, OLD, Ties};
use crate::model::entities::{EntityId, Role, Value, Values};
use crate::model::identity::{align, hash_value};
use crate::support::hash::mix;

type Key = fn(&Side, EntityId) -> u64;

/// From the very same entity in the very same place, down to the same content.
const SAME_CONTENT: [Key; 3] = [
    |side, id| mix(side.content(id), side.name_hashes[id]),
    |side, id| side.content_in_use(id),
    |side, id| side.content(id),
];
/// Then the same but for reals, with the same label, and of the same class.
const ALIKE: [Key; 3] =
    [|side, id| side.forms[id], |side, id| side.structure.kind(id), |side, id| side.class(id)];

impl Matcher<'_> {
    /// Lets each new pair vote for pairs among its children. The highest entities are settled
    /// first, so that a shared one has the votes of all its parents and goes with most of them.
    pub(super) fn descend(&mut self) {
        let mut ballots = BTreeMap::<u32, Vec<[EntityId; 2]>>::new();
        let mut votes = Vec::new();
        loop {
            while let Some(pair) = self.fresh.pop() {
                self.vote(pair, &mut votes);
                // Going depth first, and backwards, follows the order in which exporters write.
                for vote in votes.drain(..) {
                    if !self.may_pair(vote) {
                        continue;
                    }
                    let [old, new] = self.sides.each_ref().map(|side| &side.structure);
                    if old.links.to(vote[OLD]).len() == 1 && new.links.to(vote[NEW]).len() == 1 {
                        // There will be no other vote for either.
                        self.pair(vote);
                        continue;
                    }
                    // A property set comes before any resource, since it has votes of its own.
                    let height =
                        if new.keyed[vote[NEW]] { u32::MAX } else { new.height[vote[NEW]] };
                    ballots.entry(height).or_default().push(vote);
                }
            }
            let Some((_, votes)) = ballots.pop_last() else { return };
            self.elect(votes);
        }
    }

    fn may_pair(&self, [old, new]: [EntityId; 2]) -> bool {
        let [before, after] = &self.sides;
        before.partners[old].is_none()
            && after.partners[new].is_none()
            && before.class(old) == after.class(new)
            && match after.model().role(new) {
                // In XML the label is a tag, or the id of the feature inside.
                _ if after.model().schema().is_xml()
                    && before.structure.kind(old) != after.structure.kind(new) =>
                {
                    false
                }
                Role::Resource => !before.structure.keyed[old] && !after.structure.keyed[new],
                Role::Definition => before.structure.kind(old) == after.structure.kind(new),
                Role::Object | Role::Relationship => false,
            }
    }

    /// Pairs by the number of votes, and then by equal content.
    pub(super) fn elect(&mut self, mut votes: Vec<[EntityId; 2]>) {
        votes.sort_unstable();
        let [before, after] = &self.sides;
        let rank = |same: &[[EntityId; 2]]| {
            let [old, new] = same[0];
            let (old_name, new_name) = (before.name_hashes[old], after.name_hashes[new]);
            let differs = (before.content(old) != after.content(new), old_name != new_name);
            (Reverse(same.len()), differs, old_name, new_name, same[0])
        };
        let mut ranked: Vec<_> = votes.chunk_by(|a, b| a == b).map(rank).collect();
        ranked.sort_unstable();
        ranked.into_iter().for_each(|(.., pair)| self.pair(pair));
    }

    fn vote(&self, [old, new]: [EntityId; 2], votes: &mut Vec<[EntityId; 2]>) {
        let [before, after] = self.sides.each_ref().map(Side::model);
        if self.sides[NEW].structure.links.from(new).is_empty() {
            return;
        }
        for (old, new) in before.values(old).zip(after.values(new)) {
            self.vote_in(old, new, votes);
        }
    }

    fn vote_in(&self, old: Value, new: Value, votes: &mut Vec<[EntityId; 2]>) {
        match (old.plain(), new.plain()) {
            (Value::Reference(old), Value::Reference(new)) => votes.push([old, new]),
            _ if old.references().next().is_none() || new.references().next().is_none() => {}
            (Value::List(old), Value::List(new)) => self.vote_in_list([old, new], votes),
            _ => self.vote_in_set([old, new].map(|set| set.references().collect()), votes),
        }
    }

    fn vote_in_list(&self, lists: [Values; 2], votes: &mut Vec<[EntityId; 2]>) {
        let [old, new] = lists.map(Iterator::collect::<Vec<_>>);
        let hashes = |side: &Side, members: &[Value]| -> Vec<u64> {
            // The wrapper of an XML feature is known by the feature's id.
            let wraps =
                |id| side.model().schema().is_xml() && &*side.model().class(id).keyword == "MEMBER";
            let key = |id| if wraps(id) { side.structure.kind(id) } else { side.content(id) };
            members.iter().map(|member| hash_value(*member, &key, &f64::to_bits)).collect()
        };
        let (before, after) = (hashes(&self.sides[OLD], &old), hashes(&self.sides[NEW], &new));
        // A member that only moved within its list is still the same entity.
        let mut pairs = align(&before, &after);
        if pairs.iter().any(|(a, b)| before[*a] != after[*b])
            && old.iter().chain(&new).all(|m| m.as_entity().is_some())
        {
            let mut moved =
                [&old, &new].map(|list| list.iter().map(|m| m.as_entity()).collect::<Vec<_>>());
            for (a, b) in pairs.iter().filter(|(a, b)| before[*a] == after[*b]) {
                (moved[OLD][*a], moved[NEW][*b]) = (None, None);
            }
            let mut moved = moved.map(|list| list.into_iter().flatten().collect());
            self.vote_by(&mut moved, &SAME_CONTENT[2..], votes);
            let is_left = |side: usize, member: &Value| {
                member.as_entity().is_some_and(|id| moved[side].binary_search(&id).is_ok())
            };
            pairs.retain(|(a, b)| {
                before[*a] == after[*b] || is_left(OLD, &old[*a]) && is_left(NEW, &new[*b])
            });
        }
        pairs.into_iter().for_each(|(a, b)| self.vote_in(old[a], new[b], votes));
    }

    fn vote_in_set(&self, mut members: Candidates, votes: &mut Vec<[EntityId; 2]>) {
        if let ([old], [new]) = (&members[OLD][..], &members[NEW][..]) {
            return votes.push([*old, *new]);
        }
        for (list, side) in members.iter_mut().zip(&self.sides) {
            list.retain(|id| side.model().role(*id) != Role::Object);
        }
        self.vote_by(&mut members, &SAME_CONTENT, votes);
        self.vote_by(&mut members, &ALIKE[..2], votes);
        // Two properties with different names are different properties.
        for (list, side) in members.iter_mut().zip(&self.sides) {
            list.retain(|id| side.model().label(*id).is_none());
        }
        self.vote_by(&mut members, &ALIKE[2..], votes);
    }

    /// Votes for members with equal keys, key after key, and leaves the others sorted in the lists.
    fn vote_by(&self, members: &mut Candidates, keys: &[Key], votes: &mut Vec<[EntityId; 2]>) {
        members.iter_mut().for_each(|list| list.sort_unstable());
        for key in keys {
            let pairs =
                self.equal_keys(members, Ties::Pair, |side, id| Some(key(&self.sides[side], id)));
            for side in [OLD, NEW] {
                let mut taken: Vec<_> = pairs.iter().map(|pair| pair[side]).collect();
                taken.sort_unstable();
                members[side].retain(|id| taken.binary_search(id).is_err());
            }
            votes.extend(pairs);
        }
    }

    /// Styles, layers, material representations: by what they refer to, then by what they hold.
    pub(super) fn pair_unreferenced(&mut self) {
        let mut tops = self
            .free(|side, id| !side.structure.keyed[id] && side.structure.links.to(id).is_empty());
        let own_targets = |this: &Self, side: usize, id: EntityId, most_users: usize| {
            let links = &this.sides[side].structure.links;
            let own = links.from(id).iter().filter(|link| links.to(link.other).len() <= most_users);
            let tokens =
                own.filter_map(|link| Some(mix(link.place.into(), this.token(side, link.other)?)));
            tokens.reduce(u64::wrapping_add)
        };
        // Pairing one of them pairs its styles, which in turn tell about the next.
        for most_users in [usize::MAX, MANY_USERS] {
            for detail in SAME_CONTENT.iter().chain(&ALIKE) {
                self.pair_by(&mut tops, Ties::Pair, |this, side, id| {
                    Some(mix(
                        own_targets(this, side, id, most_users)?,
                        detail(&this.sides[side], id),
                    ))
                });
            }
            self.descend();
        }
        for key in SAME_CONTENT {
            self.pair_by(&mut tops, Ties::Pair, |this, side, id| Some(key(&this.sides[side], id)));
        }
        self.pair_by(&mut tops, Ties::Skip, |this, side, id| {
            let side = &this.sides[side];
            side.model().label(id).map(|_| side.structure.kind(id))
        });
        self.descend();
    }

    /// Resources that moved to another parent, unchanged or but for float noise, highest first.
    pub(super) fn pair_leftovers(&mut self) {
        let free = self.free(|side, id| {
            !side.structure.keyed[id] || side.model().role(id) == Role::Definition
        });
        if free.iter().any(Vec::is_empty) {
            return;
        }
        // The odd offset keeps round numbers away from where the rounding tips over.
        let rounded = self
            .sides
            .each_ref()
            .map(|side| side.structure.hashes(|real| (real * 1e4 + 0.37).floor().to_bits()));
        let mut levels = BTreeMap::<u32, Candidates>::new();
        for (at, side) in self.sides.iter().enumerate() {
            for &id in &free[at] {
                let height =
                    if side.structure.keyed[id] { u32::MAX } else { side.structure.height[id] };
                levels.entry(height).or_default()[at].push(id);
            }
        }
        for mut level in levels.into_values().rev() {
            for key in SAME_CONTENT {
                self.pair_by(&mut level, Ties::Pair, |this, side, id| {
                    Some(key(&this.sides[side], id))
                });
            }
            self.pair_by(&mut level, Ties::Pair, |_, side, id| Some(rounded[side][id]));
            self.descend();
        }
    }
}
