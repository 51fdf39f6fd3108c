//! The triples of `CONSTRUCT` and `DESCRIBE`.

use oxigraph::model::Triple;
use rustc_hash::FxHashSet;

use super::execution::Execution;
use super::template::{FreshNodes, TemplateTerm};
use crate::graph::mount::{ActiveGraph, Matches, Scope};
use crate::support::error::Result;

/// `CONSTRUCT` remembers this many triples, so as not to repeat them. A repeat further apart is
/// written again, which does not change the graph, and lets a graph of any size stream.
const MOST_REMEMBERED: usize = 1 << 20;

pub(super) fn construct(
    execution: Execution,
    templates: Vec<[TemplateTerm; 3]>,
) -> impl Iterator<Item = Result<Triple>> {
    let mut seen = FxHashSet::default();
    for_each_solution(execution, move |execution, triples| {
        let mut fresh = FreshNodes::default();
        if seen.len() >= MOST_REMEMBERED {
            seen.clear();
        }
        for template in &templates {
            let ids = template.each_ref().map(|term| execution.template_id(term));
            if ids.contains(&None) || seen.insert(ids) {
                triples.extend(execution.fill_triple(template, &mut fresh));
            }
        }
        Ok(())
    })
}

/// The default graph's triples about each selected node, and about the blank nodes that they lead to.
pub(super) fn describe(execution: Execution) -> impl Iterator<Item = Result<Triple>> {
    let scope = Scope { graph: ActiveGraph::Default, with_hierarchy: false };
    let mut described = FxHashSet::default();
    let mut matches = Matches::default();
    for_each_solution(execution, move |execution, triples| {
        let mut nodes: Vec<_> =
            execution.columns.iter().filter_map(|(_, slot)| execution.context.get(*slot)).collect();
        let view = &mut execution.context.view;
        while let Some(node) = nodes.pop() {
            if !described.insert(node) {
                continue;
            }
            matches.start(view, scope, [Some(node), None, None]);
            while let Some(ids) = matches.next(view)? {
                let [subject, predicate, object] = ids.map(|id| view.dictionary.term(id));
                if object.is_blank_node() {
                    nodes.push(ids[2]);
                }
                triples.extend(Triple::from_terms(subject, predicate, object).ok());
            }
        }
        Ok(())
    })
}

/// Streams the triples that `add_triples` appends for each solution.
fn for_each_solution(
    mut execution: Execution,
    mut add_triples: impl FnMut(&mut Execution, &mut Vec<Triple>) -> Result<()>,
) -> impl Iterator<Item = Result<Triple>> {
    // The triples of the present solution that are still to come, last first.
    let mut pending = Vec::new();
    let mut next = move || {
        while pending.is_empty() && execution.advance()? {
            add_triples(&mut execution, &mut pending)?;
            pending.reverse();
        }
        Ok(pending.pop())
    };
    std::iter::from_fn(move || next().transpose())
}
