//! Lines up two lists of hashes, in time close to linear in their length.
//!
//! The common prefix and suffix are paired first. Between them, *anchors* are chosen: pairs of
//! equal members in rising order. They come from a longest common subsequence if the lists are
//! short, and from patience diff otherwise. The gaps between the anchors are lined up in the same
//! way.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// Gaps whose lengths multiply to no more than this get a true longest common subsequence.
const MAX_TABLE_SIZE: usize = 1 << 14;
/// Large gaps that are nested this deeply are paired by position, which bounds the time.
const MAX_DEPTH: usize = 8;

/// A stretch of both lists that has yet to be lined up.
struct Gap {
    old: Range<usize>,
    new: Range<usize>,
    depth: usize,
}

/// Returns pairs of an old and a new position, in rising order. Equal members are paired where
/// that is worthwhile, and the members between them are paired by position.
pub fn align(old: &[u64], new: &[u64]) -> Vec<(usize, usize)> {
    // Where most members stay where they are, the rest were edited and not moved. This keeps one
    // changed coordinate of (0, 0, 1) from becoming a removal and an insertion.
    if old.len() == new.len() && (old.len() <= 4 || count_in_place(old, new) + 2 >= old.len()) {
        return (0..old.len()).map(|at| (at, at)).collect();
    }
    let mut pairs = Vec::new();
    let mut gaps = vec![Gap { old: 0..old.len(), new: 0..new.len(), depth: 0 }];
    while let Some(Gap { old: mut a, new: mut b, depth }) = gaps.pop() {
        while !a.is_empty() && !b.is_empty() && old[a.start] == new[b.start] {
            pairs.push((a.start, b.start));
            a.start += 1;
            b.start += 1;
        }
        while !a.is_empty() && !b.is_empty() && old[a.end - 1] == new[b.end - 1] {
            a.end -= 1;
            b.end -= 1;
            pairs.push((a.end, b.end));
        }
        let old_members = &old[a.clone()];
        let new_members = &new[b.clone()];
        let anchors = match a.len().saturating_mul(b.len()) {
            0 => continue,
            1..=MAX_TABLE_SIZE => longest_common_subsequence(old_members, new_members),
            _ if depth < MAX_DEPTH => patience_anchors(old_members, new_members),
            _ => Vec::new(),
        };
        // Equal members that merely recur are not worth shifting everything else for.
        let gains_nothing = anchors.len() <= count_in_place(old_members, new_members);
        let is_mostly_edited = a.len() == b.len() && 2 * anchors.len() < a.len();
        if gains_nothing || is_mostly_edited {
            pairs.extend(a.zip(b));
            continue;
        }
        let depth = depth + 1;
        let mut old_start = a.start;
        let mut new_start = b.start;
        for (x, y) in anchors.into_iter().map(|(x, y)| (a.start + x, b.start + y)) {
            gaps.push(Gap { old: old_start..x, new: new_start..y, depth });
            pairs.push((x, y));
            old_start = x + 1;
            new_start = y + 1;
        }
        gaps.push(Gap { old: old_start..a.end, new: new_start..b.end, depth });
    }
    pairs.sort_unstable();
    pairs
}

/// Counts the positions at which both lists have the same member.
fn count_in_place(old: &[u64], new: &[u64]) -> usize {
    old.iter().zip(new).filter(|(a, b)| a == b).count()
}

/// Returns the positions of a longest common subsequence, found by dynamic programming.
fn longest_common_subsequence(old: &[u64], new: &[u64]) -> Vec<(usize, usize)> {
    // Row `x` and column `y` hold the length of the subsequence for `old[x..]` and `new[y..]`.
    let width = new.len() + 1;
    let mut lengths = vec![0_u16; (old.len() + 1) * width];
    for (x, old_member) in old.iter().enumerate().rev() {
        for (y, new_member) in new.iter().enumerate().rev() {
            let at = x * width + y;
            lengths[at] = if old_member == new_member {
                lengths[at + width + 1] + 1
            } else {
                lengths[at + width].max(lengths[at + 1])
            };
        }
    }
    let mut pairs = Vec::new();
    let mut x = 0;
    let mut y = 0;
    while x < old.len() && y < new.len() {
        if old[x] == new[y] {
            pairs.push((x, y));
            x += 1;
            y += 1;
        } else if lengths[(x + 1) * width + y] >= lengths[x * width + y + 1] {
            x += 1;
        } else {
            y += 1;
        }
    }
    pairs
}

/// Returns anchors as patience diff chooses them. The candidates are the members that occur
/// equally often in both lists, with the n-th occurrence paired with the n-th. The anchors are a
/// longest increasing subsequence of the candidates.
fn patience_anchors(old: &[u64], new: &[u64]) -> Vec<(usize, usize)> {
    let mut positions = FxHashMap::<u64, [Vec<usize>; 2]>::default();
    for (side, list) in [old, new].into_iter().enumerate() {
        for (at, member) in list.iter().enumerate() {
            positions.entry(*member).or_default()[side].push(at);
        }
    }
    let balanced = positions.into_values().filter(|[a, b]| a.len() == b.len());
    let mut candidates: Vec<_> = balanced.flat_map(|[a, b]| a.into_iter().zip(b)).collect();
    candidates.sort_unstable();

    // `tails[n]` is the candidate that ends the best subsequence of length n + 1 so far.
    let mut tails = Vec::<usize>::new();
    let mut predecessors = Vec::new();
    for (candidate, (_, y)) in candidates.iter().enumerate() {
        let length = tails.partition_point(|tail| candidates[*tail].1 < *y);
        predecessors.push(length.checked_sub(1).map(|shorter| tails[shorter]));
        if length == tails.len() {
            tails.push(candidate);
        } else {
            tails[length] = candidate;
        }
    }
    let chain = std::iter::successors(tails.last().copied(), |candidate| predecessors[*candidate]);
    let mut pairs: Vec<_> = chain.map(|candidate| candidates[candidate]).collect();
    pairs.reverse();
    pairs
}

#[cfg(test)]
mod tests {
    use super::align;

    #[test]
    fn an_edit_keeps_its_position_and_an_insertion_shifts_the_rest() {
        assert_eq!(align(&[0, 0, 1], &[0, 1, 1]), [(0, 0), (1, 1), (2, 2)]);
        assert_eq!(align(&[1, 2, 3, 4], &[1, 9, 2, 8, 4]), [(0, 0), (1, 2), (2, 3), (3, 4)]);
    }

    #[test]
    fn scattered_edits_in_a_long_list_leave_the_rest_paired() {
        let old: Vec<u64> = (0..50_000).collect();
        let mut new = old.clone();
        new.insert(10, 70_000);
        new.remove(30_000);
        new.insert(49_000, 70_001);
        let pairs = align(&old, &new);
        assert_eq!(pairs.iter().filter(|(a, b)| old[*a] == new[*b]).count(), 49_999);
    }
}
