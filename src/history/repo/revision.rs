//! The items of one revision, for the modules that build on a repository.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::{NamedNodeRef, TermRef, TripleRef};
use rayon::prelude::*;

use super::storage::{ItemKind, ObjectId, State, Tree};
use super::versions::{differing, no_such_item};
use super::{Commit, Repo};
use crate::document::Document;
use crate::history::diff::{Change, Item, ItemStatus};
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// Models by their items' names.
pub(crate) type Models = BTreeMap<String, NamedModel>;

/// The items of a commit, or those that the next commit would have.
#[derive(Clone)]
pub(crate) struct Revision<'a> {
    pub repository: &'a Repo,
    pub(super) state: State,
    /// For what is staged, the commit that it follows.
    pub(super) commit: Option<ObjectId>,
    pub(super) tree: Tree,
    /// As the user gave it. Empty for what is staged.
    spelling: String,
}

impl Repo {
    /// An empty revision stands for what is staged, on top of `HEAD`.
    pub(crate) fn revision(&self, spelling: &str) -> Result<Revision<'_>> {
        self.revision_in(self.state()?, spelling)
    }

    pub(super) fn revision_in(&self, state: State, spelling: &str) -> Result<Revision<'_>> {
        let commit = match spelling {
            "" => state.head_commit(),
            _ => Some(self.resolve(&state, spelling)?),
        };
        let tree = self.tree_at(&state, spelling)?;
        Ok(Revision { repository: self, state, commit, tree, spelling: spelling.to_owned() })
    }

    pub(super) fn revision_of(
        &self,
        state: &State,
        commit: Option<ObjectId>,
        tree: Tree,
    ) -> Revision<'_> {
        let spelling = commit.map(|id| id.to_string()).unwrap_or_default();
        Revision { repository: self, state: state.clone(), commit, tree, spelling }
    }

    /// Stages changes to any number of items, all or none, with no other writer in between.
    pub(crate) fn edit<T>(&self, edit: impl FnOnce(&mut Revision) -> Result<T>) -> Result<T> {
        self.change(|state| {
            state.require_no_merge()?;
            let mut next = self.revision_in(state.clone(), "")?;
            let result = edit(&mut next)?;
            *state = next.state;
            Ok(result)
        })
    }
}

impl Revision<'_> {
    /// The IRI of an item's graph. Its entities lie under that and a slash.
    pub fn iri(&self, name: &str) -> String {
        self.state.iri(name)
    }

    pub fn base(&self) -> &str {
        &self.state.base
    }

    pub fn commit(&self) -> Result<Option<Commit>> {
        self.commit.map(|id| self.repository.describe(&self.state, id)).transpose()
    }

    pub fn commit_iri(&self) -> Option<String> {
        self.commit.map(|id| self.state.commit_iri(id))
    }

    /// A commit's first parent. That of the first commit has no items.
    pub fn parent(&self) -> Result<Self> {
        let record = self.commit.map(|id| self.repository.commit_record(id)).transpose()?;
        let parent = record.and_then(|record| record.parents.first().copied());
        Ok(self.repository.revision_of(&self.state, parent, self.repository.tree(parent)?))
    }

    /// The items of one kind that were added, removed or modified.
    pub fn changed_since(&self, earlier: &Self, kind: ItemKind) -> Result<BTreeSet<String>> {
        let mut names = BTreeSet::new();
        for (name, _) in differing(&earlier.tree, &self.tree) {
            let is_of_kind = [earlier.kind(name)?, self.kind(name)?].contains(&Some(kind));
            names.extend(is_of_kind.then(|| name.to_owned()));
        }
        Ok(names)
    }

    /// A commit's verdicts, for the pairs of a model and a rule file that are wanted.
    pub fn results(&self, is_wanted: &dyn Fn(&str, &str) -> bool) -> Result<Graph> {
        let results = |id| self.repository.some_results(&self.state, id, is_wanted);
        Ok(self.commit.map(results).transpose()?.unwrap_or_default())
    }

    pub fn kind(&self, name: &str) -> Result<Option<ItemKind>> {
        self.tree.get(name).map(|id| Ok(self.repository.version(*id)?.kind)).transpose()
    }

    /// The names of the items of one kind, in order.
    pub fn names(&self, kind: ItemKind) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for name in self.tree.keys() {
            names.extend((self.kind(name)? == Some(kind)).then(|| name.clone()));
        }
        Ok(names)
    }

    /// Equal for two versions of an item with the same content.
    pub fn digest(&self, name: &str) -> Result<Option<String>> {
        self.tree.get(name).map(|id| Ok(self.repository.version(*id)?.digest)).transpose()
    }

    pub fn item(&self, name: &str) -> Result<Option<Item>> {
        self.tree.get(name).map(|id| self.repository.item(*id)).transpose()
    }

    pub fn document(&self, name: &str) -> Result<Document> {
        let version =
            self.tree.get(name).ok_or_else(|| no_such_item(name, &self.tree, &self.spelling))?;
        self.repository.document(&self.state, &self.spelling, name, *version)
    }

    pub fn model(&self, name: &str) -> Result<NamedModel> {
        match self.item(name)? {
            Some(Item::Model(model)) => Ok(model),
            Some(Item::Graph(_)) => Err(Error::invalid(format!("the item {name} is no model"))),
            None => Err(no_such_item(name, &self.tree, &self.spelling)),
        }
    }

    /// The IFC models.
    pub fn models(&self) -> Result<Models> {
        self.models_where(|_| true)
    }

    pub fn models_where(&self, is_wanted: impl Fn(&String) -> bool) -> Result<Models> {
        let names: Vec<_> = self.names(ItemKind::Model)?.into_iter().filter(is_wanted).collect();
        let read = |name: String| self.model(&name).map(|model| (name, model));
        let mut models: Models = names.into_par_iter().map(read).collect::<Result<_>>()?;
        models.retain(|_, named| !named.model.schema().is_xml());
        Ok(models)
    }

    /// The triples of an item that Purlin keeps under a fixed name. Empty if there is none yet.
    pub fn graph(&self, name: &str) -> Result<Arc<Graph>> {
        match (self.kind(name)?, self.item(name)?) {
            (None, _) => Ok(Arc::default()),
            (Some(ItemKind::Rdf), Some(Item::Graph(graph))) => Ok(graph),
            (Some(kind), _) => Err(Error::invalid(format!(
                "the item {name} is of the kind {kind}, but this command needs its name"
            ))
            .with_hint(format!(
                "Rename it with `purlin add :{name} --as OTHER` and `purlin rm {name}`."
            ))),
        }
    }

    /// Equal for two revisions with the same models.
    pub fn fingerprint(&self) -> Result<Vec<(String, Option<String>)>> {
        let names = self.names(ItemKind::Model)?.into_iter();
        names.map(|name| self.digest(&name).map(|digest| (name, digest))).collect()
    }

    /// An earlier commit, with the first version after it of each item that it still lacked.
    pub fn first_versions(&self, commit: &str) -> Result<Self> {
        let mut earlier = self.repository.revision_in(self.state.clone(), commit)?;
        if self.tree.keys().any(|name| !earlier.tree.contains_key(name)) {
            let before = self.repository.ancestry(earlier.commit)?;
            let before: BTreeSet<_> = before.into_iter().map(|(id, _)| id).collect();
            let later = self.repository.ancestry(self.commit)?.into_iter().rev();
            let trees =
                later.filter(|(id, _)| !before.contains(id)).map(|(_, commit)| commit.items);
            for (name, version) in trees.chain([self.tree.clone()]).flatten() {
                earlier.tree.entry(name).or_insert(version);
            }
        }
        Ok(earlier)
    }

    /// Each commit that changed an RDF item, oldest first, with the triples that it added.
    pub fn additions(
        &self,
        name: &str,
    ) -> Result<impl Iterator<Item = Result<(String, Arc<Graph>)>>> {
        let (repository, mut seen) = (self.repository, BTreeSet::new());
        let commits = repository.ancestry(self.commit)?.into_iter().rev();
        let versions = commits.filter_map(move |(id, commit)| Some((id, *commit.items.get(name)?)));
        Ok(versions.filter(move |(_, version)| seen.insert(*version)).map(move |(id, version)| {
            Ok(match repository.stored_change(&repository.version(version)?)? {
                Change::Graph { added, .. } => (id.to_string(), added),
                Change::Model(_) => (id.to_string(), Arc::default()),
            })
        }))
    }

    /// Inside [`Repository::edit`]: stages an item whose names are final.
    pub fn stage(&mut self, name: &str, item: &Item) -> Result<Option<ItemStatus>> {
        super::staging::check_item_name(name)?;
        let previous = self.repository.committed(&self.state, name)?;
        let status = self.repository.stage(&mut self.state, name, previous.as_ref(), item, None)?;
        self.tree = self.repository.tree_at(&self.state, "")?;
        Ok(status)
    }

    /// Inside [`Repository::edit`]: replaces what an RDF item says in the terms of a namespace.
    pub fn stage_terms(&mut self, name: &str, namespace: &str, mut graph: Graph) -> Result<()> {
        let is_foreign = |triple: &TripleRef| {
            let is_ours = |node: NamedNodeRef| node.as_str().starts_with(namespace);
            !is_ours(triple.predicate)
                && !matches!(triple.object, TermRef::NamedNode(class) if is_ours(class))
        };
        let stored = self.graph(name)?;
        let mut foreign = stored.triples().filter(is_foreign).peekable();
        if foreign.peek().is_some() {
            graph = graph.triples().chain(foreign).collect();
        }
        self.stage(name, &Item::Graph(Arc::new(graph))).map(drop)
    }

    /// Inside [`Repository::edit`]: as [`Repository::add`].
    pub fn add(
        &mut self,
        name: &str,
        document: &Document,
        warnings: &mut Warnings,
    ) -> Result<Option<ItemStatus>> {
        let status = self.repository.stage_document(&mut self.state, name, document, warnings)?;
        self.tree = self.repository.tree_at(&self.state, "")?;
        Ok(status)
    }
}
