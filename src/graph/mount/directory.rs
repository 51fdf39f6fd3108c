//! Which of many small graphs have a term. A long history has thousands of graphs, and a look-up
//! in `GRAPH ?g` would otherwise have to ask each.

use std::hash::BuildHasher;

use oxigraph::model::TermRef;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Mount;

#[derive(Default)]
pub struct Directory {
    /// By the hash of a term: the positions of the listed graphs that have it.
    listed: FxHashMap<u64, Vec<u32>>,
    /// The positions of the graphs whose terms are not listed.
    unlisted: Vec<u32>,
    length: u32,
}

impl Directory {
    /// With fewer graphs than this, asking each is as quick.
    pub const FEWEST_GRAPHS: usize = 16;
    const MOST_TERMS_OF_A_LISTED_GRAPH: usize = 50_000;

    pub fn new<'a>(mounts: impl Iterator<Item = &'a Mount>) -> Self {
        let mut directory = Self::default();
        for mount in mounts {
            let position = directory.length;
            directory.length += 1;
            match mount {
                Mount::Plain(plain)
                    if plain.graph.terms().len() <= Self::MOST_TERMS_OF_A_LISTED_GRAPH =>
                {
                    for term in 0..plain.graph.terms().len() as u32 {
                        let hash = FxBuildHasher.hash_one(plain.graph.term(term).as_ref());
                        directory.listed.entry(hash).or_default().push(position);
                    }
                }
                _ => directory.unlisted.push(position),
            }
        }
        directory
    }

    /// The positions of the graphs that may have the term, among `count` graphs of which this
    /// directory knows the first ones.
    pub(super) fn graphs_with(&self, term: TermRef, count: u32) -> Vec<u32> {
        let listed = self.listed.get(&FxBuildHasher.hash_one(term)).into_iter().flatten();
        let mut graphs: Vec<_> =
            listed.chain(&self.unlisted).copied().chain(self.length..count).collect();
        graphs.sort_unstable();
        graphs.dedup();
        graphs
    }
}
