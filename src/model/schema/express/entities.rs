//! Parses entities and the constraints on their subtypes, leaving names unresolved.

use super::tokens::{Tokens, names, separated};
use super::types::{ParsedType, parse_type};
use crate::model::schema::Bounds;
use crate::support::error::{Error, Result};

#[derive(Default)]
pub struct ParsedEntity<'a> {
    pub is_abstract: bool,
    pub supertypes: Vec<&'a str>,
    /// The groups of subtypes that exclude one another.
    pub one_of: Vec<Vec<&'a str>>,
    pub attributes: Vec<ParsedAttribute<'a>>,
    pub derived: Vec<AttributeName<'a>>,
    pub inverses: Vec<ParsedInverse<'a>>,
    /// The attributes of each UNIQUE rule.
    pub keys: Vec<Vec<AttributeName<'a>>>,
}

/// An explicit attribute. If its name has an entity, it redeclares an inherited one.
pub struct ParsedAttribute<'a> {
    pub name: AttributeName<'a>,
    pub optional: bool,
    pub kind: ParsedType<'a>,
}

/// The name of an attribute: `name`, or `SELF\entity.name`, perhaps with `RENAMED other`.
#[derive(Clone, Copy)]
pub struct AttributeName<'a> {
    pub entity: Option<&'a str>,
    pub name: &'a str,
    pub renamed: Option<&'a str>,
}

pub struct ParsedInverse<'a> {
    pub name: &'a str,
    pub source: &'a str,
    pub attribute: AttributeName<'a>,
    pub bounds: Option<Bounds>,
}

/// A SUBTYPE_CONSTRAINT. It states, apart from an entity, what the entity's SUPERTYPE clause can.
pub struct Constraint<'a> {
    pub entity: &'a str,
    pub line: u32,
    pub is_abstract: bool,
    pub one_of: Vec<Vec<&'a str>>,
}

/// The keywords that end a section of an entity.
const SECTIONS: &[&str] = &["DERIVE", "INVERSE", "UNIQUE", "WHERE", "END_ENTITY"];

/// Parses an ENTITY from after its name to its end.
pub fn parse_entity<'a>(tokens: &mut Tokens<'a>) -> Result<ParsedEntity<'a>> {
    let mut entity = parse_entity_head(tokens)?;
    while !tokens.is_any(SECTIONS) {
        let declared = separated(tokens, attribute_name)?;
        tokens.expect(":")?;
        let optional = tokens.accept("OPTIONAL");
        let kind = parse_type(tokens, 0)?;
        tokens.expect(";")?;
        for name in declared {
            entity.attributes.push(ParsedAttribute { name, optional, kind: kind.clone() });
        }
    }
    let has_derived = tokens.accept("DERIVE");
    while has_derived && !tokens.is_any(SECTIONS) {
        entity.derived.push(attribute_name(tokens)?);
        tokens.skip_past(";")?;
    }
    let has_inverses = tokens.accept("INVERSE");
    while has_inverses && !tokens.is_any(SECTIONS) {
        entity.inverses.push(parse_inverse(tokens)?);
    }
    let has_keys = tokens.accept("UNIQUE");
    while has_keys && !tokens.is_any(SECTIONS) {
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

/// Parses the ABSTRACT, SUPERTYPE and SUBTYPE clauses.
fn parse_entity_head<'a>(tokens: &mut Tokens<'a>) -> Result<ParsedEntity<'a>> {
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

/// Consumes an expression over subtypes, up to one of `ends`, and returns its ONEOF groups.
fn exclusive_groups<'a>(tokens: &mut Tokens<'a>, ends: &[&str]) -> Vec<Vec<&'a str>> {
    let mut groups = Vec::new();
    while !tokens.is_any(ends) && !tokens.at_end() {
        if tokens.take().eq_ignore_ascii_case("ONEOF") {
            // A group with nested expressions excludes more than is recorded here.
            if let Ok(group) = names(tokens) {
                groups.push(group);
            }
        }
    }
    groups
}

/// Parses a SUBTYPE_CONSTRAINT from after that keyword to its end.
pub fn parse_constraint<'a>(tokens: &mut Tokens<'a>) -> Result<Constraint<'a>> {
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

fn attribute_name<'a>(tokens: &mut Tokens<'a>) -> Result<AttributeName<'a>> {
    if !tokens.accept("SELF") {
        return Ok(AttributeName { entity: None, name: tokens.name()?, renamed: None });
    }
    tokens.expect("\\")?;
    let entity = Some(tokens.name()?);
    tokens.expect(".")?;
    let name = tokens.name()?;
    let renamed = tokens.accept("RENAMED").then(|| tokens.name()).transpose()?;
    Ok(AttributeName { entity, name, renamed })
}

/// Parses an inverse attribute, such as `wholes: SET OF b FOR parts;`.
fn parse_inverse<'a>(tokens: &mut Tokens<'a>) -> Result<ParsedInverse<'a>> {
    let name = attribute_name(tokens).map(|own| own.renamed.unwrap_or(own.name))?;
    tokens.expect(":")?;
    let (source, bounds) = match parse_type(tokens, 0)? {
        ParsedType::Aggregate { of, bounds, .. } => (*of, Some(bounds)),
        single => (single, None),
    };
    let ParsedType::Named(source) = source else {
        return Err(Error::syntax(format!("{name} must be an entity")).at_line(tokens.line()));
    };
    tokens.expect("FOR")?;
    let mut attribute = AttributeName { entity: None, name: tokens.name()?, renamed: None };
    if tokens.accept(".") {
        attribute.entity = Some(attribute.name);
        attribute.name = tokens.name()?;
    }
    tokens.expect(";")?;
    Ok(ParsedInverse { name, source, attribute, bounds })
}
