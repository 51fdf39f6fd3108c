//! Values as reports show them.

use serde_json::{Value as Json, json};

use crate::model::entities::{EntityId, Model, Role, Value};
use crate::support::text::printable;

/// A longer list is only counted.
const LONGEST: usize = 12;

/// Numbers, texts, booleans and short lists as they are, and an entity by what it stands for.
pub fn shown(model: &Model, value: Value) -> Json {
    match value.plain() {
        Value::Reference(id) => shown_entity(model, id),
        Value::List(members) | Value::Set(members) if members.len() > LONGEST => {
            json!(format!("{} members", members.len()))
        }
        Value::List(members) => members.map(|member| shown(model, member)).collect(),
        Value::Set(members) => {
            let mut members: Vec<_> = members.map(|member| shown(model, member)).collect();
            members.sort_by_cached_key(Json::to_string);
            members.into()
        }
        simple => scalar(simple),
    }
}

pub fn scalar(value: Value) -> Json {
    match value {
        Value::Integer(integer) => json!(integer),
        Value::Real(real) if real.is_finite() => json!(real),
        Value::Real(real) => json!(real.to_string()),
        Value::Text(text) | Value::Binary(text) => json!(text),
        Value::Item(item) => match &*item.keyword {
            "T" => json!(true),
            "F" => json!(false),
            "U" => json!("UNKNOWN"),
            keyword => json!(keyword),
        },
        Value::Dangling(number) => json!(format!("#{number} (undefined)")),
        Value::Derived => json!("*"),
        _ => Json::Null,
    }
}

/// The attribute that holds all that an entity stands for: a property's value, a point's place.
pub fn main_attribute(model: &Model, id: EntityId) -> Option<usize> {
    let class = model.class(id);
    let name = match &*class.keyword {
        "IFCPROPERTYSINGLEVALUE" => "NominalValue",
        "IFCPROPERTYENUMERATEDVALUE" => "EnumerationValues",
        "IFCPROPERTYLISTVALUE" => "ListValues",
        "ELEMENT" | "ATTRIBUTE" | "CHARACTERS" | "COMMENT" => "Text",
        "IFCCARTESIANPOINT" | "IFCDIRECTION" => return Some(0),
        keyword if keyword.starts_with("IFCQUANTITY") => return Some(3),
        _ => return None,
    };
    model.schema().position(class.declaration?, name)
}

pub fn shown_entity(model: &Model, id: EntityId) -> Json {
    let main = main_attribute(model, id).map(|position| model.value(id, position));
    match main.filter(|value| !matches!(value, Value::Unset) && value.references().next().is_none())
    {
        Some(value) => shown(model, value),
        None => json!(title(model, id)),
    }
}

/// `IfcMaterial 'Concrete'`
pub fn title(model: &Model, id: EntityId) -> String {
    // A usage has no name of its own, and stands for its set.
    let named = ["ForLayerSet", "ForProfileSet"]
        .into_iter()
        .find_map(|name| model.get(id, name).as_entity());
    let id = named.unwrap_or(id);
    let texts =
        ["Identification", "ItemReference", "DocumentId"].map(|name| model.get(id, name).as_text());
    let mut texts: Vec<_> =
        texts.into_iter().chain([model.label(id)]).flatten().filter(|t| !t.is_empty()).collect();
    if texts.is_empty() {
        let location = model.get(id, "Location").as_text();
        texts.extend(location.or(model.global_id(id).filter(|_| model.role(id) == Role::Object)));
    }
    match &texts[..] {
        [] => model.class(id).name().to_owned(),
        _ => format!("{} '{}'", model.class(id).name(), texts.join(" ")),
    }
}

/// The titles of two different entities, with their GlobalIds if nothing else tells them apart.
pub fn titles(entities: [(&Model, EntityId); 2]) -> [String; 2] {
    let [first, second] = entities.map(|(model, id)| title(model, id));
    match entities.map(|(model, id)| model.global_id(id)) {
        [Some(one), Some(other)] if first == second => {
            [format!("{first} ({one})"), format!("{second} ({other})")]
        }
        _ => [first, second],
    }
}

/// A value for reading. `rounded` drops the digits that exporters' arithmetic leaves behind.
pub fn spell(value: &Json, rounded: bool) -> String {
    match value {
        Json::Null => "(none)".to_owned(),
        Json::String(text) if is_description(text) => printable(text).into_owned(),
        Json::String(text) => format!("'{}'", printable(text)),
        Json::Array(members) => {
            format!(
                "({})",
                members.iter().map(|member| spell(member, rounded)).collect::<Vec<_>>().join(", ")
            )
        }
        Json::Number(number) if let Some(real) = number.as_f64().filter(|_| number.is_f64()) => {
            let real: f64 =
                if rounded { format!("{real:.9e}").parse().unwrap_or(real) } else { real };
            if rounded && real.abs() < 1e-11 {
                "0".to_owned()
            } else {
                format!("{real:?}").trim_end_matches(".0").to_owned()
            }
        }
        other => other.to_string(),
    }
}

/// Whether a text is one of ours, for an entity, a long list or a change, which needs no quotes.
fn is_description(text: &str) -> bool {
    let (first, rest) = text.split_once(' ').unwrap_or((text, ""));
    first.starts_with("Ifc") && (rest.is_empty() || rest.starts_with('\''))
        || first.parse::<usize>().is_ok() && rest.starts_with("member")
        || text.contains(" → ")
}
