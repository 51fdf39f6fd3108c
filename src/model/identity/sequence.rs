//! Lines up two lists, in time close to their length.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// Runs whose lengths multiply to no more than this get a true longest common subsequence.
const EXACT_CELLS: usize = 1 << 14;

/// Pairs positions in rising order: equal members first, and what lies between them by position.
pub fn align(old: &[u64], new: &[u64]) -> Vec<(usize, usize)> {
    // Where most members stay where they are, the rest were edited and not moved. This keeps one
    // changed coordinate of (0, 0, 1) from becoming a removal and an insertion.
    let in_place = old.iter().zip(new).filter(|(a, b)| a == b).count();
    if old.len() == new.len() && (old.len() <= 4 || in_place + 2 >= old.len()) {
        return (0..old.len()).map(|at| (at, at)).collect();
    }
    let mut pairs = Vec::new();
    let mut runs = vec![(0..old.len(), 0..new.len(), 0)];
    while let Some((mut a, mut b, depth)) = runs.pop() {
        while !a.is_empty() && !b.is_empty() && old[a.start] == new[b.start] {
            pairs.extend(a.next().zip(b.next()));
        }
        while !a.is_empty() && !b.is_empty() && old[a.end - 1] == new[b.end - 1] {
            pairs.extend(a.next_back().zip(b.next_back()));
        }
        let anchors = match a.len().saturating_mul(b.len()) {
            0 => continue,
            1..=EXACT_CELLS => common_subsequence(&old[a.clone()], &new[b.clone()]),
            _ if depth < 8 => rising_unique(&old[a.clone()], &new[b.clone()]),
            _ => Vec::new(),
        };
        // Equal members that merely recur are not worth shifting everything else for.
        let kept_in_place = a.clone().zip(b.clone()).filter(|(x, y)| old[*x] == new[*y]).count();
        if anchors.len() <= kept_in_place || a.len() == b.len() && 2 * anchors.len() < a.len() {
            pairs.extend(a.zip(b));
            continue;
        }
        let (mut next, origin) = ((a.start, b.start), (a.start, b.start));
        let mut between = |from: (usize, usize), to: (usize, usize)| {
            let run: (Range<usize>, Range<usize>, usize) = (from.0..to.0, from.1..to.1, depth + 1);
            runs.push(run);
        };
        for (x, y) in anchors.into_iter().map(|(x, y)| (origin.0 + x, origin.1 + y)) {
            between(next, (x, y));
            pairs.push((x, y));
            next = (x + 1, y + 1);
        }
        between(next, (a.end, b.end));
    }
    pairs.sort_unstable();
    pairs
}

fn common_subsequence(old: &[u64], new: &[u64]) -> Vec<(usize, usize)> {
    let width = new.len() + 1;
    let mut lengths = vec![0_u16; (old.len() + 1) * width];
    for (x, y) in (0..old.len()).rev().flat_map(|x| (0..new.len()).rev().map(move |y| (x, y))) {
        let at = x * width + y;
        let skipping = lengths[at + width].max(lengths[at + 1]);
        lengths[at] = if old[x] == new[y] { lengths[at + width + 1] + 1 } else { skipping };
    }
    let (mut x, mut y, mut pairs) = (0, 0, Vec::new());
    while x < old.len() && y < new.len() {
        if old[x] == new[y] {
            pairs.push((x, y));
            (x, y) = (x + 1, y + 1);
        } else if lengths[(x + 1) * width + y] >= lengths[x * width + y + 1] {
            x += 1;
        } else {
            y += 1;
        }
    }
    pairs
}

/// The longest rising run among the members that each list has as often as the other, the n-th
/// occurrence with the n-th (patience diff).
fn rising_unique(old: &[u64], new: &[u64]) -> Vec<(usize, usize)> {
    let mut places = FxHashMap::<u64, [Vec<usize>; 2]>::default();
    for (side, list) in [old, new].into_iter().enumerate() {
        list.iter()
            .enumerate()
            .for_each(|(at, member)| places.entry(*member).or_default()[side].push(at));
    }
    let balanced = places.into_values().filter(|[a, b]| a.len() == b.len());
    let mut candidates: Vec<_> = balanced.flat_map(|[a, b]| a.into_iter().zip(b)).collect();
    candidates.sort_unstable();
    let (mut tails, mut previous) = (Vec::<usize>::new(), Vec::new());
    for (index, (_, y)) in candidates.iter().enumerate() {
        let length = tails.partition_point(|tail| candidates[*tail].1 < *y);
        previous.push(length.checked_sub(1).map(|shorter| tails[shorter]));
        if length == tails.len() { tails.push(index) } else { tails[length] = index }
    }
    let chain = std::iter::successors(tails.last().copied(), |index| previous[*index]);
    let mut pairs: Vec<_> = chain.map(|index| candidates[index]).collect();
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
