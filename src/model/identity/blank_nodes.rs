//! Labels for blank nodes that depend on the graph alone, or on its earlier version.
//!
//! The triples with blank nodes are read as a model, so that they are named and matched by the
//! same code as entities.

use std::sync::{Arc, LazyLock};

use oxigraph::model::{BlankNode, NamedOrBlankNode, Term, Triple};
use rustc_hash::FxHashMap;

use super::{NamedModel, Names, match_models};
use crate::model::entities::{Builder, EntityId, Model, Section, Value};
use crate::model::schema::Schema;
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::Result;
use crate::support::hash;

const SCHEMA: &str = "SCHEMA rdf;
ENTITY Named; GlobalId: STRING; Statements: SET OF Statement; END_ENTITY;
ENTITY Blank; Statements: SET OF Statement; END_ENTITY;
ENTITY Statement; Name: STRING; Object: STRING; END_ENTITY;
END_SCHEMA;";

pub struct BlankNodes<'a> {
    graph: &'a Arc<Graph>,
    model: Arc<Model>,
    entities: FxHashMap<TermId, EntityId>,
}

impl<'a> BlankNodes<'a> {
    pub fn of(graph: &'a Arc<Graph>) -> Result<Self> {
        #[expect(clippy::expect_used, reason = "the schema is a constant, and the tests use it")]
        static PARSED: LazyLock<Arc<Schema>> = LazyLock::new(|| {
            Arc::new(Schema::from_express(SCHEMA.as_bytes()).expect("valid EXPRESS"))
        });
        let is_blank = |term: TermId| graph.term(term).is_blank_node();
        let rows: Vec<_> =
            graph.rows().iter().filter(|row| is_blank(row[0]) || is_blank(row[2])).collect();
        let ends = rows.iter().flat_map(|row| [Some(row[0]), is_blank(row[2]).then_some(row[2])]);
        let mut nodes: Vec<_> = ends.flatten().collect();
        nodes.sort_unstable();
        nodes.dedup();
        // The statements come first, so that a row's position is its entity.
        let ids = (rows.len()..).map(EntityId::from_index);
        let entities: FxHashMap<_, _> = nodes.iter().copied().zip(ids).collect();
        let mut builder = Builder::default();
        let [named, blank, statement] =
            ["NAMED", "BLANK", "STATEMENT"].map(|class| builder.symbol(class));
        for &&[_, predicate, object] in &rows {
            let record = builder.open_record(statement, Section::Data);
            builder.value(Value::Text(graph.iri(predicate).unwrap_or_default()));
            match is_blank(object) {
                true => builder.value(Value::Reference(entities[&object])),
                false => builder.value(Value::Text(&graph.term(object).to_string())),
            }
            builder.close(record);
        }
        for node in nodes {
            let record =
                builder.open_record(if is_blank(node) { blank } else { named }, Section::Data);
            graph.iri(node).into_iter().for_each(|iri| builder.value(Value::Text(iri)));
            let set = builder.open_list();
            let own = rows.partition_point(|row| row[0] < node)
                ..rows.partition_point(|row| row[0] <= node);
            own.for_each(|row| builder.value(Value::Reference(EntityId::from_index(row))));
            builder.close(set);
            builder.close(record);
        }
        Ok(Self { graph, model: Arc::new(builder.finish(PARSED.clone())?), entities })
    }

    fn blanks(&self) -> impl Iterator<Item = (&str, EntityId)> {
        self.entities.iter().filter_map(|(term, id)| match self.graph.term(*term) {
            Term::BlankNode(node) => Some((node.as_str(), *id)),
            _ => None,
        })
    }

    /// For each present label, the one that the node has on its own within the graph `scope`.
    pub fn canonical_labels(&self, scope: &str) -> FxHashMap<String, String> {
        let names = NamedModel::canonical(self.model.clone()).names;
        self.blanks()
            .map(|(label, id)| (label.to_owned(), fresh_label(scope, names.get(id))))
            .collect()
    }

    /// The graph with canonical labels.
    pub fn canonical(&self, scope: &str) -> Arc<Graph> {
        Self::relabel(self.graph, &self.canonical_labels(scope))
    }

    /// The graph with the labels that its nodes have in `old`, and canonical ones for new nodes.
    pub fn named_after(&self, old: &Self, scope: &str) -> Arc<Graph> {
        let old_labels: FxHashMap<_, _> = old.blanks().map(|(label, id)| (id, label)).collect();
        let mut old_names = Names::default();
        for id in old.model.ids() {
            old_names.push(
                &old_labels
                    .get(&id)
                    .map_or(format!("!{}", id.index()), |label| format!("={label}")),
                None,
            );
        }
        let names =
            match_models(&old.model, Some(&Arc::new(old_names.clone())), &self.model).new.names;
        let label = |id| match names.get(id).strip_prefix('=') {
            Some(kept) => kept.to_owned(),
            None => {
                let candidates =
                    (0..).map(|attempt| fresh_label(scope, &("+".repeat(attempt) + names.get(id))));
                { candidates }
                    .find(|label| old_names.find(&format!("={label}")).is_none())
                    .unwrap_or_default()
            }
        };
        Self::relabel(
            self.graph,
            &self.blanks().map(|(own, id)| (own.to_owned(), label(id))).collect(),
        )
    }

    /// The graph with the given labels replaced.
    pub fn relabel(graph: &Arc<Graph>, labels: &FxHashMap<String, String>) -> Arc<Graph> {
        if labels.is_empty() {
            return graph.clone();
        }
        let rename = |node: &mut BlankNode| {
            labels
                .get(node.as_str())
                .into_iter()
                .for_each(|label| *node = BlankNode::new_unchecked(label));
        };
        let renamed = graph.triples().map(Triple::from).map(|mut triple| {
            if let NamedOrBlankNode::BlankNode(node) = &mut triple.subject {
                rename(node);
            }
            if let Term::BlankNode(node) = &mut triple.object {
                rename(node);
            }
            triple
        });
        Arc::new(renamed.collect())
    }
}

/// The scope keeps equal nodes of two graphs apart in one dataset.
fn fresh_label(scope: &str, name: &str) -> String {
    format!("n{:016x}", hash::mix(hash::text(scope), hash::text(name)))
}
