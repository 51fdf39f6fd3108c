//! The graphs that the impact queries join: the elements that a commit changed, and the links,
//! plans and verdicts before and after it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::{Literal, NamedNode};

use crate::document::item_iri;
use crate::graph::sparql::{GraphSet, HISTORY, Loading, Query, Source, Visibility};
use crate::history::model_diff::Effects;
use crate::history::repo::{ItemKind, Models, Resolver, Revision};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::project::links::{ElementLinkStatus, Network};
use crate::support::error::Result;

fn history(local: &str) -> NamedNode {
    NamedNode::new_unchecked([HISTORY, local].concat())
}

/// Gives a query that uses their terms the graphs of the queried commit.
pub fn add_facts(revision: &Revision, query: &Query, dataset: &mut GraphSet) -> Result<()> {
    let uses = |local: &str| query.mentions(&format!("{HISTORY}{local}>"));
    if ["elements", "affectedBy", "before", "after"].into_iter().any(uses) {
        Facts::of(revision.parent()?, revision, true)?.add_to(dataset)?;
    }
    Ok(())
}

/// One side of a commit.
pub struct State<'a> {
    pub revision: Revision<'a>,
    /// Empty unless some element's change can matter.
    pub models: Models,
    graph: Graph,
}

pub struct Facts<'a> {
    pub before: State<'a>,
    pub after: State<'a>,
    pub effects: Effects,
}

impl<'a> Facts<'a> {
    /// Models are only compared if there are links or plans, or if `always` says so.
    pub fn of(before: Revision<'a>, after: &Revision<'a>, always: bool) -> Result<Self> {
        let changed = after.changed_since(&before, ItemKind::Model)?;
        let rules = after.changed_since(&before, ItemKind::Rules)?;
        let mut is_needed = always;
        for side in [&before, after].into_iter().filter(|_| !changed.is_empty()) {
            let is_linked = |(model, _): &(String, String)| changed.contains(model);
            is_needed = is_needed
                || side.kind(crate::project::plans::ITEM)? == Some(ItemKind::Rdf)
                || Network::if_any(side)?.links.keys().flatten().any(is_linked);
        }
        let [mut old, mut new] = [&before, after].map(|_| Models::new());
        if is_needed {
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
            let mut graphs = vec![
                revision.results(&|model, file| changed.contains(model) || rules.contains(file))?,
            ];
            if !effects.is_empty() {
                graphs.extend(dependencies(&revision, &models)?);
            }
            Ok(State { graph: Graph::merged(&Vec::from_iter(&graphs)), revision, models })
        };
        Ok(Self { before: state(before, old)?, after: state(after.clone(), new)?, effects })
    }

    /// Moves the graphs into a dataset, whose default graph says which is which.
    pub fn add_to(&mut self, dataset: &mut GraphSet) -> Result<()> {
        let Some(commit) = self.after.revision.commit_iri() else { return Ok(()) };
        let mut add = |name: &NamedNode, graph, visibility| {
            let source = Source::Graph(Arc::new(graph));
            dataset.insert(name.clone().into(), source, visibility, Loading::Mount)
        };
        // No item's name has a colon, so these are not the IRIs of changes.
        let own = |ending: &str| NamedNode::new_unchecked(format!("{commit}/impact:{ending}"));
        let mut index = GraphBuilder::default();
        for (side, state) in [("before", &mut self.before), ("after", &mut self.after)] {
            index.add(&NamedNode::new_unchecked(&commit), &history(side), &own(side));
            add(&own(side), std::mem::take(&mut state.graph), Visibility::NamedOnly)?;
        }
        for (item, graph) in self.changed_elements(&commit) {
            let change = item_iri(&format!("{commit}/"), item);
            let name = NamedNode::new_unchecked(format!("{change}/elements"));
            index.add(&NamedNode::new_unchecked(change), &history("elements"), &name);
            add(&name, graph.finish(), Visibility::NamedOnly)?;
        }
        add(&own("index"), index.finish(), Visibility::Default)
    }

    /// By item.
    fn changed_elements(&self, commit: &str) -> BTreeMap<&str, GraphBuilder> {
        let (mut graphs, mut described) = (BTreeMap::<_, GraphBuilder>::new(), BTreeSet::new());
        for (item, name, numbers) in self.effects.reached() {
            let (graph, change) =
                (graphs.entry(item).or_default(), item_iri(&format!("{commit}/"), item));
            let element = format!("{}/{name}", self.after.revision.iri(item));
            for &number in numbers {
                let node = NamedNode::new_unchecked(format!("{change}/elements/{number}"));
                graph.add(&NamedNode::new_unchecked(&element), &history("affectedBy"), &node);
                if !described.insert(number) {
                    continue;
                }
                let effect = self.effects.get(number);
                let own = &effect.element;
                graph.add(&node, &history("element"), &NamedNode::new_unchecked(&own.iri));
                let texts = [("effect", effect.status.to_string()), ("class", own.class.clone())]
                    .into_iter()
                    .chain(own.global_id.clone().map(|id| ("globalId", id)))
                    .chain(effect.aspects().into_iter().map(|aspect| ("aspect", aspect)));
                for (local, text) in texts {
                    graph.add(&node, &history(local), &Literal::from(text));
                }
            }
        }
        graphs
    }
}

/// The links between models and to plans that hold, under their elements' present names.
fn dependencies(revision: &Revision, models: &Models) -> Result<[Graph; 2]> {
    let resolver = Resolver::new(models);
    let mut links = Network::if_any(revision)?.rebound(&resolver);
    links.links.retain(|_, link| link.status(&resolver) == ElementLinkStatus::Accepted);
    Ok([links.to_graph(revision.base()), crate::project::plans::shown_graph(revision, models)?])
}
