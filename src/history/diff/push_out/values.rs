//! Reads the JSON values of a rule, and edits the references in a value.

use serde_json::Value as Json;

use crate::history::diff::context::is_noise;
use crate::history::diff::named_record::Data;
use crate::model::schema::{Resolved, Schema, Simple};

/// Reads a value of the given type, which tells a text from an enumeration item. Returns `None` if
/// the JSON is no value of the rule format.
pub fn read(json: &Json, kind: Resolved, schema: &Schema) -> Option<Data> {
    let is_item = matches!(
        kind,
        Resolved::Enumeration(..) | Resolved::Simple(Simple::Boolean | Simple::Logical, _)
    );
    let is_string = matches!(kind, Resolved::Simple(Simple::String, _));
    Some(match json {
        Json::Null => Data::Unset,
        Json::Bool(truth) => Data::Item(if *truth { "T" } else { "F" }.to_owned()),
        Json::Number(number) => match number.as_i64() {
            Some(integer) if !matches!(kind, Resolved::Simple(Simple::Real, _)) => {
                Data::Integer(integer)
            }
            _ => Data::Real(number.as_f64()?.to_bits()),
        },
        Json::String(text) if is_string => Data::Text(text.clone()),
        Json::String(text) if text == "*" => Data::Derived,
        Json::String(text) => match kind {
            Resolved::Simple(Simple::Logical, _) if text == "UNKNOWN" => Data::Item("U".to_owned()),
            Resolved::Simple(Simple::Binary, _) => Data::Binary(text.clone()),
            _ if is_item => Data::Item(text.clone()),
            _ => return None,
        },
        Json::Array(members) => {
            let Resolved::Aggregate(aggregate) = kind else { return None };
            let kind = schema.resolve(&aggregate.member);
            Data::List(
                members.iter().map(|member| read(member, kind, schema)).collect::<Option<_>>()?,
            )
        }
        Json::Object(typed) => {
            let name = typed.get("type")?.as_str()?.to_ascii_uppercase();
            let inner =
                read(typed.get("value")?, schema.resolve_named(schema.find(&name)?), schema)?;
            Data::Typed(name, Box::new(inner))
        }
    })
}

/// Whether two values are equal but for float noise.
pub fn is_same(first: &Json, second: &Json) -> bool {
    match (first, second) {
        (Json::Number(a), Json::Number(b)) if a.is_f64() || b.is_f64() => {
            a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| is_noise(a, b))
        }
        (Json::Array(a), Json::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        (Json::Object(a), Json::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| is_same(a, b)))
        }
        _ => first == second,
    }
}

/// Takes a reference out of a value, and returns whether it was there. In a list it leaves a gap.
/// `index` is as in an edge of the rule.
pub fn remove_reference(value: &mut Data, index: &[usize], name: &str) -> bool {
    let reference = Data::Reference(name.to_owned());
    match (value, index) {
        (Data::Typed(_, inner), _) => remove_reference(inner, index, name),
        (Data::List(members), [position, rest @ ..]) => {
            let member = members.get_mut(position.wrapping_sub(1));
            member.is_some_and(|member| remove_reference(member, rest, name))
        }
        (Data::List(members), []) => {
            let count = members.len();
            members.retain(|member| *member != reference);
            members.len() < count
        }
        (value, []) if *value == reference => {
            *value = Data::Unset;
            true
        }
        _ => false,
    }
}

/// Puts a reference into a value, and returns whether its place was free. A list only takes it in a
/// gap or at its end.
pub fn insert_reference(value: &mut Data, index: &[usize], name: &str, is_set: bool) -> bool {
    let reference = Data::Reference(name.to_owned());
    if *value == Data::Unset && (is_set || !index.is_empty()) {
        *value = Data::List(Vec::new());
    }
    match (value, index) {
        (Data::Typed(_, inner), _) => insert_reference(inner, index, name, is_set),
        (Data::List(members), [position, rest @ ..]) => {
            if *position == members.len() + 1 {
                members.push(Data::Unset);
            }
            let member = members.get_mut(position.wrapping_sub(1));
            member.is_some_and(|member| insert_reference(member, rest, name, false))
        }
        (Data::List(members), []) if !members.contains(&reference) => {
            members.push(reference);
            true
        }
        (value @ Data::Unset, []) => {
            *value = reference;
            true
        }
        _ => false,
    }
}

/// Drops the gaps at the end of a list that has lost references, and unsets one that is left empty.
/// Returns whether no gap remains.
pub fn close_gaps(value: &mut Data) -> bool {
    let Data::List(members) = value else { return true };
    let is_closed = members.iter_mut().all(close_gaps);
    while members.pop_if(|member| *member == Data::Unset).is_some() {}
    let is_closed = is_closed && !members.contains(&Data::Unset);
    if members.is_empty() {
        *value = Data::Unset;
    }
    is_closed
}
