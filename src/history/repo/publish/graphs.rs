//! The graphs that a server is to hold for a commit.

use std::collections::BTreeMap;
use std::sync::Arc;

use oxigraph::model::NamedNode;

use crate::graph::ifcowl::{self, Vocabulary};
use crate::graph::sparql::Source;
use crate::history::diff::{Change, Item};
use crate::history::repo::Repo;
use crate::history::repo::history::ItemStep;
use crate::history::repo::storage::{ItemKind, ObjectId, State};
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;
use crate::support::hash;

pub type Wanted = BTreeMap<NamedNode, Content>;

pub enum Content {
    /// An item's version.
    Item(ObjectId),
    /// The history up to a commit.
    History(ObjectId),
    /// The removed or, with 1, the added triples of a change. They never change.
    Delta(Arc<ItemStep>, usize),
    /// The class hierarchy of the models' schemas, by their namespaces.
    Hierarchy(BTreeMap<String, Arc<Vocabulary>>),
}

pub enum Loaded {
    Versioned(Item),
    Fixed(Source),
}

impl Repo {
    pub(super) fn wanted_graphs(
        &self,
        state: &State,
        tip: ObjectId,
        all_deltas: bool,
    ) -> Result<Wanted> {
        let (mut wanted, mut schemas) = (Wanted::new(), BTreeMap::new());
        for (name, version) in self.tree(Some(tip))? {
            wanted.insert(NamedNode::new_unchecked(state.iri(&name)), Content::Item(version));
            let record = self.version(version)?;
            if record.kind == ItemKind::Model
                && let Change::Model(delta) = self.stored_change(&record)?
            {
                let vocabulary = Vocabulary::of(delta.after.model.schema());
                schemas.insert(vocabulary.namespace().to_owned(), vocabulary);
            }
        }
        if !schemas.is_empty() {
            let name = NamedNode::new_unchecked(format!("{}publication/hierarchy", state.base));
            wanted.insert(name, Content::Hierarchy(schemas));
        }
        wanted.insert(NamedNode::new_unchecked(state.history_iri()), Content::History(tip));
        for step in self.history(state, Some(tip))?.1.into_iter().map(Arc::new) {
            if all_deltas || step.versions.iter().all(Option::is_some) {
                let sides = step.graphs().into_iter().enumerate();
                wanted.extend(sides.map(|(side, name)| (name, Content::Delta(step.clone(), side))));
            }
        }
        Ok(wanted)
    }
}

impl Content {
    /// What the server's record calls it.
    pub fn version(&self) -> String {
        match self {
            Self::Item(id) | Self::History(id) => id.to_string(),
            Self::Delta(..) => "delta".to_owned(),
            Self::Hierarchy(schemas) => {
                format!("{:016x}", schemas.keys().map(|name| hash::text(name)).fold(0, hash::mix))
            }
        }
    }

    pub fn is_delta(&self) -> bool {
        matches!(self, Self::Delta(..))
    }

    /// The same graph in the version that a record names, if the repository has that.
    pub fn at(&self, repository: &Repo, version: &str) -> Option<Self> {
        let id = ObjectId::try_from(version.to_owned()).ok()?;
        match self {
            Self::Item(_) => repository.version(id).ok().map(|_| Self::Item(id)),
            Self::History(_) => repository.commit_record(id).ok().map(|_| Self::History(id)),
            _ => None,
        }
    }

    pub fn digest(&self, repository: &Repo) -> Result<Option<String>> {
        let Self::Item(id) = self else { return Ok(None) };
        Ok(Some(repository.version(*id)?.digest))
    }

    pub fn load(&self, repository: &Repo, state: &State) -> Result<Loaded> {
        Ok(match self {
            Self::Item(id) => Loaded::Versioned(repository.item(*id)?),
            Self::History(id) => {
                Loaded::Versioned(Item::Graph(Arc::new(repository.history(state, Some(*id))?.0)))
            }
            Self::Delta(step, side) => {
                Loaded::Fixed(repository.delta_graphs(state, step)?[*side].clone())
            }
            Self::Hierarchy(schemas) => {
                let graphs: Vec<_> = schemas.values().map(|each| ifcowl::hierarchy(each)).collect();
                let merged = Graph::merged(&graphs.iter().collect::<Vec<_>>());
                Loaded::Fixed(Source::Graph(Arc::new(merged)))
            }
        })
    }
}

impl Loaded {
    pub fn source(&self, graph: &NamedNode) -> Source {
        match self {
            Self::Versioned(item) => item.source(graph.as_str()),
            Self::Fixed(source) => source.clone(),
        }
    }

    /// `None` if no delta leads there.
    pub fn change_to(&self, new: &Self) -> Result<Option<Change>> {
        match (self, new) {
            (Self::Versioned(old), Self::Versioned(new)) => Change::between(old, new),
            _ => Ok(None),
        }
    }
}
