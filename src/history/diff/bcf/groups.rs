//! Divides a summary into the groups of changes that each become a topic.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use serde_json::json;

use crate::history::diff::Summary;
use crate::history::diff::text::class_and_name;
use crate::history::model_diff::{ElementChange, ElementChanges, ItemStatus, Partition};

/// If one class would have more topics of one type than this, they are grouped more coarsely.
const MAX_TOPICS_PER_CLASS: usize = 25;

/// The changes of one topic.
pub struct Group {
    /// The topic's type.
    pub kind: &'static str,
    pub title: String,
    /// The part of the summary that the topic is about.
    pub part: Summary,
}

/// Returns groups that together have all of a summary.
pub fn groups(summary: &Summary) -> Vec<Group> {
    let by_iri: BTreeMap<_, _> =
        summary.elements.iter().map(|(status, it)| (&it.iri, (status, it))).collect();
    let mut groups = Vec::new();
    let mut partitioned = FxHashSet::default();
    for (kind, partitions) in [("Split", &summary.splits), ("Joined", &summary.joins)] {
        for partition in partitions {
            let members = [&partition.whole].into_iter().chain(&partition.pieces);
            let iris: BTreeSet<_> = members.map(|member| &member.iri).collect();
            let elements = collect(iris.iter().filter_map(|iri| by_iri.get(iri).copied()));
            partitioned.extend(iris);
            groups.push(partition_group(kind, partition, elements));
        }
    }
    let mut by_class = BTreeMap::<_, Vec<_>>::new();
    for (status, element) in summary.elements.iter() {
        if !partitioned.contains(&element.iri) {
            by_class
                .entry((&element.class, topic_type(status)))
                .or_default()
                .push((status, element));
        }
    }
    for ((_, kind), of_class) in by_class {
        for members in alike(&of_class) {
            let title = format!("{kind}: {}", mention(members[0].1, members.len()));
            let part = Summary { elements: collect(members.into_iter()), ..Summary::default() };
            groups.push(Group { kind, title, part });
        }
    }
    add_affected(summary, &mut groups);
    add_shapeless(summary, &mut groups);
    groups
}

fn partition_group(kind: &'static str, partition: &Partition, elements: ElementChanges) -> Group {
    let mut part = Summary { elements, ..Summary::default() };
    let (list, link) =
        if kind == "Split" { (&mut part.splits, "into") } else { (&mut part.joins, "from") };
    list.push(partition.clone());
    let whole = class_and_name(&partition.whole);
    Group { kind, title: format!("{kind}: {whole} {link} {} pieces", partition.pieces.len()), part }
}

type Member<'a> = (ItemStatus, &'a ElementChange);

/// Groups elements of one class and status. Modified ones share a topic if they have the same
/// changes, or, where that leaves too many topics, the same kinds of change.
fn alike<'a>(members: &[Member<'a>]) -> Vec<Vec<Member<'a>>> {
    let group_by = |key: fn(Member) -> String| {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for member in members {
            groups.entry(key(*member)).or_default().push(*member);
        }
        groups.into_values().collect::<Vec<_>>()
    };
    let fine = group_by(|(status, element)| match status {
        ItemStatus::Modified => json!(element.changes).to_string(),
        _ => element.iri.clone(),
    });
    if fine.len() <= MAX_TOPICS_PER_CLASS {
        return fine;
    }
    group_by(|(_, element)| {
        json!(element.changes.iter().map(|change| change.kind).collect::<BTreeSet<_>>()).to_string()
    })
}

/// Adds a group for the affected elements of each class.
fn add_affected(summary: &Summary, groups: &mut Vec<Group>) {
    for of_class in summary.affected.chunk_by(|a, b| a.element.class == b.element.class) {
        let title = format!("Affected: {}", mention(&of_class[0].element, of_class.len()));
        let part = Summary { affected: of_class.to_vec(), ..Summary::default() };
        groups.push(Group { kind: "Affected", title, part });
    }
}

/// Adds the groups for what has no place in the building.
fn add_shapeless(summary: &Summary, groups: &mut Vec<Group>) {
    let mut add = |title: &str, part| {
        groups.push(Group { kind: "Modified", title: title.to_owned(), part });
    };
    if !summary.definitions.is_empty() {
        let definitions = summary.definitions.clone();
        add("Changed definitions", Summary { definitions, ..Summary::default() });
    }
    if !summary.other.is_empty() {
        add(
            "Other changed entities",
            Summary { other: summary.other.clone(), ..Summary::default() },
        );
    }
    if !summary.resources.is_empty() {
        let resources = summary.resources.clone();
        add("Changed rules and resources", Summary { resources, ..Summary::default() });
    }
    if summary.container.as_ref().is_some_and(|changes| !changes.is_empty()) {
        let container = summary.container.clone();
        add("Changed documents and links", Summary { container, ..Summary::default() });
    }
}

fn topic_type(status: ItemStatus) -> &'static str {
    match status {
        ItemStatus::Added => "Added",
        ItemStatus::Removed => "Removed",
        ItemStatus::Modified => "Modified",
    }
}

/// Names a single element, or counts several of its class.
fn mention(first: &ElementChange, number: usize) -> String {
    if number == 1 { class_and_name(first) } else { format!("{number} × {}", first.class) }
}

fn collect<'a>(members: impl Iterator<Item = Member<'a>>) -> ElementChanges {
    let mut changes = ElementChanges::default();
    for (status, element) in members {
        let list = match status {
            ItemStatus::Added => &mut changes.added,
            ItemStatus::Removed => &mut changes.removed,
            ItemStatus::Modified => &mut changes.modified,
        };
        list.push(element.clone());
    }
    changes
}
