//! The public [`Repository`]: a [`Repo`] together with its plans, links and containers.

use std::io::Write;
use std::path::Path;

use super::icdd::{self, Container, Imported};
use super::links::{self, ElementLinks, Impact};
use super::plans::{self, Plans};
use crate::document::{Dataset, Document, Format};
use crate::graph::sparql::{Answer, Endpoint, GraphSet, Loading, Query, Update};
use crate::history::diff::{Diff, ItemStatus};
use crate::history::model_diff::Choices;
use crate::history::repo::{
    Commit, ItemState, LogFilter, MergeOutcome, Publication, PublishOptions, Reference, Repo,
    Revision, Status,
};
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// A history of models, rule files and other RDF, kept in a `.purlin` folder.
///
/// There is no working tree. Each call reads the repository's present state, and calls that
/// change it wait for one another, also across processes.
///
/// ```
/// use purlin::{Reader, Repository, Warnings};
///
/// let folder = tempfile::tempdir()?;
/// let (repository, mut warnings) = (Repository::init(folder.path(), None)?, Warnings::new());
/// for file in ["data/house.ifc", "data/house-b.ifc"] {
///     let document = Reader::new().read_path(file, &mut warnings)?;
///     repository.add("architecture", &document, &mut warnings)?;
///     repository.commit(file, Some("Structural design"), &mut warnings)?;
/// }
/// let summary = repository.diff("HEAD~1", "HEAD")?.summary();
/// assert_eq!(summary.elements.modified.len(), 5);
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone)]
pub struct Repository {
    pub(crate) repo: Repo,
}

impl Repository {
    /// Creates a repository in a folder. Its items' IRIs start with `base`, or with `urn:purlin:`.
    pub fn init(folder: impl AsRef<Path>, base: Option<&str>) -> Result<Self> {
        Ok(Self { repo: Repo::init(folder.as_ref(), base, commit_policy)? })
    }

    /// Opens the repository in this folder or in the nearest one above it.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { repo: Repo::open(folder.as_ref(), commit_policy)? })
    }
}

/// Staging and committing.
impl Repository {
    /// Stages a document as the next version of an item. Returns what the next commit would do
    /// to the item, which is nothing if the document holds the committed version.
    pub fn add(
        &self,
        name: &str,
        document: &Document,
        warnings: &mut Warnings,
    ) -> Result<Option<ItemStatus>> {
        self.repo.add(name, document, warnings)
    }

    /// Stages the removal of an item. Its history stays.
    pub fn remove(&self, name: &str) -> Result<()> {
        self.repo.remove(name)
    }

    /// Drops what is staged for one item, or for all. Returns the items' names.
    pub fn unstage(&self, name: Option<&str>) -> Result<Vec<String>> {
        self.repo.unstage(name)
    }

    /// The current branch, the items, and what is staged.
    pub fn status(&self) -> Result<Status> {
        self.repo.status()
    }

    /// Commits what is staged. Without an author, the configured one or the login name is taken.
    ///
    /// Deleting a linked element is a warning or an error, as `purlin links config` has set.
    pub fn commit(
        &self,
        message: &str,
        author: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<Commit> {
        self.repo.commit(message, author, warnings)
    }

    /// Runs a SPARQL Update on the items as the next commit would have them, and stages the
    /// result. It is refused whole if it leaves a model invalid in a way that it was not before.
    ///
    /// A triple without a graph goes to the item that its subject belongs to. Returns the items
    /// that the update changed.
    pub fn update(&self, update: &Update) -> Result<Vec<ItemState>> {
        self.repo.update(update)
    }
}

/// Reading versions.
impl Repository {
    /// The document that `REV:NAME` names. With an empty `REV` it is the staged version.
    pub fn get(&self, spelling: &str) -> Result<Document> {
        self.repo.get(spelling)
    }

    /// The content of a stored file, such as a plan, by its SHA-256.
    pub fn file(&self, checksum: &str) -> Result<Vec<u8>> {
        self.repo.file(checksum)
    }

    /// The difference between two revisions. An empty one stands for what is staged.
    pub fn diff(&self, old: &str, new: &str) -> Result<Diff> {
        self.repo.diff(old, new)
    }

    /// What a commit changed against its first parent, in one item or in all.
    pub fn changes(&self, revision: &str, item: Option<&str>) -> Result<Diff> {
        self.repo.changes(revision, item)
    }

    /// Lists commits, newest first, and each before its parents.
    pub fn log(&self, filter: &LogFilter) -> Result<Vec<Commit>> {
        self.repo.log(filter)
    }

    /// The commit that a revision names.
    pub fn find_commit(&self, revision: &str) -> Result<Commit> {
        self.repo.find_commit(revision)
    }

    /// Writes the dataset at a revision as N-Quads, TriG or JSON-LD.
    pub fn dump(&self, revision: &str, format: Format, out: &mut dyn Write) -> Result<()> {
        self.repo.dump(revision, format, out)
    }
}

/// Branches, tags and merges.
impl Repository {
    /// The branches, by name.
    pub fn branches(&self) -> Result<Vec<Reference>> {
        self.repo.branches()
    }

    /// The tags, by name.
    pub fn tags(&self) -> Result<Vec<Reference>> {
        self.repo.tags()
    }

    /// Starts a branch at a revision, without checking it out.
    pub fn create_branch(&self, name: &str, revision: &str) -> Result<()> {
        self.repo.create_branch(name, revision)
    }

    /// Gives a revision a name that does not move.
    pub fn create_tag(&self, name: &str, revision: &str) -> Result<()> {
        self.repo.create_tag(name, revision)
    }

    /// Deletes a branch, and returns the id that it had. Without `force`, its commits must be
    /// part of another branch or tag.
    pub fn delete_branch(&self, name: &str, force: bool) -> Result<String> {
        self.repo.delete_branch(name, force)
    }

    /// Deletes a tag, and returns the id that it had.
    pub fn delete_tag(&self, name: &str) -> Result<String> {
        self.repo.delete_tag(name)
    }

    /// Makes a branch or any revision the current one. With `new_branch`, that is started there.
    pub fn checkout(&self, revision: &str, new_branch: Option<&str>) -> Result<()> {
        self.repo.checkout(revision, new_branch)
    }

    /// Merges a revision into the current branch, and commits unless conflicts stay open.
    /// Then [`Self::continue_merge`] or [`Self::abort_merge`] must follow.
    pub fn merge(
        &self,
        revision: &str,
        message: Option<&str>,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.merge(revision, message, author, choices, warnings)
    }

    /// Commits the undoing of what a commit changed against its first parent. Conflicts are as in
    /// a merge, in which "theirs" is the undoing.
    pub fn revert(
        &self,
        revision: &str,
        message: Option<&str>,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.revert(revision, message, author, choices, warnings)
    }

    /// Adds choices to a merge that has stopped, and commits it if no conflict stays open.
    pub fn continue_merge(
        &self,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.continue_merge(choices, warnings)
    }

    /// Gives up a merge that has stopped. The branch is as it was before.
    pub fn abort_merge(&self) -> Result<()> {
        self.repo.abort_merge()
    }
}

/// Other servers.
impl Repository {
    /// Sends the dataset to a SPARQL 1.1 server: whole the first time, and then only what differs.
    ///
    /// After a failure, calling it again goes on from there. `progress` is told of each batch.
    pub fn publish(
        &self,
        endpoint: &Endpoint,
        options: &PublishOptions,
        warnings: &mut Warnings,
        progress: &mut dyn FnMut(&Publication),
    ) -> Result<Publication> {
        self.repo.publish(endpoint, options, warnings, progress)
    }
}

/// Queries.
impl Repository {
    /// The dataset at a revision, such as `HEAD`: a graph for each item, the history up to there,
    /// and the results of checking each model against each rule file. For one query,
    /// [`Self::query`] is much quicker.
    pub fn dataset(&self, revision: &str) -> Result<Dataset> {
        self.graphs_for(Some(revision), Loading::Automatic, None).map(Dataset::of_graphs)
    }

    /// Runs a query at a revision, on only those graphs of the [dataset](Self::dataset) that it can
    /// read. A query that uses the terms of plan linking also gets the facts that linking derives,
    /// and one that uses those of [`Self::impact`] gets the graphs for the impact of that commit.
    pub fn query(&self, revision: &str, query: &Query) -> Result<Answer> {
        self.graphs_for(Some(revision), Loading::Automatic, Some(query))?.query(query)
    }

    /// The graphs at a revision that `query` can read, or all recorded ones if there is no query.
    pub(crate) fn graphs_for(
        &self,
        revision: Option<&str>,
        loading: Loading,
        query: Option<&Query>,
    ) -> Result<GraphSet> {
        let commit = self.find_commit(revision.unwrap_or("HEAD"))?.id;
        let mut graphs = self.repo.recorded_dataset(Some(&commit), loading, query)?;
        if let Some(query) = query {
            plans::add_facts(&self.repo.revision(&commit)?, query, &mut graphs)?;
            links::add_facts(&self.repo.revision(&commit)?, query, &mut graphs)?;
        }
        Ok(graphs)
    }
}

/// Plans, links and containers.
impl Repository {
    /// The plan register as the next commit would have it.
    pub fn plans(&self) -> Plans<'_> {
        Plans::staged(&self.repo)
    }

    /// The links between models as the next commit would have them.
    pub fn links(&self) -> ElementLinks<'_> {
        ElementLinks::staged(&self.repo)
    }

    /// Which elements of other models, which plans and which rules a commit affects, and why.
    ///
    /// A link counts if it holds before or after the commit. Bookkeeping and float noise affect
    /// nothing. No model is read unless one that has links, plans or rules has changed.
    pub fn impact(&self, revision: &str) -> Result<Impact> {
        Impact::between(&self.repo, None, revision)
    }

    /// What all that differs between two revisions affects, as if it were one commit.
    pub fn impact_between(&self, old: &str, new: &str) -> Result<Impact> {
        Impact::between(&self.repo, Some(old), new)
    }

    /// Stages all of a container, or nothing. `name` is that of the item with its statements.
    ///
    /// A container need not conform. It is refused if it cannot be taken whole.
    pub fn import_container(
        &self,
        container: &Container,
        name: &str,
        warnings: &mut Warnings,
    ) -> Result<Imported> {
        icdd::import(&self.repo, container, name, warnings)
    }
}

/// A project's `CommitPolicy`: deleting a linked element is refused or reported, as the settings
/// of the links say.
pub(crate) fn commit_policy(
    head: &Revision,
    merged: Option<&Revision>,
    next: &Revision,
    warnings: &mut Warnings,
) -> Result<()> {
    match merged {
        Some(merged) => links::check_merge([head, merged], next, warnings),
        None => links::check_deletions(head, next, warnings),
    }
}
