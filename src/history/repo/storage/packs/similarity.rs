//! Finds an earlier object that has much in common with a new one, by MinHash.
//!
//! An object's *sketch* is the smallest hashes of all its short runs of bytes. The more two objects
//! have in common, the more hashes their sketches share, wherever the common bytes lie.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::block::Key;

const SKETCH_HASHES: usize = 32;
/// The length of the runs that are hashed.
const RUN: usize = 24;
/// Fewer shared hashes than this promise no delta that is worth its cost.
const FEWEST_SHARED: usize = 3;

pub struct Sketch(BTreeSet<u64>);

impl Sketch {
    pub fn of(content: &[u8]) -> Self {
        let mut smallest = BTreeSet::new();
        let mut bound = u64::MAX;
        for run in content.windows(RUN) {
            let hash = xxhash_rust::xxh3::xxh3_64(run);
            if hash < bound && smallest.insert(hash) && smallest.len() > SKETCH_HASHES {
                bound = smallest.pop_last().unwrap_or(bound);
            }
        }
        Self(smallest)
    }
}

/// The objects that may serve as bases.
#[derive(Default)]
pub struct Candidates {
    keys: Vec<Key>,
    /// For each hash, the position in `keys` of the last object whose sketch has it.
    latest: FxHashMap<u64, usize>,
}

impl Candidates {
    pub fn add(&mut self, key: Key, sketch: &Sketch) {
        self.latest.extend(sketch.0.iter().map(|hash| (*hash, self.keys.len())));
        self.keys.push(key);
    }

    /// Returns the object that shares the most hashes with a sketch, and of equals the last.
    pub fn most_similar(&self, sketch: &Sketch) -> Option<Key> {
        let mut shared = BTreeMap::<usize, usize>::new();
        for position in sketch.0.iter().filter_map(|hash| self.latest.get(hash)) {
            *shared.entry(*position).or_default() += 1;
        }
        let (position, count) = shared.into_iter().max_by_key(|(_, count)| *count)?;
        (count >= FEWEST_SHARED).then(|| self.keys[position])
    }
}
