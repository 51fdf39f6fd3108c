//! A version of something that can be tracked, and the change from one version to another.

use std::sync::Arc;

use oxigraph::model::Triple;
use rustc_hash::FxHashSet;

use crate::document::{Content, Document, Tracked};
use crate::graph::ifcowl::{Dialect, ModelGraph};
use crate::graph::sparql::Source;
use crate::history::model_diff::Delta;
use crate::model::entities::Model;
use crate::model::identity::Digest;
use crate::model::identity::{BlankNodes, NamedModel, match_models};
use crate::model::syntax::rdf::{Graph, RdfFile, Sign};
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

#[derive(Clone)]
pub enum Item {
    Model(NamedModel),
    /// Rules or any other RDF.
    Graph(Arc<Graph>),
}

#[derive(Clone)]
pub enum Change {
    Model(Delta),
    Graph { removed: Arc<Graph>, added: Arc<Graph> },
}

impl Item {
    /// Reads a document as the graph `iri`, with the names that `previous` has for the same things.
    pub fn read(
        document: &Document,
        iri: &str,
        previous: Option<&Self>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        if let Some(model) = document.whole_model(warnings)? {
            return Ok(Self::model_after(model, previous));
        }
        Self::read_graph(document, iri, previous, warnings)
    }

    /// As [`Self::read`], but takes even a model as the triples that it has.
    pub fn read_graph(
        document: &Document,
        iri: &str,
        previous: Option<&Self>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        if let Content::Rdf(file, _) = &document.content
            && file.graphs.len() > 1
        {
            let message = "the file has several graphs; their triples are taken as one graph";
            warnings.push_about(&document.file, WarningKind::LeftOut, message.into());
        }
        Self::Graph(document.graph(iri, warnings)?).named_after(previous, iri)
    }

    /// The item with the names that `previous` has for the same things, and else canonical ones.
    pub fn named_after(self, previous: Option<&Self>, iri: &str) -> Result<Self> {
        Ok(match (self, previous) {
            (Self::Model(named), _) => Self::model_after(named.model, previous),
            (Self::Graph(graph), Some(Self::Graph(old))) => {
                Self::Graph(BlankNodes::of(&graph)?.named_after(&BlankNodes::of(old)?, iri))
            }
            (Self::Graph(graph), _) => Self::Graph(BlankNodes::of(&graph)?.canonical(iri)),
        })
    }

    fn model_after(model: Arc<Model>, previous: Option<&Self>) -> Self {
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

    /// The item as the graph `iri`.
    pub fn source(&self, iri: &str) -> Source {
        match self {
            Self::Model(model) => Source::Model(ModelGraph::new(model.clone(), iri)),
            Self::Graph(graph) => Source::Graph(graph.clone()),
        }
    }

    /// The item as a document that messages call `file`.
    pub fn into_document(self, file: String, item: Option<Tracked>) -> Document {
        let content = match self {
            Self::Model(named) => Content::Model(named.model, Some(named.names)),
            Self::Graph(graph) => {
                let dialect = Dialect::of(&graph, None).ok().flatten();
                let prefixes = crate::graph::sparql::prefixes_in(&graph);
                Content::Rdf(RdfFile { prefixes, ..RdfFile::of(graph) }, dialect)
            }
        };
        Document { item, ..Document::new(file, content) }
    }
}

impl Document {
    /// The item that it is, if it comes from a repository.
    pub(crate) fn tracked(&self) -> Option<Item> {
        match (&self.content, &self.item) {
            (Content::Model(model, Some(names)), _) => {
                Some(Item::Model(NamedModel { model: model.clone(), names: names.clone() }))
            }
            (Content::Rdf(file, _), Some(_)) => Some(Item::Graph(file.union())),
            _ => None,
        }
    }

    /// The model, if the document is one and nothing more. ifcOWL with other statements in it is
    /// handled as the graph that it is, so that they are not lost.
    pub(crate) fn whole_model(&self, warnings: &mut Warnings) -> Result<Option<Arc<Model>>> {
        if !self.is_model() {
            return Ok(None);
        }
        let mut own = Warnings::new();
        let model = self.model(&mut own);
        let left_out = own.as_slice().iter().find(|warning| warning.kind == WarningKind::LeftOut);
        let reason = model
            .as_ref()
            .err()
            .map(|error| error.message())
            .or(left_out.map(|warning| warning.fault()));
        if let Some(reason) = reason {
            let message = format!("{reason}; the file is handled as plain RDF, and not as a model");
            warnings.push_about(&self.file, WarningKind::Notice, message);
            return Ok(None);
        }
        warnings.append(own, None);
        model.map(Some)
    }
}

impl Change {
    /// `None` if the two are of different kinds.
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

    pub fn creating(item: &Item) -> Result<Self> {
        Ok(match item {
            Item::Model(model) => Self::Model(Delta::creating(model)?),
            Item::Graph(graph) => Self::Graph { removed: Arc::default(), added: graph.clone() },
        })
    }

    pub fn is_empty(&self) -> bool {
        self.size() == 0
    }

    /// In records or triples.
    pub fn size(&self) -> usize {
        match self {
            Self::Model(delta) => delta.before.model.len() + delta.after.model.len(),
            Self::Graph { removed, added } => removed.len() + added.len(),
        }
    }

    /// The triples that go and come in the graph `iri`. No triple is among both. They are in the
    /// order of their entities' names, or else of their text.
    pub fn rows<'a>(&'a self, iri: &str) -> Box<dyn Iterator<Item = (Sign, Triple)> + 'a> {
        let delta = match self {
            Self::Model(delta) => delta,
            Self::Graph { removed, added } => {
                let signed = |sign, graph: &'a Graph| {
                    graph.triples().map(move |triple| (sign, triple.into_owned()))
                };
                let mut rows: Vec<_> =
                    signed(Sign::Deleted, removed).chain(signed(Sign::Added, added)).collect();
                rows.sort_by_cached_key(|(sign, t)| {
                    (t.subject.to_string(), *sign == Sign::Added, t.to_string())
                });
                return Box::new(rows.into_iter());
            }
        };
        let graphs = [&delta.before, &delta.after].map(|part| ModelGraph::new(part.clone(), iri));
        let own = difference(graphs.each_ref().map(|graph| graph.own_triples().collect()));
        let entities = delta.records().into_iter().flat_map(move |(_, ids)| {
            difference([0, 1].map(|side| {
                ids[side].map(|id| graphs[side].entity_triples(id)).unwrap_or_default()
            }))
        });
        Box::new(own.into_iter().chain(entities))
    }
}

/// The triples of one graph that the other lacks.
pub(super) fn only_in(graph: &Graph, other: &Graph) -> Graph {
    graph.triples().filter(|triple| !other.contains(*triple)).collect()
}

fn difference([old, new]: [Vec<Triple>; 2]) -> Vec<(Sign, Triple)> {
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
