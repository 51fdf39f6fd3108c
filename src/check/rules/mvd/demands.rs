//! An expression as the alternative rows that satisfy it.

use std::collections::{BTreeMap, BTreeSet};

use super::Options;
use super::expression::{Expression, Metric, Parameter, Right, Term};
use super::template::Id;
use crate::check::rules::logic::{Name, Operator, Pattern, number};
use crate::support::text::excerpt;

/// The most alternatives that an expression may come to.
pub const ALTERNATIVES: usize = 512;

/// What one row of a template's table must be like.
#[derive(Clone, Default)]
pub struct Row {
    /// The columns that have a value, with what that value must pass.
    pub bound: BTreeMap<Id, Vec<Test>>,
    pub unbound: BTreeSet<Id>,
    pub links: Vec<Link>,
}

#[derive(Clone)]
pub struct Test {
    pub metric: Metric,
    pub check: Check,
    /// False for the opposite of the check.
    pub wanted: bool,
}

#[derive(Clone)]
pub enum Check {
    /// The text, and whether it was in quotes.
    Text(Operator, String, bool),
    Pattern(Pattern),
    Size(Operator, f64),
    Present,
    /// Passes always, and marks what the metric gives.
    Mark(Name),
}

/// A demand on marked values.
#[derive(Clone, Copy)]
pub enum Link {
    Compare { left: Name, operator: Operator, right: Name, wanted: bool },
    Unique { value: Name, wanted: bool },
}

impl Row {
    pub fn with(id: &str, metric: Metric, check: Check, wanted: bool) -> Self {
        Self {
            bound: [(id.into(), vec![Test { metric, check, wanted }])].into(),
            ..Self::default()
        }
    }

    fn without(id: &str) -> Self {
        Self { unbound: [id.into()].into(), ..Self::default() }
    }

    /// A row that is like both, if there can be one.
    pub fn and(&self, other: &Self) -> Option<Self> {
        let mut row = self.clone();
        for (id, tests) in &other.bound {
            row.bound.entry(id.clone()).or_default().extend_from_slice(tests);
        }
        row.unbound.extend(other.unbound.iter().cloned());
        row.links.extend(&other.links);
        row.unbound.iter().all(|id| !row.bound.contains_key(id)).then_some(row)
    }
}

pub fn too_many_alternatives() -> String {
    format!("the rule exceeds the limit of {ALTERNATIVES} alternatives")
}

pub fn product(first: &[Row], second: &[Row]) -> Result<Vec<Row>, String> {
    if first.len() * second.len() > ALTERNATIVES {
        return Err(too_many_alternatives());
    }
    Ok(first.iter().flat_map(|a| second.iter().filter_map(|b| a.and(b))).collect())
}

pub struct Demands<'a> {
    pub options: &'a Options,
    pub fresh: &'a dyn Fn() -> Name,
}

impl Demands<'_> {
    /// The rows for which the expression is `wanted`.
    pub fn rows(&self, expression: &Expression, wanted: bool) -> Result<Vec<Row>, String> {
        match expression {
            Expression::Term(term) => self.term(term, wanted),
            Expression::Not(inner) => self.rows(inner, !wanted),
            Expression::And(parts) | Expression::Or(parts) => {
                let mut each = parts.iter().map(|part| self.rows(part, wanted));
                if matches!(expression, Expression::And(_)) == wanted {
                    return each
                        .try_fold(vec![Row::default()], |rows, part| product(&rows, &part?));
                }
                product(&each.collect::<Result<Vec<_>, _>>()?.concat(), &[Row::default()])
            }
            Expression::Xor(parts) => {
                let case = |first| {
                    product(&self.rows(&parts[0], first)?, &self.rows(&parts[1], first != wanted)?)
                };
                Ok([case(true)?, case(false)?].concat())
            }
        }
    }

    fn term(&self, term: &Term, wanted: bool) -> Result<Vec<Row>, String> {
        let (Parameter { id, metric }, operator) = (&term.left, term.operator);
        let fault = |what: &str| format!("`{}` {what}", excerpt(&term.text));
        let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
        let affirmed = wanted == (operator == Operator::Equal);
        let one = |check, wanted| Row::with(id, *metric, check, wanted);
        // What the term is for a row in which the column has no value.
        let mut if_unbound = false;
        let row = match (metric, &term.right) {
            (Metric::Exists | Metric::Unique, right) => {
                let asked = match right {
                    Right::Quoted(text) | Right::Bare(text) if is_equality => truth(text).flatten(),
                    _ => None,
                };
                let asked = asked.ok_or_else(|| fault("needs =TRUE or =FALSE"))?;
                if *metric == Metric::Exists {
                    if_unbound = asked != (operator == Operator::Equal);
                    one(Check::Present, asked == affirmed)
                } else {
                    let value = (self.fresh)();
                    let links = vec![Link::Unique { value, wanted: asked == affirmed }];
                    Row { links, ..one(Check::Mark(value), true) }
                }
            }
            (_, Right::Parameter(other)) => {
                let has_type = *metric == Metric::Type || other.metric == Metric::Type;
                if matches!(other.metric, Metric::Exists | Metric::Unique)
                    || has_type && (!is_equality || other.metric != *metric)
                {
                    return Err(fault("compares what cannot be compared"));
                }
                let (left, right) = ((self.fresh)(), (self.fresh)());
                let links = vec![Link::Compare { left, operator, right, wanted }];
                let second = Row::with(&other.id, other.metric, Check::Mark(right), true);
                let both = Row { links, ..one(Check::Mark(left), true) }.and(&second);
                let either_unbound = [id, &other.id].map(|id| Row::without(id));
                return Ok(both
                    .into_iter()
                    .chain(either_unbound.into_iter().filter(|_| !wanted))
                    .collect());
            }
            (Metric::Size, right) => {
                let size =
                    if let Right::Quoted(t) | Right::Bare(t) = right { number(t) } else { None };
                let size = size.ok_or_else(|| fault("needs a number"))?;
                if_unbound =
                    0.0_f64.partial_cmp(&size).is_some_and(|order| operator.accepts(order));
                one(Check::Size(operator, size), wanted)
            }
            (_, Right::Pattern(source)) if is_equality => one(
                Check::Pattern(Pattern::posix(source, !self.options.searches_patterns)?),
                affirmed,
            ),
            (_, Right::Pattern(_)) => return Err(fault("needs = or != before its pattern")),
            (_, Right::Quoted(text)) => one(Check::Text(operator, text.clone(), true), wanted),
            (_, Right::Bare(text)) => one(Check::Text(operator, text.clone(), false), wanted),
        };
        Ok([row].into_iter().chain((if_unbound == wanted).then(|| Row::without(id))).collect())
    }
}

/// The truth value that a text spells. The inner `None` is UNKNOWN.
pub fn truth(text: &str) -> Option<Option<bool>> {
    match &*text.trim().to_ascii_uppercase() {
        "TRUE" | ".T." => Some(Some(true)),
        "FALSE" | ".F." => Some(Some(false)),
        "UNKNOWN" | ".U." => Some(None),
        _ => None,
    }
}
