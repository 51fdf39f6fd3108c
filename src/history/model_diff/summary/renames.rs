//! Finds the properties, quantities and sets of them that only have a new name.
//!
//! Sets and their members are paired by name, so a rename is at first a removal and an addition.
//! Those two changes stay, for the programs that read them, and are marked as parts of the rename.

use serde_json::Value as Json;

use super::relations::{Groups, properties_of};
use super::{ChangeKind, ElementChange, Rename, Summariser, ValueChange};
use crate::history::model_diff::compare::{Differences, Version};
use crate::history::model_diff::display::entity_as_json;
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Model, Value};

/// The least normalised Damerau-Levenshtein similarity of two names that are alike.
const LEAST_SIMILARITY: f64 = 0.8;
/// The fewest letters of a name that is alike another one by being a part of it.
const LEAST_CONTAINED: usize = 4;

impl Summariser<'_> {
    /// Adds an element's renames. Its changes must have been added already.
    pub(super) fn add_renames(&mut self, groups: &Groups, element: &mut ElementChange) {
        let is_set = |kind| matches!(kind, ChangeKind::Property | ChangeKind::Quantity);
        if !element.changes.iter().any(|change| is_set(change.kind)) {
            return;
        }
        let mut unpaired = [Vec::new(), Vec::new()];
        for ((kind, path), [old, new]) in groups.iter().filter(|((kind, _), _)| is_set(*kind)) {
            match (&old[..], &new[..]) {
                ([set], []) => unpaired[0].push((*kind, path, *set)),
                ([], [set]) => unpaired[1].push((*kind, path, *set)),
                _ => self.add_renamed_members(*kind, path, [old, new], element),
            }
        }
        let pairs =
            unique_pairs(&unpaired, |old, new| old.0 == new.0 && self.is_same_set(old.2, new.2));
        for ((kind, old_path, old), (_, new_path, new)) in pairs {
            self.add_renamed_set(kind, [old_path, new_path], [old, new], element);
        }
    }

    /// Returns whether two sets with different names are one. They are if they have one GlobalId
    /// and a member's name in common, or else the same names for all members. A single member must
    /// have kept its value too.
    fn is_same_set(&mut self, old: EntityId, new: EntityId) -> bool {
        let before = self.comparer.old.model();
        let after = self.comparer.new.model();
        let old_members = properties_of(before, &[old]);
        let new_members = properties_of(after, &[new]);
        let old_labels = sorted_labels(before, &old_members);
        let new_labels = sorted_labels(after, &new_members);
        if before.global_id(old) == after.global_id(new) {
            return old_labels.iter().any(|label| new_labels.binary_search(label).is_ok());
        }
        old_labels == new_labels
            && (old_labels.len() > 1 || self.compare_as_sets(&old_members, &new_members).total == 0)
    }

    fn add_renamed_set(
        &mut self,
        kind: ChangeKind,
        [old_path, new_path]: [&String; 2],
        [old, new]: [EntityId; 2],
        element: &mut ElementChange,
    ) {
        let before = self.comparer.old;
        let after = self.comparer.new;
        let old_members = properties_of(before.model(), &[old]);
        let new_members = properties_of(after.model(), &[new]);
        for &member in &old_members {
            element.mark_renamed(unpaired_change(kind, old_path, before, member, 0));
        }
        for &member in &new_members {
            element.mark_renamed(unpaired_change(kind, new_path, after, member, 1));
        }
        let mut found = self.compare_as_sets(&old_members, &new_members);
        let descriptions =
            [before.model().get(old, "Description"), after.model().get(new, "Description")];
        let part = self.comparer.compare_values(descriptions[0], descriptions[1], Measure::Other);
        found.add_part(&part, || ".Description".into());
        element.more_changes += found.total - found.listed.len();
        let changes = ValueChange::all(kind, new_path, &found).collect();
        element.renames.push(Rename {
            kind,
            old: old_path.clone(),
            new: new_path.clone(),
            changes,
        });
    }

    /// Adds the renames among the members of the sets that have the name `path` in both versions.
    fn add_renamed_members(
        &mut self,
        kind: ChangeKind,
        path: &str,
        sets: [&[EntityId]; 2],
        element: &mut ElementChange,
    ) {
        let versions = [self.comparer.old, self.comparer.new];
        let models = versions.map(Version::model);
        let members = [0, 1].map(|side| properties_of(models[side], sets[side]));
        let labels = [0, 1].map(|side| sorted_labels(models[side], &members[side]));
        let label = |side: usize, id| models[side].label(id).unwrap_or_default();
        let mut unpaired = [0, 1].map(|side| {
            let is_unpaired = |id: &_| labels[1 - side].binary_search(&label(side, *id)).is_err();
            // A predefined set stands for itself, and goes by its class whatever its name is.
            let properties = members[side].iter().filter(|id| !sets[side].contains(id));
            properties.copied().filter(is_unpaired).collect::<Vec<_>>()
        });
        let mut pairs = unique_pairs(&unpaired, |old, new| {
            are_alike(label(0, old), label(1, new)) && self.differ_only_in_name(old, new)
        });
        unpaired[0].retain(|id| pairs.iter().all(|(old, _)| old != id));
        unpaired[1].retain(|id| pairs.iter().all(|(_, new)| new != id));
        unpaired[0].retain(|id| is_telling(models[0], *id));
        pairs.extend(unique_pairs(&unpaired, |old, new| self.differ_only_in_name(old, new)));
        pairs.sort_by_key(|(old, _)| label(0, *old));
        for (old, new) in pairs {
            let removal = unpaired_change(kind, path, versions[0], old, 0);
            let addition = unpaired_change(kind, path, versions[1], new, 1);
            let rename = Rename {
                kind,
                old: removal.path.clone(),
                new: addition.path.clone(),
                changes: Vec::new(),
            };
            // If the matcher has paired the two, they have been compared as one with a new name.
            if versions[0].name(old) == versions[1].name(new) {
                let found = Differences::one(label(0, old).into(), label(1, new).into());
                for change in ValueChange::all(kind, &format!("{}.Name", rename.new), &found) {
                    element.mark_renamed(change);
                }
            } else {
                element.mark_renamed(removal);
                element.mark_renamed(addition);
            }
            element.renames.push(rename);
        }
    }

    fn differ_only_in_name(&mut self, old: EntityId, new: EntityId) -> bool {
        let found = self.comparer.compare_entities(old, new);
        found.total == 1 && found.listed[0].path == ".Name"
    }
}

impl ElementChange {
    /// Marks a change as a part of a rename. If it was only counted, it is now listed, so that
    /// `more_changes` counts nothing that the rename explains.
    fn mark_renamed(&mut self, part: ValueChange) {
        let is_it = |change: &&mut ValueChange| {
            !change.renamed && change.kind == part.kind && change.path == part.path
        };
        if let Some(change) = self.changes.iter_mut().find(is_it) {
            change.renamed = true;
        } else if self.more_changes > 0 {
            self.more_changes -= 1;
            self.changes.push(ValueChange { renamed: true, ..part });
        }
    }
}

/// Returns the change for a member of the set `path` that only the version `side` has.
fn unpaired_change(
    kind: ChangeKind,
    path: &str,
    version: &Version,
    member: EntityId,
    side: usize,
) -> ValueChange {
    let model = version.model();
    let mut values = [Json::Null, Json::Null];
    values[side] = entity_as_json(model, member);
    let [old, new] = values;
    ValueChange::new(kind, format!("{path}.{}", model.label(member).unwrap_or_default()), old, new)
}

/// Returns the pairs of an old and a new thing that fit each other and nothing else.
fn unique_pairs<T: Copy>(
    [old, new]: &[Vec<T>; 2],
    mut fit: impl FnMut(T, T) -> bool,
) -> Vec<(T, T)> {
    /// With more candidates than this, the sets have been replaced and not edited.
    const MAX_COMPARISONS: usize = 10_000;
    if old.len().saturating_mul(new.len()) > MAX_COMPARISONS {
        return Vec::new();
    }
    let mut pairs = Vec::new();
    let mut old_counts = vec![0; old.len()];
    let mut new_counts = vec![0; new.len()];
    for from in 0..old.len() {
        for to in (0..new.len()).filter(|to| fit(old[from], new[*to])) {
            old_counts[from] += 1;
            new_counts[to] += 1;
            pairs.push((from, to));
        }
    }
    pairs.retain(|(from, to)| old_counts[*from] == 1 && new_counts[*to] == 1);
    pairs.into_iter().map(|(from, to)| (old[from], new[to])).collect()
}

fn sorted_labels<'a>(model: &'a Model, members: &[EntityId]) -> Vec<&'a str> {
    let mut labels: Vec<_> =
        members.iter().map(|id| model.label(*id).unwrap_or_default()).collect();
    labels.sort_unstable();
    labels
}

/// Returns whether two names differ only in letter case, punctuation, an affix or a few letters.
fn are_alike(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|name| {
        name.to_lowercase().chars().filter(|letter| letter.is_alphanumeric()).collect::<String>()
    });
    let contains =
        |whole: &str, part: &str| part.chars().count() >= LEAST_CONTAINED && whole.contains(part);
    contains(&one, &other)
        || contains(&other, &one)
        || strsim::normalized_damerau_levenshtein(&one, &other) >= LEAST_SIMILARITY
}

/// Returns whether a member has a value that two unrelated ones would hardly share. A truth value,
/// an empty text, 0 and 1 say nothing.
fn is_telling(model: &Model, member: EntityId) -> bool {
    // The first two attributes are the name and the description.
    model.values(member).skip(2).any(|value| match value.plain() {
        Value::Text(text) => !text.trim().is_empty(),
        Value::List(members) | Value::Set(members) => members.len() > 0,
        other => other.as_number().is_some_and(|number| number != 0.0 && number != 1.0),
    })
}
