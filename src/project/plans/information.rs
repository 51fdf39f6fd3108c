//! Reads what an `IfcDocumentInformation` says of a plan version, and how informations are related.

use super::PlanVersion;
use super::words::{folded, plan_type};
use crate::model::entities::{EntityId, Model, Value};

/// The attributes that hold a document's number, in the different versions of IFC.
pub const NUMBER_ATTRIBUTES: &[&str] = &["Identification", "DocumentId", "ItemReference"];

/// The type of the relationship that `plans write` adds from a plan to its details.
pub const DETAILED_BY: &str = "DETAILED_BY";
/// The type of the relationship that it adds from an index to the next.
pub const SUPERSEDED_BY: &str = "SUPERSEDED_BY";

/// Each standard approval, with its `IfcDocumentStatusEnum`.
pub const STATUSES: [(&str, &str); 4] =
    [("draft", "DRAFT"), ("review", "FINALDRAFT"), ("approved", "FINAL"), ("rejected", "REVISION")];

/// Returns the trimmed text of the first of these attributes that is not blank.
pub fn first_text<'a>(
    model: &'a Model,
    id: Option<EntityId>,
    attributes: &[&str],
) -> Option<&'a str> {
    let id = id?;
    let texts = attributes.iter().filter_map(|name| model.get(id, name).as_text());
    texts.map(str::trim).find(|text| !text.is_empty())
}

/// Returns the index, type, editor, date and approval that an information states.
pub fn version_of(model: &Model, id: EntityId) -> PlanVersion {
    let attribute = |name| first_text(model, Some(id), &[name]);
    let editors = model.get(id, "Editors").references();
    let editors: Vec<_> = editors.filter_map(|actor| actor_name(model, actor)).collect();
    let stated = match model.get(id, "Status") {
        Value::Item(item) => &*item.keyword,
        _ => "",
    };
    let status = STATUSES.iter().find(|(_, status)| *status == stated);
    PlanVersion {
        index: attribute("Revision").unwrap_or_default().to_owned(),
        plan_type: attribute("Purpose").map(|purpose| plan_type(purpose).to_owned()),
        editor: (!editors.is_empty()).then(|| editors.join(", ")),
        date: day(model, id, "LastRevisionTime").or_else(|| day(model, id, "CreationTime")),
        approval: status.map(|(approval, _)| (*approval).to_owned()),
        ..PlanVersion::default()
    }
}

/// Returns the name of a person, an organisation, or the person of a pair of both.
fn actor_name(model: &Model, actor: EntityId) -> Option<String> {
    let actor = model.get(actor, "ThePerson").as_entity().unwrap_or(actor);
    let parts = ["GivenName", "FamilyName", "Name"];
    let parts: Vec<_> = parts.iter().filter_map(|p| first_text(model, Some(actor), &[p])).collect();
    (!parts.is_empty()).then(|| parts.join(" "))
}

/// Returns the day of a time, which is a text from IFC4 on, and an entity before.
fn day(model: &Model, id: EntityId, attribute: &str) -> Option<String> {
    let time = model.get(id, attribute);
    let date = match time.as_entity() {
        Some(time) => {
            let date = model.get(time, "DateComponent").as_entity()?;
            let part = |name| model.get(date, name).as_number();
            let year = part("YearComponent")? as i16;
            jiff::civil::Date::new(year, part("MonthComponent")? as i8, part("DayComponent")? as i8)
        }
        None => time.as_text()?.get(.."YYYY-MM-DD".len())?.parse(),
    };
    Some(date.ok()?.to_string())
}

/// One pair of informations of an `IfcDocumentInformationRelationship`.
#[derive(Clone, Copy)]
pub struct Relation<'a> {
    pub relating: EntityId,
    pub related: EntityId,
    /// The relationship's type, or else its name.
    pub kind: &'a str,
}

impl Relation<'_> {
    /// Returns whether its type says that one of the documents replaces the other.
    pub fn is_replacement(&self) -> bool {
        let kind = folded(self.kind);
        ["supers", "replac", "revis", "ersetz", "vervang", "remplac"]
            .iter()
            .any(|w| kind.contains(w))
    }
}

pub fn relations(model: &Model) -> Vec<Relation<'_>> {
    let mut relations = Vec::new();
    for id in model.instances("IfcDocumentInformationRelationship") {
        let Some(relating) = model.get(id, "RelatingDocument").as_entity() else { continue };
        let kind = first_text(model, Some(id), &["RelationshipType", "Name"]).unwrap_or_default();
        for related in model.get(id, "RelatedDocuments").references() {
            relations.push(Relation { relating, related, kind });
        }
    }
    relations
}
