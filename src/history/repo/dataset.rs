//! The dataset that follows from a revision.

use std::io::Write;
use std::sync::Arc;

use oxigraph::model::NamedNode;

use super::Repo;
use super::storage::{ObjectId, RepoState};
use crate::document::Format;
use crate::graph::ifcowl::Dialect;
use crate::graph::sparql::{
    GraphScope, GraphSet, HISTORY, Loading, MVD, Query, Source, Visibility, standard_prefixes,
};
use crate::history::diff::Item;
use crate::model::syntax::rdf;
use crate::support::error::{Error, Result};

impl Repo {
    /// The items, the history and the results at a revision, as far as a query can read them.
    pub(crate) fn recorded_dataset(
        &self,
        revision: Option<&str>,
        loading: Loading,
        query: Option<&Query>,
    ) -> Result<GraphSet> {
        let state = self.state()?;
        let tip = self.resolve(&state, revision.unwrap_or("HEAD"))?;
        let reach = &query.map_or(GraphScope::EVERYTHING, |query| query.reach().clone());
        let mut dataset = self.items_and_history(&state, tip, loading, reach)?;
        // Checking takes time, so `GRAPH ?g` alone does not bring the results in.
        let results = NamedNode::new_unchecked(state.results_iri());
        let uses_their_terms = query
            .is_none_or(|query| query.mentions(MVD) || query.mentions(&format!("{HISTORY}Check")));
        if reach.names(results.as_str()) || reach.includes(results.as_str()) && uses_their_terms {
            let graph = Source::Graph(Arc::new(self.results(&state, tip)?));
            dataset.insert(results.into(), graph, Visibility::NamedOnly, Loading::Mount)?;
        }
        Ok(dataset)
    }

    fn items_and_history(
        &self,
        state: &RepoState,
        tip: ObjectId,
        loading: Loading,
        reach: &GraphScope,
    ) -> Result<GraphSet> {
        let is_current = Some(tip) == state.head_commit();
        #[cfg(feature = "rocksdb")]
        if is_current
            && loading != Loading::Mount
            && let Some(dataset) = self.stored_dataset(state, tip)?
        {
            return Ok(dataset);
        }
        let mut dataset = GraphSet::with_loading(loading)?;
        let for_items =
            if loading == Loading::Automatic && !is_current { Loading::Mount } else { loading };
        for (name, version) in self.tree(Some(tip))? {
            add_item(&mut dataset, &state.iri(&name), &self.item(version)?, for_items)?;
        }
        self.history_graphs(state, Some(tip), reach, &mut |name, source| {
            // A long history has thousands of small graphs, which the store handles best.
            let loading = if loading == Loading::Load { loading } else { Loading::Automatic };
            dataset.insert(name.into(), source, Visibility::NamedOnly, loading)
        })?;
        Ok(dataset)
    }

    pub(super) fn history_graphs(
        &self,
        state: &RepoState,
        tip: Option<ObjectId>,
        reach: &GraphScope,
        add: &mut dyn FnMut(NamedNode, Source) -> Result<()>,
    ) -> Result<()> {
        if !reach.includes_any_under(&state.history_iri()) {
            return Ok(());
        }
        let (graph, steps) = self.history(state, tip)?;
        add(NamedNode::new_unchecked(state.history_iri()), Source::Graph(Arc::new(graph)))?;
        for step in steps.iter().filter(|step| reach.includes_any_under(&step.iri)) {
            step.graphs()
                .into_iter()
                .zip(self.delta_graphs(state, step)?)
                .try_for_each(|(name, source)| add(name, source))?;
        }
        Ok(())
    }

    /// Writes the dataset at a revision as N-Quads, TriG or JSON-LD.
    pub fn dump(&self, revision: &str, format: Format, out: &mut dyn Write) -> Result<()> {
        let syntax = format.rdf().filter(|syntax| syntax.supports_datasets()).ok_or_else(|| {
            Error::invalid(format!("{} has no named graphs", format.name()))
                .with_hint("Choose nq, trig or jsonld.")
        })?;
        let state = self.state()?;
        let tip = self.resolve(&state, revision)?;
        rdf::write(syntax, &standard_prefixes(), out, |emit| {
            let mut add = |name: NamedNode, source: Source| {
                source.triples().try_for_each(|triple| emit(triple.as_ref().in_graph(&name)))
            };
            for (name, version) in self.tree(Some(tip))? {
                add(
                    NamedNode::new_unchecked(state.iri(&name)),
                    self.item(version)?.source(&state.iri(&name)),
                )?;
            }
            self.history_graphs(&state, Some(tip), &GraphScope::EVERYTHING, &mut add)?;
            add(
                NamedNode::new_unchecked(state.results_iri()),
                Source::Graph(Arc::new(self.results(&state, tip)?)),
            )
        })
    }
}

pub(super) fn add_item(
    dataset: &mut GraphSet,
    iri: &str,
    item: &Item,
    loading: Loading,
) -> Result<()> {
    if let Item::Graph(graph) = item {
        Dialect::of(graph, None)
            .into_iter()
            .flatten()
            .for_each(|dialect| dataset.add_schema(&dialect.vocabulary));
    }
    dataset.insert(
        NamedNode::new_unchecked(iri).into(),
        item.source(iri),
        Visibility::Default,
        loading,
    )
}
