//! The history as RDF: the history graph, and an added and a removed graph for each change.

use std::sync::Arc;

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{Literal, NamedNode};

use super::Repo;
use super::storage::{CommitRecord, ObjectId, State};
use super::versions::differing;
use crate::document::item_iri;
use crate::graph::sparql::{HISTORY, PROV, Source};
use crate::history::diff::{ItemStatus, Sign};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::error::Result;

/// What one commit did to one item.
pub struct ItemStep {
    pub iri: String,
    pub item: String,
    pub versions: [Option<ObjectId>; 2],
}

impl ItemStep {
    /// The names of the removed and of the added graph.
    pub fn graphs(&self) -> [NamedNode; 2] {
        ["removed", "added"]
            .map(|ending| NamedNode::new_unchecked(format!("{}/{ending}", self.iri)))
    }
}

impl State {
    pub(super) fn history_iri(&self) -> String {
        self.iri("history")
    }

    pub(super) fn commit_iri(&self, id: ObjectId) -> String {
        format!("{}/commit/{id}", self.history_iri())
    }
}

impl Repo {
    /// The history graph of a commit and all before it, and the changes that it describes.
    pub(super) fn history(
        &self,
        state: &State,
        tip: Option<ObjectId>,
    ) -> Result<(Graph, Vec<ItemStep>)> {
        let (mut graph, mut steps) = (GraphBuilder::default(), Vec::new());
        let commits = self.ancestry(tip)?;
        let by_id: rustc_hash::FxHashMap<_, _> =
            commits.iter().map(|(id, commit)| (*id, commit)).collect();
        for (id, commit) in &commits {
            let before = commit
                .parents
                .first()
                .and_then(|parent| by_id.get(parent))
                .map(|parent| parent.items.clone());
            let step = |(name, versions): (&str, _)| ItemStep {
                iri: item_iri(&format!("{}/", state.commit_iri(*id)), name),
                item: name.to_owned(),
                versions,
            };
            let own: Vec<_> =
                differing(&before.unwrap_or_default(), &commit.items).map(step).collect();
            describe(state, *id, commit, &own, &mut graph);
            steps.extend(own);
        }
        Ok((graph.finish(), steps))
    }

    /// The removed and the added triples of a change.
    pub(super) fn delta_graphs(&self, state: &State, step: &ItemStep) -> Result<[Source; 2]> {
        let iri = state.iri(&step.item);
        let [old, new] = step.versions;
        let Some(version) = new
            .map(|id| self.version(id))
            .transpose()?
            .filter(|version| old.is_some() && version.parent == old)
        else {
            let whole = |version: Option<ObjectId>| {
                version.map_or(Ok(Source::Graph(Arc::default())), |id| {
                    self.item(id).map(|item| item.source(&iri))
                })
            };
            return Ok([whole(old)?, whole(new)?]);
        };
        let mut graphs: [GraphBuilder; 2] = Default::default();
        self.stored_change(&version)?
            .rows(&iri)
            .for_each(|(sign, triple)| graphs[usize::from(sign == Sign::Added)].insert(&triple));
        Ok(graphs.map(|graph| Source::Graph(Arc::new(graph.finish()))))
    }
}

fn describe(
    state: &State,
    id: ObjectId,
    commit: &CommitRecord,
    steps: &[ItemStep],
    graph: &mut GraphBuilder,
) {
    let history = |local: &str| NamedNode::new_unchecked(format!("{HISTORY}{local}"));
    let prov = |local: &str| NamedNode::new_unchecked(format!("{PROV}{local}"));
    let node = NamedNode::new_unchecked(state.commit_iri(id));
    let agent = NamedNode::new_unchecked(item_iri(
        &format!("{}/agent/", state.history_iri()),
        &commit.author,
    ));
    graph.add(&node, rdf::TYPE, &history("Commit"));
    graph.add(&node, rdf::TYPE, &prov("Activity"));
    graph.add(&node, &history("id"), &Literal::from(id.to_string()));
    graph.add(&node, &history("generation"), &Literal::from(commit.generation));
    graph.add(&node, rdfs::COMMENT, &Literal::from(commit.message.as_str()));
    graph.add(
        &node,
        &prov("endedAtTime"),
        &Literal::new_typed_literal(&commit.time, xsd::DATE_TIME),
    );
    graph.add(&node, &prov("wasAssociatedWith"), &agent);
    graph.add(&agent, rdf::TYPE, &prov("Agent"));
    graph.add(&agent, rdfs::LABEL, &Literal::from(commit.author.as_str()));
    for parent in &commit.parents {
        graph.add(&node, &history("parent"), &NamedNode::new_unchecked(state.commit_iri(*parent)));
    }
    for step in steps {
        let [change, item] =
            [step.iri.clone(), state.iri(&step.item)].map(NamedNode::new_unchecked);
        let ([removed, added], [old, new]) = (step.graphs(), step.versions);
        graph.add(&node, &history("change"), &change);
        graph.add(&change, rdf::TYPE, &history("Change"));
        graph.add(&change, &history("item"), &item);
        graph.add(
            &change,
            &history("status"),
            &Literal::from(ItemStatus::of(old.is_some(), new.is_some()).to_string()),
        );
        graph.add(&change, &history("removed"), &removed);
        graph.add(&change, &history("added"), &added);
        graph.add(&item, rdf::TYPE, &history("Item"));
        graph.add(&item, rdfs::LABEL, &Literal::from(step.item.as_str()));
    }
}
