//! Labels for blank nodes that depend on the graph alone, or on its earlier version.
//!
//! The triples with blank nodes are read as a model, so that they are named and hashed by the
//! same code as entities. `blank_matching` pairs those of two versions.

use std::sync::{Arc, LazyLock};

use oxigraph::model::{BlankNode, BlankNodeRef, NamedOrBlankNode, Term, Triple};
use rustc_hash::FxHashMap;

use super::blank_matching::{BlankGraph, NodeHashes, pair_additions, pair_versions};
use super::{NamedModel, Names, Structure};
use crate::model::entities::{Builder, EntityId, Model, Section, Value};
use crate::model::schema::Schema;
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::Result;
use crate::support::hash;

/// The schema of that model. Each subject has the set of its statements. A named subject has its
/// IRI as a GlobalId, and so is an anchor for the names of the blank nodes below it.
const SCHEMA: &str = "SCHEMA rdf;
ENTITY Named; GlobalId: STRING; Statements: SET OF Statement; END_ENTITY;
ENTITY Blank; Statements: SET OF Statement; END_ENTITY;
ENTITY Statement; Name: STRING; Object: STRING; END_ENTITY;
END_SCHEMA;";

/// A graph, with a model of those of its triples that have a blank node.
pub struct BlankNodes<'a> {
    graph: &'a Arc<Graph>,
    model: Arc<Model>,
    /// The entity for each blank node, and for each named subject of those triples.
    entities: FxHashMap<TermId, EntityId>,
}

impl<'a> BlankNodes<'a> {
    /// Builds the model for a graph.
    pub fn of(graph: &'a Arc<Graph>) -> Result<Self> {
        #[expect(clippy::expect_used, reason = "the schema is a constant, and the tests use it")]
        static PARSED: LazyLock<Arc<Schema>> = LazyLock::new(|| {
            Arc::new(Schema::from_express(SCHEMA.as_bytes()).expect("valid EXPRESS"))
        });
        let is_blank = |term: TermId| graph.term(term).is_blank_node();
        let rows: Vec<_> =
            graph.rows().iter().filter(|row| is_blank(row[0]) || is_blank(row[2])).collect();
        let mut nodes = Vec::new();
        for &&[subject, _, object] in &rows {
            nodes.push(subject);
            if is_blank(object) {
                nodes.push(object);
            }
        }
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
            if is_blank(object) {
                builder.value(Value::Reference(entities[&object]));
            } else {
                builder.value(Value::Text(&graph.term(object).to_string()));
            }
            builder.close(record);
        }
        for node in nodes {
            let record =
                builder.open_record(if is_blank(node) { blank } else { named }, Section::Data);
            if let Some(iri) = graph.iri(node) {
                builder.value(Value::Text(iri));
            }
            let set = builder.open_list();
            // The rows are sorted by subject.
            let start = rows.partition_point(|row| row[0] < node);
            let end = rows.partition_point(|row| row[0] <= node);
            for row in start..end {
                builder.value(Value::Reference(EntityId::from_index(row)));
            }
            builder.close(set);
            builder.close(record);
        }
        Ok(Self { graph, model: Arc::new(builder.finish(PARSED.clone())?), entities })
    }

    /// Returns the term, the label and the entity of each blank node.
    fn blanks(&self) -> impl Iterator<Item = (TermId, &str, EntityId)> {
        self.entities.iter().filter_map(|(term, id)| match self.graph.term(*term) {
            Term::BlankNode(node) => Some((*term, node.as_str(), *id)),
            _ => None,
        })
    }

    /// Maps each blank node's present label to its canonical one. `scope` is the IRI of the graph.
    pub fn canonical_labels(&self, scope: &str) -> FxHashMap<String, String> {
        let names = NamedModel::canonical(self.model.clone()).names;
        self.blanks()
            .map(|(_, label, id)| (label.to_owned(), fresh_label(scope, names.get(id))))
            .collect()
    }

    /// Keeps the blank nodes of one file apart from those with the same labels in another.
    pub fn scoped(graph: &Arc<Graph>, scope: &str) -> Arc<Graph> {
        let scope = crate::support::hash::text(scope) as u32;
        let labels = (0..graph.terms().len() as u32).filter_map(|id| match graph.term(id) {
            Term::BlankNode(node) => {
                Some((node.as_str().to_owned(), format!("f{scope:x}x{}", node.as_str())))
            }
            _ => None,
        });
        Self::relabel(graph, &labels.collect())
    }

    /// Returns the graph with canonical labels.
    pub fn canonical(&self, scope: &str) -> Arc<Graph> {
        Self::relabel(self.graph, &self.canonical_labels(scope))
    }

    /// Returns the graph with the labels that its blank nodes have in `old`. A node that `old`
    /// lacks gets a canonical label.
    pub fn named_after(&self, old: &Self, scope: &str) -> Arc<Graph> {
        let ((before, _), (after, names)) = rayon::join(|| old.analyse(), || self.analyse());
        let partners = pair_versions(&before, &after);
        let is_free = |label: &str| !old.has_label(label);
        let mut labels = FxHashMap::default();
        for (node, label, id) in self.blanks() {
            let new_label = match partners.get(&node) {
                Some(partner) => old.label(*partner).to_owned(),
                None => free_label(scope, names.get(id), is_free),
            };
            labels.insert(label.to_owned(), new_label);
        }
        Self::relabel(self.graph, &labels)
    }

    /// Returns the graph with labels under which it can be merged with `other`. Both must have been
    /// named after `base`. A node that both added gets the label that it has in `other`. Any other
    /// new node gets one that `other` lacks, since a canonical label says only where a node is.
    pub fn aligned_with(&self, other: &Self, base: &Graph) -> Arc<Graph> {
        let ((first, _), (second, _)) = rayon::join(|| other.analyse(), || self.analyse());
        let partners = pair_additions(base, &first, &second);
        let is_in_base =
            |label: &str| base.terms().find(BlankNodeRef::new_unchecked(label)).is_some();
        let is_free =
            |label: &str| !self.has_label(label) && !other.has_label(label) && !is_in_base(label);
        let mut labels = FxHashMap::default();
        for (node, label, _) in self.blanks().filter(|(_, label, _)| !is_in_base(label)) {
            if let Some(partner) = partners.get(&node) {
                labels.insert(label.to_owned(), other.label(*partner).to_owned());
            } else if other.has_label(label) {
                labels.insert(label.to_owned(), free_label("", label, is_free));
            }
        }
        Self::relabel(self.graph, &labels)
    }

    /// Returns the graph as the matcher needs it, and the canonical names of the model.
    fn analyse(&self) -> (BlankGraph<'a>, Names) {
        let structure = Structure::new(&self.model);
        let names = structure.names();
        let mut nodes = FxHashMap::default();
        for (node, _, id) in self.blanks() {
            let canonical_name = hash::text(names.get(id));
            nodes.insert(node, NodeHashes { content: structure.content[id], canonical_name });
        }
        (BlankGraph::new(self.graph, nodes), names)
    }

    fn has_label(&self, label: &str) -> bool {
        self.graph.terms().find(BlankNodeRef::new_unchecked(label)).is_some()
    }

    fn label(&self, node: TermId) -> &str {
        if let Term::BlankNode(node) = self.graph.term(node) { node.as_str() } else { "" }
    }

    /// Returns the graph with its labels replaced as the map says. Other labels stay.
    pub fn relabel(graph: &Arc<Graph>, labels: &FxHashMap<String, String>) -> Arc<Graph> {
        if labels.is_empty() {
            return graph.clone();
        }
        let rename = |node: &mut BlankNode| {
            if let Some(label) = labels.get(node.as_str()) {
                *node = BlankNode::new_unchecked(label);
            }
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

/// Makes a label from an entity's name. The scope is hashed in, so that equal nodes of two graphs
/// stay apart in one dataset.
fn fresh_label(scope: &str, name: &str) -> String {
    format!("n{:016x}", hash::mix(hash::text(scope), hash::text(name)))
}

/// Returns the [`fresh_label`] for a name, or a variant of it if that is not free.
fn free_label(scope: &str, name: &str, is_free: impl Fn(&str) -> bool) -> String {
    let mut candidates = (0..).map(|attempt| fresh_label(scope, &("+".repeat(attempt) + name)));
    candidates.find(|label| is_free(label)).unwrap_or_default()
}
