//! Orders the patterns inside `EXISTS` so that they start from what the row has bound.
//!
//! Oxigraph plans an `EXISTS` as if it stood alone, and so searches the whole graph for each row.
//! A chain of `LATERAL` joins gives the same answer, and is evaluated in the order given.

use oxigraph::model::Variable;
use rustc_hash::FxHashSet;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::TermPattern;

/// A longer chain would take more stack than it saves time.
const MOST_STEPS: usize = 64;

type Bound = FxHashSet<Variable>;

pub fn order_exists(pattern: &mut GraphPattern) {
    visit(pattern, &Bound::default());
}

/// The patterns directly inside one, but for those in its expressions and in `GRAPH`.
pub fn parts(pattern: &mut GraphPattern) -> Vec<&mut GraphPattern> {
    use GraphPattern::{Distinct, Extend, Filter, Group, Join, Lateral, LeftJoin};
    use GraphPattern::{Minus, OrderBy, Project, Reduced, Slice, Union};
    match pattern {
        Join { left, right }
        | LeftJoin { left, right, .. }
        | Lateral { left, right }
        | Union { left, right }
        | Minus { left, right } => vec![left, right],
        Filter { inner, .. }
        | Extend { inner, .. }
        | OrderBy { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. }
        | Group { inner, .. } => vec![inner],
        _ => Vec::new(),
    }
}

/// `outer` is what an enclosing `EXISTS` is given. It only guides the order, so it may be wrong.
fn visit(pattern: &mut GraphPattern, outer: &Bound) {
    let (expression, sources) = match pattern {
        GraphPattern::Filter { expr: expression, inner }
        | GraphPattern::Extend { expression, inner, .. } => (Some(expression), vec![&**inner]),
        GraphPattern::LeftJoin { left, right, expression } => {
            (expression.as_mut(), vec![&**left, &**right])
        }
        GraphPattern::Graph { inner, .. } => return visit(inner, outer),
        _ => (None, Vec::new()),
    };
    for body in expression.into_iter().flat_map(bodies) {
        let mut bound = outer.clone();
        sources.iter().for_each(|each| each.on_in_scope_variable(|v| _ = bound.insert(v.clone())));
        visit(body, &bound);
        order(body, bound);
    }
    parts(pattern).into_iter().for_each(|part| visit(part, outer));
}

/// The patterns of the `EXISTS` in a condition.
fn bodies(expression: &mut Expression) -> Vec<&mut GraphPattern> {
    let (mut open, mut found) = (vec![expression], Vec::new());
    while let Some(expression) = open.pop() {
        match expression {
            Expression::Exists(body) => found.push(&mut **body),
            Expression::Not(inner) | Expression::If(inner, ..) => open.push(inner),
            Expression::And(a, b) | Expression::Or(a, b) => open.extend([&mut **a, &mut **b]),
            _ => {}
        }
    }
    found
}

fn order(body: &mut GraphPattern, mut bound: Bound) {
    if let GraphPattern::Filter { inner, .. } = body {
        return order(inner, bound);
    }
    let mut steps = Vec::new();
    if !split(body, &mut steps) || !(2..=MOST_STEPS).contains(&steps.len()) {
        return;
    }
    let mut chain = Vec::new();
    while let Some((at, _)) = steps.iter().enumerate().min_by_key(|(_, step)| cost(step, &bound)) {
        let step = steps.remove(at);
        if cost(&step, &bound) == UNCONNECTED {
            return;
        }
        step.on_in_scope_variable(|variable| _ = bound.insert(variable.clone()));
        chain.push(step);
    }
    let join = |left: GraphPattern, right: GraphPattern| GraphPattern::Lateral {
        left: left.into(),
        right: right.into(),
    };
    *body = chain.into_iter().reduce(join).unwrap_or_default();
}

/// Takes a join apart into single triples and paths. False if it has anything else.
fn split(pattern: &GraphPattern, steps: &mut Vec<GraphPattern>) -> bool {
    // The parser gives each blank node one group, and no variable of a user has a hyphen.
    let named = |term: &TermPattern| match term {
        TermPattern::BlankNode(node) => {
            Variable::new_unchecked(format!("-{}", node.as_str())).into()
        }
        other => other.clone(),
    };
    match pattern {
        GraphPattern::Join { left, right } => return split(left, steps) && split(right, steps),
        GraphPattern::Bgp { patterns } => steps.extend(patterns.iter().map(|triple| {
            let mut triple = triple.clone();
            (triple.subject, triple.object) = (named(&triple.subject), named(&triple.object));
            GraphPattern::Bgp { patterns: vec![triple] }
        })),
        GraphPattern::Path { subject, path, object } => steps.push(GraphPattern::Path {
            subject: named(subject),
            path: path.clone(),
            object: named(object),
        }),
        _ => return false,
    }
    true
}

const UNCONNECTED: u8 = 3;

/// A test is cheapest. Then comes a step forwards, since a subject has few objects.
fn cost(step: &GraphPattern, bound: &Bound) -> u8 {
    let ends = match step {
        GraphPattern::Path { subject, object, .. } => [subject, object],
        GraphPattern::Bgp { patterns } => [&patterns[0].subject, &patterns[0].object],
        _ => return UNCONNECTED,
    };
    let is_bound = ends.map(|end| match end {
        TermPattern::Variable(variable) => Some(bound.contains(variable)),
        _ => None,
    });
    match is_bound {
        [Some(true) | None, Some(true) | None] => 0,
        [Some(true), _] => 1,
        [_, Some(true)] => 2,
        _ => UNCONNECTED,
    }
}
