//! Pairs resources: those below paired entities by voting, and the others by key.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::input::{MANY_USERS, MatchInput};
use super::{Candidates, Matcher, NEW, OLD, Pair, Ties};
use crate::model::entities::{EntityId, Role, Value, Values};
use crate::model::identity::{align, hash_value};
use crate::support::hash::mix;

/// Computes the key by which an entity is paired.
type KeyFn = fn(&MatchInput, EntityId) -> u64;

const CONTENT_AND_NAME: KeyFn = |input, id| input.content_and_name(id);
const CONTENT_AND_USERS: KeyFn = |input, id| input.content_and_users(id);
const CONTENT: KeyFn = |input, id| input.content(id);
const SKELETON: KeyFn = |input, id| input.skeletons[id];
const CLASS_AND_LABEL: KeyFn = |input, id| input.structure.class_and_label(id);
const CLASS: KeyFn = |input, id| input.class(id);

/// The keys that recognise an unchanged entity, from the strictest to the loosest.
const UNCHANGED: [KeyFn; 3] = [CONTENT_AND_NAME, CONTENT_AND_USERS, CONTENT];
/// The keys that recognise an edited entity, from the strictest to the loosest.
const EDITED: [KeyFn; 3] = [SKELETON, CLASS_AND_LABEL, CLASS];

impl Matcher<'_> {
    /// Lets each new pair vote for pairs among the entities that it refers to, until no new pairs
    /// come up. Votes are counted from the top level down. A shared entity thus has the votes of
    /// all its users by the time it is paired, and goes with the majority.
    pub(super) fn propagate_pairs(&mut self) {
        let mut votes_by_level = BTreeMap::<u32, Vec<Pair>>::new();
        let mut votes = Vec::new();
        loop {
            // Going depth first, and backwards, follows the order in which exporters write.
            while let Some(pair) = self.pairs_to_vote.pop() {
                self.vote(pair, &mut votes);
                for vote in votes.drain(..) {
                    if !self.may_pair(vote) {
                        continue;
                    }
                    let has_one_user = |side: usize| {
                        self.inputs[side].structure.references.to(vote[side]).len() == 1
                    };
                    if has_one_user(OLD) && has_one_user(NEW) {
                        // There will be no other vote for either.
                        self.pair(vote);
                    } else {
                        let level = self.inputs[NEW].level(vote[NEW]);
                        votes_by_level.entry(level).or_default().push(vote);
                    }
                }
            }
            let Some((_, top_level)) = votes_by_level.pop_last() else { return };
            self.pair_by_votes(top_level);
        }
    }

    /// Returns whether a vote may pair these two. Objects and relationships are never paired so.
    fn may_pair(&self, [old, new]: Pair) -> bool {
        let [before, after] = &self.inputs;
        if !before.is_unpaired(old)
            || !after.is_unpaired(new)
            || before.class(old) != after.class(new)
        {
            return false;
        }
        let same_label =
            || before.structure.class_and_label(old) == after.structure.class_and_label(new);
        // In XML the label is a tag, or the id of the feature inside, so it must not change.
        if after.model().schema().is_xml() && !same_label() {
            return false;
        }
        match after.model().role(new) {
            Role::Resource => {
                !before.structure.has_global_id[old]
                    && !after.structure.has_global_id[new]
                    && !self.has_only_moved([old, new])
            }
            Role::Definition => same_label(),
            Role::Object | Role::Relationship => false,
        }
    }

    /// Accepts proposed pairs greedily. Those with more votes come first, then those with equal
    /// content, and then those with equal canonical names.
    pub(super) fn pair_by_votes(&mut self, mut votes: Vec<Pair>) {
        votes.sort_unstable();
        let [before, after] = &self.inputs;
        let rank = |equal_votes: &[Pair]| {
            let [old, new] = equal_votes[0];
            let old_name = before.name_hashes[old];
            let new_name = after.name_hashes[new];
            let content_differs = before.content(old) != after.content(new);
            let name_differs = old_name != new_name;
            let count = Reverse(equal_votes.len());
            (count, content_differs, name_differs, old_name, new_name, [old, new])
        };
        let mut ranked: Vec<_> = votes.chunk_by(|a, b| a == b).map(rank).collect();
        ranked.sort_unstable();
        for (.., pair) in ranked {
            self.pair(pair);
        }
    }

    /// Adds the votes of one pair, attribute by attribute.
    fn vote(&self, [old, new]: Pair, votes: &mut Vec<Pair>) {
        let [before, after] = &self.inputs;
        if after.structure.references.from(new).is_empty() {
            return;
        }
        for (old, new) in before.model().values(old).zip(after.model().values(new)) {
            self.vote_in_value(old, new, votes);
        }
    }

    fn vote_in_value(&self, old: Value, new: Value, votes: &mut Vec<Pair>) {
        match (old.plain(), new.plain()) {
            (Value::Reference(old), Value::Reference(new)) => votes.push([old, new]),
            _ if old.references().next().is_none() || new.references().next().is_none() => {}
            (Value::List(old), Value::List(new)) => self.vote_in_list(old, new, votes),
            _ => self.vote_in_set([old, new].map(|set| set.references().collect()), votes),
        }
    }

    /// Votes for the members of two lists that line up, and for those that moved within the list.
    fn vote_in_list(&self, old: Values, new: Values, votes: &mut Vec<Pair>) {
        let old: Vec<_> = old.collect();
        let new: Vec<_> = new.collect();
        let old_hashes = hash_members(&self.inputs[OLD], &old);
        let new_hashes = hash_members(&self.inputs[NEW], &new);
        let is_unchanged = |&(from, to): &(usize, usize)| old_hashes[from] == new_hashes[to];
        let mut aligned = align(&old_hashes, &new_hashes);

        // A member that only moved is still the same entity. So the members that did not line up
        // with an equal one are first compared by content, wherever they are.
        let are_entities = || old.iter().chain(&new).all(|member| member.as_entity().is_some());
        if !aligned.iter().all(is_unchanged) && are_entities() {
            let mut unsettled: [Vec<_>; 2] =
                [&old, &new].map(|list| list.iter().map(|member| member.as_entity()).collect());
            for &(from, to) in aligned.iter().filter(|pair| is_unchanged(pair)) {
                unsettled[OLD][from] = None;
                unsettled[NEW][to] = None;
            }
            let mut unsettled = unsettled.map(|list| list.into_iter().flatten().collect());
            self.vote_by_keys(&mut unsettled, &[CONTENT], votes);
            let is_unsettled = |side: usize, member: Value| {
                member.as_entity().is_some_and(|id| unsettled[side].binary_search(&id).is_ok())
            };
            aligned.retain(|&(from, to)| {
                is_unchanged(&(from, to))
                    || (is_unsettled(OLD, old[from]) && is_unsettled(NEW, new[to]))
            });
        }
        for (from, to) in aligned {
            self.vote_in_value(old[from], new[to], votes);
        }
    }

    /// Votes for the members of two sets that are most alike.
    fn vote_in_set(&self, mut members: Candidates, votes: &mut Vec<Pair>) {
        if let ([old], [new]) = (&members[OLD][..], &members[NEW][..]) {
            votes.push([*old, *new]);
            return;
        }
        for (list, input) in members.iter_mut().zip(&self.inputs) {
            list.retain(|id| input.model().role(*id) != Role::Object);
        }
        self.vote_by_keys(&mut members, &UNCHANGED, votes);
        self.vote_by_keys(&mut members, &[SKELETON, CLASS_AND_LABEL], votes);
        // Two properties with different names are different properties.
        for (list, input) in members.iter_mut().zip(&self.inputs) {
            list.retain(|id| input.model().label(*id).is_none());
        }
        self.vote_by_keys(&mut members, &[CLASS], votes);
    }

    /// Votes for the members with equal keys, trying one key after the other. The members that
    /// got no vote are left in the lists, sorted.
    fn vote_by_keys(&self, members: &mut Candidates, keys: &[KeyFn], votes: &mut Vec<Pair>) {
        for list in members.iter_mut() {
            list.sort_unstable();
        }
        for key in keys {
            let key = |side: usize, id| Some(key(&self.inputs[side], id));
            let pairs = self.pairs_with_equal_keys(members, Ties::Pair, key);
            for side in [OLD, NEW] {
                let mut taken: Vec<_> = pairs.iter().map(|pair| pair[side]).collect();
                taken.sort_unstable();
                members[side].retain(|id| taken.binary_search(id).is_err());
            }
            votes.extend(pairs);
        }
    }

    /// Pairs the resources that nothing refers to, such as styled items, layers and material
    /// representations: first by what they refer to, then by content, and last by label.
    pub(super) fn pair_unreferenced(&mut self) {
        let mut candidates = self.unpaired(|input, id| {
            !input.structure.has_global_id[id] && input.structure.references.to(id).is_empty()
        });
        // Pairing one of them pairs its styles, which in turn are evidence in the second round.
        for max_users in [usize::MAX, MANY_USERS] {
            for key in UNCHANGED.iter().chain(&EDITED) {
                self.pair_by(&mut candidates, Ties::Pair, |this, side, id| {
                    let input = &this.inputs[side];
                    let targets = this.hash_paired_targets(side, id, max_users)?;
                    Some(mix(mix(targets, fixed_name(input, id)), key(input, id)))
                });
            }
            self.propagate_pairs();
        }
        self.pair_unchanged(&mut candidates);
        self.pair_by(&mut candidates, Ties::Skip, |this, side, id| {
            let input = &this.inputs[side];
            match input.definitions.key(id) {
                Some(key) => Some(key.full),
                None => input.model().label(id).map(|_| input.structure.class_and_label(id)),
            }
        });
        self.propagate_pairs();
    }

    /// Hashes those targets of an entity that are paired and have at most `max_users` users.
    /// Returns `None` if there are none.
    fn hash_paired_targets(&self, side: usize, id: EntityId, max_users: usize) -> Option<u64> {
        let references = &self.inputs[side].structure.references;
        let targets = references.from(id).iter();
        targets
            .filter(|target| references.to(target.other).len() <= max_users)
            .filter_map(|target| {
                Some(mix(target.place.into(), self.pair_hash(side, target.other)?))
            })
            .reduce(u64::wrapping_add)
    }

    /// Pairs the candidates that have the same content.
    fn pair_unchanged(&mut self, candidates: &mut Candidates) {
        for key in UNCHANGED {
            self.pair_by(candidates, Ties::Pair, |this, side, id| {
                Some(key(&this.inputs[side], id))
            });
        }
    }

    /// Pairs the resources and property sets that moved to another user, and that are unchanged
    /// or differ only by float noise. It goes from the top level down.
    pub(super) fn pair_leftovers(&mut self) {
        let leftovers = self.unpaired(|input, id| {
            !input.structure.has_global_id[id] || input.model().role(id) == Role::Definition
        });
        if leftovers.iter().any(Vec::is_empty) {
            return;
        }
        // The odd offset keeps round numbers away from where the rounding tips over.
        let round = |real: f64| (real * 1e4 + 0.37).floor().to_bits();
        let rounded = self.inputs.each_ref().map(|input| input.structure.content_hashes(round));
        let mut levels = BTreeMap::<u32, Candidates>::new();
        for (side, input) in self.inputs.iter().enumerate() {
            for &id in &leftovers[side] {
                levels.entry(input.level(id)).or_default()[side].push(id);
            }
        }
        for mut level in levels.into_values().rev() {
            self.pair_unchanged(&mut level);
            self.pair_by(&mut level, Ties::Pair, |_, side, id| Some(rounded[side][id]));
            self.propagate_pairs();
        }
    }
}

/// Hashes the name of an unused definition, unless it may be paired under another. Two contexts
/// are not the same for having one parent, but a layer is known by its members.
fn fixed_name(input: &MatchInput, id: EntityId) -> u64 {
    let Some(key) = input.definitions.key(id) else { return 0 };
    let sets = input.model().values(id).filter(|value| matches!(value, Value::Set(_)));
    let mut members = sets.flat_map(Value::references);
    if members.any(|member| input.definitions.key(member).is_none()) { 0 } else { key.short }
}

/// Hashes each member of a list. A reference counts as the content of its target, except that the
/// wrapper of an XML feature counts as its label, which is the feature's id.
fn hash_members(input: &MatchInput, members: &[Value]) -> Vec<u64> {
    let model = input.model();
    let hash_target = |id| {
        let wraps_feature = model.schema().is_xml() && &*model.class(id).keyword == "MEMBER";
        if wraps_feature { input.structure.class_and_label(id) } else { input.content(id) }
    };
    members.iter().map(|member| hash_value(*member, &hash_target, &f64::to_bits)).collect()
}
