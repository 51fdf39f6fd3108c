//! Keeps a delta small where a program has built the same shapes in another way.
//!
//! This is about *inner geometry*: the faces, curves and points within a shape, which nothing but
//! other geometry refers to. No style and no edit hangs on their identity, so they may be paired
//! in whatever way touches the fewest.

use super::input::MANY_USERS;
use super::{Matcher, NEW, OLD, Pair, Ties};
use crate::model::entities::PerEntity;
use crate::support::hash::mix;

impl Matcher<'_> {
    /// Returns whether a vote would pass for an edit what has only moved to another user.
    ///
    /// That is so if the other version has enough copies of an entity. For a single point it takes
    /// copies of both, since the change would otherwise only shift from the point to its user.
    pub(super) fn has_only_moved(&self, pair: Pair) -> bool {
        let contents = [OLD, NEW].map(|side| self.inputs[side].content(pair[side]));
        if contents[OLD] == contents[NEW] || !self.inputs[NEW].is_geometry(pair[NEW]) {
            return false;
        }
        let has_copies = |side: usize| {
            let [own, other] = [side, OLD + NEW - side].map(|side| &self.inputs[side]);
            own.count_geometry(contents[side]) <= other.count_geometry(contents[side])
        };
        let has_moved = if self.inputs[NEW].structure.height[pair[NEW]] == 0 {
            has_copies(OLD) && has_copies(NEW)
        } else {
            has_copies(OLD) || has_copies(NEW)
        };
        // A point that is shared by thousands is voted for thousands of times.
        let is_inner = |side: usize| {
            let input = &self.inputs[side];
            input.structure.references.to(pair[side]).len() <= MANY_USERS
                && input.is_inner_geometry(pair[side])
        };
        has_moved && is_inner(OLD) && is_inner(NEW)
    }

    /// Pairs the inner geometry that is left with some of its class below the same object.
    /// One changed record is less than one removed and one added.
    pub(super) fn pair_rebuilt_geometry(&mut self) {
        let mut rest = self.unpaired(|input, id| input.is_inner_geometry(id));
        if rest.iter().any(Vec::is_empty) {
            return;
        }
        let owners = [OLD, NEW].map(|side| self.owners(side));
        self.pair_by(&mut rest, Ties::Pair, |this, side, id| {
            Some(mix(owners[side][id]?, this.inputs[side].class(id)))
        });
    }

    /// Returns for each entity the pair hash of the object that it lies below, or the least if
    /// there are several.
    fn owners(&self, side: usize) -> PerEntity<Option<u64>> {
        let structure = &self.inputs[side].structure;
        let mut owners = PerEntity::new(structure.model, None);
        for &id in structure.bottom_up.iter().rev() {
            owners[id] = if structure.has_global_id[id] {
                self.pair_hash(side, id)
            } else {
                structure.references.to(id).iter().filter_map(|user| owners[user.other]).min()
            };
        }
        owners
    }
}
