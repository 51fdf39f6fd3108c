//! Pairs relationships by their ends. Their property sets are then paired by voting.
//!
//! An *end* is an entity that a relationship refers to. It is a *member* if it is in a set or a
//! list, and otherwise a *single end*, such as the storey of a containment.

use rustc_hash::FxHashMap;

use super::{Candidates, Matcher, NEW, OLD, Ties};
use crate::model::entities::{EntityId, Role, Value};
use crate::model::identity::hash_value;
use crate::support::hash::mix;

/// How an end is recognised if it is no object, but for example a property set or a material.
#[derive(Clone, Copy)]
enum EndKey {
    Content,
    ClassAndLabel,
}

impl Matcher<'_> {
    /// Pairs relationships, first where all their ends agree and then on ever weaker evidence.
    pub(super) fn pair_relationships(&mut self) {
        self.propagate_pairs();
        let mut candidates =
            self.unpaired(|input, id| input.model().role(id) == Role::Relationship);

        // The same ends and the same other values.
        for end_key in [EndKey::Content, EndKey::ClassAndLabel] {
            self.pair_by(&mut candidates, Ties::Pair, |this, side, id| {
                let input = &this.inputs[side];
                let hash_end = |end| this.hash_end(side, end, end_key);
                let hash = |value| hash_value(value, &hash_end, &f64::to_bits);
                Some(input.structure.content_values(id).map(hash).fold(input.class(id), mix))
            });
        }
        // The same ends, whatever the other values are.
        self.pair_by(&mut candidates, Ties::Pair, |this, side, id| {
            let members = this
                .members(side, id)
                .map(|member| this.hash_end(side, member, EndKey::ClassAndLabel))
                .fold(0, u64::wrapping_add);
            Some(mix(this.hash_single_ends(side, id, EndKey::ClassAndLabel), members))
        });
        self.propagate_pairs();

        for end_key in [EndKey::Content, EndKey::ClassAndLabel] {
            self.pair_by_shared_members(&candidates, end_key);
        }
        // All the members are new, but the storey, type or material is the same.
        self.pair_by(&mut candidates, Ties::Skip, |this, side, id| {
            let values = this.inputs[side].structure.content_values(id);
            let mut single_ends = values.filter_map(Value::as_entity);
            let all_paired = single_ends.all(|end| this.pair_hash(side, end).is_some());
            all_paired.then(|| this.hash_single_ends(side, id, EndKey::ClassAndLabel))
        });
        self.propagate_pairs();
    }

    /// Returns a hash of an end that is equal in both versions if the end counts as the same.
    fn hash_end(&self, side: usize, id: EntityId, end_key: EndKey) -> u64 {
        let input = &self.inputs[side];
        if input.model().role(id) == Role::Object {
            // An object that is only in one version must match nothing in the other.
            let unique = || mix(input.name_hashes[id], side as u64);
            return self.pair_hash(side, id).unwrap_or_else(unique);
        }
        // Exporters share equal property sets as they please, so their partners say little.
        match end_key {
            EndKey::Content => input.content(id),
            EndKey::ClassAndLabel => input.structure.class_and_label(id),
        }
    }

    /// Hashes a relationship's class and its single ends.
    fn hash_single_ends(&self, side: usize, id: EntityId, end_key: EndKey) -> u64 {
        let input = &self.inputs[side];
        let hash =
            |value: Value| value.as_entity().map_or(0, |end| self.hash_end(side, end, end_key));
        input.structure.content_values(id).map(hash).fold(input.class(id), mix)
    }

    fn members(&self, side: usize, id: EntityId) -> impl Iterator<Item = EntityId> {
        let values = self.inputs[side].structure.content_values(id);
        values.filter(|value| value.members().is_some()).flat_map(Value::references)
    }

    /// Pairs relationships with the same single ends by how many members they have in common.
    /// A member votes if it is in exactly one such relationship in each version.
    fn pair_by_shared_members(&mut self, candidates: &Candidates, end_key: EndKey) {
        let mut by_ends_and_member = FxHashMap::<u64, Candidates>::default();
        for side in [OLD, NEW] {
            for &id in candidates[side].iter().filter(|id| self.inputs[side].is_unpaired(**id)) {
                let ends = self.hash_single_ends(side, id, end_key);
                for member in self.members(side, id) {
                    if let Some(member) = self.pair_hash(side, member) {
                        by_ends_and_member.entry(mix(ends, member)).or_default()[side].push(id);
                    }
                }
            }
        }
        let mut votes = Vec::new();
        for [old, new] in by_ends_and_member.into_values() {
            if let ([old], [new]) = (&old[..], &new[..]) {
                votes.push([*old, *new]);
            }
        }
        self.pair_by_votes(votes);
    }
}
