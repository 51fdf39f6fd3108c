//! Decides recursive shapes without recursing, so that a chain in the data can have any length.
//!
//! A *goal* is the question whether one node conforms to one deep shape. A goal is evaluated with
//! what is known of the goals that it needs. Those that are new go into a queue, and count as open
//! for now. When a goal is settled, those that asked for it are evaluated again.
//!
//! What is still open once the queue is empty only waits for a cycle in the data. Where no negation
//! is involved, nothing speaks against those goals, and they hold: this is the greatest fixed point.
//! A goal that waits for its own negation has no answer, and is an error.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::truth::Truth;
use super::{Polarity, Validator};
use crate::check::shacl::shape::ShapeId;
use crate::graph::mount::Id;
use crate::support::error::{Error, Result};

/// A position in [`Goals::all`].
type GoalId = usize;

struct Goal {
    shape: ShapeId,
    node: Id,
    truth: Truth,
    /// The goals that asked for it while it was open.
    dependents: Vec<GoalId>,
    /// Whether its last evaluation negated an open goal.
    negates_open_goal: bool,
    is_queued: bool,
    was_evaluated: bool,
}

#[derive(Default)]
pub struct Goals {
    all: Vec<Goal>,
    ids: FxHashMap<(ShapeId, Id), GoalId>,
    queue: VecDeque<GoalId>,
    /// The open goals, and some that have been settled since.
    open: Vec<GoalId>,
    /// The goal that is being evaluated.
    current: Option<GoalId>,
}

impl Goals {
    fn find_or_add(&mut self, shape: ShapeId, node: Id) -> GoalId {
        *self.ids.entry((shape, node)).or_insert_with(|| {
            let id = self.all.len();
            self.all.push(Goal {
                shape,
                node,
                truth: Truth::Open,
                dependents: Vec::new(),
                negates_open_goal: false,
                is_queued: true,
                was_evaluated: false,
            });
            self.queue.push_back(id);
            self.open.push(id);
            id
        })
    }

    fn note_need(&mut self, asking: GoalId, needed: GoalId, polarity: Polarity) {
        self.all[asking].negates_open_goal |= polarity == Polarity::Negative;
        // A later evaluation knows more, so it asks for no goal that the first did not.
        if !self.all[asking].was_evaluated {
            self.all[needed].dependents.push(asking);
        }
    }

    fn settle(&mut self, id: GoalId, truth: Truth) {
        self.all[id].truth = truth;
        for dependent in std::mem::take(&mut self.all[id].dependents) {
            if !std::mem::replace(&mut self.all[dependent].is_queued, true) {
                self.queue.push_back(dependent);
            }
        }
    }

    /// Takes each open goal to hold that waits for no negation. False if there is none.
    fn assume_positive_cycles(&mut self) -> bool {
        let is_open = |id: &GoalId| self.all[*id].truth == Truth::Open;
        self.open.retain(is_open);
        let mut pending = self.open.clone();
        pending.retain(|id| self.all[*id].negates_open_goal);
        let mut blocked = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if blocked.insert(id) {
                pending.extend(self.all[id].dependents.iter().copied().filter(is_open));
            }
        }
        let free: Vec<_> = self.open.extract_if(.., |id| !blocked.contains(id)).collect();
        for id in &free {
            self.settle(*id, Truth::Yes);
        }
        !free.is_empty()
    }
}

impl Validator<'_> {
    /// The answer is only open if another goal is asking.
    pub(super) fn conformance_by_goals(
        &mut self,
        shape: ShapeId,
        node: Id,
        polarity: Polarity,
    ) -> Result<Truth> {
        let id = self.goals.find_or_add(shape, node);
        if self.goals.all[id].truth == Truth::Open {
            match self.goals.current {
                Some(asking) => self.goals.note_need(asking, id, polarity),
                None => self.solve(id)?,
            }
        }
        Ok(self.goals.all[id].truth)
    }

    fn solve(&mut self, wanted: GoalId) -> Result<()> {
        loop {
            while let Some(id) = self.goals.queue.pop_front() {
                self.evaluate_goal(id)?;
            }
            let Goal { shape, node, truth, .. } = self.goals.all[wanted];
            if truth != Truth::Open {
                return Ok(());
            }
            if !self.goals.assume_positive_cycles() {
                let node = self.data.navigator.term(node);
                return Err(self.shapes.all[shape].failure(Error::invalid(format!(
                    "whether {node} conforms depends on a negation in a cycle of the data, \
                     for which SHACL defines no answer"
                ))));
            }
        }
    }

    fn evaluate_goal(&mut self, id: GoalId) -> Result<()> {
        let goal = &mut self.goals.all[id];
        goal.is_queued = false;
        if goal.truth != Truth::Open {
            return Ok(());
        }
        goal.negates_open_goal = false;
        let (shape, node) = (goal.shape, goal.node);
        self.goals.current = Some(id);
        let truth = self.evaluate(shape, node)?;
        self.goals.current = None;
        self.goals.all[id].was_evaluated = true;
        if truth != Truth::Open {
            self.goals.settle(id, truth);
        }
        Ok(())
    }
}
