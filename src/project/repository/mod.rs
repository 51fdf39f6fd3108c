//! The public [`Repository`]: a [`Repo`] together with its plans, links and containers.

mod branches;
mod exchange;
mod queries;
mod versions;

use std::fmt;
use std::path::Path;

use super::documents::Documents;
use super::icdd::{self, Container, Imported};
use super::links::{self, ElementLinks, Impact};
use super::packing::for_repository::{look_up_parts, read_list};
use super::plans::Plans;
use crate::document::Reader;
use crate::history::repo::{Compaction, Config, Repo, Revision, Verification};
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// A history of models, rule files, other RDF and documents, kept in a `.purlin` folder.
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

    /// Packs the history into one file, and removes what nothing uses, such as versions that were
    /// unstaged and the commits of deleted branches.
    ///
    /// Other writers wait until it is done, and readers go on. If an object in use is damaged or
    /// missing, that is an error, and nothing is removed. Packing raises the repository to format 2,
    /// which releases without this method do not open.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let repository = purlin::Repository::init(folder.path(), None)?;
    /// # let mut warnings = purlin::Warnings::new();
    /// # let model = purlin::Reader::new().read_path("data/house.ifc", &mut warnings)?;
    /// repository.add("architecture", &model, &mut warnings)?;
    /// repository.commit("First issue", Some("Structural design"), &mut warnings)?;
    /// let compaction = repository.gc()?;
    /// assert!(compaction.bytes_after < compaction.bytes_before);
    /// assert!(repository.verify()?.intact);
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn gc(&self) -> Result<Compaction> {
        self.repo.gc()
    }
}

/// Plans, documents, links and containers.
impl Repository {
    /// Returns the plan register as the next commit would have it.
    pub fn plans(&self) -> Plans<'_> {
        Plans::staged(&self.repo)
    }

    /// Returns the documents and their links as the next commit would have them.
    pub fn documents(&self) -> Documents<'_> {
        Documents::staged(&self.repo, look_up_parts, read_list)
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
        self.import_container_with(container, name, &Reader::new(), warnings)
    }

    /// Stages a container as [`Self::import_container`] does, and reads its models and RDF with
    /// `reader`, such as one that knows their code page.
    pub fn import_container_with(
        &self,
        container: &Container,
        name: &str,
        reader: &Reader,
        warnings: &mut Warnings,
    ) -> Result<Imported> {
        icdd::import(&self.repo, container, name, reader, warnings)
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
