//! The values that a variable takes, where the query tells them or they are quick to look up.
//!
//! In `VALUES ?t { ifc:IfcWall } ?e a/rdfs:subClassOf* ?t`, only the counts of the few classes below
//! `?t` show that the walls are best found from there. Domains guide estimates alone, so they need
//! not be complete.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Planner;
use super::cost::scope;
use crate::graph::algebra::{Expr, Group, Operand, PathPattern, Pattern, Slot, TriplePattern};
use crate::graph::eval::{Direction, PathWalker};
use crate::graph::mount::{Id, Matches};
use crate::support::error::Result;

/// A path is followed from one start up to about this many nodes.
const MOST_NODES_FOLLOWED: usize = 2000;
/// A path is followed from at most this many values of a variable.
const MOST_STARTS: usize = 64;
/// Values are passed on along a chain of at most this many patterns.
const LONGEST_CHAIN: usize = 3;

#[derive(Default)]
pub(super) struct Domains {
    values: FxHashMap<Slot, Vec<Id>>,
    /// By the address of a path pattern and whether it was followed forward: how many nodes it
    /// leads to from one start.
    reached: FxHashMap<(usize, bool), f64>,
}

impl Domains {
    pub fn of(&self, slot: Slot) -> Option<&[Id]> {
        self.values.get(&slot).map(Vec::as_slice).filter(|values| !values.is_empty())
    }

    pub fn set(&mut self, slot: Slot, values: Vec<Id>) {
        self.values.insert(slot, values);
    }

    /// Evenly spaced values of an operand.
    fn starts(&self, operand: Operand) -> Option<Vec<Id>> {
        match operand {
            Operand::Constant(id) => Some(vec![id]),
            Operand::Variable(slot) => {
                let values = self.of(slot)?;
                Some(values.iter().copied().step_by(values.len().div_ceil(MOST_STARTS)).collect())
            }
        }
    }

    /// The variable, if nothing is known of its values yet.
    fn unknown(&self, operand: Operand) -> Option<Slot> {
        operand.slot().filter(|slot| !self.values.contains_key(slot))
    }
}

impl Planner<'_> {
    pub(super) fn note_domains(&mut self, group: &Group) -> Result<()> {
        for step in &group.steps {
            match &step.pattern {
                Pattern::Values(values) => {
                    for (column, slot) in values.slots.iter().enumerate() {
                        self.domains
                            .set(*slot, values.rows.iter().filter_map(|row| row[column]).collect());
                    }
                }
                Pattern::Bind(target, expression) if let Expr::Constant(id) = expression.root => {
                    self.domains.set(*target, vec![id])
                }
                _ => {}
            }
        }
        for step in std::iter::repeat_n(&group.steps, LONGEST_CHAIN).flatten() {
            match &step.pattern {
                Pattern::Triple(triple) if triple.with_hierarchy => self.note_subclasses(triple)?,
                Pattern::Path(path) => {
                    self.sample_path(path, Direction::Forward)?;
                    self.sample_path(path, Direction::Backward)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// For `?class rdfs:subClassOf` a known class.
    fn note_subclasses(&mut self, triple: &TriplePattern) -> Result<()> {
        let [subject, predicate, object] = triple.terms;
        let (Some(class), Some(parents)) =
            (self.domains.unknown(subject), self.domains.starts(object))
        else {
            return Ok(());
        };
        let mut classes = Vec::new();
        let mut matches = Matches::default();
        for parent in parents {
            matches.start(
                self.view,
                scope(triple.graph, true),
                [None, predicate.constant(), Some(parent)],
            );
            while classes.len() < MOST_NODES_FOLLOWED
                && let Some([class, ..]) = matches.next(self.view)?
            {
                classes.push(class);
            }
        }
        self.domains.set(class, classes);
        Ok(())
    }

    /// Follows a path from the known values of one end, and returns how many nodes it leads to from
    /// each. Those become the domain of the other end, unless that has one.
    ///
    /// From a variable, only a walk in the class hierarchy is sure to be quick.
    pub(super) fn sample_path(
        &mut self,
        pattern: &PathPattern,
        direction: Direction,
    ) -> Result<Option<f64>> {
        let is_forward = direction == Direction::Forward;
        let key = (std::ptr::from_ref(pattern).addr(), is_forward);
        if let Some(known) = self.domains.reached.get(&key) {
            return Ok(Some(*known));
        }
        let (near, far) = if is_forward {
            (pattern.subject, pattern.object)
        } else {
            (pattern.object, pattern.subject)
        };
        let is_quick = near.constant().is_some() || pattern.with_hierarchy;
        let Some(starts) = self.domains.starts(near).filter(|_| is_quick) else { return Ok(None) };
        let mut walker = PathWalker {
            view: self.view,
            scope: scope(pattern.graph, pattern.with_hierarchy),
            cancellation: self.cancellation,
            matches: &mut Matches::default(),
            most_nodes: MOST_NODES_FOLLOWED,
        };
        let mut total = 0;
        let mut ends = Vec::new();
        for start in &starts {
            let reached = walker.reach(&pattern.path, direction, *start)?;
            // A walk that was cut short is taken to go on for long.
            total += reached.len() * if reached.len() >= MOST_NODES_FOLLOWED { 10 } else { 1 };
            ends.extend(reached);
        }
        if let Some(end) = self.domains.unknown(far) {
            let mut seen = FxHashSet::default();
            ends.retain(|end| seen.insert(*end));
            self.domains.set(end, ends);
        }
        let mean = total as f64 / starts.len() as f64;
        self.domains.reached.insert(key, mean);
        Ok(Some(mean))
    }
}
