//! Reads the triples that fit a pattern from all the mounts of a graph.

use super::{ActiveGraph, InheritedTypes, Scope, View};
use crate::graph::mount::{Cursor, Id, IdPattern, IdTriple, Progress};
use crate::support::error::Result;

/// The triples that fit a pattern, read a batch at a time. It is reused from look-up to look-up.
#[derive(Default)]
pub struct Matches {
    pattern: IdPattern,
    with_hierarchy: bool,
    /// The graphs to search: the default one, or named ones by their position.
    graphs: Vec<Option<usize>>,
    /// The graph that is being searched, and the mount within it.
    graph: usize,
    mount: usize,
    cursor: Cursor,
    batch: Vec<IdTriple>,
    next_in_batch: usize,
    /// What is read after the stated triples.
    inherited: Option<Box<InheritedTypes>>,
}

impl Matches {
    pub fn start(&mut self, view: &mut View, scope: Scope, pattern: IdPattern) {
        self.start_stated(view, scope, pattern);
        self.inherited = InheritedTypes::start(view, scope, pattern);
    }

    /// As [`Self::start`], without the types that nodes inherit.
    pub(super) fn start_stated(&mut self, view: &mut View, scope: Scope, pattern: IdPattern) {
        self.inherited = None;
        self.pattern = pattern;
        self.with_hierarchy = scope.with_hierarchy;
        self.graphs.clear();
        match scope.graph {
            ActiveGraph::Default => self.graphs.push(None),
            ActiveGraph::Named(name) => {
                self.graphs.extend(view.named_positions.get(&name).copied().map(Some))
            }
            ActiveGraph::EachNamed => view.named_graphs_for(scope, pattern, &mut self.graphs),
        }
        self.graph = 0;
        self.mount = 0;
        self.cursor = Cursor::default();
        self.batch.clear();
        self.next_in_batch = 0;
    }

    /// The name of the graph of the last triple, unless that is the default graph.
    pub fn graph_name(&self, view: &View) -> Option<Id> {
        Some(view.named[(*self.graphs.get(self.graph)?)?].0)
    }

    #[inline]
    pub fn next(&mut self, view: &mut View) -> Result<Option<IdTriple>> {
        while self.next_in_batch == self.batch.len() {
            if !self.read_batch(view)? && !self.read_inherited(view)? {
                return Ok(None);
            }
        }
        self.next_in_batch += 1;
        Ok(Some(self.batch[self.next_in_batch - 1]))
    }

    /// Passes over some more triples and returns how many, or `None` at the end. That is quicker
    /// than reading them, since their terms need no ids.
    pub fn count_some(&mut self, view: &mut View) -> Result<Option<u64>> {
        // The triples of a later mount need their ids, to be looked for in the earlier ones.
        if self.next_in_batch == self.batch.len()
            && self.mount == 0
            && let Some(&graph) = self.graphs.get(self.graph)
            && let Some(&mount) = view.union(graph).mounts(self.with_hierarchy).first()
        {
            let (count, progress) =
                view.mounts[mount].count(self.pattern, &mut self.cursor, &mut view.dictionary)?;
            self.note(progress);
            return Ok(Some(count));
        }
        if self.next(view)?.is_none() {
            return Ok(None);
        }
        let rest = self.batch.len() - self.next_in_batch;
        self.next_in_batch = self.batch.len();
        Ok(Some(1 + rest as u64))
    }

    /// Goes on to the next mount if this one has no more triples.
    fn note(&mut self, progress: Progress) {
        if progress == Progress::Done {
            self.mount += 1;
            self.cursor = Cursor::default();
        }
    }

    fn read_inherited(&mut self, view: &mut View) -> Result<bool> {
        self.inherited.as_mut().map_or(Ok(false), |types| types.read(view, &mut self.batch))
    }

    /// Replaces the batch, which may be empty afterwards. False once all has been read.
    fn read_batch(&mut self, view: &mut View) -> Result<bool> {
        self.batch.clear();
        self.next_in_batch = 0;
        let Some(&graph) = self.graphs.get(self.graph) else { return Ok(false) };
        let Some(&mount) = view.union(graph).mounts(self.with_hierarchy).get(self.mount) else {
            self.graph += 1;
            self.mount = 0;
            return Ok(self.graph < self.graphs.len());
        };
        let progress = view.mounts[mount].find(
            self.pattern,
            &mut self.cursor,
            &mut view.dictionary,
            &mut self.batch,
        )?;
        for earlier in 0..self.mount {
            let earlier = view.union(graph).mounts[earlier];
            self.drop_triples_of(earlier, view)?;
        }
        self.note(progress);
        Ok(true)
    }

    /// Takes the triples that another mount has out of the batch, since a union has each once.
    fn drop_triples_of(&mut self, mount: usize, view: &mut View) -> Result<()> {
        let mut twins = Vec::new();
        let mut kept = 0;
        for at in 0..self.batch.len() {
            let triple = self.batch[at];
            twins.clear();
            let mut cursor = Cursor::default();
            while view.mounts[mount].find(
                triple.map(Some),
                &mut cursor,
                &mut view.dictionary,
                &mut twins,
            )? == Progress::More
            {}
            if twins.is_empty() {
                self.batch[kept] = triple;
                kept += 1;
            }
        }
        self.batch.truncate(kept);
        Ok(())
    }
}
