//! Turns values and entities into the JSON and the text that reports show.

use serde_json::{Value as Json, json};

use crate::model::entities::{EntityId, Model, Role, Value};
use crate::support::text::printable;

/// A list or set with more members than this is shown by their number.
const MAX_LISTED_MEMBERS: usize = 12;
/// How many levels of a cost value's components are shown. The limit also ends a cycle.
const MAX_FORMULA_DEPTH: usize = 3;

/// Returns a value as a report shows it. Numbers, texts, booleans and short lists stay as they are,
/// and a reference is shown by [`entity_as_json`].
pub fn value_as_json(model: &Model, value: Value) -> Json {
    match value.plain() {
        Value::Reference(id) => entity_as_json(model, id),
        Value::List(members) | Value::Set(members) if members.len() > MAX_LISTED_MEMBERS => {
            json!(format!("{} members", members.len()))
        }
        Value::List(members) => members.map(|member| value_as_json(model, member)).collect(),
        Value::Set(members) => {
            let mut members: Vec<_> = members.map(|member| value_as_json(model, member)).collect();
            members.sort_by_cached_key(Json::to_string);
            members.into()
        }
        simple => scalar_as_json(simple),
    }
}

/// Returns a value that has no parts as JSON. Any other value gives null.
pub fn scalar_as_json(value: Value) -> Json {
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

/// Returns the position of the one attribute that an entity is about, if its class has such an
/// attribute. Examples are a property's value and a point's coordinates.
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

/// Returns the value of the entity's main attribute if that is set and holds no references, and
/// otherwise the entity's title. A cost value is shown by its amount.
pub fn entity_as_json(model: &Model, id: EntityId) -> Json {
    if let Some(amount) = amount(model, id, MAX_FORMULA_DEPTH) {
        return amount;
    }
    let main = main_attribute(model, id).map(|position| model.value(id, position));
    let is_data =
        |value: &Value| !matches!(value, Value::Unset) && value.references().next().is_none();
    match main.filter(is_data) {
        Some(value) => value_as_json(model, value),
        None => json!(title(model, id)),
    }
}

/// Returns the amount of a cost value, or else the formula of its components, such as `(40 + 60)`.
fn amount(model: &Model, id: EntityId, depth: usize) -> Option<Json> {
    if !matches!(&*model.class(id).keyword, "IFCCOSTVALUE" | "IFCAPPLIEDVALUE") {
        return None;
    }
    let mut value = model.get(id, "AppliedValue");
    if let Some(with_unit) = value.as_entity() {
        value = model.get(with_unit, "ValueComponent");
    }
    let stated = scalar_as_json(value.plain());
    if !stated.is_null() {
        return Some(stated);
    }
    let operator = match scalar_as_json(model.get(id, "ArithmeticOperator")).as_str() {
        Some("SUBTRACT") => " - ",
        Some("MULTIPLY") => " * ",
        Some("DIVIDE") => " / ",
        Some("MODULO") => " mod ",
        _ => " + ",
    };
    let depth = depth.checked_sub(1)?;
    let term = |component| match amount(model, component, depth) {
        Some(Json::String(formula)) => formula,
        Some(number) => format_value(&number, true),
        None => title(model, component),
    };
    let mut components = model.get(id, "Components").references();
    let mut terms: Vec<_> = components.by_ref().take(MAX_LISTED_MEMBERS).map(term).collect();
    terms.extend(components.next().map(|_| "…".to_owned()));
    (!terms.is_empty()).then(|| json!(format!("({})", terms.join(operator))))
}

/// Returns the entity's class and whatever identifies it to a person: `IfcMaterial 'Concrete'`.
pub fn title(model: &Model, id: EntityId) -> String {
    // A material set usage has no name of its own, and is shown as its set.
    let material_set = ["ForLayerSet", "ForProfileSet"]
        .into_iter()
        .find_map(|name| model.get(id, name).as_entity());
    let id = material_set.unwrap_or(id);
    let identifiers =
        ["Identification", "ItemReference", "DocumentId"].map(|name| model.get(id, name).as_text());
    let candidates = identifiers.into_iter().chain([model.label(id)]).flatten();
    let mut texts: Vec<_> = candidates.filter(|text| !text.is_empty()).collect();
    if texts.is_empty() {
        let location = model.get(id, "Location").as_text();
        let global_id = model.global_id(id).filter(|_| model.role(id) == Role::Object);
        if let Some(fallback) = location.or(global_id) {
            texts.push(fallback);
        }
    }
    let class = model.class(id).name();
    if texts.is_empty() { class.to_owned() } else { format!("{class} '{}'", texts.join(" ")) }
}

/// Returns the titles of two different entities. If they are equal, the GlobalIds are added.
pub fn distinct_titles(entities: [(&Model, EntityId); 2]) -> [String; 2] {
    let [first, second] = entities.map(|(model, id)| title(model, id));
    match entities.map(|(model, id)| model.global_id(id)) {
        [Some(one), Some(other)] if first == second => {
            [format!("{first} ({one})"), format!("{second} ({other})")]
        }
        _ => [first, second],
    }
}

/// Formats the JSON of a report as text. With `rounded`, reals lose the last digits, which
/// exporters' arithmetic leaves behind.
pub fn format_value(value: &Json, rounded: bool) -> String {
    match value {
        Json::Null => "(none)".to_owned(),
        Json::String(text) if is_description(text) => printable(text).into_owned(),
        Json::String(text) => format!("'{}'", printable(text)),
        Json::Array(members) => {
            let members: Vec<_> =
                members.iter().map(|member| format_value(member, rounded)).collect();
            format!("({})", members.join(", "))
        }
        Json::Number(number) if let Some(real) = number.as_f64().filter(|_| number.is_f64()) => {
            format_real(real, rounded)
        }
        other => other.to_string(),
    }
}

fn format_real(mut real: f64, rounded: bool) -> String {
    if rounded {
        real = format!("{real:.9e}").parse().unwrap_or(real);
        if real.abs() < 1e-11 {
            return "0".to_owned();
        }
    }
    format!("{real:?}").trim_end_matches(".0").to_owned()
}

/// Returns whether a text looks like one that a report made up, as opposed to a text from the
/// model. Such a text is shown without quotes.
fn is_description(text: &str) -> bool {
    let (first, rest) = text.split_once(' ').unwrap_or((text, ""));
    let is_title = first.starts_with("Ifc") && (rest.is_empty() || rest.starts_with('\''));
    let is_member_count = first.parse::<usize>().is_ok() && rest.starts_with("member");
    let is_change = text.contains(" → ");
    is_title || is_member_count || is_change
}
