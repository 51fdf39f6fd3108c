//! Refuses to merge versions whose schemas or units differ, because the values of one side would
//! mean something else beside those of the other.

use rustc_hash::FxHashMap;

use crate::history::model_diff::display::scalar_as_json;
use crate::model::entities::{Model, Section, Value};
use crate::model::identity::NamedModel;
use crate::support::error::{Error, Result};

/// The prefix and the name of each unit, by the kind of quantity that it measures.
type Units<'a> = FxHashMap<&'a str, [String; 2]>;

/// Fails unless all three have one schema, and the two sides agree on the units that both assign.
pub(super) fn check_compatible(
    base: &NamedModel,
    ours: &NamedModel,
    theirs: &NamedModel,
) -> Result<()> {
    let hint = "Export both sides with the same settings, and merge again.";
    let our_schema = ours.model.schema();
    for schema in [theirs.model.schema(), base.model.schema()] {
        if schema != our_schema {
            let message = format!(
                "the versions have different schemas, {} and {}",
                our_schema.name(),
                schema.name()
            );
            return Err(Error::invalid(message).with_hint(hint));
        }
    }
    let our_units = units(&ours.model);
    let their_units = units(&theirs.model);
    let differing = our_units
        .iter()
        .filter(|(kind, unit)| their_units.get(*kind).is_some_and(|other| other != *unit));
    if let Some(kind) = differing.map(|(kind, _)| kind).min() {
        let message = format!("the two sides have different units for {kind}");
        return Err(Error::invalid(message).with_hint(hint));
    }
    Ok(())
}

/// Returns the units that the project assigns, except for user-defined kinds.
fn units(model: &Model) -> Units<'_> {
    if model.schema().is_xml() {
        return xml_units(model);
    }
    let project =
        model.section(Section::Data).find(|id| &*model.class(*id).keyword == "IFCPROJECT");
    let assignment = project.and_then(|id| model.get(id, "UnitsInContext").as_entity());
    let unit = |id| {
        let Value::Item(kind) = model.get(id, "UnitType") else { return None };
        let text = |attribute| scalar_as_json(model.get(id, attribute)).to_string().to_uppercase();
        (&*kind.keyword != "USERDEFINED").then_some((&*kind.keyword, ["Prefix", "Name"].map(text)))
    };
    assignment.into_iter().flat_map(|id| model.references(id)).filter_map(unit).collect()
}

/// Returns LandXML's units, which are attributes of `Metric` or `Imperial`.
fn xml_units(model: &Model) -> Units<'_> {
    let systems = model.ids().filter(|id| matches!(model.label(*id), Some("Metric" | "Imperial")));
    let unit = |id| {
        let kind = model.label(id).filter(|name| name.ends_with("Unit"))?;
        Some((kind, [String::new(), model.get(id, "Text").as_text()?.to_owned()]))
    };
    systems.flat_map(|id| model.get(id, "Attributes").references()).filter_map(unit).collect()
}
