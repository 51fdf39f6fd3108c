//! Parses type expressions, such as `LIST [1:?] OF IfcLabel`, leaving names unresolved.

use super::tokens::Tokens;
use crate::model::schema::{AggregateKind, Bounds, Simple, Width};
use crate::support::error::Result;
use crate::support::limits;

/// A type whose names are not resolved yet.
#[derive(Clone)]
pub enum ParsedType<'a> {
    Simple(Simple, Option<Width>),
    Named(&'a str),
    Aggregate { kind: AggregateKind, bounds: Bounds, unique: bool, optional: bool, of: Box<Self> },
}

/// Parses a type that lies inside `depth` aggregates.
pub fn parse_type<'a>(tokens: &mut Tokens<'a>, depth: usize) -> Result<ParsedType<'a>> {
    if depth > limits::VALUE_DEPTH {
        let error = limits::exceeded("the nesting of a type", limits::VALUE_DEPTH);
        return Err(error.at_line(tokens.line()));
    }
    if let Some(simple) = Simple::ALL.into_iter().find(|simple| tokens.accept(simple.keyword())) {
        let most = if tokens.accept("(") { parse_bound(tokens, ")")? } else { None };
        let fixed = tokens.accept("FIXED");
        let most = most.and_then(|most| u32::try_from(most).ok());
        // On a REAL the number is a precision, which limits no value.
        let width = most.filter(|_| simple != Simple::Real).map(|most| Width { most, fixed });
        return Ok(ParsedType::Simple(simple, width));
    }
    let Some(aggregate) = AggregateKind::ALL.into_iter().find(|a| tokens.accept(a.keyword()))
    else {
        return Ok(ParsedType::Named(tokens.name()?));
    };
    let mut bounds = Bounds::default();
    if tokens.accept("[") {
        let mut least = parse_bound(tokens, ":")?;
        let mut most = parse_bound(tokens, "]")?;
        // An array's bounds are its first and last subscript, and not its size.
        if aggregate == AggregateKind::Array {
            most = least.zip(most).map(|(low, high)| high.saturating_sub(low).saturating_add(1));
            least = most;
        }
        let size = |bound: Option<i64>| bound.and_then(|bound| u32::try_from(bound).ok());
        bounds = Bounds { least: size(least).unwrap_or(0), most: size(most) };
    }
    tokens.expect("OF")?;
    let optional = tokens.accept("OPTIONAL");
    let unique = tokens.accept("UNIQUE");
    let of = Box::new(parse_type(tokens, depth + 1)?);
    Ok(ParsedType::Aggregate { kind: aggregate, bounds, unique, optional, of })
}

/// Consumes an expression and the token `end`. Returns its value if it is a plain number.
fn parse_bound(tokens: &mut Tokens, end: &str) -> Result<Option<i64>> {
    let mut text = String::new();
    let mut open = 0_i64;
    while (open > 0 || !tokens.is(end)) && !tokens.at_end() {
        open += i64::from(tokens.is_any(&["(", "["])) - i64::from(tokens.is_any(&[")", "]"]));
        text.push_str(tokens.take());
    }
    tokens.expect(end)?;
    Ok(text.parse().ok())
}
