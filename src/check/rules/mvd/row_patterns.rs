//! Turns an expression into disjunctive normal form: alternative patterns, of which a row of the
//! template's table must match one.
//!
//! A column is *bound* in a row if it has a value there. A comparison is false for an unbound
//! column, so its negation gives two patterns: one with another value, and one with none.

use std::collections::{BTreeMap, BTreeSet};

use super::Options;
use super::branch::RuleId;
use super::expression::{Expression, Metric, Parameter, RightSide, Term};
use crate::check::rules::logic::{NodeName, Operator, Pattern, number};
use crate::support::text::excerpt;

/// The most alternatives that an expression may expand to.
pub const MAX_ALTERNATIVES: usize = 512;

/// A conjunction of demands on one row of a template's table.
#[derive(Clone, Default)]
pub struct RowPattern {
    /// The columns that must have a value, with the tests that the value must pass.
    pub bound: BTreeMap<RuleId, Vec<ColumnTest>>,
    /// The columns that must have no value.
    pub unbound: BTreeSet<RuleId>,
    /// The demands that involve more than one value.
    pub relations: Vec<ValueRelation>,
}

/// A test of one metric of a column's value.
#[derive(Clone)]
pub struct ColumnTest {
    pub metric: Metric,
    pub check: Predicate,
    /// The result that the predicate must have.
    pub wanted: bool,
}

/// What a test asks of the value that its metric gives.
#[derive(Clone)]
pub enum Predicate {
    /// A comparison with a constant, whose type is decided by the value that the model has.
    Text {
        operator: Operator,
        text: String,
        is_quoted: bool,
    },
    Pattern(Pattern),
    Size(Operator, f64),
    Present,
    /// Always passes, and marks the value that the metric gives.
    Mark(NodeName),
}

/// A demand on marked values: a comparison of two columns, or `[Unique]`. `wanted` is the result
/// that it must have.
#[derive(Clone, Copy)]
pub enum ValueRelation {
    Compare { left: NodeName, operator: Operator, right: NodeName, wanted: bool },
    Unique { value: NodeName, wanted: bool },
}

impl RowPattern {
    /// Returns the pattern with one test of one column.
    pub fn with(id: &str, metric: Metric, check: Predicate, wanted: bool) -> Self {
        Self {
            bound: [(id.into(), vec![ColumnTest { metric, check, wanted }])].into(),
            ..Self::default()
        }
    }

    /// Returns the pattern in which this column is unbound.
    fn without(id: &str) -> Self {
        Self { unbound: [id.into()].into(), ..Self::default() }
    }

    /// Returns the conjunction of two patterns, or `None` if a column would be both bound and
    /// unbound.
    pub fn and(&self, other: &Self) -> Option<Self> {
        let mut row = self.clone();
        for (id, tests) in &other.bound {
            row.bound.entry(id.clone()).or_default().extend_from_slice(tests);
        }
        row.unbound.extend(other.unbound.iter().cloned());
        row.relations.extend(&other.relations);
        row.unbound.iter().all(|id| !row.bound.contains_key(id)).then_some(row)
    }
}

pub fn too_many_alternatives() -> String {
    format!("the rule exceeds the limit of {MAX_ALTERNATIVES} alternatives")
}

/// Returns the conjunction of two lists of alternatives, by distributing one over the other.
pub fn product(first: &[RowPattern], second: &[RowPattern]) -> Result<Vec<RowPattern>, String> {
    if first.len() * second.len() > MAX_ALTERNATIVES {
        return Err(too_many_alternatives());
    }
    Ok(first.iter().flat_map(|a| second.iter().filter_map(|b| a.and(b))).collect())
}

/// Expands expressions into row patterns.
pub struct PatternBuilder<'a> {
    pub options: &'a Options,
    /// Gives an unused name for a mark.
    pub fresh: &'a dyn Fn() -> NodeName,
}

impl PatternBuilder<'_> {
    /// Returns the patterns of the rows for which the expression has the result `wanted`.
    pub fn rows(&self, expression: &Expression, wanted: bool) -> Result<Vec<RowPattern>, String> {
        match expression {
            Expression::Term(term) => self.term(term, wanted),
            Expression::Not(inner) => self.rows(inner, !wanted),
            Expression::And(parts) | Expression::Or(parts) => {
                let mut each = parts.iter().map(|part| self.rows(part, wanted));
                // By De Morgan's laws, a negated OR is a conjunction too.
                if matches!(expression, Expression::And(_)) == wanted {
                    return each.try_fold(vec![RowPattern::default()], |rows, part| {
                        product(&rows, &part?)
                    });
                }
                let alternatives = each.collect::<Result<Vec<_>, _>>()?.concat();
                // The product with the empty pattern applies the limit.
                product(&alternatives, &[RowPattern::default()])
            }
            Expression::Xor(parts) => {
                let case = |first| {
                    product(&self.rows(&parts[0], first)?, &self.rows(&parts[1], first != wanted)?)
                };
                Ok([case(true)?, case(false)?].concat())
            }
        }
    }

    fn term(&self, term: &Term, wanted: bool) -> Result<Vec<RowPattern>, String> {
        let Parameter { id, metric } = &term.left;
        let operator = term.operator;
        let fault = |what: &str| format!("`{}` {what}", excerpt(&term.text));
        let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
        let affirmed = wanted == (operator == Operator::Equal);
        let single_test = |check, wanted| RowPattern::with(id, *metric, check, wanted);
        // The term's result for a row in which the column is unbound.
        let mut result_if_unbound = false;
        let row = match (metric, &term.right) {
            (Metric::Exists | Metric::Unique, right) => {
                let asked = match right {
                    RightSide::Quoted(text) | RightSide::Bare(text) if is_equality => {
                        truth(text).flatten()
                    }
                    _ => None,
                };
                let asked = asked.ok_or_else(|| fault("needs =TRUE or =FALSE"))?;
                if *metric == Metric::Exists {
                    result_if_unbound = asked != (operator == Operator::Equal);
                    single_test(Predicate::Present, asked == affirmed)
                } else {
                    let value = (self.fresh)();
                    let relations =
                        vec![ValueRelation::Unique { value, wanted: asked == affirmed }];
                    RowPattern { relations, ..single_test(Predicate::Mark(value), true) }
                }
            }
            (_, RightSide::Parameter(other)) => {
                let has_type = *metric == Metric::Type || other.metric == Metric::Type;
                if matches!(other.metric, Metric::Exists | Metric::Unique)
                    || has_type && (!is_equality || other.metric != *metric)
                {
                    return Err(fault("compares what cannot be compared"));
                }
                let left = (self.fresh)();
                let right = (self.fresh)();
                let relations = vec![ValueRelation::Compare { left, operator, right, wanted }];
                let second =
                    RowPattern::with(&other.id, other.metric, Predicate::Mark(right), true);
                let both = RowPattern { relations, ..single_test(Predicate::Mark(left), true) }
                    .and(&second);
                let mut rows = Vec::from_iter(both);
                if !wanted {
                    rows.extend([RowPattern::without(id), RowPattern::without(&other.id)]);
                }
                return Ok(rows);
            }
            (Metric::Size, right) => {
                let size = if let RightSide::Quoted(t) | RightSide::Bare(t) = right {
                    number(t)
                } else {
                    None
                };
                let size = size.ok_or_else(|| fault("needs a number"))?;
                result_if_unbound =
                    0.0_f64.partial_cmp(&size).is_some_and(|order| operator.accepts(order));
                single_test(Predicate::Size(operator, size), wanted)
            }
            (_, RightSide::Pattern(source)) if is_equality => single_test(
                Predicate::Pattern(Pattern::posix(source, !self.options.searches_patterns)?),
                affirmed,
            ),
            (_, RightSide::Pattern(_)) => return Err(fault("needs = or != before its pattern")),
            (_, RightSide::Quoted(text)) => single_test(
                Predicate::Text { operator, text: text.clone(), is_quoted: true },
                wanted,
            ),
            (_, RightSide::Bare(text)) => single_test(
                Predicate::Text { operator, text: text.clone(), is_quoted: false },
                wanted,
            ),
        };
        let mut rows = vec![row];
        if result_if_unbound == wanted {
            rows.push(RowPattern::without(id));
        }
        Ok(rows)
    }
}

/// Parses a truth value. The outer `None` is any other text, and the inner `None` is UNKNOWN.
pub fn truth(text: &str) -> Option<Option<bool>> {
    match &*text.trim().to_ascii_uppercase() {
        "TRUE" | ".T." => Some(Some(true)),
        "FALSE" | ".F." => Some(Some(false)),
        "UNKNOWN" | ".U." => Some(None),
        _ => None,
    }
}
