//! What a repository stores as JSON: its state, commits and versions.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::ObjectId;
use crate::history::model_diff::Choices;

/// For each item's name, its version.
pub type Tree = BTreeMap<String, ObjectId>;

/// All that ever changes in a repository. It is one file, so that one rename changes it all.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub struct State {
    pub base: String,
    pub config: BTreeMap<String, String>,
    pub head: Head,
    pub branches: BTreeMap<String, ObjectId>,
    pub tags: BTreeMap<String, ObjectId>,
    /// The hub's branches, as they were last seen.
    #[serde(default)]
    pub remote: BTreeMap<String, ObjectId>,
    /// The versions for the next commit. `None` removes the item.
    pub staged: BTreeMap<String, Option<ObjectId>>,
    pub merge: Option<PendingMerge>,
}

#[derive(Clone, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Head {
    /// The branch has no commit until the first is made.
    Branch(String),
    Commit(ObjectId),
}

/// A merge or a revert that stopped at conflicts.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub struct PendingMerge {
    /// The commit that is merged or reverted.
    pub commit: ObjectId,
    pub reverts: bool,
    pub message: String,
    pub author: String,
    pub choices: Choices,
}

impl State {
    pub fn head_commit(&self) -> Option<ObjectId> {
        match &self.head {
            Head::Branch(name) => self.branches.get(name).copied(),
            Head::Commit(id) => Some(*id),
        }
    }

    /// Moves the current branch, and drops what was staged for the commit that it leaves.
    pub fn advance(&mut self, commit: ObjectId) {
        match &mut self.head {
            Head::Branch(name) => _ = self.branches.insert(name.clone(), commit),
            Head::Commit(id) => *id = commit,
        }
        self.staged.clear();
        self.merge = None;
    }
}

#[derive(Clone, Deserialize, Serialize)]
pub struct CommitRecord {
    pub parents: Vec<ObjectId>,
    pub author: String,
    /// RFC 3339, with the author's offset.
    pub time: String,
    pub message: String,
    pub items: Tree,
    /// How many first parents lead to the root.
    pub depth: u64,
    /// The first-parent ancestor whose depth is this one's without its lowest set bit.
    /// It makes `HEAD~1000` a few steps.
    pub shortcut: Option<ObjectId>,
    /// The length of the longest way to a root, by any parents.
    pub generation: u64,
}

/// What kind of document an item is.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ItemKind {
    /// A building model.
    Model,
    /// A rule file.
    Rules,
    /// Any other RDF.
    Rdf,
}

impl std::fmt::Display for ItemKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["model", "rules", "rdf"][*self as usize])
    }
}

#[derive(Clone, Deserialize, Serialize)]
pub struct VersionRecord {
    pub kind: ItemKind,
    /// The version that the change applies to. Without one, it creates the item.
    pub parent: Option<ObjectId>,
    pub change: ObjectId,
    /// Of the whole version, under its stored names.
    pub digest: String,
    /// The text of a rule file, with the comments and the layout that its triples lack.
    pub source: Option<ObjectId>,
    /// The stored files that the change's added triples refer to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blobs: Vec<ObjectId>,
}
