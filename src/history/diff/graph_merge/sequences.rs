//! Merges two versions of a sequence, as `diff3` merges the lines of a text.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::model::identity::align;

/// A stretch of the base, and what one side has in its place.
#[derive(PartialEq)]
struct Edit<'a, T> {
    range: Range<usize>,
    members: &'a [T],
}

/// Returns the base with the edits of both sides, or `None` if these overlap.
pub fn merge_sequences<T: Copy + Eq + Hash>([base, ours, theirs]: [&[T]; 3]) -> Option<Vec<T>> {
    let mut edits = edits(base, ours);
    edits.extend(self::edits(base, theirs));
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    edits.dedup();
    let mut merged = Vec::new();
    let mut done = 0;
    // Whether the edit that reached furthest only removes members.
    let mut is_after_removal = false;
    for (at, edit) in edits.iter().enumerate() {
        let is_removal = edit.members.is_empty();
        // Nobody has said which of two insertions at one place comes first.
        let has_same_range = at > 0 && edits[at - 1].range == edit.range;
        if has_same_range || (edit.range.start < done && !(is_removal && is_after_removal)) {
            return None;
        }
        merged.extend(&base[done..edit.range.start.max(done)]);
        merged.extend(edit.members);
        done = done.max(edit.range.end);
        is_after_removal = is_removal;
    }
    merged.extend(&base[done..]);
    has_expected_members([base, ours, theirs, &merged]).then_some(merged)
}

/// Merges sequences whose order means nothing. The new members come last, sorted by `key`. Returns
/// `None` if the sides have replaced one member differently.
pub fn merge_sets<T: Copy + Eq + Hash>(
    lists: [&[T]; 3],
    key: impl Fn(&T) -> String,
) -> Option<Vec<T>> {
    let [base, ours, theirs] = lists.map(|list| list.iter().copied().collect::<FxHashSet<_>>());
    let [our_new, their_new] = [&ours, &theirs].map(|side| side - &base);
    let is_removed_twice = |member| !ours.contains(member) && !theirs.contains(member);
    if our_new != their_new && base.iter().any(is_removed_twice) {
        return None;
    }
    let mut added: Vec<_> = our_new.union(&their_new).copied().collect();
    added.sort_by_cached_key(key);
    let kept = lists[0].iter().filter(|member| ours.contains(member) && theirs.contains(member));
    Some(kept.copied().chain(added).collect())
}

fn edits<'a, T: Eq + Hash>(base: &[T], side: &'a [T]) -> Vec<Edit<'a, T>> {
    let hashes =
        |list: &[T]| -> Vec<_> { list.iter().map(|m| FxBuildHasher.hash_one(m)).collect() };
    let aligned = align(&hashes(base), &hashes(side));
    let unchanged = aligned.into_iter().filter(|(from, to)| base[*from] == side[*to]);
    let mut edits = Vec::new();
    let mut next = (0, 0);
    for (from, to) in unchanged.chain([(base.len(), side.len())]) {
        if (from, to) != next {
            edits.push(Edit { range: next.0..from, members: &side[next.1..to] });
        }
        next = (from + 1, to + 1);
    }
    edits
}

/// Returns whether the result has each member as often as the sides want it. A move is a removal
/// and an insertion, so two moves of one member would double it, and one would undo its removal.
fn has_expected_members<T: Eq + Hash>(lists: [&[T]; 4]) -> bool {
    let mut counts = FxHashMap::<&T, [usize; 4]>::default();
    for (at, list) in lists.into_iter().enumerate() {
        for member in list {
            counts.entry(member).or_default()[at] += 1;
        }
    }
    counts.into_values().all(|[base, ours, theirs, merged]| {
        if ours == theirs { merged == ours } else { merged + base == ours + theirs }
    })
}
