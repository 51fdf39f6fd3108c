//! Three-way merges of rule files and other RDF.
//!
//! Triples merge one by one. Where two changes clash, all that belongs to the same template,
//! concept or subject is taken from one side.

mod clashes;
mod containers;
mod order;
mod versions;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use oxigraph::model::TripleRef;

use self::versions::{BASE, Decisions, OURS, THEIRS, Versions};
use super::parts::{self, Retargeted};
use crate::check::rules;
use crate::history::model_diff::ConflictResolver;
use crate::model::identity::Digest;
use crate::model::syntax::rdf::Graph;
use crate::support::warning::Warnings;

/// Merges the base, ours and theirs, whose blank nodes must share their labels.
pub fn merge_graphs(graphs: [&Arc<Graph>; 3], referee: &mut ConflictResolver) -> Arc<Graph> {
    let digests = graphs.map(|graph| Digest::of_graph(graph));
    if digests[OURS] == digests[BASE] {
        return graphs[THEIRS].clone();
    }
    if digests[THEIRS] == digests[BASE] || digests[THEIRS] == digests[OURS] {
        return graphs[OURS].clone();
    }
    let [base, ours, theirs] = graphs.map(|graph| &**graph);
    let aligned = [ours, theirs].map(|side| parts::named_after(side, base, Retargeted::Replaced));
    let versions = Versions::of([
        base,
        aligned[0].as_ref().unwrap_or(ours),
        aligned[1].as_ref().unwrap_or(theirs),
    ]);
    let mut decisions = clashes::decide(&versions, referee);
    if !versions.are_rules {
        return Arc::new(kept(&versions, &decisions));
    }
    containers::keep_whole(&versions, &mut decisions, referee);
    let merged = containers::without_refilled_wrappers(&versions, &kept(&versions, &decisions));
    let merged = order::restored(&versions, &merged, &decisions, referee);
    // The result gets the names and derived links of its own file, unless that would lose triples.
    let is_file = |side: usize| {
        reread(graphs[side]).is_some_and(|graph| Digest::of_graph(&graph) == digests[side])
    };
    let as_file = (is_file(OURS) && is_file(THEIRS)).then(|| reread(&merged));
    Arc::new(as_file.flatten().unwrap_or(merged))
}

/// The triples of the result, but for the order of a rule file's parts.
fn kept<'a>(versions: &Versions<'a>, decisions: &Decisions) -> Graph {
    let decision = |term| decisions.get(versions.owner(term)?).copied();
    let is_kept = |triple: &TripleRef<'a>| {
        let (about, target) = versions.ends(*triple);
        match (decision(about), decision(target)) {
            _ if versions.is_order(*triple) => false,
            (Some(side), _) => versions.has(side, *triple),
            // A link to a resource comes and goes with the resource.
            (None, Some(side))
                if versions.describes(OURS, target) != versions.describes(THEIRS, target)
                    && !(versions.are_rules && versions.deleter(about).is_some()) =>
            {
                versions.describes(side, target) && versions.has(side, *triple)
            }
            _ => {
                !versions.has(BASE, *triple)
                    || versions.has(OURS, *triple) && versions.has(THEIRS, *triple)
            }
        }
    };
    let [_, ours, theirs] = versions.graphs;
    ours.triples().chain(theirs.triples()).filter(is_kept).collect()
}

/// The triples that a rule graph has once it is written as XML and read again.
fn reread(graph: &Graph) -> Option<Graph> {
    let mut xml = Vec::new();
    rules::write_xml(graph, &mut xml).ok()?;
    rules::read_xml(str::from_utf8(&xml).ok()?, parts::root(graph)?, &mut Warnings::new()).ok()
}
