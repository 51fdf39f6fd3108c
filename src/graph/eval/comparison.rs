//! Comparing values: `=`, `<`, and the total order of `ORDER BY`.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::rc::Rc;

use oxigraph::model::Term;
use oxigraph::model::vocab::xsd;
use oxsdatatypes::{DateTime, Decimal, Duration, TimezoneOffset};
use rustc_hash::FxBuildHasher;
use spareval::ExpressionTerm;

use super::Context;
use super::number::Number;
use super::value::{Value, lexical_form, literal_of, parse_boolean};
use crate::graph::mount::Id;

/// A value as the operators see it.
enum Comparable<'a> {
    /// An IRI, a blank node or a string with a language: equal only to itself, and unordered.
    Opaque,
    Text(&'a str),
    Number(Number),
    Boolean(bool),
    /// A date, a time or a duration.
    Temporal(ExpressionTerm),
    /// A literal of an unknown datatype, or one that is not valid for its datatype.
    Unknown,
}

impl<'a> Comparable<'a> {
    fn of(value: &'a Value, context: &'a Context) -> Self {
        if let Value::Id(Id::Boolean(value)) = value {
            return Self::Boolean(*value);
        }
        if let Some(number) = value.number(context) {
            return Self::Number(number);
        }
        let Some(literal) = value.existing_term(context).and_then(|term| literal_of(term)) else {
            return Self::Opaque;
        };
        match literal.datatype() {
            _ if literal.language().is_some() => Self::Opaque,
            xsd::STRING => Self::Text(literal.value()),
            xsd::BOOLEAN => parse_boolean(literal.value()).map_or(Self::Unknown, Self::Boolean),
            _ => match ExpressionTerm::from(Term::from(literal.clone())) {
                ExpressionTerm::OtherTypedLiteral { .. } => Self::Unknown,
                temporal => Self::Temporal(temporal),
            },
        }
    }
}

pub fn same_term(a: &Value, b: &Value, context: &mut Context) -> bool {
    match (a, b) {
        (Value::Id(a), Value::Id(b)) => a == b,
        _ => a.term(context) == b.term(context),
    }
}

/// SPARQL's `=`. `None` is a type error, where it cannot be known whether two literals are equal.
pub fn equal(a: &Value, b: &Value, context: &mut Context) -> Option<bool> {
    use Comparable::{Boolean, Number, Opaque, Temporal, Text, Unknown};
    let is_decidable = match (Comparable::of(a, context), Comparable::of(b, context)) {
        (Text(a), Text(b)) => return Some(a == b),
        (Number(a), Number(b)) => return Some(a.compare(b) == Some(Ordering::Equal)),
        (Boolean(a), Boolean(b)) => return Some(a == b),
        (Temporal(a), Temporal(b)) => {
            return Some(a == b || compare_temporal(&a, &b) == Some(Ordering::Equal));
        }
        (Opaque, Opaque) => true,
        (Opaque, _) | (_, Opaque) => return Some(false),
        (Unknown, _) | (_, Unknown) => false,
        _ => return Some(false),
    };
    let is_same = same_term(a, b, context);
    (is_same || is_decidable).then_some(is_same)
}

/// SPARQL's `<`, or with `or_equal` its `<=`. `None` is a type error.
pub fn less(a: &Value, b: &Value, or_equal: bool, context: &mut Context) -> Option<bool> {
    use Comparable::{Boolean, Number, Temporal, Text};
    let order = match (Comparable::of(a, context), Comparable::of(b, context)) {
        (Text(a), Text(b)) => a.cmp(b),
        (Number(a), Number(b)) => match a.compare(b) {
            Some(order) => order,
            None => return Some(false),
        },
        (Boolean(a), Boolean(b)) => a.cmp(&b),
        (Temporal(a), Temporal(b)) => compare_temporal(&a, &b)?,
        _ => {
            if same_term(a, b, context) {
                return Some(or_equal);
            }
            // Two strings in one language are compared too, which the standard leaves open.
            let [a, b] =
                [a, b].map(|value| value.existing_term(context).and_then(|term| literal_of(term)));
            let (a, b) = (a?, b?);
            (a.language()? == b.language()?).then(|| a.value().cmp(b.value()))?
        }
    };
    Some(order == Ordering::Less || or_equal && order == Ordering::Equal)
}

impl Context {
    /// As [`less`], for two terms of the dataset.
    pub fn is_less(&mut self, a: Id, b: Id, or_equal: bool) -> Option<bool> {
        less(&Value::Id(a), &Value::Id(b), or_equal, self)
    }
}

fn compare_temporal(a: &ExpressionTerm, b: &ExpressionTerm) -> Option<Ordering> {
    use ExpressionTerm as T;
    match (a, b) {
        (T::DateTimeLiteral(a), T::DateTimeLiteral(b)) => a.partial_cmp(b),
        (T::DateLiteral(a), T::DateLiteral(b)) => a.partial_cmp(b),
        (T::TimeLiteral(a), T::TimeLiteral(b)) => a.partial_cmp(b),
        (T::GYearLiteral(a), T::GYearLiteral(b)) => a.partial_cmp(b),
        (T::GYearMonthLiteral(a), T::GYearMonthLiteral(b)) => a.partial_cmp(b),
        (T::GMonthLiteral(a), T::GMonthLiteral(b)) => a.partial_cmp(b),
        (T::GMonthDayLiteral(a), T::GMonthDayLiteral(b)) => a.partial_cmp(b),
        (T::GDayLiteral(a), T::GDayLiteral(b)) => a.partial_cmp(b),
        _ => duration(a)?.partial_cmp(&duration(b)?),
    }
}

fn duration(term: &ExpressionTerm) -> Option<Duration> {
    match term {
        ExpressionTerm::DurationLiteral(duration) => Some(*duration),
        ExpressionTerm::DayTimeDurationLiteral(duration) => Some((*duration).into()),
        ExpressionTerm::YearMonthDurationLiteral(duration) => Some((*duration).into()),
        _ => None,
    }
}

/// The seconds from a fixed instant to a date or time, or those of a duration. A missing time zone
/// counts as UTC.
fn seconds(term: &ExpressionTerm) -> Option<Decimal> {
    let midnight = || "2000-01-01T00:00:00Z".parse::<DateTime>().ok();
    let instant = match term {
        ExpressionTerm::DateTimeLiteral(instant) => *instant,
        ExpressionTerm::DateLiteral(date) => DateTime::try_from(*date).ok()?,
        ExpressionTerm::TimeLiteral(time) => format!("2000-01-01T{time}").parse().ok()?,
        other => midnight()?.checked_add_duration(duration(other)?)?,
    };
    let instant = if instant.timezone_offset().is_some() {
        instant
    } else {
        instant.adjust(Some(TimezoneOffset::UTC))?
    };
    Some(instant.checked_sub(midnight()?)?.as_seconds())
}

/// A hash that is the same for any two values that are [`equal`].
pub fn equality_hash(value: &Value, context: &mut Context) -> u64 {
    match Comparable::of(value, context) {
        Comparable::Text(text) => FxBuildHasher.hash_one(text),
        // A float equals every decimal that is rounded to it.
        Comparable::Number(number) => {
            FxBuildHasher.hash_one((number.to_f64() as f32 + 0.0).to_bits())
        }
        Comparable::Boolean(value) => value.into(),
        Comparable::Temporal(term) => FxBuildHasher.hash_one(seconds(&term)),
        Comparable::Opaque | Comparable::Unknown => FxBuildHasher.hash_one(value.id(context)),
    }
}

/// A value's place in `ORDER BY`. The standard leaves the order between kinds of literal open.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
pub enum SortKey {
    Unbound,
    BlankNode(String),
    Iri(ByText),
    /// The bits of the nearest double, changed so that they sort as numbers do, and the whole part.
    Number(i64, i128),
    Temporal(Decimal),
    Boolean(bool),
    Other(ByText),
}

impl SortKey {
    pub fn of(value: Option<&Value>, context: &mut Context) -> Self {
        let Some(value) = value else { return Self::Unbound };
        match Comparable::of(value, context) {
            Comparable::Number(number) => {
                let bits = (number.to_f64() + 0.0).to_bits() as i64;
                return Self::Number(
                    if bits < 0 { bits ^ i64::MAX } else { bits },
                    number.whole_part(),
                );
            }
            Comparable::Boolean(value) => return Self::Boolean(value),
            Comparable::Temporal(term) if let Some(seconds) = seconds(&term) => {
                return Self::Temporal(seconds);
            }
            _ => {}
        }
        let term = value.term(context);
        match &*term {
            Term::BlankNode(node) => Self::BlankNode(node.as_str().to_owned()),
            Term::NamedNode(_) => Self::Iri(ByText(term)),
            _ => Self::Other(ByText(term)),
        }
    }
}

/// An IRI or a literal, ordered by its text, and then by its datatype and language.
#[derive(Eq, PartialEq)]
pub struct ByText(Rc<Term>);

impl Ord for ByText {
    fn cmp(&self, other: &Self) -> Ordering {
        let [own, other] = [self, other].map(|Self(term)| &**term);
        let [own_kind, other_kind] = [own, other]
            .map(|term| literal_of(term).map(|literal| (literal.datatype(), literal.language())));
        lexical_form(own).cmp(&lexical_form(other)).then_with(|| own_kind.cmp(&other_kind))
    }
}

impl PartialOrd for ByText {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
