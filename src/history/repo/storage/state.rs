//! The state: the one file of a repository that changes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::ObjectId;
use crate::document::item_iri;
use crate::history::model_diff::Choices;
use crate::support::error::{Error, Result};

/// The prefix by which a revision names a branch of the hub, as in `origin/main`.
pub const ORIGIN: &str = "origin/";

/// All that ever changes in a repository. It is one file, so that one rename changes it all.
///
/// No branch has the name of a tag. The names of the fields are part of the stored format.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub struct RepoState {
    /// What the IRIs of all items start with.
    pub base: String,
    /// The settings that can be changed.
    pub config: BTreeMap<String, String>,
    pub head: Head,
    pub branches: BTreeMap<String, ObjectId>,
    pub tags: BTreeMap<String, ObjectId>,
    /// The hub's branches as they were last seen, by their names without [`ORIGIN`].
    #[serde(default)]
    pub remote: BTreeMap<String, ObjectId>,
    /// The versions for the next commit, by the names of their items. `None` removes the item.
    pub staged: BTreeMap<String, Option<ObjectId>>,
    #[serde(flatten, with = "stored_merge")]
    pub merge: Option<PendingMerge>,
}

/// What is checked out.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Head {
    /// A branch. Until its first commit is made, it is not among [`RepoState::branches`].
    Branch(String),
    /// A commit without a branch, which git calls a detached head.
    Commit(ObjectId),
}

/// A merge, revert or cherry-pick that has stopped at conflicts. No partial result is kept: each
/// attempt merges afresh, with the choices made so far.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub struct PendingMerge {
    /// The commit that is merged, reverted or picked.
    pub commit: ObjectId,
    /// Whether this is a revert.
    pub reverts: bool,
    /// For a cherry-pick, the commits that give its base: the parent that the change is taken
    /// against, or none if the picked commit has no parent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pick_bases: Option<Vec<ObjectId>>,
    pub message: String,
    pub author: String,
    pub choices: Choices,
}

/// Stores a stopped cherry-pick under the key `pick`. Under `merge`, a release that has no
/// cherry-pick would go on with it as a merge of the commit and all its ancestors.
mod stored_merge {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::PendingMerge;

    #[derive(Deserialize, Serialize)]
    struct Stored {
        merge: Option<PendingMerge>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pick: Option<PendingMerge>,
    }

    pub fn serialize<S: Serializer>(
        pending: &Option<PendingMerge>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let mut merge = pending.clone();
        let pick = merge.take_if(|merge| merge.pick_bases.is_some());
        Stored { merge, pick }.serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<PendingMerge>, D::Error> {
        let Stored { merge, pick } = Stored::deserialize(deserializer)?;
        Ok(merge.or(pick))
    }
}

/// Branches and commits.
impl RepoState {
    /// Returns the state of a repository without commits.
    pub fn new(base: &str) -> Self {
        Self {
            base: base.to_owned(),
            config: BTreeMap::new(),
            head: Head::Branch("main".to_owned()),
            branches: BTreeMap::new(),
            tags: BTreeMap::new(),
            remote: BTreeMap::new(),
            staged: BTreeMap::new(),
            merge: None,
        }
    }

    /// Returns the name of the branch that is checked out, if one is.
    pub fn current_branch(&self) -> Option<&str> {
        match &self.head {
            Head::Branch(name) => Some(name),
            Head::Commit(_) => None,
        }
    }

    /// Returns the commit that is checked out, or `None` before the first commit.
    pub fn head_commit(&self) -> Option<ObjectId> {
        match &self.head {
            Head::Branch(name) => self.branches.get(name).copied(),
            Head::Commit(id) => Some(*id),
        }
    }

    /// Returns the commits that a branch, a tag, a branch of the hub or `HEAD` names. Only these
    /// and their ancestors are known to be valid.
    pub fn tips(&self) -> impl Iterator<Item = ObjectId> {
        let named = self.branches.values().chain(self.tags.values()).chain(self.remote.values());
        named.copied().chain(self.head_commit())
    }

    /// Moves the current branch to a commit, and drops the staged changes and any pending merge.
    pub fn advance(&mut self, commit: ObjectId) {
        match &mut self.head {
            Head::Branch(name) => {
                self.branches.insert(name.clone(), commit);
            }
            Head::Commit(id) => *id = commit,
        }
        self.staged.clear();
        self.merge = None;
    }

    /// Returns the author of a new commit: the given one, else the configured one, else the login
    /// name.
    pub fn author(&self, given: Option<&str>) -> Result<String> {
        let configured = || self.config.get("author").cloned();
        let login =
            || ["USER", "USERNAME", "LOGNAME"].into_iter().find_map(|key| std::env::var(key).ok());
        let author = given.map(str::to_owned).or_else(configured).or_else(login);
        let author = author.as_deref().unwrap_or("unknown").trim();
        if author.is_empty() {
            return Err(Error::invalid("the author is empty"));
        }
        Ok(author.to_owned())
    }
}

/// The IRIs under the base.
impl RepoState {
    /// Returns the IRI of an item's graph.
    pub fn iri(&self, name: &str) -> String {
        item_iri(&self.base, name)
    }

    pub fn history_iri(&self) -> String {
        self.iri("history")
    }

    pub fn results_iri(&self) -> String {
        self.iri("results")
    }

    pub fn commit_iri(&self, id: ObjectId) -> String {
        format!("{}/commit/{id}", self.history_iri())
    }
}

/// The preconditions of commands.
impl RepoState {
    /// Fails while a merge has stopped at conflicts.
    pub fn require_no_merge(&self) -> Result<()> {
        let Some(merge) = &self.merge else { return Ok(()) };
        Err(Error::invalid(format!("\"{}\" has stopped at conflicts", merge.message))
            .with_hint("`purlin merge` lists them, and `purlin merge --abort` gives up."))
    }

    /// Returns the current branch, and fails if there is none: a commit on no branch would be lost
    /// at the next checkout.
    pub fn require_branch(&self) -> Result<&str> {
        self.current_branch().ok_or_else(|| {
            Error::invalid("no branch is checked out")
                .with_hint("`purlin checkout -b NAME` starts one here.")
        })
    }

    /// Fails if a merge has stopped at conflicts, or if anything is staged.
    pub fn require_clean(&self) -> Result<()> {
        self.require_no_merge()?;
        let Some(name) = self.staged.keys().next() else { return Ok(()) };
        Err(Error::invalid(format!("a change to {name} is staged"))
            .with_hint("Commit it, or drop it with `purlin unstage`."))
    }

    /// Fails unless a new branch or tag may have this name. It must be free, and must not read as
    /// another kind of revision or as a flag.
    pub fn check_new_name(&self, name: &str) -> Result<()> {
        let is_forbidden = |c: char| c.is_control() || c.is_whitespace() || "~^:?*[\\".contains(c);
        if matches!(name, "" | "HEAD" | "@")
            || name.starts_with('-')
            || name.starts_with(ORIGIN)
            || name.contains("..")
            || name.contains(is_forbidden)
        {
            return Err(Error::invalid(format!("'{name}' cannot be a name")).with_hint(
                "A name is not HEAD, does not start with - or origin/, and has no space, `..` or \
                 any of ~^:?*[\\",
            ));
        }
        if self.branches.contains_key(name) || self.tags.contains_key(name) {
            return Err(Error::invalid(format!("there is a branch or tag named {name} already")));
        }
        Ok(())
    }
}
