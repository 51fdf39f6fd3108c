//! One version of a model or a graph, and the change from one version to another.

use std::sync::Arc;

use oxigraph::model::Triple;
use rustc_hash::FxHashSet;

use crate::document::{Content, Document, Tracked};
use crate::graph::ifcowl::{Dialect, ModelGraph, Vocabulary};
use crate::graph::sparql::{Source, prefixes_in};
use crate::history::model_diff::Delta;
use crate::model::entities::Model;
use crate::model::identity::{BlankNodes, Digest, NamedModel, match_models};
use crate::model::syntax::rdf::{Graph, RdfFile, Sign};
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

/// One version of what a repository can track, with names for its entities or blank nodes.
#[derive(Clone)]
pub enum Item {
    Model(NamedModel),
    /// Rules or any other RDF.
    Graph(Arc<Graph>),
}

/// The exact difference between two versions of one kind that share their names.
#[derive(Clone)]
pub enum Change {
    Model(Delta),
    Graph { removed: Arc<Graph>, added: Arc<Graph> },
}

impl Item {
    /// Reads a document as the graph `iri`. What `previous` has too keeps its name from there.
    pub fn read(
        document: &Document,
        iri: &str,
        previous: Option<&Self>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        if let Some(model) = document.whole_model(warnings)? {
            return Ok(Self::model_named_after(model, previous));
        }
        Self::read_graph(document, iri, previous, warnings)
    }

    /// Reads a document as [`Self::read`] does, but takes even a model as plain triples.
    pub fn read_graph(
        document: &Document,
        iri: &str,
        previous: Option<&Self>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        Self::Graph(Self::triples_of(document, iri, warnings)?).named_after(previous, iri)
    }

    /// Returns a document's triples as one graph, with the labels that its file gives blank nodes.
    pub(super) fn triples_of(
        document: &Document,
        iri: &str,
        warnings: &mut Warnings,
    ) -> Result<Arc<Graph>> {
        if let Content::Rdf(file, _) = &document.content
            && file.graphs.len() > 1
        {
            let message = "the file has several graphs; their triples are taken as one graph";
            warnings.push_about(&document.file, WarningKind::LeftOut, message.into());
        }
        document.graph(iri, warnings)
    }

    /// Renames the entities or blank nodes. Those that `previous` has too take their names from
    /// there, and the others get canonical ones.
    pub fn named_after(self, previous: Option<&Self>, iri: &str) -> Result<Self> {
        Ok(match (self, previous) {
            (Self::Model(named), _) => Self::model_named_after(named.model, previous),
            (Self::Graph(graph), Some(Self::Graph(old))) => {
                Self::Graph(BlankNodes::of(&graph)?.named_after(&BlankNodes::of(old)?, iri))
            }
            (Self::Graph(graph), _) => Self::Graph(BlankNodes::of(&graph)?.canonical(iri)),
        })
    }

    fn model_named_after(model: Arc<Model>, previous: Option<&Self>) -> Self {
        Self::Model(match previous {
            Some(Self::Model(old)) => match_models(&old.model, Some(&old.names), &model).new,
            _ => NamedModel::canonical(model),
        })
    }

    pub fn digest(&self) -> Digest {
        match self {
            Self::Model(model) => Digest::of_model(model),
            Self::Graph(graph) => Digest::of_graph(graph),
        }
    }

    /// Returns the item as a source of triples for the graph `iri`.
    pub fn source(&self, iri: &str) -> Source {
        match self {
            Self::Model(model) => Source::Model(ModelGraph::new(model.clone(), iri)),
            Self::Graph(graph) => Source::Graph(graph.clone()),
        }
    }

    /// Returns the vocabulary of a model, or of a graph that is ifcOWL.
    pub fn vocabulary(&self) -> Option<Arc<Vocabulary>> {
        match self {
            Self::Model(named) => Some(Vocabulary::of(named.model.schema())),
            Self::Graph(graph) => Some(Dialect::of(graph, None).ok()??.vocabulary),
        }
    }

    /// Turns the item into a document, which messages call `file`.
    pub fn into_document(self, file: String, item: Option<Tracked>) -> Document {
        let content = match self {
            Self::Model(named) => Content::Model(named.model, Some(named.names)),
            Self::Graph(graph) => {
                let dialect = Dialect::of(&graph, None).ok().flatten();
                let prefixes = prefixes_in(&graph);
                Content::Rdf(RdfFile { prefixes, ..RdfFile::of(graph) }, dialect)
            }
        };
        Document { item, ..Document::new(file, content) }
    }

    /// Returns the item that a document from a repository is, under the repository's names.
    pub fn tracked(document: &Document) -> Option<Self> {
        match (&document.content, &document.item) {
            (Content::Model(model, Some(names)), _) => {
                Some(Self::Model(NamedModel { model: model.clone(), names: names.clone() }))
            }
            (Content::Rdf(file, _), Some(_)) => Some(Self::Graph(file.union())),
            _ => None,
        }
    }
}

impl Change {
    /// Compares two versions that share their names. Returns `None` for a model and a graph.
    pub fn between(old: &Item, new: &Item) -> Result<Option<Self>> {
        Ok(match (old, new) {
            (Item::Model(old), Item::Model(new)) => Some(Self::Model(Delta::between(old, new)?)),
            (Item::Graph(old), Item::Graph(new)) => Some(Self::Graph {
                removed: only_in(old, new).into(),
                added: only_in(new, old).into(),
            }),
            _ => None,
        })
    }

    /// Returns the change that makes `item` out of nothing.
    pub fn creating(item: &Item) -> Result<Self> {
        Ok(match item {
            Item::Model(model) => Self::Model(Delta::creating(model)?),
            Item::Graph(graph) => Self::Graph { removed: Arc::default(), added: graph.clone() },
        })
    }

    pub fn is_empty(&self) -> bool {
        self.size() == 0
    }

    /// Counts the records or triples that the change holds, old and new together.
    pub fn size(&self) -> usize {
        match self {
            Self::Model(delta) => delta.before.model.len() + delta.after.model.len(),
            Self::Graph { removed, added } => removed.len() + added.len(),
        }
    }

    /// Returns the triples that are deleted from and added to the graph `iri`. No triple is among
    /// both. A model's rows are sorted by their entities' names, and a graph's by their text.
    pub fn rows<'a>(&'a self, iri: &str) -> Box<dyn Iterator<Item = (Sign, Triple)> + 'a> {
        match self {
            Self::Model(delta) => model_rows(delta, iri),
            Self::Graph { removed, added } => Box::new(graph_rows(removed, added).into_iter()),
        }
    }
}

/// Maps the records of a delta to rows, one entity at a time, so that they are never all in memory.
fn model_rows<'a>(delta: &'a Delta, iri: &str) -> Box<dyn Iterator<Item = (Sign, Triple)> + 'a> {
    let old = ModelGraph::new(delta.before.clone(), iri);
    let new = ModelGraph::new(delta.after.clone(), iri);
    let about_model = changed_rows(old.own_triples().collect(), new.own_triples().collect());
    let entities = delta.records().into_iter().flat_map(move |(_, [old_id, new_id])| {
        let old_triples = old_id.map(|id| old.entity_triples(id)).unwrap_or_default();
        let new_triples = new_id.map(|id| new.entity_triples(id)).unwrap_or_default();
        changed_rows(old_triples, new_triples)
    });
    Box::new(about_model.into_iter().chain(entities))
}

/// Sorts the rows by subject, with each subject's deletions before its additions.
fn graph_rows(removed: &Graph, added: &Graph) -> Vec<(Sign, Triple)> {
    let deletions = removed.triples().map(|triple| (Sign::Deleted, triple.into_owned()));
    let additions = added.triples().map(|triple| (Sign::Added, triple.into_owned()));
    let mut rows: Vec<_> = deletions.chain(additions).collect();
    rows.sort_by_cached_key(|(sign, triple)| {
        (triple.subject.to_string(), *sign == Sign::Added, triple.to_string())
    });
    rows
}

/// Returns the triples of `graph` that `other` lacks.
pub(super) fn only_in(graph: &Graph, other: &Graph) -> Graph {
    graph.triples().filter(|triple| !other.contains(*triple)).collect()
}

/// Returns the rows that turn `old` into `new`, deletions first.
fn changed_rows(old: Vec<Triple>, new: Vec<Triple>) -> Vec<(Sign, Triple)> {
    let only = |sign, own: &[Triple], other: &[Triple]| -> Vec<_> {
        let other: FxHashSet<_> = other.iter().collect();
        own.iter()
            .filter(|triple| !other.contains(triple))
            .map(|triple| (sign, triple.clone()))
            .collect()
    };
    let mut rows = only(Sign::Deleted, &old, &new);
    rows.extend(only(Sign::Added, &new, &old));
    rows
}
