//! The verdicts of each rule file on each model at a revision, as a named graph.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, NamedNode};

use super::Repo;
use super::storage::{ItemKind, ObjectId, State};
use crate::document::{Checker, Content, item_iri};
use crate::graph::sparql::HISTORY;
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::error::Result;
use crate::support::warning::Warnings;

impl State {
    pub(super) fn results_iri(&self) -> String {
        self.iri("results")
    }
}

impl Repo {
    /// They are computed when asked for, so they are never stale.
    pub(super) fn results(&self, state: &State, commit: ObjectId) -> Result<Graph> {
        self.some_results(state, commit, &|_, _| true)
    }

    /// `is_wanted` gets the names of a model and of a rule file.
    pub(super) fn some_results(
        &self,
        state: &State,
        commit: ObjectId,
        is_wanted: &dyn Fn(&str, &str) -> bool,
    ) -> Result<Graph> {
        let (mut models, mut rules) = (Vec::new(), Vec::new());
        for (name, version) in self.tree(Some(commit))? {
            match self.version(version)?.kind {
                ItemKind::Model => models.push(name),
                ItemKind::Rules => rules.push(name),
                ItemKind::Rdf => {}
            }
        }
        rules.retain(|file| models.iter().any(|model| is_wanted(model, file)));
        models.retain(|model| rules.iter().any(|file| is_wanted(model, file)));
        let read = |name: String| Ok((self.get(&format!("{commit}:{name}"))?, name));
        let rules: Vec<_> = rules.into_iter().map(read).collect::<Result<_>>()?;
        let history = |local: &str| NamedNode::new_unchecked(format!("{HISTORY}{local}"));
        let mut graph = GraphBuilder::default();
        for model_name in &models {
            let model = self.get(&format!("{commit}:{model_name}"))?;
            if matches!(&model.content, Content::Model(model, _) if model.schema().is_xml()) {
                continue;
            }
            for (file, rules_name) in rules.iter().filter(|(_, name)| is_wanted(model_name, name)) {
                let folder = item_iri(&format!("{}/", state.results_iri()), model_name);
                let check = NamedNode::new_unchecked(item_iri(&format!("{folder}/"), rules_name));
                graph.add(&check, rdf::TYPE, &history("Check"));
                graph.add(
                    &check,
                    &history("commit"),
                    &NamedNode::new_unchecked(state.commit_iri(commit)),
                );
                graph.add(
                    &check,
                    &history("model"),
                    &NamedNode::new_unchecked(state.iri(model_name)),
                );
                graph.add(
                    &check,
                    &history("rules"),
                    &NamedNode::new_unchecked(state.iri(rules_name)),
                );
                match Checker::new().check(&model, file, &mut Warnings::new()) {
                    Ok(report) => report
                        .to_graph(check.as_str())
                        .triples()
                        .for_each(|triple| graph.insert(triple)),
                    Err(error) => {
                        graph.add(&check, &history("error"), &Literal::from(error.message()))
                    }
                }
            }
        }
        Ok(graph.finish())
    }
}
