//! What a model, the history and the links say of one element.

use axum::Json;
use serde_json::{Value as JsonValue, json};

use super::{JsonReply, PageRequest};
use crate::history::model_diff::{format_value, main_attribute, title, value_as_json};
use crate::model::entities::{EntityId, Model, Value};
use crate::project::plans::no_such_element;

/// A name and a value, as the element's panel lists them.
type Row = [String; 2];

/// The number of attributes of `IfcRoot`, with which a property set starts.
const ROOT_ATTRIBUTES: usize = 4;
/// The number of attributes with which each property or quantity starts: its name and description.
const PROPERTY_ATTRIBUTES: usize = 2;
/// How deep complex properties are followed. A faulty model may nest them in a cycle.
const MAX_NESTING: usize = 4;

/// Answers with an element's attributes and property sets. The parameter `element` is its name in
/// IRIs, or its GlobalId.
pub fn properties(request: &PageRequest) -> JsonReply {
    let tree = request.spatial_tree()?;
    let element = request.required("element")?;
    let model = &*tree.named.model;
    let id = tree
        .named
        .own(element)
        .or_else(|| model.ids().find(|id| model.global_id(*id) == Some(element)));
    let id = id.ok_or_else(|| {
        no_such_element(element).with_hint("It may be in another model or revision.")
    })?;
    let types = related(model, id, "IfcRelDefinesByType", "RelatingType");
    let item_iri = request.revision()?.iri(request.required("item")?);
    Ok(Json(json!({
        "iri": format!("{item_iri}/{}", tree.named.names.get(id)),
        "globalId": model.global_id(id),
        "class": model.class(id).name(),
        "name": model.label(id),
        "attributes": general_rows(model, id, &types),
        "sets": property_sets(model, id, &types),
    })))
}

/// Returns what `attribute` refers to in each relationship of `class` that has `object` among its
/// `RelatedObjects`.
fn related(
    model: &Model,
    object: EntityId,
    class: &'static str,
    attribute: &'static str,
) -> Vec<EntityId> {
    let relationships = model.instances(class).filter(|relationship| {
        model.get(*relationship, "RelatedObjects").references().any(|id| id == object)
    });
    relationships.flat_map(|relationship| model.get(relationship, attribute).references()).collect()
}

/// Returns an element's attributes, types, materials and classifications. An element without a
/// material or a classification gets those of its first type.
fn general_rows(model: &Model, element: EntityId, types: &[EntityId]) -> Vec<Row> {
    let name = |id| model.label(id).map_or_else(|| title(model, id), str::to_owned);
    let mut rows = attribute_rows(model, element, 0);
    rows.extend(types.iter().map(|id| ["Type".to_owned(), name(*id)]));
    for (label, class, attribute) in [
        ("Material", "IfcRelAssociatesMaterial", "RelatingMaterial"),
        ("Classification", "IfcRelAssociatesClassification", "RelatingClassification"),
    ] {
        let mut associated = related(model, element, class, attribute);
        if associated.is_empty()
            && let Some(first_type) = types.first()
        {
            associated = related(model, *first_type, class, attribute);
        }
        rows.extend(associated.into_iter().map(|id| [label.to_owned(), name(id)]));
    }
    rows
}

/// Returns an element's own property sets and then those of its types, each group sorted by name.
fn property_sets(model: &Model, element: EntityId, types: &[EntityId]) -> Vec<JsonValue> {
    let describe = |set: EntityId, inherited: bool| {
        json!({
            "name": model.label(set).unwrap_or(model.class(set).name()),
            "inherited": inherited,
            "rows": property_rows(model, set, "", 0),
        })
    };
    let mut own =
        related(model, element, "IfcRelDefinesByProperties", "RelatingPropertyDefinition");
    own.extend(model.get(element, "HasPropertySets").references());
    let inherited = types.iter().flat_map(|id| model.get(*id, "HasPropertySets").references());
    let mut sets: Vec<_> = own.into_iter().map(|set| describe(set, false)).collect();
    sets.extend(inherited.map(|set| describe(set, true)));
    sets.sort_by_cached_key(|set| (set["inherited"] == true, set["name"].to_string()));
    sets
}

fn value_text(model: &Model, value: Value) -> String {
    match value_as_json(model, value) {
        JsonValue::String(text) => text,
        other => format_value(&other, true),
    }
}

/// Returns the attributes from position `first` on that are set and refer to no entity.
fn attribute_rows(model: &Model, id: EntityId, first: usize) -> Vec<Row> {
    let is_plain = |value: &Value| {
        !matches!(value, Value::Unset | Value::Derived) && value.references().next().is_none()
    };
    let values = model.values(id).enumerate().skip(first).filter(|(_, value)| is_plain(value));
    values
        .map(|(position, value)| [model.attribute_name(id, position), value_text(model, value)])
        .collect()
}

/// Returns the properties or quantities of a set, sorted by name. A member of a complex property is
/// named `Complex.Member`, for which the recursion passes `prefix`.
fn property_rows(model: &Model, set: EntityId, prefix: &str, depth: usize) -> Vec<Row> {
    let members = |id| {
        ["HasProperties", "Quantities", "HasQuantities"]
            .into_iter()
            .flat_map(move |name| model.get(id, name).references())
    };
    let has_members = |id| members(id).next().is_some();
    // A predefined set, such as `IfcDoorLiningProperties`, has its values as attributes.
    let mut rows =
        if has_members(set) { Vec::new() } else { attribute_rows(model, set, ROOT_ATTRIBUTES) };
    for id in members(set) {
        let name = format!("{prefix}{}", model.label(id).unwrap_or_default());
        if let Some(position) = main_attribute(model, id) {
            let value = model.value(id, position);
            let unit = super::units::symbol(model, id, value).map(|unit| format!(" {unit}"));
            rows.push([name, value_text(model, value) + &unit.unwrap_or_default()]);
        } else if has_members(id) && depth < MAX_NESTING {
            rows.extend(property_rows(model, id, &format!("{name}."), depth + 1));
        } else {
            let attributes = attribute_rows(model, id, PROPERTY_ATTRIBUTES);
            let attributes: Vec<_> = attributes.iter().map(|row| row.join(" ")).collect();
            rows.push([name, attributes.join(", ")]);
        }
    }
    rows.sort();
    rows
}

/// Answers with the commits that changed an element in one item.
pub fn history(request: &PageRequest) -> JsonReply {
    let item = request.required("item")?;
    let element = request.required("element")?;
    let mut entries = request.hub.repository.repo.blame(element, &request.commit()?)?;
    entries.retain(|entry| entry.element.item.as_deref() == Some(item));
    Ok(Json(json!(entries)))
}

/// Answers with the elements of other models that an element is linked to, without rejected links.
pub fn links(request: &PageRequest) -> JsonReply {
    let commit = request.commit()?;
    let item = request.required("item")?;
    let global_id = request.required("element")?;
    let links = request.cached(format!("links {commit}"), || {
        request.hub.repository.links().at(&commit).list(None)
    })?;
    let is_this_element = |end: &JsonValue| end["model"] == item && end["globalId"] == global_id;
    let mut linked = Vec::new();
    for link in links.as_array().into_iter().flatten().filter(|link| link["status"] != "rejected") {
        let ends = &link["elements"];
        let other_end = if is_this_element(&ends[0]) {
            &ends[1]
        } else if is_this_element(&ends[1]) {
            &ends[0]
        } else {
            continue;
        };
        linked.push(json!({
            "element": other_end,
            "relation": link["relation"],
            "status": link["status"],
        }));
    }
    Ok(Json(linked.into()))
}
