//! Writes bytes as copies from a similar base, and insertions between them.
//!
//! A delta is a row of steps. Each has a block of bytes to insert, and then the length of a copy and
//! its start in the base.

use rustc_hash::FxHashMap;

use crate::history::repo::storage::codec::{Input, Output};

/// The base is indexed in pieces of this length, so any common run of twice that is found.
const PIECE: usize = 16;
/// A larger base is indexed in wider steps, which bounds the memory.
const MOST_PIECES: usize = 1 << 20;

/// Returns the delta that makes `target` from `base`.
pub fn encode(base: &[u8], target: &[u8]) -> Vec<u8> {
    let mut starts = FxHashMap::<&[u8], usize>::default();
    let step = PIECE.max(base.len() / MOST_PIECES);
    for (start, piece) in base.windows(PIECE).enumerate().step_by(step) {
        starts.entry(piece).or_insert(start);
    }
    let mut out = Output::default();
    let mut written = 0;
    let mut at = 0;
    while let Some(piece) = target.get(at..at + PIECE) {
        let Some(&start) = starts.get(piece) else {
            at += 1;
            continue;
        };
        let before = common_length(base[..start].iter().rev(), target[written..at].iter().rev());
        let after = common_length(base[start..].iter(), target[at..].iter());
        out.bytes(&target[written..at - before]);
        out.number((before + after) as u64);
        out.number((start - before) as u64);
        at += after;
        written = at;
    }
    out.bytes(&target[written..]);
    out.number(0);
    out.number(0);
    out.0
}

fn common_length<'a>(a: impl Iterator<Item = &'a u8>, b: impl Iterator<Item = &'a u8>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}

/// Applies a delta. Returns `None` unless that gives exactly `length` bytes.
pub fn apply(base: &[u8], delta: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut input = Input(delta);
    let mut target = Vec::with_capacity(length.min(base.len() + delta.len()));
    while !input.0.is_empty() {
        let inserted = input.bytes()?;
        let copy_length = input.size()?;
        let copied = base.get(input.size()?..)?.get(..copy_length)?;
        if target.len() + inserted.len() + copied.len() > length {
            return None;
        }
        target.extend_from_slice(inserted);
        target.extend_from_slice(copied);
    }
    (target.len() == length).then_some(target)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delta_gives_its_target_and_is_about_as_long_as_the_edits() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let base: Vec<_> = (0..random.usize(..3000)).map(|_| random.u8(..)).collect();
            let mut target = base.clone();
            for _ in 0..random.usize(..4) {
                let start = random.usize(..=target.len());
                let end = random.usize(start..=target.len());
                target.splice(start..end, vec![7; random.usize(..20)]);
            }
            let delta = encode(&base, &target);
            assert!(delta.len() < 220, "{}", delta.len());
            assert_eq!(apply(&base, &delta, target.len() + 1), None);
            assert_eq!(apply(&base, &delta, target.len()), Some(target));
        }
    }
}
