//! The public [`Repository`]: a [`Repo`] together with its plans, links and containers.

use std::fmt;
use std::io::Write;
use std::path::Path;

use super::icdd::{self, Container, Imported};
use super::links::{self, ElementLinks, Impact};
use super::plans::{self, Plans};
use crate::document::{Dataset, Document, Format};
use crate::graph::sparql::{Answer, Endpoint, GraphSet, Loading, Query, Survey, Update};
use crate::graph::{Inference, PlanStep};
use crate::history::diff::{Diff, ItemStatus};
use crate::history::model_diff::Choices;
use crate::history::repo::{
    BlameEntry, Commit, Config, Fetched, ItemState, LogFilter, MergeOptions, MergeOutcome,
    Publication, PublishOptions, PushOptions, Pushed, Reference, RemoteOptions, Repo, Revision,
    Status, Verification,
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
/// let repository = Repository::init(folder.path(), None)?;
/// let mut warnings = Warnings::new();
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

impl fmt::Debug for Repository {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Repository").field(&self.repo.root()).finish()
    }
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

/// Settings and integrity.
impl Repository {
    /// Returns the settings. [`Self::set_config`] has an example.
    pub fn config(&self) -> Result<Config> {
        self.repo.config()
    }

    /// Changes the setting `author` or `remote`. Any other key is an error.
    ///
    /// The value is trimmed, and an empty one removes the setting. `remote` must be an HTTP or HTTPS
    /// URL without a user or a password. Setting it forgets revisions such as `origin/main` until
    /// the next fetch.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let repository = purlin::Repository::init(folder.path(), None)?;
    /// repository.set_config("author", "Structural design")?;
    ///
    /// let config = repository.config()?;
    /// assert_eq!(config.author.as_deref(), Some("Structural design"));
    /// assert_eq!(config.base, "urn:purlin:");
    /// assert_eq!(config.remote, None);
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn set_config(&self, key: &str, value: &str) -> Result<()> {
        self.repo.set_config(key, value)
    }

    /// Checks every stored byte, and rebuilds every version from its changes.
    ///
    /// Damage is no error: the result lists each damaged file, and what it affects.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let repository = purlin::Repository::init(folder.path(), None)?;
    /// # let mut warnings = purlin::Warnings::new();
    /// # for (file, message) in [("house", "First issue"), ("house-b", "Wider columns")] {
    /// #     let model = purlin::Reader::new().read_path(format!("data/{file}.ifc"), &mut warnings)?;
    /// #     repository.add("architecture", &model, &mut warnings)?;
    /// #     repository.commit(message, Some("Structural design"), &mut warnings)?;
    /// # }
    /// let verification = repository.verify()?;
    /// for damage in &verification.damage {
    ///     eprintln!("{}: {}", damage.file, damage.message);
    /// }
    /// assert!(verification.intact);
    /// assert_eq!(verification.commits, 2);
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn verify(&self) -> Result<Verification> {
        self.repo.verify()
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

    /// Returns the current branch, the items, and what is staged.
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
    /// that the update changed. Prefer [`Self::update_with_warnings`].
    pub fn update(&self, update: &Update) -> Result<Vec<ItemState>> {
        self.update_with_warnings(update, &mut Warnings::new())
    }

    /// As [`Self::update`], and warns of what can match nothing, as [`Answer::warnings`] does.
    pub fn update_with_warnings(
        &self,
        update: &Update,
        warnings: &mut Warnings,
    ) -> Result<Vec<ItemState>> {
        self.repo.update(
            update,
            &|survey, graphs| self.add_derived_graphs("HEAD", survey, graphs),
            warnings,
        )
    }
}

/// Reading versions.
impl Repository {
    /// Returns the document that `REV:NAME` names, such as `HEAD~1:architecture`. With an empty
    /// `REV` it is the staged version.
    pub fn get(&self, specifier: &str) -> Result<Document> {
        self.repo.get(specifier)
    }

    /// Returns the content of a stored file, such as a plan, by its SHA-256.
    pub fn file(&self, checksum: &str) -> Result<Vec<u8>> {
        self.repo.file(checksum)
    }

    /// Returns the difference between two revisions. An empty one stands for what is staged.
    pub fn diff(&self, old: &str, new: &str) -> Result<Diff> {
        self.repo.diff(old, new)
    }

    /// Returns what a commit changed against its first parent, in one item or in all.
    pub fn changes(&self, revision: &str, item: Option<&str>) -> Result<Diff> {
        self.repo.changes(revision, item)
    }

    /// Lists commits, newest first, and each before its parents.
    pub fn log(&self, filter: &LogFilter) -> Result<Vec<Commit>> {
        self.repo.log(filter)
    }

    /// Returns the commit that a revision names.
    pub fn find_commit(&self, revision: &str) -> Result<Commit> {
        self.repo.find_commit(revision)
    }

    /// Lists the commits up to a revision that changed an element, newest first.
    ///
    /// Any GlobalId that the element has ever had finds it, and one that no version has is an error.
    /// Bookkeeping and float noise do not count as changes. A merge is only listed for what neither
    /// of its parents had.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let repository = purlin::Repository::init(folder.path(), None)?;
    /// # let mut warnings = purlin::Warnings::new();
    /// # for (file, message) in [("house", "First issue"), ("house-b", "Wider columns")] {
    /// #     let model = purlin::Reader::new().read_path(format!("data/{file}.ifc"), &mut warnings)?;
    /// #     repository.add("architecture", &model, &mut warnings)?;
    /// #     repository.commit(message, Some("Structural design"), &mut warnings)?;
    /// # }
    /// use purlin::history::ItemStatus;
    ///
    /// let entries = repository.blame("0SRBnXO1XKRgRIeU8VO$SU", "HEAD")?;
    /// assert_eq!(entries[0].commit.message, "Wider columns");
    /// assert_eq!(entries[0].element.class, "IfcColumn");
    /// assert_eq!(entries[0].status, ItemStatus::Modified);
    /// assert_eq!(entries[1].status, ItemStatus::Added);
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn blame(&self, global_id: &str, revision: &str) -> Result<Vec<BlameEntry>> {
        self.repo.blame(global_id, revision)
    }

    /// Writes the dataset at a revision as N-Quads, TriG or JSON-LD.
    pub fn dump(&self, revision: &str, format: Format, out: &mut dyn Write) -> Result<()> {
        self.repo.dump(revision, format, out)
    }
}

/// Branches, tags and merges.
impl Repository {
    /// Lists the branches, in the order of their names.
    pub fn branches(&self) -> Result<Vec<Reference>> {
        self.repo.branches()
    }

    /// Lists the tags, in the order of their names.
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

    /// Merges a revision into the current branch. This is [`Self::merge_with`], with the options as
    /// separate arguments.
    pub fn merge(
        &self,
        revision: &str,
        message: Option<&str>,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.merge_with(revision, &merge_options(message, author, choices), warnings)
    }

    /// Merges a revision into the current branch, and commits unless conflicts stay open.
    ///
    /// Open conflicts are no error. They are in the outcome, and [`Self::continue_merge`] or
    /// [`Self::abort_merge`] must then follow. Nothing may be staged.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let repository = purlin::Repository::init(folder.path(), None)?;
    /// # let mut warnings = purlin::Warnings::new();
    /// # let commit = |item: &str, file: &str| {
    /// #     let mut warnings = purlin::Warnings::new();
    /// #     let document = purlin::Reader::new().read_path(file, &mut warnings)?;
    /// #     repository.add(item, &document, &mut warnings)?;
    /// #     repository.commit(file, Some("Structural design"), &mut warnings)
    /// # };
    /// use purlin::history::{Choices, MergeOptions, Side};
    ///
    /// commit("architecture", "data/house.ifc")?;
    /// repository.checkout("HEAD", Some("wider-columns"))?;
    /// commit("architecture", "data/house-b.ifc")?;
    /// repository.checkout("main", None)?;
    /// commit("view", "data/view.mvdxml")?;
    ///
    /// let mut options = MergeOptions::default();
    /// options.message = Some("Take the wider columns".to_owned());
    /// options.author = Some("Coordination".to_owned());
    /// options.choices = Choices::default().with_preference(Side::Theirs);
    /// let outcome = repository.merge_with("wider-columns", &options, &mut warnings)?;
    /// assert!(outcome.conflicts.is_empty());
    /// assert_eq!(repository.find_commit("HEAD")?.parents.len(), 2);
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn merge_with(
        &self,
        revision: &str,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.merge(revision, options, warnings)
    }

    /// Undoes a commit with a new one. This is [`Self::revert_with`], with the options as separate
    /// arguments.
    pub fn revert(
        &self,
        revision: &str,
        message: Option<&str>,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.revert_with(revision, &merge_options(message, author, choices), warnings)
    }

    /// Commits the undoing of what a commit changed against its first parent. Later changes stay.
    ///
    /// Conflicts are as in [`Self::merge_with`], and "theirs" is the undoing.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let repository = purlin::Repository::init(folder.path(), None)?;
    /// # let mut warnings = purlin::Warnings::new();
    /// # for (file, message) in [("house", "First issue"), ("house-b", "Wider columns")] {
    /// #     let model = purlin::Reader::new().read_path(format!("data/{file}.ifc"), &mut warnings)?;
    /// #     repository.add("architecture", &model, &mut warnings)?;
    /// #     repository.commit(message, Some("Structural design"), &mut warnings)?;
    /// # }
    /// use purlin::history::MergeOptions;
    ///
    /// let mut options = MergeOptions::default();
    /// options.message = Some("Back to the slender columns".to_owned());
    /// options.author = Some("Coordination".to_owned());
    /// let outcome = repository.revert_with("HEAD", &options, &mut warnings)?;
    /// assert!(outcome.commit.is_some());
    /// assert!(repository.diff("HEAD~2", "HEAD")?.summary().elements.modified.is_empty());
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn revert_with(
        &self,
        revision: &str,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.revert(revision, options, warnings)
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

/// Exchanging commits with a hub, which is a repository that `purlin serve` serves.
///
/// These methods block until the hub has answered, so an asynchronous program calls them on a
/// thread that may block. `examples/sync.rs` uses all four.
impl Repository {
    /// Creates a repository with all the commits of the hub at `url`, in a new or empty folder.
    ///
    /// It checks out the hub's current branch, and keeps the URL as the setting `remote`. The
    /// commits are verified as by [`Self::fetch`]. After a failure there is no repository.
    pub fn clone_from_hub(
        url: &str,
        folder: impl AsRef<Path>,
        remote: &RemoteOptions,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let repo = Repo::clone_from_hub(url, folder.as_ref(), remote, commit_policy, warnings)?;
        Ok(Self { repo })
    }

    /// Gets the commits and tags that the repository lacks from the hub in the setting `remote`.
    ///
    /// Each new version is rebuilt and compared with its digest before anything is stored. The
    /// hub's branches become revisions such as `origin/main`, and the repository's own branches
    /// stay as they are.
    pub fn fetch(&self, remote: &RemoteOptions, warnings: &mut Warnings) -> Result<Fetched> {
        self.repo.fetch(remote, warnings)
    }

    /// Fetches, and merges the hub's branch that has the name of the current one.
    ///
    /// Conflicts are as in [`Self::merge_with`]. It is an error if the hub has no such branch.
    pub fn pull(
        &self,
        remote: &RemoteOptions,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.pull(remote, options, warnings)
    }

    /// Sends a branch's new commits, and the tags on it, to the hub in the setting `remote`. The hub
    /// takes all of that or nothing.
    ///
    /// **A refusal is no error**, so check [`Pushed::accepted`]. The hub refuses a push if its
    /// branch has commits that this one lacks, or if the new commits break its rules. It is an error
    /// if the hub cannot be reached, if the token lacks a right, or if the push is too large.
    pub fn push(
        &self,
        remote: &RemoteOptions,
        options: &PushOptions,
        warnings: &mut Warnings,
    ) -> Result<Pushed> {
        self.repo.push(remote, options, warnings)
    }
}

/// Publishing to SPARQL servers.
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
        self.graphs_for(Some(revision), Loading::Mount, None).map(Dataset::of_graphs)
    }

    /// Runs a query at a revision, on only those graphs of the [dataset](Self::dataset) that it can
    /// read. A query that uses the terms of plan linking also gets the facts that linking derives,
    /// and one that uses those of [`Self::impact`] gets the graphs for the impact of that commit.
    pub fn query(&self, revision: &str, query: &Query) -> Result<Answer> {
        self.graphs_for(Some(revision), Loading::Mount, Some(query))?.query(query)
    }

    /// Runs a query as [`Self::query`] does, on a default graph that also has what follows from it.
    /// For several queries, take the [dataset](Self::dataset) and call [`Dataset::infer`] once.
    ///
    /// ```
    /// use purlin::graph::Inference;
    /// use purlin::{Query, Reader, Repository, Warnings};
    ///
    /// let (folder, mut warnings) = (tempfile::tempdir()?, Warnings::new());
    /// let repository = Repository::init(folder.path(), None)?;
    /// let house = Reader::new().read_path("data/house.ifc", &mut warnings)?;
    /// repository.add("house", &house, &mut warnings)?;
    /// repository.commit("Add the house", Some("Architecture"), &mut warnings)?;
    /// let query = Query::parse("ASK { ?element a ifc:IfcElement }")?;
    /// let answer = repository.query_with_inference("HEAD", &query, Inference::Rdfs, &mut warnings)?;
    /// assert_eq!(answer.boolean(), Some(true));
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn query_with_inference(
        &self,
        revision: &str,
        query: &Query,
        inference: Inference,
        warnings: &mut Warnings,
    ) -> Result<Answer> {
        let mut graphs = self.graphs_for(Some(revision), Loading::Mount, Some(query))?;
        graphs.infer_until(inference, query.cancellation())?;
        graphs.add_inference_warnings(warnings);
        graphs.query(query)
    }

    /// Runs a query as [`Self::query`] does, and returns its plan in place of its answer.
    pub fn explain(
        &self,
        revision: &str,
        query: &Query,
        warnings: &mut Warnings,
    ) -> Result<PlanStep> {
        self.graphs_for(Some(revision), Loading::Mount, Some(query))?.explain(query, warnings)
    }

    /// The graphs at a revision that `query` can read, or all recorded ones if there is no query.
    pub(crate) fn graphs_for(
        &self,
        revision: Option<&str>,
        loading: Loading,
        query: Option<&Query>,
    ) -> Result<GraphSet> {
        let commit = self.find_commit(revision.unwrap_or("HEAD"))?.id;
        let survey = query.map(Query::survey);
        let mut graphs = self.repo.recorded_dataset(&commit, loading, survey)?;
        if let Some(survey) = survey {
            self.add_derived_graphs(&commit, survey, &mut graphs)?;
        }
        Ok(graphs)
    }

    /// Adds the facts of plan linking and the graphs of impact, if their terms are used.
    fn add_derived_graphs(
        &self,
        revision: &str,
        survey: &Survey,
        graphs: &mut GraphSet,
    ) -> Result<()> {
        let revision = self.repo.revision(revision)?;
        plans::add_linking_graphs(&revision, survey, graphs)?;
        links::add_impact_graphs(&revision, survey, graphs)
    }
}

/// Plans, links and containers.
impl Repository {
    /// Returns the plan register as the next commit would have it.
    pub fn plans(&self) -> Plans<'_> {
        Plans::staged(&self.repo)
    }

    /// Returns the links between models as the next commit would have them.
    pub fn links(&self) -> ElementLinks<'_> {
        ElementLinks::staged(&self.repo)
    }

    /// Works out which elements of other models, which plans and which rules a commit affects, and
    /// why.
    ///
    /// A link counts if it holds before or after the commit. Bookkeeping and float noise affect
    /// nothing. No model is read unless one that has links, plans or rules has changed.
    pub fn impact(&self, revision: &str) -> Result<Impact> {
        Impact::between(&self.repo, None, revision)
    }

    /// Works out the [impact](Self::impact) of all that differs between two revisions, as if it
    /// were one commit.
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

fn merge_options(message: Option<&str>, author: Option<&str>, choices: &Choices) -> MergeOptions {
    MergeOptions {
        message: message.map(str::to_owned),
        author: author.map(str::to_owned),
        choices: choices.clone(),
    }
}

/// Refuses or warns of a commit that deletes a linked element, as the settings of the links say.
/// This is the `CommitPolicy` of every [`Repository`].
fn commit_policy(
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
