//! What a model, the history and the links say of one element.

use axum::Json;
use serde_json::{Value as JsonValue, json};

use super::{Answer, Asked};
use crate::history::model_diff::{main_attribute, shown, spell, title};
use crate::model::entities::{EntityId, Model, Value};
use crate::project::plans::no_such_element;

pub fn properties(asked: &Asked) -> Answer {
    let (outline, wanted) = (asked.outline()?, asked.required("element")?);
    let (model, names) = (&*outline.named.model, &outline.named.names);
    let id = outline
        .named
        .own(wanted)
        .or_else(|| model.ids().find(|id| model.global_id(*id) == Some(wanted)));
    let id = id.ok_or_else(|| {
        no_such_element(wanted).with_hint("It may be in another model or revision.")
    })?;
    let related = |class: &'static str, attribute: &'static str, of: EntityId| {
        let own = model.instances(class).filter(move |relationship| {
            model.get(*relationship, "RelatedObjects").references().any(|id| id == of)
        });
        own.flat_map(move |relationship| model.get(relationship, attribute).references())
    };
    let types: Vec<_> = related("IfcRelDefinesByType", "RelatingType", id).collect();
    let name = |id| model.label(id).map_or_else(|| title(model, id), str::to_owned);
    let mut general = rows(model, id, 0);
    let associations = [
        ("Material", "IfcRelAssociatesMaterial", "RelatingMaterial"),
        ("Classification", "IfcRelAssociatesClassification", "RelatingClassification"),
    ];
    general.extend(types.iter().map(|id| ["Type".to_owned(), name(*id)]));
    for (label, class, attribute) in associations {
        let mut found: Vec<_> = related(class, attribute, id).collect();
        found.extend(
            types
                .iter()
                .take(usize::from(found.is_empty()))
                .flat_map(|of| related(class, attribute, *of)),
        );
        general.extend(found.into_iter().map(|id| [label.to_owned(), name(id)]));
    }
    let own = related("IfcRelDefinesByProperties", "RelatingPropertyDefinition", id)
        .chain(model.get(id, "HasPropertySets").references());
    let of_type = types.iter().flat_map(|id| model.get(*id, "HasPropertySets").references());
    let set = |(id, inherited): (EntityId, bool)| json!({ "name": model.label(id).unwrap_or(model.class(id).name()), "inherited": inherited, "rows": members(model, id, "", 0) });
    let mut sets: Vec<JsonValue> =
        own.map(|id| (id, false)).chain(of_type.map(|id| (id, true))).map(set).collect();
    sets.sort_by_cached_key(|set| (set["inherited"] == true, set["name"].to_string()));
    let iri = format!("{}/{}", asked.revision()?.iri(asked.required("item")?), names.get(id));
    Ok(Json(json!({
        "iri": iri, "globalId": model.global_id(id), "class": model.class(id).name(), "name": model.label(id),
        "attributes": general, "sets": sets,
    })))
}

fn text(model: &Model, value: Value) -> String {
    match shown(model, value) {
        JsonValue::String(text) => text,
        other => spell(&other, true),
    }
}

/// The attributes from a position on that have a value of their own.
fn rows(model: &Model, id: EntityId, from: usize) -> Vec<[String; 2]> {
    let is_plain = |value: &Value| {
        !matches!(value, Value::Unset | Value::Derived) && value.references().next().is_none()
    };
    let values = model.values(id).enumerate().skip(from).filter(|(_, value)| is_plain(value));
    values
        .map(|(position, value)| [model.attribute_name(id, position), text(model, value)])
        .collect()
}

/// The properties or quantities of a set, with those of complex ones after their names.
fn members(model: &Model, set: EntityId, start: &str, depth: usize) -> Vec<[String; 2]> {
    let within = |id| {
        ["HasProperties", "Quantities", "HasQuantities"]
            .into_iter()
            .flat_map(move |name| model.get(id, name).references())
    };
    let mut all = if within(set).next().is_none() { rows(model, set, 4) } else { Vec::new() };
    for id in within(set) {
        let name = format!("{start}{}", model.label(id).unwrap_or_default());
        match main_attribute(model, id) {
            Some(position) => {
                let value = model.value(id, position);
                let unit = super::units::of(model, id, value).map(|unit| format!(" {unit}"));
                all.push([name, text(model, value) + &unit.unwrap_or_default()]);
            }
            None if within(id).next().is_some() && depth < 4 => {
                all.extend(members(model, id, &format!("{name}."), depth + 1))
            }
            None => all.push([
                name,
                rows(model, id, 2).iter().map(|row| row.join(" ")).collect::<Vec<_>>().join(", "),
            ]),
        }
    }
    all.sort();
    all
}

pub fn history(asked: &Asked) -> Answer {
    let (item, mut entries) = (
        asked.required("item")?,
        asked.hub.repository.repo.blame(asked.required("element")?, &asked.commit()?)?,
    );
    entries.retain(|entry| entry.element.item.as_deref() == Some(item));
    Ok(Json(json!(entries)))
}

pub fn links(asked: &Asked) -> Answer {
    let (commit, item, global_id) =
        (asked.commit()?, asked.required("item")?, asked.required("element")?);
    let all = asked.cached(format!("links {commit}"), || {
        asked.hub.repository.links().at(&commit).list(None)
    })?;
    let is_own = |end: &JsonValue| end["model"] == item && end["globalId"] == global_id;
    let other_end = |link: &JsonValue| {
        let own = (0..2)
            .find(|at| is_own(&link["elements"][at]))
            .filter(|_| link["status"] != "rejected")?;
        Some(
            json!({ "element": link["elements"][1 - own], "relation": link["relation"], "status": link["status"] }),
        )
    };
    Ok(Json(all.as_array().into_iter().flatten().filter_map(other_end).collect()))
}
