//! Parses the declarations of a schema, leaving the names in them unresolved.

use super::entities::{Constraint, ParsedEntity, constraint, entity};
use super::tokens::Tokens;
use crate::model::schema::{AggregateKind, Bounds, Simple, Width};
use crate::support::error::{Error, Result};
use crate::support::limits;

pub struct ParsedSchema<'a> {
    pub name: &'a str,
    pub declarations: Vec<Parsed<'a>>,
    pub constraints: Vec<Constraint<'a>>,
}

pub struct Parsed<'a> {
    pub name: &'a str,
    pub line: u32,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    Entity(ParsedEntity<'a>),
    Defined(ParsedType<'a>),
    /// Its own items, and the enumeration that it is based on.
    Enumeration(Vec<&'a str>, Option<&'a str>),
    Select(Vec<&'a str>, Option<&'a str>),
}

#[derive(Clone)]
pub enum ParsedType<'a> {
    Simple(Simple, Option<Width>),
    Named(&'a str),
    Aggregate { kind: AggregateKind, bounds: Bounds, unique: bool, optional: bool, of: Box<Self> },
}

const SKIPPED_BLOCKS: &[&str] = &["FUNCTION", "PROCEDURE", "RULE", "CONSTANT"];

pub fn parse(source: &str) -> Result<ParsedSchema<'_>> {
    let tokens = &mut Tokens::new(source);
    tokens.expect("SCHEMA")?;
    let name = tokens.name()?;
    tokens.skip_past(";")?;
    let (mut declarations, mut constraints) = (Vec::new(), Vec::new());
    while !tokens.accept("END_SCHEMA") {
        let line = tokens.line();
        if tokens.accept("ENTITY") {
            let name = tokens.name()?;
            declarations.push(Parsed { name, line, body: Body::Entity(entity(tokens)?) });
        } else if tokens.accept("TYPE") {
            declarations.push(Parsed { name: tokens.name()?, line, body: type_body(tokens)? });
        } else if tokens.accept("SUBTYPE_CONSTRAINT") {
            constraints.push(constraint(tokens)?);
        } else if tokens.is_any(SKIPPED_BLOCKS) {
            skip_block(tokens)?;
        } else if tokens.is_any(&["USE", "REFERENCE"]) {
            return Err(Error::invalid("the schema imports another schema")
                .at_line(line)
                .with_hint("Use its long form, which has all declarations in one SCHEMA."));
        } else {
            return Err(tokens.unexpected("a declaration or END_SCHEMA"));
        }
    }
    tokens.expect(";")?;
    if !tokens.at_end() {
        return Err(tokens.unexpected("one schema only"));
    }
    Ok(ParsedSchema { name, declarations, constraints })
}

fn skip_block(tokens: &mut Tokens) -> Result<()> {
    let start = tokens.take();
    let end = format!("END_{start}");
    let mut open = 1_usize;
    while open > 0 {
        if tokens.at_end() {
            return Err(tokens.unexpected(&end));
        }
        open = open + usize::from(tokens.is(start)) - usize::from(tokens.is(&end));
        tokens.take();
    }
    tokens.expect(";")
}

fn type_body<'a>(tokens: &mut Tokens<'a>) -> Result<Body<'a>> {
    tokens.expect("=")?;
    if tokens.accept("EXTENSIBLE") {
        tokens.accept("GENERIC_ENTITY");
    }
    let body = if tokens.accept("ENUMERATION") {
        tokens.accept("OF");
        members(tokens).map(|(items, base)| Body::Enumeration(items, base))?
    } else if tokens.accept("SELECT") {
        members(tokens).map(|(members, base)| Body::Select(members, base))?
    } else {
        Body::Defined(kind(tokens, 0)?)
    };
    tokens.expect(";")?;
    if tokens.is("WHERE") {
        tokens.skip_past("END_TYPE")?
    } else {
        tokens.expect("END_TYPE")?
    }
    tokens.expect(";")?;
    Ok(body)
}

/// The members of an enumeration or select, and the type that it extends. Both may be missing.
fn members<'a>(tokens: &mut Tokens<'a>) -> Result<(Vec<&'a str>, Option<&'a str>)> {
    let base = tokens.accept("BASED_ON").then(|| tokens.name()).transpose()?;
    let has_own = tokens.accept("WITH") || !tokens.is(";");
    Ok((if has_own { names(tokens)? } else { Vec::new() }, base))
}

pub fn names<'a>(tokens: &mut Tokens<'a>) -> Result<Vec<&'a str>> {
    tokens.expect("(")?;
    let names = separated(tokens, Tokens::name)?;
    tokens.expect(")")?;
    Ok(names)
}

pub fn separated<'a, T>(
    tokens: &mut Tokens<'a>,
    item: impl Fn(&mut Tokens<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = vec![item(tokens)?];
    while tokens.accept(",") {
        items.push(item(tokens)?);
    }
    Ok(items)
}

pub fn kind<'a>(tokens: &mut Tokens<'a>, depth: usize) -> Result<ParsedType<'a>> {
    if depth > limits::VALUE_DEPTH {
        let error = limits::exceeded("the nesting of a type", limits::VALUE_DEPTH);
        return Err(error.at_line(tokens.line()));
    }
    if let Some(simple) = Simple::ALL.into_iter().find(|simple| tokens.accept(simple.keyword())) {
        let most = if tokens.accept("(") { bound(tokens, ")")? } else { None };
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
        let (mut least, mut most) = (bound(tokens, ":")?, bound(tokens, "]")?);
        if aggregate == AggregateKind::Array {
            most = least.zip(most).map(|(low, high)| high.saturating_sub(low).saturating_add(1));
            least = most;
        }
        let size = |bound: Option<i64>| bound.and_then(|bound| u32::try_from(bound).ok());
        bounds = Bounds { least: size(least).unwrap_or(0), most: size(most) };
    }
    tokens.expect("OF")?;
    let (optional, unique) = (tokens.accept("OPTIONAL"), tokens.accept("UNIQUE"));
    let of = Box::new(kind(tokens, depth + 1)?);
    Ok(ParsedType::Aggregate { kind: aggregate, bounds, unique, optional, of })
}

/// An expression up to `end`. Its value is only known if it is a plain number.
fn bound(tokens: &mut Tokens, end: &str) -> Result<Option<i64>> {
    let (mut text, mut open) = (String::new(), 0_i64);
    while (open > 0 || !tokens.is(end)) && !tokens.at_end() {
        open += i64::from(tokens.is_any(&["(", "["])) - i64::from(tokens.is_any(&[")", "]"]));
        text.push_str(tokens.take());
    }
    tokens.expect(end)?;
    Ok(text.parse().ok())
}
