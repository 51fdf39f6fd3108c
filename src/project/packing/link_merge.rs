//! Matches the links of the lists with the received ones, so that those keep all their statements.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::inventory::{Inventory, LinkReader};
use super::link::{End, Link, link_types};
use super::list_reading::ListedLink;
use super::naming::new_subject;
use crate::document::container::statements::Node;
use crate::document::container::violations::ends_of;
use crate::document::container::vocabulary::*;
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

/// The links that are not among the received ones.
pub struct NewLinks {
    /// Sorted, so that the order of rows does not matter.
    pub links: Vec<Link>,
    /// The linksets that have gained or lost a link.
    pub changed_linksets: BTreeSet<Node>,
}

/// Brings the received links in `draft` in line with the lists, and returns the others.
///
/// A listed link is the received one that says the same. Failing that it is the one with its label,
/// which it then changes. A received link that no row matches is removed.
pub fn merge_links(
    listed: Vec<ListedLink>,
    draft: &mut Inventory,
    received: &Inventory,
    unresolved: &HashSet<End>,
    warnings: &mut Warnings,
) -> NewLinks {
    let reader = received.link_reader();
    let mut unmatched: BTreeMap<_, _> = BTreeMap::new();
    let mut by_content = HashMap::<_, Vec<_>>::new();
    for (label, node) in &received.links {
        if let Some(link) = reader.link(node) {
            by_content.entry(link.clone()).or_default().push(label.as_str());
            unmatched.insert(label.as_str(), (node, link));
        }
    }
    let mut rest = listed;
    rest.retain(|row| {
        let is_same = unmatched.get(&*row.label).is_some_and(|(_, link)| *link == row.link);
        !is_same || unmatched.remove(&*row.label).is_none()
    });
    rest.retain(|row| {
        let mut labels = by_content.get(&row.link).into_iter().flatten();
        !labels.any(|label| unmatched.remove(label).is_some())
    });
    let mut new = NewLinks { links: Vec::new(), changed_linksets: BTreeSet::new() };
    for ListedLink { link, label, .. } in rest {
        new.changed_linksets.insert(draft.linksets[&link.linkset].clone());
        match unmatched.remove(&*label) {
            Some((node, old)) => {
                new.changed_linksets.extend(received.stated_in[node].iter().cloned());
                change_link(draft, &reader, node, &old, &link);
            }
            None => new.links.push(link),
        }
    }
    for (node, _) in unmatched.values() {
        new.changed_linksets.extend(received.stated_in[*node].iter().cloned());
        draft.statements.remove_subject(node);
    }
    remove_orphans(draft, received);
    mark_unresolved(draft, unresolved);
    new.links.sort_unstable();
    let rows = new.links.len();
    new.links.dedup();
    for (number, noun, what) in [
        (rows - new.links.len(), "repeated link", "left out"),
        (unmatched.len(), "received link", "no longer in the container"),
    ] {
        if number > 0 {
            warnings.push(WarningKind::Notice, 0_u32, format!("{} {what}", count(number, noun)));
        }
    }
    new
}

/// Makes a received link say what `new` says. The ends that it still has keep their statements.
fn change_link(draft: &mut Inventory, reader: &LinkReader, node: &Node, old: &Link, new: &Link) {
    let linkset = BTreeSet::from([draft.linksets[&new.linkset].clone()]);
    let statements = &mut draft.statements;
    let old_ends = ends_of(statements, node).into_iter();
    let old_ends: HashMap<_, _> =
        old_ends.filter_map(|end| Some((reader.end(end)?, end.clone()))).collect();
    if old.class != new.class {
        for class in link_types() {
            statements.remove(node, TYPE, &Node::iri(class));
        }
        new.state_class(node, statements);
    }
    for ((property, text), (_, old_text)) in new.texts().into_iter().zip(old.texts()) {
        if text != old_text {
            statements.take(node, property);
            if !text.is_empty() {
                statements.add(node, property, Node::text(text));
            }
        }
    }
    for property in [HAS_END, HAS_FROM_END, HAS_TO_END] {
        statements.take(node, property);
    }
    draft.stated_in.insert(node.clone(), linkset.clone());
    for (number, (property, end)) in new.ends_with_properties().enumerate() {
        let end_node = old_ends.get(end).cloned().unwrap_or_else(|| {
            let end_node = new_subject(&format!("end/{number}"), node.as_str());
            end.state(&end_node, &draft.documents[&end.document], statements);
            end_node
        });
        let identifier = statements.value(&end_node, term!(ls "hasIdentifier"));
        for part in identifier.into_iter().chain([&end_node]) {
            draft.stated_in.insert(part.clone(), linkset.clone());
        }
        statements.add(node, property, end_node);
    }
}

/// Removes the ends, identifiers and blank nodes that nothing refers to any more, and the headers
/// of linksets that are gone.
fn remove_orphans(draft: &mut Inventory, received: &Inventory) {
    let references = |inventory: &Inventory| {
        let mut counts = BTreeMap::<_, usize>::new();
        for (.., value) in inventory.statements.triples().filter(|(.., value)| value.is_resource())
        {
            *counts.entry(value.clone()).or_default() += 1;
        }
        counts
    };
    let mut counts = references(draft);
    let lost = references(received).into_keys().filter(|node| !counts.contains_key(node));
    let mut pending: Vec<_> = lost.collect();
    let statements = &mut draft.statements;
    while let Some(node) = pending.pop() {
        let is_part = statements.is_a(&node, LINK_END)
            || statements.is_a(&node, IDENTIFIER)
            || (matches!(node, Node::Blank(_)) && !statements.is_a(&node, LINK));
        if !is_part {
            continue;
        }
        for value in statements.remove_subject(&node).iter().flat_map(|(_, values)| values) {
            if let Some(count) = counts.get_mut(value) {
                *count -= 1;
                if *count == 0 {
                    pending.push(value.clone());
                }
            }
        }
    }
    let current: BTreeSet<_> = draft.linksets.values().collect();
    draft.stated_in.retain(|node, linksets| {
        linksets.retain(|linkset| current.contains(linkset));
        if linksets.is_empty() && statements.value(node, term!(owl "imports")).is_some() {
            statements.remove_subject(node);
        }
        !linksets.is_empty() && statements.about(node).is_some()
    });
}

fn mark_unresolved(draft: &mut Inventory, unresolved: &HashSet<End>) {
    let reader = draft.link_reader();
    let mut ends = draft.statements.instances(LINK_END);
    // A list shows an empty identifier as none, so it has not been looked up.
    let has_empty_identifier = |node: &Node| {
        let statements = &draft.statements;
        let identifier = statements.value(node, term!(ls "hasIdentifier"));
        let text = identifier.and_then(|id| statements.text(id, term!(ls "identifier")));
        text.is_some_and(|text| text.trim().is_empty())
    };
    ends.retain(|node| {
        has_empty_identifier(node) || reader.end(node).is_some_and(|end| unresolved.contains(&end))
    });
    for node in ends {
        draft.statements.set(&node, term!(icdd "unresolved"), Node::true_literal());
    }
}
