//! Checks nodes against shapes.
//!
//! The same code answers two questions: whether a node conforms, which stops at the first fault,
//! and which results it has. `constraints` has SHACL Core, `queries` SHACL-SPARQL, `expressions`
//! the node expressions, and `recursion` decides shapes that refer to themselves.

mod constraints;
mod expressions;
mod queries;
mod recursion;
mod truth;

use std::sync::Arc;

use oxigraph::model::{Literal, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use self::recursion::Goals;
use self::truth::Truth;
use super::data::Data;
use super::path::PropertyPath;
use super::report::ValidationResult;
use super::shape::{
    Constraint, Inference, Nesting, Shape, ShapeId, Shapes, Target, Test, ValueTest,
};
use crate::graph::mount::Id;
use crate::graph::sparql::Path;
use crate::support::error::Result;

/// With this many verdicts on shallow shapes remembered, they are forgotten before the next node.
const MOST_REMEMBERED: usize = 200_000;

pub struct Validator<'a> {
    shapes: &'a Shapes,
    pub data: Data,
    /// Without these, shapes that share inner shapes could take exponential time.
    verdicts: FxHashMap<(ShapeId, Id), Truth>,
    goals: Goals,
}

/// Whether it helps or can harm a node that another node conforms to an inner shape.
#[derive(Clone, Copy, Eq, PartialEq)]
enum Polarity {
    Positive,
    Negative,
}

/// One way in which a focus node breaks a constraint.
#[derive(Default)]
struct Fault {
    value: Option<Id>,
    /// A predicate that takes the place of the shape's path.
    predicate: Option<Id>,
    /// If there are any, they take the place of the shape's messages.
    messages: Vec<Literal>,
}

/// What checking a focus node has found so far.
struct Outcome {
    truth: Truth,
    /// `None` if only the truth is wanted.
    faults: Option<Vec<Fault>>,
}

impl Outcome {
    /// Notes whether one demand is met. `value` is the value node that it is about.
    fn demand(&mut self, is_met: impl Into<Truth>, value: Option<Id>) {
        match is_met.into() {
            Truth::No => self.add(Fault { value, ..Fault::default() }),
            truth => self.truth = self.truth.min(truth),
        }
    }

    fn add(&mut self, fault: Fault) {
        self.truth = Truth::No;
        if let Some(faults) = &mut self.faults {
            faults.push(fault);
        }
    }

    /// Whether nothing is gained by looking further.
    fn is_final(&self) -> bool {
        self.truth == Truth::No && self.faults.is_none()
    }
}

impl<'a> Validator<'a> {
    pub fn new(shapes: &'a Shapes, data: Data) -> Self {
        Self { shapes, data, verdicts: FxHashMap::default(), goals: Goals::default() }
    }

    /// Fits the terms of all shapes to the data and plans their queries, so that a fault in them
    /// shows even where no node gets that far.
    pub fn prepare(&mut self) -> Result<()> {
        let shapes = self.shapes;
        for shape in &shapes.all {
            if let Some(path) = &shape.path {
                self.data.path(path);
            }
            for target in &shape.targets {
                if let Target::Query(query, _) = target {
                    self.prepare_query(shape, query)?;
                }
            }
            for constraint in &shape.constraints {
                match &constraint.test {
                    Test::HasValue(term) | Test::EachValue(ValueTest::Class(term)) => {
                        self.data.variants(*term);
                    }
                    Test::EachValue(ValueTest::In(list)) => _ = self.data.members(*list),
                    Test::EachValue(ValueTest::Expression { expression, .. }) => {
                        self.prepare_expression(shape, expression)?;
                    }
                    Test::Equals(other) | Test::Disjoint(other) | Test::LessThan { other, .. } => {
                        self.data.path(other);
                    }
                    Test::Query(test) => self.prepare_query(shape, &test.query)?,
                    _ => {}
                }
            }
            for rule in &shape.rules {
                match &rule.inference {
                    Inference::Construct(query) => self.prepare_query(shape, query)?,
                    Inference::Triples(positions) => {
                        for expression in positions.iter() {
                            self.prepare_expression(shape, expression)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The distinct nodes that a shape's targets select.
    pub fn focus_nodes(&mut self, id: ShapeId) -> Result<Vec<Id>> {
        let shape = &self.shapes.all[id];
        let mut nodes = Vec::new();
        for target in &shape.targets {
            nodes.extend(match target {
                Target::Node(node) => vec![self.data.constant(*node)],
                Target::Class(class) => self.data.instances(*class)?,
                Target::SubjectsOf(predicate) => {
                    let path = self.data.path(predicate);
                    self.data.navigator.starts(&path)?
                }
                Target::ObjectsOf(predicate) => {
                    let path = Path::clone(&self.data.path(predicate));
                    self.data.navigator.starts(&Path::Reverse(path.into()))?
                }
                Target::Query(query, arguments) => self.selected_nodes(shape, query, arguments)?,
            });
        }
        Ok(distinct(nodes))
    }

    pub fn conforms(&mut self, shape: ShapeId, node: Id) -> Result<bool> {
        Ok(self.conformance(shape, node, Polarity::Positive)? == Truth::Yes)
    }

    fn conformance(&mut self, id: ShapeId, node: Id, polarity: Polarity) -> Result<Truth> {
        match self.shapes.all[id].nesting {
            Nesting::Flat => self.evaluate(id, node),
            Nesting::Deep => self.conformance_by_goals(id, node, polarity),
            Nesting::Shallow => {
                if let Some(known) = self.verdicts.get(&(id, node)) {
                    return Ok(*known);
                }
                let truth = self.evaluate(id, node)?;
                self.verdicts.insert((id, node), truth);
                Ok(truth)
            }
        }
    }

    /// Goes through a shape's constraints until one is broken.
    fn evaluate(&mut self, id: ShapeId, focus: Id) -> Result<Truth> {
        let shape = &self.shapes.all[id];
        let values = self.value_nodes(shape, focus)?;
        let mut outcome = Outcome { truth: Truth::Yes, faults: None };
        for constraint in &shape.constraints {
            self.check(shape, &constraint.test, focus, &values, &mut outcome)?;
            if outcome.is_final() {
                break;
            }
        }
        Ok(outcome.truth)
    }

    fn value_nodes(&mut self, shape: &Shape, focus: Id) -> Result<Vec<Id>> {
        match &shape.path {
            Some(path) => self.data.values(path, focus),
            None => Ok(vec![focus]),
        }
    }

    /// The results of some focus nodes for a shape, with those of its property shapes.
    pub fn results(&mut self, id: ShapeId, focus_nodes: &[Id]) -> Result<Vec<ValidationResult>> {
        let mut results = Vec::new();
        // A node is reported once for each focus node that leads to it. For a recursive shape it is
        // once in all, since each node of a long chain would otherwise repeat all later results.
        let mut seen_in_all = FxHashSet::default();
        for focus in focus_nodes {
            if self.verdicts.len() > MOST_REMEMBERED {
                self.verdicts.clear();
            }
            let mut seen_from_focus = FxHashSet::default();
            let mut pending = vec![(id, *focus)];
            while let Some((id, node)) = pending.pop() {
                let shape = &self.shapes.all[id];
                let seen = match shape.nesting {
                    Nesting::Deep => &mut seen_in_all,
                    _ => &mut seen_from_focus,
                };
                if seen.insert((id, node)) {
                    self.add_results(shape, node, &mut results, &mut pending)?;
                }
            }
        }
        Ok(results)
    }

    /// Adds a shape's own results. Its property shapes go to `pending`, each with a focus node.
    fn add_results(
        &mut self,
        shape: &Shape,
        focus: Id,
        results: &mut Vec<ValidationResult>,
        pending: &mut Vec<(ShapeId, Id)>,
    ) -> Result<()> {
        let values = self.value_nodes(shape, focus)?;
        for constraint in &shape.constraints {
            if let Test::Property(inner) = constraint.test {
                pending.extend(values.iter().map(|value| (inner, *value)));
                continue;
            }
            let mut outcome = Outcome { truth: Truth::Yes, faults: Some(Vec::new()) };
            self.check(shape, &constraint.test, focus, &values, &mut outcome)?;
            for fault in outcome.faults.unwrap_or_default() {
                results.push(self.result(shape, constraint, focus, fault));
            }
        }
        Ok(())
    }

    fn result(
        &mut self,
        shape: &Shape,
        constraint: &Constraint,
        focus: Id,
        fault: Fault,
    ) -> ValidationResult {
        let mut term = |id| Term::clone(&self.data.navigator.term(id));
        let path = match fault.predicate.map(&mut term) {
            Some(Term::NamedNode(predicate)) => Some(Arc::new(PropertyPath::Predicate(predicate))),
            _ => shape.path.as_ref().map(|own| own.path.clone()),
        };
        let (source_constraint, of_constraint) = match &constraint.test {
            Test::Query(test) => (test.constraint, &[][..]),
            Test::EachValue(ValueTest::Expression { node, messages, .. }) => {
                (Some(*node), &messages[..])
            }
            _ => (None, &[][..]),
        };
        let mut given = [&fault.messages[..], of_constraint, &shape.messages].into_iter();
        let messages = match given.find(|messages| !messages.is_empty()) {
            Some(messages) => messages.to_vec(),
            None => vec![constraint.explanation.as_str().into()],
        };
        ValidationResult {
            focus: term(focus),
            path,
            value: fault.value.map(term),
            messages,
            severity: shape.severity.clone(),
            component: constraint.component.clone(),
            source_shape: self.shapes.graph.term(shape.node).clone(),
            source_shape_name: shape.plain_name().to_owned(),
            source_constraint: source_constraint.map(|node| self.shapes.graph.term(node).clone()),
        }
    }
}

/// Keeps the first of equal nodes.
fn distinct(mut nodes: Vec<Id>) -> Vec<Id> {
    let mut seen = FxHashSet::default();
    nodes.retain(|node| seen.insert(*node));
    nodes
}
