//! The verdicts of each rule file on each model at a revision, as a named graph.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, NamedNode};

use super::Repository;
use super::storage::{ItemKind, ObjectId, State};
use crate::document::{Checker, Content, item_iri};
use crate::formats::rdf::{Graph, GraphBuilder};
use crate::rdf::HISTORY;
use crate::support::error::Result;
use crate::support::warning::Warnings;

impl State {
    pub(super) fn results_iri(&self) -> String {
        self.iri("results")
    }
}

impl Repository {
    /// They are computed when asked for, so they are never stale.
    pub(super) fn results(&self, state: &State, commit: ObjectId) -> Result<Graph> {
        let (mut models, mut rules) = (Vec::new(), Vec::new());
        for (name, version) in self.tree(Some(commit))? {
            match self.version(version)?.kind {
                ItemKind::Model => models.push(name),
                ItemKind::Rules => rules.push((self.get(&format!("{commit}:{name}"))?, name)),
                ItemKind::Rdf => {}
            }
        }
        let history = |local: &str| NamedNode::new_unchecked(format!("{HISTORY}{local}"));
        let mut graph = GraphBuilder::default();
        for model_name in models.iter().filter(|_| !rules.is_empty()) {
            let model = self.get(&format!("{commit}:{model_name}"))?;
            if matches!(&model.content, Content::Model(model, _) if model.schema().is_xml()) {
                continue;
            }
            for (file, rules_name) in &rules {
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
