//! A model against its schema: each record, and then what spans records.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::records::{Checker, Report, instance_hash, spell};
use super::{Finding, FindingKind};
use crate::model::entities::{EntityId, Model, ReferenceIndex, Role, Section, Value, is_guid};
use crate::model::identity::NamedModel;
use crate::model::schema::{AttributeId, Bounds, DeclarationId};
use crate::support::hash::mix;
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// Everything that the schema demands, but for its WHERE rules and global rules.
pub fn validate_model(model: &Model) -> Vec<(EntityId, Finding)> {
    let collect = |check: fn(&Model, &mut Report)| {
        let mut findings = Vec::new();
        check(model, &mut |id, position, kind, message| {
            findings.push((id, finding(model, id, position, kind, &message())));
        });
        findings
    };
    let records = |model: &Model, report: &mut Report| {
        let mut checker = Checker::new(model, true, report);
        checked_ids(model).for_each(|id| checker.record(id));
    };
    let (mut findings, inverses) = rayon::join(|| collect(records), || collect(check_inverses));
    findings
        .extend(inverses.into_iter().chain(collect(check_keys)).chain(collect(check_global_ids)));
    findings.sort_by_key(|(id, _)| *id);
    findings
}

/// The findings of a model that none of its earlier versions has for the entity of the same name.
pub fn new_findings(named: &NamedModel, earlier: &[&NamedModel]) -> Vec<(EntityId, Finding)> {
    let mut findings = validate_model(&named.model);
    // A copy of an entity has its name, followed by a tilde.
    let key = |of: &NamedModel, (id, finding): &(EntityId, Finding)| {
        let name = of.names.get(*id).split('~').next().unwrap_or_default();
        // Which of two equal values is the repeat depends on the order of the file.
        let subject = if finding.kind == FindingKind::Unique {
            of.model.global_id(*id).unwrap_or(of.model.class(*id).name())
        } else {
            name
        };
        (subject.to_owned(), finding.kind, finding.attribute.clone())
    };
    for version in earlier {
        if !findings.is_empty() {
            let known: FxHashSet<_> =
                validate_model(&version.model).iter().map(|found| key(version, found)).collect();
            findings.retain(|found| !known.contains(&key(named, found)));
        }
    }
    findings
}

/// Warns of what the mapping to ifcOWL cannot express in the usual way.
pub fn warn_of_misfits(model: &Model, warnings: &mut Warnings) {
    let mut warn = |id, position, kind, message: &dyn Fn() -> String| {
        let kind = match kind {
            _ if model.section_of(id) == Section::Header => WarningKind::Header,
            FindingKind::UnknownClass => WarningKind::UnknownClass,
            FindingKind::Enumeration => WarningKind::UnknownItem,
            FindingKind::AttributeCount => WarningKind::AttributeCount,
            _ => WarningKind::WrongType,
        };
        let fault = || format!("{} {}", subject(model, id, position), message());
        warnings.tolerate(kind, model.source(id).line, fault, "it is kept");
    };
    let mut checker = Checker::new(model, false, &mut warn);
    checked_ids(model).for_each(|id| checker.record(id));
    let mut first = FxHashMap::default();
    for id in model.section(Section::Data).filter(|id| model.role(*id) != Role::Resource) {
        let Some(global_id) = model.global_id(id) else { continue };
        let first = *first.entry(global_id).or_insert(id);
        if first != id {
            let fault = || {
                let [own, first] = [id, first].map(|id| model.describe(id));
                format!("{own} has the GlobalId of {first}")
            };
            let handling = "both are kept, with distinct names";
            warnings.tolerate(
                WarningKind::DuplicateGlobalId,
                model.source(id).line,
                fault,
                handling,
            );
        }
    }
}

/// The header may have records that no schema declares.
fn checked_ids(model: &Model) -> impl Iterator<Item = EntityId> {
    model.own_ids().filter(|id| {
        model.section_of(*id) == Section::Data || model.class(*id).declaration.is_some()
    })
}

fn subject(model: &Model, id: EntityId, position: Option<usize>) -> String {
    let attribute = position.map(|position| format!(".{}", model.attribute_name(id, position)));
    model.describe(id) + &attribute.unwrap_or_default()
}

fn finding(
    model: &Model,
    id: EntityId,
    position: Option<usize>,
    kind: FindingKind,
    rest: &str,
) -> Finding {
    let mut finding = Finding {
        attribute: match position {
            Some(position) => Some(model.attribute_name(id, position)),
            // The sentence about an inverse attribute starts with its name.
            None => rest
                .strip_prefix("has, as ")
                .and_then(|rest| Some(rest.split_once(',')?.0.to_owned())),
        },
        ..Finding::new(kind, format!("{} {rest}", subject(model, id, position)))
    };
    finding.place(model, id);
    finding
}

fn check_inverses(model: &Model, report: &mut Report) {
    let (schema, links) = (model.schema(), ReferenceIndex::new(model));
    let bounded = |class: Option<DeclarationId>| -> Vec<_> {
        let all = class.into_iter().flat_map(|class| schema.inverses(class));
        all.filter(|inverse| inverse.bounds != Some(Bounds::default())).collect()
    };
    let inverses: Vec<_> =
        model.symbols().iter().map(|symbol| bounded(symbol.declaration)).collect();
    for id in model.section(Section::Data) {
        for inverse in &inverses[model.class(id).id.index()] {
            let holds = |other: EntityId, position: u16| {
                let class = model
                    .class(other)
                    .declaration
                    .filter(|c| schema.is_subtype(*c, inverse.source));
                let slot = class.and_then(|class| schema.slots(class).get(usize::from(position)));
                slot.is_some_and(|slot| slot.attribute == inverse.attribute)
            };
            let holders = links.to(id).iter().filter(|link| holds(link.other, link.attribute));
            let mut holders: Vec<_> = holders.map(|link| link.other).collect();
            holders.dedup();
            let bounds = inverse.bounds.unwrap_or(Bounds { least: 1, most: Some(1) });
            // An entity of an unknown class may be the one that is missed, and has its own finding.
            let is_in_doubt = || {
                let is_unknown = |other| model.class(other).declaration.is_none();
                holders.len() < bounds.least as usize
                    && links.to(id).iter().any(|link| is_unknown(link.other))
            };
            if !bounds.contains(holders.len()) && !is_in_doubt() {
                report(id, None, FindingKind::Inverse, &|| {
                    let (name, source) = (&inverse.name, &schema.declaration(inverse.source).name);
                    let some: Vec<_> =
                        holders.iter().take(3).map(|id| model.describe(*id)).collect();
                    let some = if some.is_empty() {
                        String::new()
                    } else {
                        format!(": {}", some.join(", "))
                    };
                    format!(
                        "has, as {name}, {} {source}, outside its bounds {bounds}{some}",
                        holders.len()
                    )
                });
            }
        }
    }
}

fn check_keys(model: &Model, report: &mut Report) {
    let schema = model.schema();
    // For each class, its keys and their positions. Subtypes share their supertype's keys.
    let keys_of = |class: DeclarationId| -> Vec<(&[AttributeId], Vec<usize>)> {
        let position =
            |id: &AttributeId| schema.slots(class).iter().position(|slot| slot.attribute == *id);
        let keys = schema.lineage(class).flat_map(|entity| &entity.keys);
        keys.map(|key| (&key[..], key.iter().filter_map(position).collect())).collect()
    };
    let keys: Vec<_> =
        model.symbols().iter().map(|s| s.declaration.map(keys_of).unwrap_or_default()).collect();
    let mut first = FxHashMap::default();
    for id in model.section(Section::Data) {
        for (key, positions) in &keys[model.class(id).id.index()] {
            let values = positions.iter().map(|position| model.value(id, *position));
            if values.clone().any(|value| matches!(value, Value::Unset | Value::Derived)) {
                continue;
            }
            match first.entry((key.as_ptr(), values.clone().map(instance_hash).fold(0, mix))) {
                Entry::Vacant(entry) => _ = entry.insert(id),
                Entry::Occupied(entry) => {
                    report(id, positions.first().copied(), FindingKind::Unique, &|| {
                        let values: Vec<_> =
                            values.clone().map(|value| spell(model, value)).collect();
                        format!(
                            "has {}, as {} does",
                            values.join(" with "),
                            model.describe(*entry.get())
                        )
                    })
                }
            }
        }
    }
}

fn check_global_ids(model: &Model, report: &mut Report) {
    if model.schema().find("IFCROOT").is_none() {
        return;
    }
    for id in model.section(Section::Data).filter(|id| model.role(*id) != Role::Resource) {
        // 22 digits of six bits hold four bits too many, so the first digit is at most 3.
        let is_valid = |text: &&str| is_guid(text) && text.starts_with(['0', '1', '2', '3']);
        if let Some(text) = model.value(id, 0).as_text().filter(|text| !is_valid(text)) {
            report(id, Some(0), FindingKind::GlobalId, &|| {
                format!(
                    "is '{}', and must be 22 of 0-9, A-Z, a-z, _ and $, starting with 0 to 3",
                    excerpt(text)
                )
            });
        }
    }
}
