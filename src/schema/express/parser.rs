//! Parses the declarations of a schema, leaving the names in them unresolved.

use super::tokens::Tokens;
use crate::schema::{AggregateKind, Bounds, Simple, Width};
use crate::support::error::{Error, Result};
use crate::support::limits;

pub struct ParsedSchema<'a> {
    pub name: &'a str,
    pub declarations: Vec<Parsed<'a>>,
}

pub struct Parsed<'a> {
    pub name: &'a str,
    pub line: u32,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    Entity(ParsedEntity<'a>),
    Defined(ParsedType<'a>),
    Enumeration(Vec<&'a str>),
    Select(Vec<&'a str>),
}

#[derive(Default)]
pub struct ParsedEntity<'a> {
    pub is_abstract: bool,
    pub supertypes: Vec<&'a str>,
    pub one_of: Vec<Vec<&'a str>>,
    /// Name, whether it is optional, and type.
    pub attributes: Vec<(&'a str, bool, ParsedType<'a>)>,
    /// Inherited attributes that are derived here, each with the supertype that has it.
    pub derived: Vec<(&'a str, &'a str)>,
    pub inverses: Vec<ParsedInverse<'a>>,
    pub keys: Vec<Vec<&'a str>>,
}

pub struct ParsedInverse<'a> {
    pub name: &'a str,
    pub source: &'a str,
    pub attribute: &'a str,
    pub bounds: Option<Bounds>,
}

#[derive(Clone)]
pub enum ParsedType<'a> {
    Simple(Simple, Option<Width>),
    Named(&'a str),
    Aggregate { kind: AggregateKind, bounds: Bounds, unique: bool, optional: bool, of: Box<Self> },
}

const SECTIONS: &[&str] = &["DERIVE", "INVERSE", "UNIQUE", "WHERE", "END_ENTITY"];
const SKIPPED_BLOCKS: &[&str] =
    &["FUNCTION", "PROCEDURE", "RULE", "CONSTANT", "SUBTYPE_CONSTRAINT"];

pub fn parse(source: &str) -> Result<ParsedSchema<'_>> {
    let tokens = &mut Tokens::new(source);
    tokens.expect("SCHEMA")?;
    let name = tokens.name()?;
    tokens.skip_past(";")?;
    let mut declarations = Vec::new();
    while !tokens.accept("END_SCHEMA") {
        let line = tokens.line();
        if tokens.accept("ENTITY") {
            let name = tokens.name()?;
            declarations.push(Parsed { name, line, body: Body::Entity(entity(tokens)?) });
        } else if tokens.accept("TYPE") {
            declarations.push(Parsed { name: tokens.name()?, line, body: type_body(tokens)? });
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
    Ok(ParsedSchema { name, declarations })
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
    let body = if tokens.accept("ENUMERATION") {
        tokens.expect("OF")?;
        Body::Enumeration(names(tokens)?)
    } else if tokens.accept("SELECT") {
        Body::Select(names(tokens)?)
    } else if tokens.is("EXTENSIBLE") {
        return Err(Error::invalid("the schema has an extensible type")
            .at_line(tokens.line())
            .with_hint("Use its long form, in which each type lists all its members."));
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

fn names<'a>(tokens: &mut Tokens<'a>) -> Result<Vec<&'a str>> {
    tokens.expect("(")?;
    let names = separated(tokens, Tokens::name)?;
    tokens.expect(")")?;
    Ok(names)
}

fn separated<'a, T>(
    tokens: &mut Tokens<'a>,
    item: impl Fn(&mut Tokens<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = vec![item(tokens)?];
    while tokens.accept(",") {
        items.push(item(tokens)?);
    }
    Ok(items)
}

fn kind<'a>(tokens: &mut Tokens<'a>, depth: usize) -> Result<ParsedType<'a>> {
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

fn entity<'a>(tokens: &mut Tokens<'a>) -> Result<ParsedEntity<'a>> {
    let mut entity = entity_head(tokens)?;
    while !tokens.is_any(SECTIONS) {
        let declared = separated(tokens, attribute_name)?;
        tokens.expect(":")?;
        let (optional, kind) = (tokens.accept("OPTIONAL"), kind(tokens, 0)?);
        tokens.expect(";")?;
        // A redeclared attribute keeps the position that its supertype gave it.
        let own = declared.into_iter().filter(|(supertype, _)| supertype.is_none());
        entity.attributes.extend(own.map(|(_, name)| (name, optional, kind.clone())));
    }
    let derives = tokens.accept("DERIVE");
    while derives && !tokens.is_any(SECTIONS) {
        if let (Some(supertype), name) = attribute_name(tokens)? {
            entity.derived.push((supertype, name));
        }
        tokens.skip_past(";")?;
    }
    let inverses = tokens.accept("INVERSE");
    while inverses && !tokens.is_any(SECTIONS) {
        entity.inverses.push(inverse(tokens)?);
    }
    let keys = tokens.accept("UNIQUE");
    while keys && !tokens.is_any(SECTIONS) {
        let mut key = separated(tokens, attribute_name)?;
        if tokens.accept(":") {
            // What came before the colon was the rule's label.
            key = separated(tokens, attribute_name)?;
        }
        tokens.expect(";")?;
        entity.keys.push(key.into_iter().map(|(_, name)| name).collect());
    }
    if tokens.is("WHERE") {
        tokens.skip_past("END_ENTITY")?
    } else {
        tokens.expect("END_ENTITY")?
    }
    tokens.expect(";")?;
    Ok(entity)
}

fn entity_head<'a>(tokens: &mut Tokens<'a>) -> Result<ParsedEntity<'a>> {
    let mut entity = ParsedEntity { is_abstract: tokens.accept("ABSTRACT"), ..Default::default() };
    let constrains = tokens.accept("SUPERTYPE");
    while constrains && !tokens.is_any(&["SUBTYPE", ";", ""]) {
        if tokens.accept("ONEOF") {
            // A group with nested expressions excludes more than is recorded here.
            entity.one_of.extend(names(tokens).ok());
        } else {
            tokens.take();
        }
    }
    if tokens.accept("SUBTYPE") {
        tokens.expect("OF")?;
        entity.supertypes = names(tokens)?;
    }
    tokens.expect(";")?;
    Ok(entity)
}

/// `name`, or `SELF\supertype.name` for an inherited attribute.
fn attribute_name<'a>(tokens: &mut Tokens<'a>) -> Result<(Option<&'a str>, &'a str)> {
    if !tokens.accept("SELF") {
        return Ok((None, tokens.name()?));
    }
    tokens.expect("\\")?;
    let supertype = tokens.name()?;
    tokens.expect(".")?;
    let name = tokens.name()?;
    if tokens.accept("RENAMED") {
        tokens.name()?;
    }
    Ok((Some(supertype), name))
}

fn inverse<'a>(tokens: &mut Tokens<'a>) -> Result<ParsedInverse<'a>> {
    let (_, name) = attribute_name(tokens)?;
    tokens.expect(":")?;
    let (source, bounds) = match kind(tokens, 0)? {
        ParsedType::Aggregate { of, bounds, .. } => (*of, Some(bounds)),
        single => (single, None),
    };
    let ParsedType::Named(source) = source else {
        return Err(Error::syntax(format!("{name} must be an entity")).at_line(tokens.line()));
    };
    tokens.expect("FOR")?;
    let mut attribute = tokens.name()?;
    if tokens.accept(".") {
        attribute = tokens.name()?;
    }
    tokens.expect(";")?;
    Ok(ParsedInverse { name, source, attribute, bounds })
}
