//! Chooses what a conflict shows of a value with many parts: a place where the two sides differ,
//! and never an edit that they share.

use serde_json::{Value as Json, json};

use super::conflict::ConflictKind;
use crate::history::model_diff::compare::{Difference, Differences};
use crate::history::model_diff::display::format_value;

/// Returns a path within a value at which the sides clash, and what the base and each side have
/// there. `found` has the differences between the sides, and then each side's from the base.
/// `wholes` are the three values themselves.
pub(super) fn describe(
    kind: ConflictKind,
    found: &[Differences; 3],
    wholes: [Json; 3],
) -> (&str, [Json; 3]) {
    let [between, first, second] = found;
    let place = match kind {
        ConflictKind::BothAdded => between.listed.first(),
        ConflictKind::BothModified => {
            let both_changed = |place: &&Difference| {
                at(first, &place.path).is_some() && at(second, &place.path).is_some()
            };
            between.listed.iter().find(both_changed)
        }
        _ => None,
    };
    let own_changes = [own_change(first, second, between), own_change(second, first, between)];
    // If one side has only done a part of what the other did, it has no change to be known by.
    let is_one_sided =
        kind == ConflictKind::BothModified && own_changes.iter().any(Option::is_none);
    if let Some(place) = place.or(between.listed.first().filter(|_| is_one_sided)) {
        let base = match at(first, &place.path).or(at(second, &place.path)) {
            _ if kind == ConflictKind::BothAdded => Json::Null,
            Some(change) => change.old.clone(),
            // The base has no such place, or it is beyond the changes that are listed.
            None => return ("", each_at(place, wholes)),
        };
        return (&place.path, [base, place.old.clone(), place.new.clone()]);
    }
    // The sides changed different parts, so each is described by the first change of its own.
    let mut shown = wholes;
    for (value, change) in shown[1..].iter_mut().zip(own_changes) {
        if let Some(change) = change.filter(|change| !change.path.is_empty()) {
            *value = json!(format!(
                "{}: {}",
                change.path.trim_start_matches('.'),
                format_change(change)
            ));
        }
    }
    ("", shown)
}

/// Returns `old → new` for a difference.
pub(super) fn format_change(change: &Difference) -> String {
    format!("{} → {}", format_value(&change.old, true), format_value(&change.new, true))
}

fn at<'a>(differences: &'a Differences, path: &str) -> Option<&'a Difference> {
    differences.listed.iter().find(|difference| difference.path == path)
}

/// Returns the first of a side's changes that the other side has certainly not made.
fn own_change<'a>(
    side: &'a Differences,
    other: &Differences,
    between: &Differences,
) -> Option<&'a Difference> {
    let is_all_listed = other.total == other.listed.len();
    side.listed.iter().find(|change| {
        at(between, &change.path).is_some() || (is_all_listed && at(other, &change.path).is_none())
    })
}

/// Returns the base as a whole, and `path: value` for each side.
fn each_at(place: &Difference, [base, ..]: [Json; 3]) -> [Json; 3] {
    let path = place.path.trim_start_matches('.');
    let show = |value| json!(format!("{path}: {}", format_value(value, false)));
    [base, show(&place.old), show(&place.new)]
}
