//! Merges the requests of many rules for the same condition into one query.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::engine::ElementSet;
use crate::check::rules::logic::Condition;
use crate::model::entities::EntityId;
use crate::support::error::Result;

/// Conditions that are waiting to be evaluated. Each is evaluated once, for all the elements that
/// it was added with.
#[derive(Default)]
pub struct Batch<'a> {
    /// The position of each condition in `jobs`.
    positions: FxHashMap<&'a Condition, usize>,
    jobs: Vec<(&'a Condition, ElementSet)>,
}

impl<'a> Batch<'a> {
    /// Asks for a condition on some elements, and returns the position that its answer will have.
    pub fn add(&mut self, condition: &'a Condition, elements: &[EntityId]) -> usize {
        let position = *self.positions.entry(condition).or_insert(self.jobs.len());
        if position == self.jobs.len() {
            self.jobs.push((condition, ElementSet::new()));
        }
        self.jobs[position].1.extend(elements);
        position
    }

    /// Runs `query` for each condition in parallel, and returns the answers by position.
    pub fn run<T: Send>(
        self,
        query: impl Fn(&Condition, &[EntityId]) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let answer = |(condition, mut elements): (_, ElementSet)| {
            elements.sort();
            elements.dedup();
            query(condition, &elements)
        };
        self.jobs.into_par_iter().with_max_len(1).map(answer).collect()
    }
}
