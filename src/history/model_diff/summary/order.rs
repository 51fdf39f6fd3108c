//! Compares the order of the lists in an element's relationships, such as that of its nested parts.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;

use super::relations::inverse_name;
use super::{ChangeKind, ElementChange, Summariser};
use crate::history::model_diff::compare::{Differences, Version};
use crate::history::model_diff::display::title;
use crate::model::entities::{EntityId, Role, Value};
use crate::model::identity::align;
use crate::support::hash;

/// A longer list is not shown whole, but by the members that moved.
const MAX_SHOWN_WHOLE: usize = 12;

impl Summariser<'_> {
    /// Adds a change for each list in which members have changed places. A member that only comes
    /// or goes has that as a change of its own.
    pub(super) fn add_order_changes(
        &self,
        old: EntityId,
        new: EntityId,
        element: &mut ElementChange,
    ) {
        let before = self.comparer.old;
        let after = self.comparer.new;
        let new_lists = lists_of(after, new);
        if new_lists.is_empty() {
            return;
        }
        for (path, old_lists) in lists_of(before, old) {
            // Lists are paired by their members, since a relationship is often written anew.
            let mut old_list_of = FxHashMap::default();
            for (position, list) in old_lists.iter().enumerate() {
                old_list_of.extend(list.iter().map(|id| (before.name(*id), position)));
            }
            for new_list in new_lists.get(&path).into_iter().flatten() {
                let sources = new_list.iter().filter_map(|id| old_list_of.get(after.name(*id)));
                let mut sources: Vec<_> = sources.copied().collect();
                sources.sort_unstable();
                sources.dedup();
                for source in sources {
                    let found = compare_order([before, after], [&old_lists[source], new_list]);
                    element.add(ChangeKind::Order, &path, &found);
                }
            }
        }
    }
}

/// Returns the lists of two or more entities in the relationships whose relating end is `element`,
/// by the name of its inverse attribute.
fn lists_of(version: &Version, element: EntityId) -> BTreeMap<String, Vec<Vec<EntityId>>> {
    let model = version.model();
    let mut lists = BTreeMap::<_, Vec<Vec<_>>>::new();
    for user in version.references().to(element) {
        let relationship = user.other;
        if model.role(relationship) != Role::Relationship {
            continue;
        }
        let position = usize::from(user.attribute);
        for value in model.values(relationship) {
            if matches!(value, Value::List(_))
                && value.references().nth(1).is_some()
                && model.attribute_name(relationship, position).starts_with("Relating")
            {
                let path = inverse_name(model, element, relationship, position);
                lists.entry(path).or_default().push(value.references().collect());
            }
        }
    }
    for of_path in lists.values_mut() {
        of_path.sort_by_key(|list| version.name(list[0]));
    }
    lists
}

/// Compares the order of the members that both lists have.
fn compare_order(versions: [&Version; 2], lists: [&[EntityId]; 2]) -> Differences {
    let keys = [0, 1].map(|side| {
        lists[side].iter().map(|id| hash::text(versions[side].name(*id))).collect::<Vec<_>>()
    });
    let positions: [FxHashMap<u64, usize>; 2] =
        [0, 1].map(|side| keys[side].iter().copied().zip(0..).collect());
    let [old_common, new_common] = [0, 1].map(|side| {
        let common = keys[side].iter().filter(|key| positions[1 - side].contains_key(key));
        common.copied().collect::<Vec<_>>()
    });
    if old_common == new_common {
        return Differences::default();
    }
    let [old_titles, new_titles] = [0, 1].map(|side| titles(versions[side], lists[side]));
    if old_titles.len().max(new_titles.len()) <= MAX_SHOWN_WHOLE {
        return Differences::one(json!(old_titles), json!(new_titles));
    }
    let stayed: FxHashSet<_> = align(&old_common, &new_common)
        .into_iter()
        .filter(|(from, to)| old_common[*from] == new_common[*to])
        .map(|(_, to)| new_common[to])
        .collect();
    let mut found = Differences::default();
    for key in new_common.iter().filter(|key| !stayed.contains(key)) {
        let [from, to] = [0, 1].map(|side| positions[side][key]);
        let moved = Differences::one(json!(from + 1), json!(to + 1));
        found.add_part(&moved, || format!(".{}", new_titles[to]));
    }
    if found.total == 0 {
        // Only the repeats of a member differ.
        return Differences::one(json!(old_titles), json!(new_titles));
    }
    found
}

/// Returns the titles of a list's members. Those that share one get their GlobalIds too.
fn titles(version: &Version, list: &[EntityId]) -> Vec<String> {
    let model = version.model();
    let plain: Vec<_> = list.iter().map(|id| title(model, *id)).collect();
    let mut counts = FxHashMap::<&str, usize>::default();
    for title in &plain {
        *counts.entry(title).or_default() += 1;
    }
    let distinct = |(title, id): (&String, &EntityId)| match model.global_id(*id) {
        Some(global_id) if counts[title.as_str()] > 1 => format!("{title} ({global_id})"),
        _ => title.clone(),
    };
    plain.iter().zip(list).map(distinct).collect()
}
