//! The verdicts of the rule files and shapes at a revision, as a named graph.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, NamedNode};

use super::Repo;
use super::history_graph::history;
use super::shape_results::check_shapes;
use super::storage::{ItemKind, ObjectId, RepoState};
use crate::document::{Checker, Content, item_iri};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::error::Result;
use crate::support::warning::Warnings;

impl Repo {
    /// Checks each model of a commit against each of its rule files and shapes, and other RDF against
    /// the shapes. Returns the verdicts as a graph. They are never stored, so they are never stale.
    pub(super) fn results(&self, state: &RepoState, commit: ObjectId) -> Result<Graph> {
        self.results_where(state, commit, &|_, _| true)
    }

    /// Returns the verdicts for those pairs that `is_wanted` accepts. It is given the names of a
    /// checked item and of a rule file or shapes. An item that is in no such pair is not read, except
    /// for RDF that shapes may import.
    pub(super) fn results_where(
        &self,
        state: &RepoState,
        commit: ObjectId,
        is_wanted: &dyn Fn(&str, &str) -> bool,
    ) -> Result<Graph> {
        let mut model_names = Vec::new();
        let mut rules_names = Vec::new();
        let mut rdf_names = Vec::new();
        for (name, version) in self.tree(Some(commit))? {
            match self.version(version)?.kind {
                ItemKind::Model => model_names.push(name),
                ItemKind::Rules => rules_names.push(name),
                ItemKind::Rdf | ItemKind::Document => rdf_names.push(name),
            }
        }
        let read = |name: &String| self.get(&format!("{commit}:{name}"));
        let mut graph = GraphBuilder::default();
        for check in check_shapes(&model_names, &rdf_names, &read, is_wanted)? {
            let node = add_check_node(state, commit, &check.item, &check.shapes, &mut graph);
            check.add_verdicts(&node, &state.iri(&check.shapes), &mut graph);
        }

        rules_names.retain(|rules| model_names.iter().any(|model| is_wanted(model, rules)));
        model_names.retain(|model| rules_names.iter().any(|rules| is_wanted(model, rules)));

        let rule_files: Vec<_> = rules_names.iter().map(read).collect::<Result<_>>()?;
        for model_name in &model_names {
            let model = read(model_name)?;
            if matches!(&model.content, Content::Model(model, _) if model.schema().is_xml()) {
                continue;
            }
            for (rules_name, rules) in rules_names.iter().zip(&rule_files) {
                if !is_wanted(model_name, rules_name) {
                    continue;
                }
                let check = add_check_node(state, commit, model_name, rules_name, &mut graph);
                match Checker::new().check(&model, rules, &mut Warnings::new()) {
                    Ok(report) => {
                        for triple in report.to_graph(check.as_str()).triples() {
                            graph.insert(triple);
                        }
                    }
                    Err(error) => {
                        graph.add(&check, &history("error"), &Literal::from(error.message()));
                    }
                }
            }
        }
        Ok(graph.finish())
    }
}

/// Adds the node that stands for checking one item against one rule file or shapes, and returns it.
fn add_check_node(
    state: &RepoState,
    commit: ObjectId,
    model_name: &str,
    rules_name: &str,
    graph: &mut GraphBuilder,
) -> NamedNode {
    let model_results = item_iri(&format!("{}/", state.results_iri()), model_name);
    let check = NamedNode::new_unchecked(item_iri(&format!("{model_results}/"), rules_name));
    graph.add(&check, rdf::TYPE, &history("Check"));
    graph.add(&check, &history("commit"), &NamedNode::new_unchecked(state.commit_iri(commit)));
    graph.add(&check, &history("model"), &NamedNode::new_unchecked(state.iri(model_name)));
    graph.add(&check, &history("rules"), &NamedNode::new_unchecked(state.iri(rules_name)));
    check
}
