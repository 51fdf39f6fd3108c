//! Pairs what has a name in place of a GlobalId: named definitions, and the features of LandXML.

use super::input::MatchInput;
use super::{Matcher, NEW, Pair, Ties};
use crate::model::entities::EntityId;
use crate::model::identity::landxml;
use crate::support::hash::mix;

/// Computes the key by which an entity is paired, if it has one.
type KeyFn = fn(&MatchInput, EntityId) -> Option<u64>;

impl Matcher<'_> {
    /// Pairs the definitions whose name only one has in each version, wherever they are used.
    /// Namesakes are left to the votes of their users.
    ///
    /// Returns the pairs that must wait to vote until all objects have. A layer lists the shapes of
    /// many elements, and knows less about each than its element does.
    pub(super) fn pair_definitions(&mut self) -> Vec<Pair> {
        let start = self.pairs_to_vote.len();
        let all = self.inputs.each_ref().map(|input| input.definitions.ids().collect());
        let keys: [KeyFn; 2] = [
            |input, id| Some(input.definitions.key(id)?.full),
            |input, id| Some(input.definitions.key(id)?.short),
        ];
        for key in keys {
            let key = |side: usize, id| key(&self.inputs[side], id);
            for pair in self.pairs_with_equal_keys(&all, Ties::Skip, key) {
                self.pair(pair);
            }
        }
        let is_unused =
            |[_, new]: &mut Pair| self.inputs[NEW].structure.references.to(*new).is_empty();
        self.pairs_to_vote.extract_if(start.., is_unused).collect()
    }

    /// Pairs the named features of LandXML by their addresses. One that has moved is known by its
    /// tag and name, if no other is left with the same.
    pub(super) fn pair_named_features(&mut self) {
        fn address(input: &MatchInput, id: EntityId) -> Option<landxml::Address> {
            input.addresses.get(&id).copied()
        }
        let mut features =
            self.inputs.each_ref().map(|input| input.addresses.keys().copied().collect());
        let keys: [(Ties, KeyFn); 5] = [
            (Ties::Pair, |input, id| {
                Some(mix(address(input, id)?.full, input.content_and_name(id)))
            }),
            (Ties::Pair, |input, id| Some(mix(address(input, id)?.full, input.content(id)))),
            (Ties::Skip, |input, id| Some(address(input, id)?.full)),
            (Ties::Skip, |input, id| Some(mix(address(input, id)?.own, input.content(id)))),
            (Ties::Skip, |input, id| Some(address(input, id)?.own)),
        ];
        for (ties, key) in keys {
            self.pair_by(&mut features, ties, |this, side, id| key(&this.inputs[side], id));
        }
    }
}
