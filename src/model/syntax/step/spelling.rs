//! What STEP can spell. A model from any other source must keep to it, or it could not be written.

use super::tokens::is_word;
use crate::model::entities::{EntityId, Model, Section, Symbol, Value};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::excerpt;

/// Whether the text can stand between full stops. With a digit first, it would be a number.
pub fn is_item(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.bytes().all(|byte| is_word(byte) || byte == b'-')
}

/// Fails for a model that would not be read back from the STEP that is written for it.
pub fn check_spelling(model: &Model) -> Result<()> {
    model.own_ids().try_for_each(|id| {
        check_record(model, id).map_err(|error| {
            let entity = excerpt(&model.describe(id));
            Error::new(error.kind(), format!("in the record {entity}, {}", error.message()))
        })
    })
}

fn check_record(model: &Model, id: EntityId) -> Result<()> {
    let (class, is_header) = (model.class(id), model.section_of(id) == Section::Header);
    let is_partial = |value| matches!(value, Value::Typed(_, inner) if matches!(inner.get(), Value::List(_) | Value::Set(_)));
    let is_complex = class.keyword.is_empty() && !is_header && model.values(id).all(is_partial);
    if is_header && &*class.keyword == "ENDSEC" {
        return Err(Error::invalid("the keyword would end the header"));
    } else if !is_complex {
        check_keyword(class)?;
    }
    model.values(id).try_for_each(|value| check_value(model, value, 0))
}

fn check_keyword(Symbol { keyword, .. }: &Symbol) -> Result<()> {
    match keyword.as_bytes() {
        [b'A'..=b'Z' | b'_' | b'!', rest @ ..] if rest.iter().copied().all(is_word) => Ok(()),
        _ => Err(misspelled(keyword, "keyword")),
    }
}

fn check_value(model: &Model, value: Value, depth: usize) -> Result<()> {
    match value {
        _ if depth > limits::VALUE_DEPTH => Err(limits::value_too_deep()),
        Value::Item(item) if !is_item(&item.keyword) => {
            Err(misspelled(&item.keyword, "enumeration item"))
        }
        Value::Binary(digits) if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            Err(misspelled(digits, "binary"))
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

fn misspelled(text: &str, what: &str) -> Error {
    Error::invalid(format!("{:?} is no {what}", excerpt(text)))
}
