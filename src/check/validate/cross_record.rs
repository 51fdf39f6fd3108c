//! Checks what a schema demands across records: inverse attributes and UNIQUE rules. The form of
//! GlobalIds is checked here too, since no schema states it.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::FindingKind;
use super::records::{FaultSink, RecordPart, instance_hash, value_excerpt};
use crate::model::entities::{EntityId, Model, ReferenceIndex, Role, Section, Value, is_guid};
use crate::model::schema::{AttributeId, Bounds, DeclarationId, Schema};
use crate::support::hash::mix;
use crate::support::text::excerpt;

/// How many of the referring entities a finding about an inverse attribute names.
const NAMED_REFERRERS: usize = 3;

/// Reports each inverse attribute that too many or too few entities fill.
pub fn check_inverses(model: &Model, report: &mut FaultSink) {
    let schema = model.schema();
    let references = ReferenceIndex::new(model);
    // An inverse attribute with the bounds [0:?] cannot be broken.
    let bounded_inverses = |class: Option<DeclarationId>| -> Vec<_> {
        let all = class.into_iter().flat_map(|class| schema.inverses(class));
        all.filter(|inverse| inverse.bounds != Some(Bounds::default())).collect()
    };
    let inverses_by_class: Vec<_> =
        model.symbols().iter().map(|symbol| bounded_inverses(symbol.declaration)).collect();
    for id in model.section(Section::Data) {
        for inverse in &inverses_by_class[model.class(id).id.index()] {
            let fills_inverse = |referrer: EntityId, position: u16| {
                let Some(class) = model.class(referrer).declaration else { return false };
                schema.is_subtype(class, inverse.source)
                    && schema
                        .slots(class)
                        .get(usize::from(position))
                        .is_some_and(|slot| slot.attribute == inverse.attribute)
            };
            let mut referrers: Vec<_> = references
                .to(id)
                .iter()
                .filter(|reference| fills_inverse(reference.other, reference.attribute))
                .map(|reference| reference.other)
                .collect();
            referrers.dedup();
            // An inverse attribute that is no aggregate takes exactly one entity.
            let bounds = inverse.bounds.unwrap_or(Bounds { least: 1, most: Some(1) });
            if bounds.contains(referrers.len()) {
                continue;
            }
            // An entity of an unknown class may be the missing one, and has its own finding.
            let is_unknown = |referrer| model.class(referrer).declaration.is_none();
            if referrers.len() < bounds.least as usize
                && references.to(id).iter().any(|reference| is_unknown(reference.other))
            {
                continue;
            }
            report(id, RecordPart::Inverse(&inverse.name), FindingKind::Inverse, &|| {
                format!(
                    "has, as {}, {} {}, outside its bounds {bounds}{}",
                    inverse.name,
                    referrers.len(),
                    schema.declaration(inverse.source).name,
                    first_referrers(model, &referrers)
                )
            });
        }
    }
}

/// Returns a colon and the first few entities, or nothing if there are none.
fn first_referrers(model: &Model, referrers: &[EntityId]) -> String {
    if referrers.is_empty() {
        return String::new();
    }
    let named: Vec<_> =
        referrers.iter().take(NAMED_REFERRERS).map(|id| model.describe(*id)).collect();
    format!(": {}", named.join(", "))
}

/// A UNIQUE rule, as it applies to one class.
struct UniqueRule<'a> {
    /// The rule in the schema. Its address identifies it, since subtypes share it.
    attributes: &'a [AttributeId],
    /// Where the records of the class have those attributes.
    positions: Vec<usize>,
}

/// Returns the UNIQUE rules of a class and of its supertypes.
fn unique_rules(schema: &Schema, class: DeclarationId) -> Vec<UniqueRule<'_>> {
    let position =
        |id: &AttributeId| schema.slots(class).iter().position(|slot| slot.attribute == *id);
    let mut rules = Vec::new();
    for key in schema.lineage(class).flat_map(|entity| &entity.keys) {
        let positions = key.iter().filter_map(position).collect();
        rules.push(UniqueRule { attributes: &key[..], positions });
    }
    rules
}

/// Reports each entity that has the same values for a UNIQUE rule as an earlier one. An entity that
/// leaves one of the attributes unset is exempt.
pub fn check_unique_rules(model: &Model, report: &mut FaultSink) {
    let rules_of = |class| unique_rules(model.schema(), class);
    let rules_by_class: Vec<_> =
        model.symbols().iter().map(|s| s.declaration.map(rules_of).unwrap_or_default()).collect();
    let mut first_with_values = FxHashMap::default();
    for id in model.section(Section::Data) {
        for rule in &rules_by_class[model.class(id).id.index()] {
            let values = rule.positions.iter().map(|position| model.value(id, *position));
            if values.clone().any(|value| matches!(value, Value::Unset | Value::Derived)) {
                continue;
            }
            let hash = values.clone().map(instance_hash).fold(0, mix);
            let first = match first_with_values.entry((rule.attributes.as_ptr(), hash)) {
                Entry::Occupied(entry) => *entry.get(),
                Entry::Vacant(entry) => {
                    entry.insert(id);
                    continue;
                }
            };
            let part = match rule.positions.first() {
                Some(&position) => RecordPart::Attribute(position),
                None => RecordPart::Whole,
            };
            report(id, part, FindingKind::Unique, &|| {
                let values: Vec<_> =
                    values.clone().map(|value| value_excerpt(model, value)).collect();
                format!("has {}, as {} does", values.join(" with "), model.describe(first))
            });
        }
    }
}

/// Reports each malformed GlobalId, if the schema is one of IFC.
pub fn check_global_ids(model: &Model, report: &mut FaultSink) {
    if model.schema().find("IFCROOT").is_none() {
        return;
    }
    // 22 digits of six bits hold four bits too many, so the first digit is at most 3.
    let is_valid = |text: &str| is_guid(text) && text.starts_with(['0', '1', '2', '3']);
    for id in model.section(Section::Data).filter(|id| model.role(*id) != Role::Resource) {
        if let Some(text) = model.value(id, 0).as_text()
            && !is_valid(text)
        {
            report(id, RecordPart::Attribute(0), FindingKind::GlobalId, &|| {
                format!(
                    "is '{}', and must be 22 of 0-9, A-Z, a-z, _ and $, starting with 0 to 3",
                    excerpt(text)
                )
            });
        }
    }
}
