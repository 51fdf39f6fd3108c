//! SPARQL Update on the items, staged as a change.

use std::collections::BTreeMap;

use oxigraph::model::{GraphName, NamedOrBlankNode, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dataset::add_item;
use super::{ItemState, Repo, versions::kind_of};
use crate::graph::sparql::{GraphSet, Survey, Update, UpdateRow};
use crate::history::diff::{Item, Sign, TripleEdit, warn_of_other_datatype};
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

impl Repo {
    /// Runs a SPARQL Update on the items as the next commit would have them, and stages the
    /// result. It is refused whole if it leaves a model invalid in a way that it was not before.
    ///
    /// A `WHERE` also reads the history and the results at `HEAD`, and whatever `add_derived` adds.
    pub fn update(
        &self,
        update: &Update,
        add_derived: &dyn Fn(&Survey, &mut GraphSet) -> Result<()>,
        warnings: &mut Warnings,
    ) -> Result<Vec<ItemState>> {
        self.transaction(|state| {
            state.require_no_merge()?;
            self.warn_of_clashing_imports(state, &self.tree_at(state, "")?, warnings)?;
            let mut edits = BTreeMap::new();
            for (name, version) in self.tree_at(state, "")? {
                edits.insert(name.clone(), TripleEdit::new(self.item(version)?, state.iri(&name)));
            }
            for operation in update.operations() {
                let dataset = |survey: &Survey| {
                    let mut dataset = GraphSet::default();
                    for edit in edits.values() {
                        add_item(&mut dataset, edit.iri(), &edit.current_item())?;
                    }
                    if let Some(head) = state.head_commit() {
                        self.add_history(state, head, &survey.scope(), &mut dataset)?;
                        self.add_results(state, head, Some(survey), &mut dataset)?;
                        add_derived(survey, &mut dataset)?;
                    }
                    Ok(dataset)
                };
                let vocabularies = |graph: &GraphName| {
                    let chosen = edits
                        .values()
                        .filter(|edit| graph.is_default_graph() || is_graph_of(edit, graph));
                    let own: Vec<_> = chosen.filter_map(TripleEdit::vocabulary).collect();
                    // A graph of notes may refer to the terms of the models.
                    if own.is_empty() {
                        edits.values().filter_map(TripleEdit::vocabulary).collect()
                    } else {
                        own
                    }
                };
                let rows = operation.rows(dataset, vocabularies, warnings)?;
                warn_of_futile_deletions(&rows, &edits, warnings);
                if edits.values().any(TripleEdit::is_model) {
                    for (sign, triple, _) in &rows {
                        warn_of_other_datatype(*sign, triple.as_ref(), 0_u32, warnings);
                    }
                }
                route(rows, &mut edits)?;
            }
            let mut changed = Vec::new();
            for (name, edit) in edits {
                let previous = self.committed(state, &name)?;
                let Some(item) = edit.finish().map_err(|error| error.in_file(&name))? else {
                    continue;
                };
                let item: Item =
                    item.named_after(previous.as_ref().map(|(_, item)| item), &state.iri(&name))?;
                let status = self.stage(state, &name, previous.as_ref(), &item, None, None)?;
                changed.push(ItemState { name, kind: kind_of(&item), status });
            }
            Ok(changed)
        })
    }
}

fn is_graph_of(edit: &TripleEdit, graph: &GraphName) -> bool {
    matches!(graph, GraphName::NamedNode(name) if name.as_str() == edit.iri())
}

/// Warns of deleting a term of ifcOWL that no item which describes the subject can have. Inserting
/// one is refused later.
fn warn_of_futile_deletions(
    rows: &[UpdateRow],
    edits: &BTreeMap<String, TripleEdit>,
    warnings: &mut Warnings,
) {
    let mut seen = FxHashSet::default();
    for (sign, triple, _) in rows {
        if *sign == Sign::Added || !seen.insert(&triple.predicate) {
            continue;
        }
        let is_ifcowl = |edit: &TripleEdit| {
            edit.vocabulary()
                .is_some_and(|own| !own.namesakes(triple.predicate.as_str()).is_empty())
        };
        let mut owners = edits.values().filter(|edit| edit.describes(triple.subject.as_ref()));
        if owners.any(|edit| is_ifcowl(edit) && !edit.accepts(triple)) {
            let message = format!(
                "a model has no triples with {}, so none is deleted; it is misspelt, or an inverse attribute",
                triple.predicate
            );
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
    }
}

/// Hands each row to the item that it is for.
fn route(rows: Vec<UpdateRow>, edits: &mut BTreeMap<String, TripleEdit>) -> Result<()> {
    let mut edits: Vec<_> = edits.values_mut().collect();
    let owners = owners(&rows, &edits);
    for (sign, triple, graph) in rows {
        let target = match (&graph, sign) {
            (GraphName::DefaultGraph, Sign::Deleted) => {
                for edit in &mut edits {
                    edit.delete(&triple);
                }
                continue;
            }
            (GraphName::DefaultGraph, Sign::Added) => owners
                .get(&triple.subject)
                .copied()
                .or((edits.len() == 1).then_some(0))
                .ok_or_else(|| {
                    Error::invalid(format!(
                        "it is not clear which item {} belongs to",
                        triple.subject
                    ))
                    .with_hint("Name the item's graph with GRAPH or WITH.")
                })?,
            _ => edits.iter().position(|edit| is_graph_of(edit, &graph)).ok_or_else(|| {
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
fn owners(rows: &[UpdateRow], edits: &[&mut TripleEdit]) -> FxHashMap<NamedOrBlankNode, usize> {
    let mut neighbours = FxHashMap::<NamedOrBlankNode, Vec<NamedOrBlankNode>>::default();
    let added = || rows.iter().filter(|row| row.0 == Sign::Added).map(|row| &row.1);
    for triple in added() {
        neighbours.entry(triple.subject.clone()).or_default();
    }
    let owner =
        |node: &NamedOrBlankNode| edits.iter().position(|edit| edit.describes(node.as_ref()));
    let mut owners: FxHashMap<_, _> =
        neighbours.keys().filter_map(|node| Some((node.clone(), owner(node)?))).collect();
    for triple in added() {
        let Ok(object) = NamedOrBlankNode::try_from(Term::clone(&triple.object)) else { continue };
        if let Some(linked) = neighbours.get_mut(&object) {
            linked.push(triple.subject.clone());
            neighbours.entry(triple.subject.clone()).or_default().push(object);
        } else if let Some(owner) = owner(&object).filter(|owner| edits[*owner].accepts(triple)) {
            owners.entry(triple.subject.clone()).or_insert(owner);
        }
    }
    let mut todo: Vec<_> = owners.iter().map(|(node, owner)| (node.clone(), *owner)).collect();
    todo.sort_by_cached_key(|(node, _)| node.to_string());
    while let Some((node, owner)) = todo.pop() {
        for other in neighbours.remove(&node).unwrap_or_default() {
            if *owners.entry(other.clone()).or_insert(owner) == owner {
                todo.push((other, owner));
            }
        }
    }
    owners
}
