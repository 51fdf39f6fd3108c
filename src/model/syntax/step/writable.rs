//! Checks that a model can be written as STEP and read back.
//!
//! The STEP reader only produces such models. One from another source, such as ifcOWL or a push,
//! may have a keyword or a nesting that STEP's grammar does not allow.

use super::tokens::is_word;
use crate::model::entities::{EntityId, Model, Section, Symbol, Value};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::excerpt;

/// Returns whether the text is valid as an enumeration item, between full stops. It must not start
/// with a digit, because `.4` would be read as a number.
pub fn is_item(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.bytes().all(|byte| is_word(byte) || byte == b'-')
}

/// Fails for a model that would not be read back from the STEP that is written for it.
pub fn check_writable(model: &Model) -> Result<()> {
    model.own_ids().try_for_each(|id| {
        check_record(model, id).map_err(|error| {
            let entity = excerpt(&model.describe(id));
            Error::new(error.kind(), format!("in the record {entity}, {}", error.message()))
        })
    })
}

fn check_record(model: &Model, id: EntityId) -> Result<()> {
    let class = model.class(id);
    let is_header = model.section_of(id) == Section::Header;
    // A complex instance has no keyword, and one typed list for each of its classes.
    let is_partial = |value| matches!(value, Value::Typed(_, inner) if matches!(inner.get(), Value::List(_) | Value::Set(_)));
    let is_complex = class.keyword.is_empty() && !is_header && model.values(id).all(is_partial);
    if is_header && &*class.keyword == "ENDSEC" {
        return Err(Error::invalid("the keyword would end the header"));
    }
    if !is_complex {
        check_keyword(class)?;
    }
    model.values(id).try_for_each(|value| check_value(model, value, 0))
}

fn check_keyword(Symbol { keyword, .. }: &Symbol) -> Result<()> {
    match keyword.as_bytes() {
        [b'A'..=b'Z' | b'_' | b'!', rest @ ..] if rest.iter().copied().all(is_word) => Ok(()),
        _ => Err(invalid_token(keyword, "keyword")),
    }
}

fn check_value(model: &Model, value: Value, depth: usize) -> Result<()> {
    match value {
        _ if depth > limits::VALUE_DEPTH => Err(limits::value_too_deep()),
        Value::Item(item) if !is_item(&item.keyword) => {
            Err(invalid_token(&item.keyword, "enumeration item"))
        }
        Value::Binary(digits) if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            Err(invalid_token(digits, "binary"))
        }
        Value::Reference(target) if model.section_of(target) == Section::Header => {
            Err(Error::invalid("a value refers to a record of the header"))
        }
        Value::List(mut members) | Value::Set(mut members) => {
            members.try_for_each(|member| check_value(model, member, depth + 1))
        }
        Value::Typed(name, inner) => {
            check_keyword(name).and_then(|()| check_value(model, inner.get(), depth + 1))
        }
        _ => Ok(()),
    }
}

/// Returns the error for a text that is not a valid token of the kind `what`.
fn invalid_token(text: &str, what: &str) -> Error {
    Error::invalid(format!("{:?} is no {what}", excerpt(text)))
}
