//! Parses the declarations of a schema, leaving the names in them unresolved.

use super::entities::{Constraint, ParsedEntity, parse_constraint, parse_entity};
use super::tokens::{Tokens, names};
use super::types::{ParsedType, parse_type};
use crate::support::error::{Error, Result};

pub struct ParsedSchema<'a> {
    pub name: &'a str,
    pub declarations: Vec<ParsedDeclaration<'a>>,
    pub constraints: Vec<Constraint<'a>>,
}

/// An ENTITY or a TYPE.
pub struct ParsedDeclaration<'a> {
    pub name: &'a str,
    pub line: u32,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    Entity(ParsedEntity<'a>),
    Defined(ParsedType<'a>),
    /// The enumeration's own items, and the enumeration that it is based on.
    Enumeration(Vec<&'a str>, Option<&'a str>),
    /// The select's own members, and the select that it is based on.
    Select(Vec<&'a str>, Option<&'a str>),
}

/// The declarations that data does not depend on.
const SKIPPED_BLOCKS: &[&str] = &["FUNCTION", "PROCEDURE", "RULE", "CONSTANT"];

/// Parses a text that has exactly one schema.
pub fn parse(source: &str) -> Result<ParsedSchema<'_>> {
    let tokens = &mut Tokens::new(source);
    tokens.expect("SCHEMA")?;
    let name = tokens.name()?;
    tokens.skip_past(";")?;
    let mut declarations = Vec::new();
    let mut constraints = Vec::new();
    while !tokens.accept("END_SCHEMA") {
        let line = tokens.line();
        if tokens.accept("ENTITY") {
            let name = tokens.name()?;
            declarations.push(ParsedDeclaration {
                name,
                line,
                body: Body::Entity(parse_entity(tokens)?),
            });
        } else if tokens.accept("TYPE") {
            declarations.push(ParsedDeclaration {
                name: tokens.name()?,
                line,
                body: parse_type_body(tokens)?,
            });
        } else if tokens.accept("SUBTYPE_CONSTRAINT") {
            constraints.push(parse_constraint(tokens)?);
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

/// Skips from a keyword such as `FUNCTION` past its `END_FUNCTION;`, with any nested ones.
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

/// Parses a TYPE from the `=` to its end.
fn parse_type_body<'a>(tokens: &mut Tokens<'a>) -> Result<Body<'a>> {
    tokens.expect("=")?;
    if tokens.accept("EXTENSIBLE") {
        tokens.accept("GENERIC_ENTITY");
    }
    let body = if tokens.accept("ENUMERATION") {
        tokens.accept("OF");
        parse_members(tokens).map(|(items, base)| Body::Enumeration(items, base))?
    } else if tokens.accept("SELECT") {
        parse_members(tokens).map(|(members, base)| Body::Select(members, base))?
    } else {
        Body::Defined(parse_type(tokens, 0)?)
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

/// Parses the members of an enumeration or select, and the type that it extends. Both may be
/// missing.
fn parse_members<'a>(tokens: &mut Tokens<'a>) -> Result<(Vec<&'a str>, Option<&'a str>)> {
    let base = tokens.accept("BASED_ON").then(|| tokens.name()).transpose()?;
    let has_own = tokens.accept("WITH") || !tokens.is(";");
    Ok((if has_own { names(tokens)? } else { Vec::new() }, base))
}
