//! Writes a model as a STEP file, in ASCII with one record a line.

use std::io::{self, Write};

use super::header::RECORDS;
use super::{Numbers, strings};
use crate::model::entities::{EntityId, Model, Section, Value, Values};

/// Writes the whole file. The header's standard records come first, in the standard's order.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let numbers = Numbers::new(model);
    let reference = |id, text: &mut String| push_step_number(numbers.get(id), text);
    let mut text = String::from("ISO-10303-21;\nHEADER;\n");
    let mut header: Vec<_> = model.section(Section::Header).collect();
    let rank = |id: &EntityId| RECORDS.iter().position(|word| **word == *model.class(*id).keyword);
    header.sort_by_key(|id| rank(id).unwrap_or(RECORDS.len()));
    for id in header {
        push_record(model, id, &reference, &mut text);
    }
    text.push_str("ENDSEC;\nDATA;\n");
    for id in model.section(Section::Data) {
        reference(id, &mut text);
        text.push('=');
        push_record(model, id, &reference, &mut text);
        if text.len() > 1 << 16 {
            out.write_all(text.as_bytes())?;
            text.clear();
        }
    }
    text.push_str("ENDSEC;\nEND-ISO-10303-21;\n");
    out.write_all(text.as_bytes())
}

/// Appends a record without its number, as one line. `reference` appends each reference.
pub fn push_record(
    model: &Model,
    id: EntityId,
    reference: &impl Fn(EntityId, &mut String),
    text: &mut String,
) {
    let keyword = &model.class(id).keyword;
    text.push_str(keyword);
    if keyword.is_empty() {
        // A complex instance: `(A(1)B(2,3))`.
        text.push('(');
        for value in model.values(id) {
            if let Value::Typed(class, attributes) = value {
                text.push_str(&class.keyword);
                push_value(attributes.get(), reference, text);
            }
        }
        text.push(')');
    } else {
        push_list(model.values(id), reference, text);
    }
    text.push_str(";\n");
}

fn push_list(members: Values, reference: &impl Fn(EntityId, &mut String), text: &mut String) {
    text.push('(');
    for (index, member) in members.enumerate() {
        if index > 0 {
            text.push(',');
        }
        push_value(member, reference, text);
    }
    text.push(')');
}

/// Appends a value in STEP's syntax. `reference` appends each reference.
pub fn push_value(value: Value, reference: &impl Fn(EntityId, &mut String), text: &mut String) {
    match value {
        Value::Unset => text.push('$'),
        Value::Derived => text.push('*'),
        Value::Integer(integer) => text.push_str(itoa::Buffer::new().format(integer)),
        Value::Real(value) => push_real(value, text),
        Value::Text(string) => strings::encode(string, text),
        Value::Binary(digits) => text.extend(["\"", digits, "\""]),
        Value::Item(item) => text.extend([".", &item.keyword, "."]),
        Value::Reference(id) => reference(id, text),
        Value::Dangling(number) => push_step_number(number, text),
        Value::List(members) | Value::Set(members) => push_list(members, reference, text),
        Value::Typed(name, inner) => {
            text.extend([&name.keyword, "("]);
            push_value(inner.get(), reference, text);
            text.push(')');
        }
    }
}

fn push_step_number(number: u64, text: &mut String) {
    text.extend(["#", itoa::Buffer::new().format(number)]);
}

/// Appends the shortest digits that give the same double, with the full stop that STEP demands.
fn push_real(value: f64, text: &mut String) {
    if !value.is_finite() {
        let infinity = if value > 0.0 { "1.#INF" } else { "-1.#INF" };
        return text.push_str(if value.is_nan() { "-1.#IND" } else { infinity });
    }
    let mut buffer = ryu::Buffer::new();
    let digits = buffer.format_finite(value);
    match digits.split_once('e') {
        Some((mantissa, exponent)) if mantissa.contains('.') => {
            text.extend([mantissa, "E", exponent])
        }
        Some((mantissa, exponent)) => text.extend([mantissa, ".E", exponent]),
        None => text.push_str(digits.strip_suffix('0').unwrap_or(digits)),
    }
}
