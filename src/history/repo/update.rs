//! SPARQL Update on the items, staged as a change.

use std::collections::BTreeMap;

use oxigraph::model::{GraphName, NamedOrBlankNode, Term, Triple};
use rustc_hash::FxHashMap;

use super::dataset::add_item;
use super::{ItemState, Repo, versions::kind_of};
use crate::graph::sparql::{GraphSet, Loading, Update, Visibility};
use crate::history::diff::{Item, Sign, TripleEdit};
use crate::support::error::{Error, Result};

impl Repo {
    /// Runs a SPARQL Update on the items as the next commit would have them, and stages the
    /// result. It is refused whole if it leaves a model invalid in a way that it was not before.
    pub fn update(&self, update: &Update) -> Result<Vec<ItemState>> {
        self.transaction(|state| {
            state.require_no_merge()?;
            let mut edits = BTreeMap::new();
            for (name, version) in self.tree_at(state, "")? {
                edits.insert(name.clone(), TripleEdit::new(self.item(version)?, state.iri(&name)));
            }
            let namespaces: Vec<_> = edits.values().filter_map(TripleEdit::namespace).collect();
            for operation in update.operations(&namespaces)? {
                let dataset = |edits: &BTreeMap<String, TripleEdit>| {
                    let mut dataset = GraphSet::with_loading(Loading::Mount)?;
                    for edit in edits.values() {
                        add_item(&mut dataset, edit.iri(), &edit.current_item(), Loading::Mount)?;
                    }
                    self.history_graphs(
                        state,
                        state.head_commit(),
                        update.reach(),
                        &mut |name, source| {
                            dataset.insert(
                                name.into(),
                                source,
                                Visibility::NamedOnly,
                                Loading::Automatic,
                            )
                        },
                    )?;
                    Ok(dataset)
                };
                route(operation.rows(|| dataset(&edits))?, &mut edits)?;
            }
            let mut changed = Vec::new();
            for (name, edit) in edits {
                let previous = self.committed(state, &name)?;
                let Some(item) = edit.finish().map_err(|error| error.in_file(&name))? else {
                    continue;
                };
                let item: Item =
                    item.named_after(previous.as_ref().map(|(_, item)| item), &state.iri(&name))?;
                let status = self.stage(state, &name, previous.as_ref(), &item, None)?;
                changed.push(ItemState { name, kind: kind_of(&item), status });
            }
            Ok(changed)
        })
    }
}

/// Hands each row to the item that it is for.
fn route(
    rows: Vec<(Sign, Triple, GraphName)>,
    edits: &mut BTreeMap<String, TripleEdit>,
) -> Result<()> {
    let mut edits: Vec<_> = edits.values_mut().collect();
    let homes = homes(&rows, &edits);
    for (sign, triple, graph) in rows {
        let target = match (&graph, sign) {
            (GraphName::DefaultGraph, Sign::Deleted) => {
                edits.iter_mut().for_each(|edit| edit.delete(&triple));
                continue;
            }
            (GraphName::DefaultGraph, Sign::Added) => {
                homes.get(&triple.subject).copied().or((edits.len() == 1).then_some(0)).ok_or_else(
                    || {
                        Error::invalid(format!(
                            "it is not clear which item {} belongs to",
                            triple.subject
                        ))
                        .with_hint("Name the item's graph with GRAPH or WITH.")
                    },
                )?
            }
            _ => edits
                .iter()
                .position(|edit| graph.to_string() == format!("<{}>", edit.iri()))
                .ok_or_else(|| {
                    Error::invalid(format!(
                        "{graph} is not the graph of an item, so it cannot be changed"
                    ))
                    .with_hint("`purlin add` creates items, and the history is derived.")
                })?,
        };
        if sign == Sign::Added {
            edits[target].insert(triple)
        } else {
            edits[target].delete(&triple)
        }
    }
    Ok(())
}

/// For each subject, the item that describes it, or that of the nodes which it is linked with.
fn homes(
    rows: &[(Sign, Triple, GraphName)],
    edits: &[&mut TripleEdit],
) -> FxHashMap<NamedOrBlankNode, usize> {
    let mut neighbours = FxHashMap::<NamedOrBlankNode, Vec<NamedOrBlankNode>>::default();
    let added = || rows.iter().filter(|row| row.0 == Sign::Added).map(|row| &row.1);
    added().for_each(|triple| _ = neighbours.entry(triple.subject.clone()).or_default());
    let home =
        |node: &NamedOrBlankNode| edits.iter().position(|edit| edit.describes(node.as_ref()));
    let mut homes: FxHashMap<_, _> =
        neighbours.keys().filter_map(|node| Some((node.clone(), home(node)?))).collect();
    for triple in added() {
        let Ok(object) = NamedOrBlankNode::try_from(Term::clone(&triple.object)) else { continue };
        if let Some(linked) = neighbours.get_mut(&object) {
            linked.push(triple.subject.clone());
            neighbours.entry(triple.subject.clone()).or_default().push(object);
        } else if let Some(home) = home(&object).filter(|home| edits[*home].accepts(triple)) {
            homes.entry(triple.subject.clone()).or_insert(home);
        }
    }
    let mut todo: Vec<_> = homes.iter().map(|(node, home)| (node.clone(), *home)).collect();
    todo.sort_by_cached_key(|(node, _)| node.to_string());
    while let Some((node, home)) = todo.pop() {
        for other in neighbours.remove(&node).unwrap_or_default() {
            if *homes.entry(other.clone()).or_insert(home) == home {
                todo.push((other, home));
            }
        }
    }
    homes
}
