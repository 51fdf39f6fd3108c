//! Parses entities and the constraints on their subtypes, leaving names unresolved.

use super::parser::{ParsedType, kind, names, separated};
use super::tokens::Tokens;
use crate::model::schema::Bounds;
use crate::support::error::{Error, Result};

#[derive(Default)]
pub struct ParsedEntity<'a> {
    pub is_abstract: bool,
    pub supertypes: Vec<&'a str>,
    pub one_of: Vec<Vec<&'a str>>,
    /// Name, whether it is optional, and type. One with a supertype redeclares an inherited one.
    pub attributes: Vec<(Name<'a>, bool, ParsedType<'a>)>,
    pub derived: Vec<Name<'a>>,
    pub inverses: Vec<ParsedInverse<'a>>,
    pub keys: Vec<Vec<Name<'a>>>,
}

/// An attribute: `name`, or `SELF\entity.name`, perhaps with `RENAMED other`.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub entity: Option<&'a str>,
    pub name: &'a str,
    pub renamed: Option<&'a str>,
}

pub struct ParsedInverse<'a> {
    pub name: &'a str,
    pub source: &'a str,
    pub attribute: Name<'a>,
    pub bounds: Option<Bounds>,
}

/// A SUBTYPE_CONSTRAINT, which says from outside what an entity's own head can.
pub struct Constraint<'a> {
    pub entity: &'a str,
    pub line: u32,
    pub is_abstract: bool,
    pub one_of: Vec<Vec<&'a str>>,
}

const SECTIONS: &[&str] = &["DERIVE", "INVERSE", "UNIQUE", "WHERE", "END_ENTITY"];

pub fn entity<'a>(tokens: &mut Tokens<'a>) -> Result<ParsedEntity<'a>> {
    let mut entity = entity_head(tokens)?;
    while !tokens.is_any(SECTIONS) {
        let declared = separated(tokens, attribute_name)?;
        tokens.expect(":")?;
        let (optional, kind) = (tokens.accept("OPTIONAL"), kind(tokens, 0)?);
        tokens.expect(";")?;
        entity.attributes.extend(declared.into_iter().map(|name| (name, optional, kind.clone())));
    }
    let derives = tokens.accept("DERIVE");
    while derives && !tokens.is_any(SECTIONS) {
        entity.derived.push(attribute_name(tokens)?);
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
        entity.keys.push(key);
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
    if tokens.accept("SUPERTYPE") {
        entity.one_of = exclusive_groups(tokens, &["SUBTYPE", ";"]);
    }
    if tokens.accept("SUBTYPE") {
        tokens.expect("OF")?;
        entity.supertypes = names(tokens)?;
    }
    tokens.expect(";")?;
    Ok(entity)
}

/// The ONEOF groups in an expression over subtypes, up to one of `ends`.
fn exclusive_groups<'a>(tokens: &mut Tokens<'a>, ends: &[&str]) -> Vec<Vec<&'a str>> {
    let mut groups = Vec::new();
    while !tokens.is_any(ends) && !tokens.at_end() {
        if tokens.take().eq_ignore_ascii_case("ONEOF") {
            // A group with nested expressions excludes more than is recorded here.
            groups.extend(names(tokens).ok());
        }
    }
    groups
}

pub fn constraint<'a>(tokens: &mut Tokens<'a>) -> Result<Constraint<'a>> {
    let line = tokens.line();
    tokens.name()?;
    tokens.expect("FOR")?;
    let entity = tokens.name()?;
    tokens.expect(";")?;
    // With TOTAL_OVER, too, each instance must be of a subtype.
    let is_abstract = tokens.is_any(&["ABSTRACT", "TOTAL_OVER"]);
    let one_of = exclusive_groups(tokens, &["END_SUBTYPE_CONSTRAINT"]);
    tokens.expect("END_SUBTYPE_CONSTRAINT")?;
    tokens.expect(";")?;
    Ok(Constraint { entity, line, is_abstract, one_of })
}

fn attribute_name<'a>(tokens: &mut Tokens<'a>) -> Result<Name<'a>> {
    if !tokens.accept("SELF") {
        return Ok(Name { entity: None, name: tokens.name()?, renamed: None });
    }
    tokens.expect("\\")?;
    let entity = Some(tokens.name()?);
    tokens.expect(".")?;
    let name = tokens.name()?;
    let renamed = tokens.accept("RENAMED").then(|| tokens.name()).transpose()?;
    Ok(Name { entity, name, renamed })
}

fn inverse<'a>(tokens: &mut Tokens<'a>) -> Result<ParsedInverse<'a>> {
    let name = attribute_name(tokens).map(|own| own.renamed.unwrap_or(own.name))?;
    tokens.expect(":")?;
    let (source, bounds) = match kind(tokens, 0)? {
        ParsedType::Aggregate { of, bounds, .. } => (*of, Some(bounds)),
        single => (single, None),
    };
    let ParsedType::Named(source) = source else {
        return Err(Error::syntax(format!("{name} must be an entity")).at_line(tokens.line()));
    };
    tokens.expect("FOR")?;
    let mut attribute = Name { entity: None, name: tokens.name()?, renamed: None };
    if tokens.accept(".") {
        (attribute.entity, attribute.name) = (Some(attribute.name), tokens.name()?);
    }
    tokens.expect(";")?;
    Ok(ParsedInverse { name, source, attribute, bounds })
}
