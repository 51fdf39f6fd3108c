//! Property paths with repetition, by breadth-first search.

use rustc_hash::FxHashSet;

use super::{Context, Mark, Operator};
use crate::graph::algebra::{Operand, Path, PathPattern};
use crate::graph::mount::{Id, Matches, Scope, View};
use crate::support::cancellation::Cancellation;
use crate::support::error::Result;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Direction {
    /// From subjects to objects.
    Forward,
    Backward,
}

impl Direction {
    pub fn reversed(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }

    /// The positions in a triple of the end that is left and of the end that is reached.
    fn ends(self) -> (usize, usize) {
        if self == Self::Forward { (0, 2) } else { (2, 0) }
    }
}

/// Distinct nodes in the order that they were found.
#[derive(Default)]
struct NodeSet {
    nodes: Vec<Id>,
    /// Only filled once there are too many nodes to search them in turn.
    lookup: FxHashSet<Id>,
}

impl NodeSet {
    const MOST_SEARCHED_IN_TURN: usize = 16;

    fn insert(&mut self, node: Id) {
        let is_new = if self.nodes.len() < Self::MOST_SEARCHED_IN_TURN {
            !self.nodes.contains(&node)
        } else {
            if self.lookup.is_empty() {
                self.lookup.extend(&self.nodes);
            }
            self.lookup.insert(node)
        };
        if is_new {
            self.nodes.push(node);
        }
    }
}

/// Follows paths in one graph.
pub struct PathWalker<'a> {
    pub view: &'a mut View,
    pub scope: Scope,
    pub cancellation: &'a Cancellation,
    pub matches: &'a mut Matches,
    /// A repetition stops early once it has found this many nodes. Only estimates set a limit.
    pub most_nodes: usize,
}

impl PathWalker<'_> {
    /// The distinct nodes that a path leads to from one node.
    pub fn reach(&mut self, path: &Path, direction: Direction, start: Id) -> Result<Vec<Id>> {
        let mut reached = NodeSet::default();
        self.follow(path, direction, start, &mut reached)?;
        Ok(reached.nodes)
    }

    /// The distinct nodes that a path leads anywhere from.
    pub fn starts(&mut self, path: &Path, direction: Direction) -> Result<Vec<Id>> {
        let mut candidates = NodeSet::default();
        self.add_starts(path, direction, &mut candidates)?;
        let mut starts = Vec::new();
        for node in candidates.nodes {
            if matches!(path, Path::Link(_)) || !self.reach(path, direction, node)?.is_empty() {
                starts.push(node);
            }
        }
        Ok(starts)
    }

    fn follow(
        &mut self,
        path: &Path,
        direction: Direction,
        start: Id,
        reached: &mut NodeSet,
    ) -> Result<()> {
        match path {
            Path::Link(predicate) => {
                self.follow_links(Some(*predicate), &[], direction, Some(start), reached)?
            }
            Path::LinkExcept(excluded) => {
                self.follow_links(None, excluded, direction, Some(start), reached)?
            }
            Path::Reverse(inner) => self.follow(inner, direction.reversed(), start, reached)?,
            Path::Alternative(ways) => {
                for way in ways {
                    self.follow(way, direction, start, reached)?;
                }
            }
            Path::Sequence(steps) => {
                let mut nodes = vec![start];
                for step in in_order(steps, direction) {
                    let mut next = NodeSet::default();
                    for node in nodes {
                        self.follow(step, direction, node, &mut next)?;
                    }
                    nodes = next.nodes;
                }
                for node in nodes {
                    reached.insert(node);
                }
            }
            Path::ZeroOrOne(inner) => {
                reached.insert(start);
                self.follow(inner, direction, start, reached)?;
            }
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let mut closure = NodeSet::default();
                if matches!(path, Path::ZeroOrMore(_)) {
                    closure.insert(start);
                } else {
                    self.follow(inner, direction, start, &mut closure)?;
                }
                let mut expanded = 0;
                while expanded < closure.nodes.len() && closure.nodes.len() < self.most_nodes {
                    self.follow(inner, direction, closure.nodes[expanded], &mut closure)?;
                    expanded += 1;
                }
                if reached.nodes.is_empty() {
                    *reached = closure;
                } else {
                    for node in closure.nodes {
                        reached.insert(node);
                    }
                }
            }
            Path::Test { predicate, objects } => {
                let mut own = NodeSet::default();
                self.follow_links(
                    Some(*predicate),
                    &[],
                    Direction::Forward,
                    Some(start),
                    &mut own,
                )?;
                if own.nodes.iter().any(|object| objects.contains(object)) {
                    reached.insert(start);
                }
            }
        }
        Ok(())
    }

    /// Adds the far ends of the triples that leave `start`, or of all triples.
    fn follow_links(
        &mut self,
        predicate: Option<Id>,
        excluded: &[Id],
        direction: Direction,
        start: Option<Id>,
        reached: &mut NodeSet,
    ) -> Result<()> {
        let (near, far) = direction.ends();
        let mut pattern = [None, predicate, None];
        pattern[near] = start;
        // Only a link that names its predicate sees the class hierarchy.
        let scope = Scope {
            with_hierarchy: self.scope.with_hierarchy && predicate.is_some(),
            ..self.scope
        };
        self.matches.start(self.view, scope, pattern);
        while let Some(triple) = self.matches.next(self.view)? {
            self.cancellation.check()?;
            if !excluded.contains(&triple[1]) {
                reached.insert(triple[far]);
            }
        }
        Ok(())
    }

    /// Adds every node that the path may start from, and perhaps others.
    fn add_starts(
        &mut self,
        path: &Path,
        direction: Direction,
        starts: &mut NodeSet,
    ) -> Result<()> {
        match path {
            Path::Link(predicate) => {
                self.follow_links(Some(*predicate), &[], direction.reversed(), None, starts)
            }
            Path::LinkExcept(_) => self.follow_links(None, &[], direction.reversed(), None, starts),
            Path::Reverse(inner) => self.add_starts(inner, direction.reversed(), starts),
            Path::OneOrMore(inner) => self.add_starts(inner, direction, starts),
            Path::Alternative(ways) => {
                ways.iter().try_for_each(|way| self.add_starts(way, direction, starts))
            }
            Path::Sequence(steps) => match in_order(steps, direction).next() {
                Some(first) => self.add_starts(first, direction, starts),
                None => Ok(()),
            },
            Path::Test { predicate, objects } => objects.iter().try_for_each(|object| {
                self.follow_links(Some(*predicate), &[], Direction::Backward, Some(*object), starts)
            }),
            Path::ZeroOrMore(inner) | Path::ZeroOrOne(inner) => {
                self.follow_links(None, &[], Direction::Backward, None, starts)?;
                self.follow_links(None, &[], Direction::Forward, None, starts)?;
                if self.scope.with_hierarchy {
                    self.add_starts(inner, direction, starts)?;
                    self.add_starts(inner, direction.reversed(), starts)?;
                }
                Ok(())
            }
        }
    }
}

fn in_order(steps: &[Path], direction: Direction) -> impl Iterator<Item = &Path> {
    (0..steps.len()).map(move |at| {
        &steps[if direction == Direction::Forward { at } else { steps.len() - 1 - at }]
    })
}

/// Matches a path pattern, from whichever end is bound.
pub struct PathScan {
    pattern: PathPattern,
    /// The way to go if both ends are bound, or neither.
    preferred: Direction,
    direction: Direction,
    matches: Matches,
    starts: std::vec::IntoIter<Id>,
    /// The present start, and the nodes that it leads to which are still to come.
    current: Option<(Id, std::vec::IntoIter<Id>)>,
    mark: Mark,
}

impl PathScan {
    pub fn new(pattern: PathPattern, preferred: Direction) -> Self {
        Self {
            pattern,
            preferred,
            direction: preferred,
            matches: Matches::default(),
            starts: Vec::new().into_iter(),
            current: None,
            mark: Mark::default(),
        }
    }

    /// The end that is left and the end that is reached.
    fn ends(&self) -> (Operand, Operand) {
        let PathPattern { subject, object, .. } = self.pattern;
        if self.direction == Direction::Forward { (subject, object) } else { (object, subject) }
    }

    fn walker<'a>(
        matches: &'a mut Matches,
        pattern: &PathPattern,
        context: &'a mut Context,
    ) -> PathWalker<'a> {
        let scope = context.scope(pattern.graph, pattern.with_hierarchy);
        PathWalker {
            view: &mut context.view,
            scope,
            cancellation: &context.cancellation,
            matches,
            most_nodes: usize::MAX,
        }
    }
}

impl Operator for PathScan {
    fn open(&mut self, context: &mut Context) -> Result<()> {
        self.mark = context.mark();
        self.current = None;
        self.direction =
            match (context.value_of(self.pattern.subject), context.value_of(self.pattern.object)) {
                (Some(_), None) => Direction::Forward,
                (None, Some(_)) => Direction::Backward,
                _ => self.preferred,
            };
        let (near, far) = self.ends();
        let start = context.value_of(near);
        let mut walker = Self::walker(&mut self.matches, &self.pattern, context);
        let mut starts = NodeSet::default();
        match start {
            // A path of length zero joins a constant to itself. Between two variables it only
            // matches the nodes of the graph.
            Some(start)
                if self.pattern.path.may_stay()
                    && near.slot().is_some()
                    && far.slot().is_some()
                    && !walker.view.is_node(walker.scope, start)? => {}
            Some(start) => starts.insert(start),
            None => walker.add_starts(&self.pattern.path, self.direction, &mut starts)?,
        }
        self.starts = starts.nodes.into_iter();
        Ok(())
    }

    fn next(&mut self, context: &mut Context) -> Result<bool> {
        let (near, far) = self.ends();
        loop {
            while let Some((start, reached)) = &mut self.current
                && let Some(end) = reached.next()
            {
                context.start_solution(self.mark)?;
                if far.constant().is_none_or(|wanted| wanted == end)
                    && context.bind_operand(near, *start)
                    && context.bind_operand(far, end)
                {
                    return Ok(true);
                }
            }
            context.start_solution(self.mark)?;
            let Some(start) = self.starts.next() else { return Ok(false) };
            let reached = Self::walker(&mut self.matches, &self.pattern, context).reach(
                &self.pattern.path,
                self.direction,
                start,
            )?;
            self.current = Some((start, reached.into_iter()));
        }
    }
}
