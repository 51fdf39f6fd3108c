//! The graphs that the impact queries join: the elements that a commit changed, and the links,
//! plans and verdicts before and after it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::{Literal, NamedNode};

use crate::document::item_iri;
use crate::graph::sparql::{GraphSet, HISTORY, Source, Survey, Visibility};
use crate::history::model_diff::Effects;
use crate::history::repo::{ElementResolver, ItemKind, Models, Revision};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::project::links::{ElementLinkStatus, LinkNetwork};
use crate::support::error::Result;

fn history(local: &str) -> NamedNode {
    NamedNode::new_unchecked([HISTORY, local].concat())
}

/// Adds the impact graphs of the queried commit to a dataset, if the query uses one of their terms.
pub fn add_impact_graphs(
    revision: &Revision,
    survey: &Survey,
    dataset: &mut GraphSet,
) -> Result<()> {
    let uses = |local: &str| survey.has_iri(history(local).as_str());
    if ["elements", "affectedBy", "before", "after"].into_iter().any(uses) {
        ImpactGraphs::of(revision.parent()?, revision, true)?.add_to(dataset)?;
    }
    Ok(())
}

/// The revision before or after a commit.
pub struct ComparedRevision<'a> {
    pub revision: Revision<'a>,
    /// The models that had to be loaded. It has all of them if some element has changed.
    pub models: Models,
    /// The verdicts that may differ and, if some element has changed, the element and plan links.
    graph: Graph,
}

/// Everything that the impact queries read about two revisions.
pub struct ImpactGraphs<'a> {
    pub before: ComparedRevision<'a>,
    pub after: ComparedRevision<'a>,
    /// The changes to elements between the two.
    pub effects: Effects,
}

impl<'a> ImpactGraphs<'a> {
    /// Compares two revisions.
    ///
    /// Comparing models is expensive, so it is skipped where no link or plan could be affected,
    /// unless `always_compare` is set.
    pub fn of(before: Revision<'a>, after: &Revision<'a>, always_compare: bool) -> Result<Self> {
        let changed = after.changed_since(&before, ItemKind::Model)?;
        let rules = after.changed_since(&before, ItemKind::Rules)?;
        let rdf = after.changed_since(&before, ItemKind::Rdf)?;
        let may_affect = |revision: &Revision| -> Result<bool> {
            if changed.is_empty() {
                return Ok(false);
            }
            if revision.kind(crate::project::plans::ITEM)? == Some(ItemKind::Rdf) {
                return Ok(true);
            }
            let network = LinkNetwork::at_or_empty(revision)?;
            Ok(network.links.keys().flatten().any(|key| changed.contains(&key.model)))
        };
        let mut old = Models::new();
        let mut new = Models::new();
        if always_compare || may_affect(&before)? || may_affect(after)? {
            old = before.models_where(|name| changed.contains(name))?;
            new = after.models_where(|name| changed.contains(name))?;
        }
        let effects = Effects::between(&old, &new, |name| after.iri(name))?;
        if !effects.is_empty() {
            let others = after.models_where(|name| !changed.contains(name))?;
            old.extend(others.clone());
            new.extend(others);
        }
        let state = |revision: Revision<'a>, models: Models| -> Result<_> {
            let is_changed =
                |name: &str| [&changed, &rules, &rdf].iter().any(|names| names.contains(name));
            let mut graphs =
                vec![revision.results(&|item, file| is_changed(item) || is_changed(file))?];
            if !effects.is_empty() {
                graphs.extend(dependencies(&revision, &models)?);
            }
            Ok(ComparedRevision {
                graph: Graph::merged(&Vec::from_iter(&graphs)),
                revision,
                models,
            })
        };
        Ok(Self { before: state(before, old)?, after: state(after.clone(), new)?, effects })
    }

    /// Moves the graphs into a dataset as named graphs, and lists them in its default graph.
    pub fn add_to(&mut self, dataset: &mut GraphSet) -> Result<()> {
        let Some(commit) = self.after.revision.commit_iri() else { return Ok(()) };
        let mut add = |name: &NamedNode, graph, visibility| {
            let source = Source::Graph(Arc::new(graph));
            dataset.insert(name.clone().into(), source, visibility)
        };
        // No item's name has a colon, so these are not the IRIs of changes.
        let graph_name =
            |ending: &str| NamedNode::new_unchecked(format!("{commit}/impact:{ending}"));
        let mut listing = GraphBuilder::default();
        for (when, state) in [("before", &mut self.before), ("after", &mut self.after)] {
            listing.add(&NamedNode::new_unchecked(&commit), &history(when), &graph_name(when));
            add(&graph_name(when), std::mem::take(&mut state.graph), Visibility::NamedOnly)?;
        }
        for (item, graph) in self.changed_elements(&commit) {
            let change = item_iri(&format!("{commit}/"), item);
            let name = NamedNode::new_unchecked(format!("{change}/elements"));
            listing.add(&NamedNode::new_unchecked(change), &history("elements"), &name);
            add(&name, graph.finish(), Visibility::NamedOnly)?;
        }
        add(&graph_name("index"), listing.finish(), Visibility::Default)
    }

    /// Returns a graph for each changed model, by item name. It leads from each affected element
    /// (`history:affectedBy`) to the changes that reach it, whose IRIs end in their numbers.
    fn changed_elements(&self, commit: &str) -> BTreeMap<&str, GraphBuilder> {
        let mut graphs = BTreeMap::<_, GraphBuilder>::new();
        let mut described = BTreeSet::new();
        for (item, name, numbers) in self.effects.reached() {
            let graph = graphs.entry(item).or_default();
            let change = item_iri(&format!("{commit}/"), item);
            let element = format!("{}/{name}", self.after.revision.iri(item));
            for &number in numbers {
                let node = NamedNode::new_unchecked(format!("{change}/elements/{number}"));
                graph.add(&NamedNode::new_unchecked(&element), &history("affectedBy"), &node);
                if !described.insert(number) {
                    continue;
                }
                let effect = self.effects.get(number);
                let changed = &effect.element;
                graph.add(&node, &history("element"), &NamedNode::new_unchecked(&changed.iri));
                let mut add_text = |local: &str, text: String| {
                    graph.add(&node, &history(local), &Literal::from(text));
                };
                add_text("effect", effect.status.to_string());
                add_text("class", changed.class.clone());
                if let Some(global_id) = &changed.global_id {
                    add_text("globalId", global_id.clone());
                }
                for aspect in effect.aspects() {
                    add_text("aspect", aspect);
                }
            }
        }
        graphs
    }
}

/// Returns the graphs of the element links and of the plan links that hold in a revision, under
/// their elements' present names.
fn dependencies(revision: &Revision, models: &Models) -> Result<[Graph; 2]> {
    let resolver = ElementResolver::new(models);
    let mut links = LinkNetwork::at_or_empty(revision)?.with_current_ends(&resolver);
    links.links.retain(|_, link| link.status(&resolver) == ElementLinkStatus::Accepted);
    Ok([
        links.to_graph(revision.base()),
        crate::project::plans::holding_links_graph(revision, models)?,
    ])
}
