//! Puts the terms of an expression into words, for reasons and cards.

use super::expression::{Metric, RightSide, Term};
use super::row_patterns::truth;
use crate::check::rules::logic::Operator;

/// Returns what a term demands of its subject, in words that can follow "is" or "expected".
pub fn expectation(term: &Term) -> String {
    let is_equal = term.operator == Operator::Equal;
    let operator = term.operator.words();
    let affirms = |text| truth(text).flatten() == Some(is_equal);
    match (term.left.metric, &term.right) {
        (Metric::Exists, RightSide::Quoted(text) | RightSide::Bare(text)) => {
            if affirms(text) { "present" } else { "absent" }.to_owned()
        }
        (Metric::Unique, RightSide::Quoted(text) | RightSide::Bare(text)) => {
            if affirms(text) { "unique" } else { "shared" }.to_owned()
        }
        (Metric::Value, RightSide::Quoted(text)) => format!("{operator}'{text}'"),
        (_, RightSide::Quoted(text) | RightSide::Bare(text)) => format!("{operator}{text}"),
        (_, RightSide::Pattern(source)) => format!("{operator}a match of '{source}'"),
        (_, RightSide::Parameter(other)) => {
            format!("{operator}the {} of {}", other.metric.name().to_lowercase(), other.id)
        }
    }
}
