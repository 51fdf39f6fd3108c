//! Reads the triples that fit a pattern: the stated ones, and then the inherited types.

use super::stated::StatedMatches;
use super::{InheritedTypes, Scope, View};
use crate::graph::mount::{Id, IdPattern, IdTriple};
use crate::support::error::Result;

/// One look-up. It is reused for the next.
#[derive(Default)]
pub struct Matches {
    stated: StatedMatches,
    inherited: Option<Box<InheritedTypes>>,
    /// The inherited triples of one node that are still to be given.
    pending: Vec<IdTriple>,
}

impl Matches {
    pub fn start(&mut self, view: &mut View, scope: Scope, pattern: IdPattern) {
        self.stated.start(view, scope, pattern);
        self.inherited = InheritedTypes::start(view, scope, pattern);
        self.pending.clear();
    }

    /// The name of the graph of the last triple, unless that is the default graph.
    pub fn graph_name(&self, view: &View) -> Option<Id> {
        self.stated.graph_name(view)
    }

    #[inline]
    pub fn next(&mut self, view: &mut View) -> Result<Option<IdTriple>> {
        match self.stated.next(view)? {
            None if self.inherited.is_some() => self.next_inherited(view),
            triple => Ok(triple),
        }
    }

    /// Passes over some more triples and returns how many, or `None` at the end.
    pub fn count_some(&mut self, view: &mut View) -> Result<Option<u64>> {
        match self.stated.count_some(view)? {
            None => Ok(self.next_inherited(view)?.map(|_| 1)),
            count => Ok(count),
        }
    }

    fn next_inherited(&mut self, view: &mut View) -> Result<Option<IdTriple>> {
        let Some(types) = &mut self.inherited else { return Ok(None) };
        while self.pending.is_empty() && types.read(view, &mut self.pending)? {
            self.pending.reverse();
        }
        Ok(self.pending.pop())
    }
}
