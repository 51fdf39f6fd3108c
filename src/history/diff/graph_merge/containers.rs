//! Carries decisions up and down a rule file, so that every part that is kept has a place in it.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::{NamedNodeRef, TermRef};
use serde_json::Value as Json;

use super::versions::{BASE, Decisions, OURS, THEIRS, Versions, held_class, other};
use crate::history::diff::resources::{local_name, shown};
use crate::history::model_diff::{ConflictKind, ConflictResolver};
use crate::model::syntax::rdf::Graph;

/// For each owner, such as a concept, the owner that contains it in one version.
type Containers<'v> = BTreeMap<&'v str, &'v str>;

pub fn keep_whole<'v>(
    versions: &'v Versions,
    decisions: &mut Decisions<'v>,
    referee: &mut ConflictResolver,
) {
    let containers = versions.holders.each_ref().map(|held| {
        let nesting = held.values().filter(|triple| versions.nests_owners(**triple));
        nesting
            .filter_map(|t| versions.owner(t.object).zip(versions.owner(t.subject.into())))
            .collect::<Containers>()
    });
    break_cycles(versions, &containers, decisions, referee);
    let chosen = decisions.clone();
    follow_deletions(versions, &containers, decisions);
    for side in [OURS, THEIRS] {
        restore_needed(versions, side, &containers[side], &chosen, decisions);
    }
}

fn exists(versions: &Versions, side: usize, owner: &str) -> bool {
    versions.describes(side, TermRef::from(NamedNodeRef::new_unchecked(owner)))
}

/// Two templates that the sides have moved into each other would both drop out of the file.
fn break_cycles<'v>(
    versions: &Versions,
    containers: &[Containers<'v>; 3],
    decisions: &mut Decisions<'v>,
    referee: &mut ConflictResolver,
) {
    for &start in containers[BASE].keys() {
        let above = |owner: &&str| {
            let moved = containers[OURS].get(owner) != containers[BASE].get(owner);
            let side = decisions.get(owner).copied().unwrap_or(if moved { OURS } else { THEIRS });
            containers[side].get(owner).copied()
        };
        let mut seen = BTreeSet::new();
        let mut chain = std::iter::successors(Some(start), above);
        if chain.find(|owner| !seen.insert(*owner)) == Some(start) {
            let values = containers
                .each_ref()
                .map(|all| all.get(start).map_or(Json::Null, |iri| format!("<{iri}>").into()));
            let side =
                versions.ask(referee, start, ConflictKind::BothModified, "container", values);
            decisions.extend(seen.into_iter().map(|owner| (owner, side)));
        }
    }
}

/// Where a deletion wins, what the other side has put into the deleted part is undone too.
fn follow_deletions<'v>(
    versions: &Versions,
    containers: &[Containers<'v>; 3],
    decisions: &mut Decisions<'v>,
) {
    let mut pending: Vec<_> = decisions.clone().into_iter().collect();
    while let Some((gone, side)) = pending.pop() {
        if exists(versions, side, gone) {
            continue;
        }
        for (&inner, _) in containers[other(side)].iter().filter(|(_, outer)| **outer == gone) {
            if !decisions.contains_key(inner) {
                decisions.insert(inner, side);
                pending.push((inner, side));
            }
        }
    }
}

/// What is taken from a side keeps its containers, and what it refers to unless a choice is
/// against that.
fn restore_needed<'v>(
    versions: &'v Versions,
    side: usize,
    containers: &Containers<'v>,
    chosen: &Decisions,
    decisions: &mut Decisions<'v>,
) {
    let mut pending: Vec<_> =
        decisions.iter().filter(|(_, taken)| **taken == side).map(|(owner, _)| *owner).collect();
    if pending.is_empty() {
        return;
    }
    let mut uses = BTreeMap::<_, BTreeSet<_>>::new();
    for triple in versions.graphs[side].triples().filter(|triple| !versions.is_order(*triple)) {
        let (about, target) = versions.ends(triple);
        if let Some((user, used)) = versions.owner(about).zip(versions.owner(target))
            && (!chosen.contains_key(used) || containers.get(user) == Some(&used))
        {
            uses.entry(user).or_default().insert(used);
        }
    }
    while let Some(owner) = pending.pop() {
        for used in uses.remove(owner).unwrap_or_default() {
            if exists(versions, side, used) && !exists(versions, other(side), used) {
                decisions.insert(used, side);
                pending.push(used);
            }
        }
    }
}

/// An empty wrapper such as `<Concepts/>` is a part of its own. Where one side has emptied it and
/// the other has added to it, the result would have the wrapper twice.
pub fn without_refilled_wrappers(versions: &Versions, merged: &Graph) -> Graph {
    let held = || merged.triples().filter_map(|triple| Some((triple, held_class(triple)?)));
    let listed_class = |wrapper: TermRef| {
        let rows = &merged.rows()[merged.about(merged.terms().find(wrapper)?)];
        let mut values = rows.iter().filter_map(|row| {
            let property = local_name(merged.iri(row[1])?);
            (!["type", "isElementOf"].contains(&property)).then_some((property, row[2]))
        });
        let (Some(("xmlName", name)), None) = (values.next(), values.next()) else { return None };
        let name = shown(merged.term(name));
        Some(name.as_str()?.trim_start_matches("Sub").strip_suffix('s')?.to_lowercase())
    };
    let refilled: Vec<_> = held()
        .filter(|(triple, class)| *class == "Element" && !versions.has(BASE, *triple))
        .filter(|(wrapper, _)| {
            listed_class(wrapper.object).is_some_and(|listed| {
                let mut siblings = held().filter(|(part, _)| part.subject == wrapper.subject);
                siblings.any(|(_, class)| class.to_lowercase().ends_with(&listed))
            })
        })
        .map(|(wrapper, _)| wrapper.object)
        .collect();
    merged
        .triples()
        .filter(|t| !refilled.contains(&t.subject.into()) && !refilled.contains(&t.object))
        .collect()
}
