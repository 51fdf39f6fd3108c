//! Finds the repeats among millions of hashes without leaving the processor's cache.

use rustc_hash::FxHashSet;

/// A set of this many hashes fits into a second-level cache.
const PER_SHARD: usize = 1 << 14;

/// A set of hashes that is split into shards. A large batch is inserted one shard at a time.
pub struct ShardedSet {
    /// The number of shards is a power of two.
    shards: Vec<FxHashSet<u64>>,
}

impl ShardedSet {
    pub fn with_capacity(capacity: usize) -> Self {
        let count = capacity.div_ceil(PER_SHARD).next_power_of_two();
        let shard = |_| FxHashSet::with_capacity_and_hasher(capacity / count, Default::default());
        Self { shards: (0..count).map(shard).collect() }
    }

    /// Returns the number of distinct hashes in the set.
    pub fn count(&self) -> usize {
        self.shards.iter().map(FxHashSet::len).sum()
    }

    /// Inserts a hash, and returns whether it is new.
    pub fn insert(&mut self, hash: u64) -> bool {
        let shard = self.shard_of(hash);
        self.shards[shard].insert(hash)
    }

    /// Inserts the hashes, and returns the repeats: those that were there before or come twice.
    pub fn insert_all(&mut self, hashes: impl ExactSizeIterator<Item = u64>) -> FxHashSet<u64> {
        if hashes.len() <= PER_SHARD {
            return hashes.filter(|hash| !self.insert(*hash)).collect();
        }
        let mut by_shard = vec![Vec::new(); self.shards.len()];
        for hash in hashes {
            by_shard[self.shard_of(hash)].push(hash);
        }
        by_shard.into_iter().flatten().filter(|hash| !self.insert(*hash)).collect()
    }

    fn shard_of(&self, hash: u64) -> usize {
        (hash >> 32) as usize & (self.shards.len() - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::hash::mix;

    #[test]
    fn repeats_are_found_within_a_batch_and_across_batches() {
        for count in [0, 10, 5 * PER_SHARD as u32] {
            let hash = |number: u32| mix(1, number.into());
            let mut seen = ShardedSet::with_capacity(count as usize);
            let first = seen.insert_all((0..count + 1).map(|number| hash(number.min(count / 2))));
            let twice = (count > 0).then(|| hash(count / 2));
            assert_eq!(first, FxHashSet::from_iter(twice));
            let second = seen.insert_all((0..count + 1).map(hash));
            assert_eq!(second, (0..=count / 2).map(hash).collect());
            assert_eq!(seen.count(), count as usize + 1);
            assert!(!seen.insert(hash(count)) && seen.insert(hash(count + 1)));
        }
    }
}
