//! Makes conflicts, and checks the result of a change that was applied directly.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::Outcome;
use crate::check::validate::new_findings;
use crate::history::diff::item::Item;
use crate::history::diff::named_record::Record;
use crate::history::diff::ownership::{
    Ownership, is_bookkeeping, is_owner_history, is_root, is_shared_definition, members_position,
};
use crate::history::model_diff::{Conflict, ConflictKind, Delta, title};
use crate::model::entities::{EntityId, Role, Section, Value};
use crate::model::identity::NamedModel;
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

/// Whether two reals differ by no more than what a new export does to their last digits.
pub fn is_noise(first: f64, second: f64) -> bool {
    (first - second).abs() <= (1e-9 * first.abs().max(second.abs())).max(1e-12)
}

/// Makes a conflict about an entity, reported for an element that uses it. `values` are the
/// expected, the found and the wanted one.
pub fn conflict_at(
    ownership: &Ownership,
    id: EntityId,
    iri: &str,
    kind: ConflictKind,
    attribute: &str,
    values: [Json; 3],
) -> Conflict {
    let model = ownership.model;
    let element = ownership.elements_using(id).first().copied().unwrap_or(id);
    let owner = if element == id { String::new() } else { title(model, id) };
    let mut conflict = Conflict::about_resource(
        &format!("{iri}/{}", ownership.name(element)),
        model.shown_class(element),
        model.label(element),
        kind,
        format!("{owner}.{attribute}").trim_matches('.'),
        values,
    );
    conflict.global_id = model.global_id(element).map(str::to_owned);
    conflict
}

/// Makes a conflict that has a reason in place of values.
pub fn fault_at(
    ownership: &Ownership,
    id: EntityId,
    iri: &str,
    attribute: &str,
    fault: &str,
) -> Conflict {
    let values = [Json::Null, json!(fault), Json::Null];
    conflict_at(ownership, id, iri, ConflictKind::Invalid, attribute, values)
}

/// Makes the conflict for an entity that the change needs, and the target lacks.
pub fn missing_entity(iri: &str, name: &str, class: &str, global_id: Option<&str>) -> Conflict {
    let values = [Json::Null, json!("the change needs it, and the file lacks it"), Json::Null];
    let iri = format!("{iri}/{name}");
    let mut conflict =
        Conflict::about_resource(&iri, class, None, ConflictKind::Invalid, "", values);
    conflict.global_id = global_id.map(str::to_owned);
    conflict
}

/// Accepts the result of a direct application, unless it may have done more than the change did to
/// its own base, or has a new finding. The two models share their names.
pub fn check_direct_result(
    target: &Ownership,
    result: NamedModel,
    iri: &str,
    warnings: &mut Warnings,
) -> Result<Outcome> {
    let delta = Delta::between(target.named, &result)?;
    let records = delta.records();
    if records.is_empty() {
        return Ok(Outcome::AlreadyApplied);
    }
    // The names that the replaced records refer to count as their own, as the stand-ins show.
    let is_own = |name: &str| delta.before.names.find(name).is_some();
    let mut conflicts = Vec::new();
    let mut borrowed = BTreeSet::new();
    let mut adds_reals = false;
    for (name, _) in records {
        let Some(new) = result.own(name) else { continue };
        let targets = result.model.references(new).map(|id| result.names.get(id));
        borrowed
            .extend(targets.filter(|name| !is_own(name)).filter_map(|name| target.named.own(name)));
        match target.named.own(name) {
            None => adds_reals |= result.model.values(new).any(has_reals),
            Some(old) if concerns_all_users(target, old, &Record::of(&result, new)) => {
                let users = target.elements_using(old).len();
                if users > 1 {
                    let fault = format!(
                        "{users} elements share it, and without an excerpt the change does not say \
                         which of them it is for"
                    );
                    conflicts.push(fault_at(target, old, iri, "", &fault));
                }
            }
            Some(_) => {}
        }
    }
    // Canonical names tell the elements with one GlobalId apart by a suffix.
    let has_twin = |id: &EntityId| target.named.own(&format!("{}-2", target.name(*id))).is_some();
    if target.model.objects().any(|(_, id)| has_twin(&id)) {
        let names = delta.before.model.own_ids().map(|id| delta.before.names.get(id));
        let replaced = names.filter_map(|name| target.named.own(name));
        let described = replaced.filter(|id| target.model.role(*id) != Role::Relationship);
        let mut elements: BTreeSet<_> =
            described.flat_map(|id| target.elements_using(id)).collect();
        elements.extend(&borrowed);
        for id in elements.into_iter().filter(has_twin) {
            conflicts.push(fault_at(target, id, iri, "GlobalId", "the file has it twice"));
        }
    }
    for id in borrowed.into_iter().filter(|id| !is_known_by_name(target, *id)) {
        let fault = "the change reuses it, and without an excerpt does not say what it must hold";
        conflicts.push(fault_at(target, id, iri, "", fault));
    }
    let ownership = Ownership::new(&result);
    for (id, finding) in new_findings(&result, &[target.named]) {
        let attribute = finding.attribute.unwrap_or_default();
        conflicts.push(fault_at(&ownership, id, iri, &attribute, &finding.message));
    }
    if !conflicts.is_empty() {
        return Ok(Outcome::Conflicts(conflicts));
    }
    if adds_reals {
        let message = "the change does not state its units, so its numbers are taken in the file's";
        warnings.push(WarningKind::Notice, 0_u32, message.to_owned());
    }
    Ok(Outcome::Changed(Item::Model(result)))
}

/// Whether replacing the entity's record changes each element that uses it, each in its own right.
fn concerns_all_users(target: &Ownership, id: EntityId, new: &Record) -> bool {
    let model = target.model;
    if model.section_of(id) == Section::Header || is_owner_history(model, id) {
        return false;
    }
    if let Some(members) = members_position(model, id) {
        let old = Record::of(target.named, id);
        let mut pairs = old.values.iter().zip(&new.values).enumerate();
        return model.role(id) == Role::Relationship
            && pairs.any(|(at, (old, new))| {
                old != new && at != members && !is_bookkeeping(model, id, at)
            });
    }
    !is_root(model, id) && !is_shared_definition(model, id)
}

/// Whether a reference to the entity means that very thing, whatever it holds now.
fn is_known_by_name(target: &Ownership, id: EntityId) -> bool {
    let model = target.model;
    model.global_id(id).is_some()
        || is_shared_definition(model, id)
        || is_owner_history(model, id)
        || model.is_a(id, "IFCOBJECTPLACEMENT")
}

fn has_reals(value: Value) -> bool {
    match value.plain() {
        Value::Real(_) => true,
        other => other.members().is_some_and(|mut members| members.any(has_reals)),
    }
}
