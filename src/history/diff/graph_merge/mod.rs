//! Three-way merges of rule files and other RDF.
//!
//! Triples merge one by one: the result has those that either side added, and those of the base
//! that both sides kept. Two changes that cannot both be taken are a *clash*. A clash is reported
//! as a conflict, and leads to a *decision*: all the triples of one *owner* (a template, a concept
//! or a subject, as `resources` defines it) are taken from one side.
//!
//! A rule file is also a tree. A *containment triple*, such as one with `hasConcept`, puts a part
//! into its *container*, and an *order triple*, with `follows`, puts it after a sibling. So a rule
//! file takes two more steps: `containers` keeps the tree connected, and `order` merges the order
//! of siblings.

mod clashes;
mod containers;
mod order;
mod versions;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use oxigraph::model::TripleRef;

use self::versions::{BASE, Decisions, OURS, THEIRS, Versions};
use super::rule_parts::{self, Retargeted};
use crate::check::rules;
use crate::history::model_diff::ConflictResolver;
use crate::model::identity::Digest;
use crate::model::syntax::rdf::Graph;
use crate::support::warning::Warnings;

/// Merges the base, ours and theirs, whose blank nodes must share their labels.
pub fn merge_graphs(graphs: [&Arc<Graph>; 3], resolver: &mut ConflictResolver) -> Arc<Graph> {
    let digests = graphs.map(|graph| Digest::of_graph(graph));
    if digests[OURS] == digests[BASE] {
        return graphs[THEIRS].clone();
    }
    if digests[THEIRS] == digests[BASE] || digests[THEIRS] == digests[OURS] {
        return graphs[OURS].clone();
    }
    let [base, ours, theirs] = graphs.map(|graph| &**graph);
    let aligned_ours = rule_parts::named_after(ours, base, Retargeted::Replaced);
    let aligned_theirs = rule_parts::named_after(theirs, base, Retargeted::Replaced);
    let versions = Versions::of([
        base,
        aligned_ours.as_ref().unwrap_or(ours),
        aligned_theirs.as_ref().unwrap_or(theirs),
    ]);
    let mut decisions = clashes::decide(&versions, resolver);
    if !versions.are_rules {
        return Arc::new(merge_triples(&versions, &decisions));
    }
    containers::keep_connected(&versions, &mut decisions, resolver);
    let merged = merge_triples(&versions, &decisions);
    let merged = containers::without_refilled_wrappers(&versions, &merged);
    let merged = order::with_merged_order(&versions, &merged, &decisions, resolver);

    // A round trip through XML gives the result the IRIs and the derived triples that its own file
    // would have. It is left out if either side has triples that XML cannot hold.
    let survives_round_trip = |side: usize| {
        xml_round_trip(graphs[side]).is_some_and(|graph| Digest::of_graph(&graph) == digests[side])
    };
    if survives_round_trip(OURS)
        && survives_round_trip(THEIRS)
        && let Some(reread) = xml_round_trip(&merged)
    {
        return Arc::new(reread);
    }
    Arc::new(merged)
}

/// Returns the triples of the result, without the order triples.
fn merge_triples(versions: &Versions, decisions: &Decisions) -> Graph {
    let [_, ours, theirs] = versions.graphs;
    let candidates = ours.triples().chain(theirs.triples());
    candidates.filter(|triple| is_kept(versions, decisions, *triple)).collect()
}

/// Whether the result has a triple that at least one side has.
fn is_kept<'a>(versions: &Versions<'a>, decisions: &Decisions, triple: TripleRef<'a>) -> bool {
    if versions.is_order_triple(triple) {
        return false;
    }
    let decision = |term| decisions.get(versions.owner(term)?).copied();
    let (topic, target) = versions.topic_and_target(triple);
    if let Some(side) = decision(topic) {
        return versions.has(side, triple);
    }
    // A reference to a resource that only one side has is kept or dropped with that resource,
    // unless it comes from a part of a rule file that has itself been deleted.
    if let Some(side) = decision(target)
        && versions.describes(OURS, target) != versions.describes(THEIRS, target)
        && !(versions.are_rules && versions.deleting_side(topic).is_some())
    {
        return versions.describes(side, target) && versions.has(side, triple);
    }
    let is_new = !versions.has(BASE, triple);
    is_new || (versions.has(OURS, triple) && versions.has(THEIRS, triple))
}

/// Writes a rule graph as XML and reads it again. Returns `None` if either step fails.
fn xml_round_trip(graph: &Graph) -> Option<Graph> {
    let mut xml = Vec::new();
    rules::write_xml(graph, &mut xml).ok()?;
    let text = str::from_utf8(&xml).ok()?;
    rules::read_xml(text, rule_parts::root_iri(graph)?, &mut Warnings::new()).ok()
}
