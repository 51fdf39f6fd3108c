//! Constructors for small pieces of SPARQL algebra.

use oxigraph::model::Variable;
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::GroundTerm;

use super::Operator;

pub fn compare(left: Expression, operator: Operator, right: Expression) -> Expression {
    let left = Box::new(left);
    let right = Box::new(right);
    match operator {
        Operator::Equal => Expression::Equal(left, right),
        Operator::NotEqual => Expression::Not(Box::new(Expression::Equal(left, right))),
        Operator::Less => Expression::Less(left, right),
        Operator::LessOrEqual => Expression::LessOrEqual(left, right),
        Operator::Greater => Expression::Greater(left, right),
        Operator::GreaterOrEqual => Expression::GreaterOrEqual(left, right),
    }
}

/// Joins one or more parts into a balanced binary tree. Engines walk such trees by recursion, so a
/// long chain could overflow their stack.
pub fn balanced<T>(mut parts: Vec<T>, join: &impl Fn(Box<T>, Box<T>) -> T) -> T {
    if parts.len() < 2 {
        return parts.swap_remove(0);
    }
    let second = parts.split_off(parts.len() / 2);
    join(Box::new(balanced(parts, join)), Box::new(balanced(second, join)))
}

pub fn variable(name: &str) -> Variable {
    Variable::new_unchecked(name)
}

/// Builds `inner BIND(expression AS ?name)`.
pub fn bind(inner: GraphPattern, name: &str, expression: Expression) -> GraphPattern {
    GraphPattern::Extend { inner: Box::new(inner), variable: variable(name), expression }
}

/// Builds a `VALUES` table with these variables.
pub fn values(names: &[&str], rows: impl Iterator<Item = Vec<GroundTerm>>) -> GraphPattern {
    let bindings = rows.map(|row| row.into_iter().map(Some).collect()).collect();
    GraphPattern::Values { variables: names.iter().copied().map(variable).collect(), bindings }
}

pub fn select(names: &[&str], inner: GraphPattern) -> Query {
    let variables = names.iter().copied().map(variable).collect();
    let pattern = GraphPattern::Project { inner: Box::new(inner), variables };
    Query::Select { dataset: None, pattern, base_iri: None }
}
