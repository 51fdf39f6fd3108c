//! The objects that are stored as JSON: commits and versions. The names and the order of their
//! fields are part of the stored format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::ObjectId;

/// The version of each item, by the item's name.
pub type Tree = BTreeMap<String, ObjectId>;

/// Commits with their ids, newest first, and each before its parents.
pub type Commits = Vec<(ObjectId, CommitRecord)>;

/// A commit as it is stored.
#[derive(Clone, Deserialize, Serialize)]
pub struct CommitRecord {
    /// The commit that it follows and, for a merge, the one that was merged.
    pub parents: Vec<ObjectId>,
    pub author: String,
    /// When it was made, in RFC 3339 with the author's offset.
    pub time: String,
    pub message: String,
    pub items: Tree,
    /// How many steps along first parents lead to a commit without parents.
    pub depth: u64,
    /// The first-parent ancestor at [`shortcut_depth`]. It lets `HEAD~1000` be found in a few
    /// steps.
    pub shortcut: Option<ObjectId>,
    /// The length of the longest path to a commit without parents. It is greater than that of each
    /// parent, so sorting by it gives a topological order.
    pub generation: u64,
}

/// The fields of a [`CommitRecord`] that follow from its parents.
#[derive(Default, PartialEq)]
pub struct Position {
    pub depth: u64,
    pub shortcut: Option<ObjectId>,
    pub generation: u64,
}

impl CommitRecord {
    pub fn first_parent(&self) -> Option<ObjectId> {
        self.parents.first().copied()
    }

    pub fn position(&self) -> Position {
        Position { depth: self.depth, shortcut: self.shortcut, generation: self.generation }
    }
}

/// Returns the depth that the shortcut of a commit at `depth` leads to: the same number without its
/// lowest set bit, as in a Fenwick tree.
pub fn shortcut_depth(depth: u64) -> u64 {
    depth & depth.wrapping_sub(1)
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
    /// A file that is kept byte for byte, such as a spreadsheet or a drawing.
    Document,
}

impl std::fmt::Display for ItemKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Model => "model",
            Self::Rules => "rules",
            Self::Rdf => "rdf",
            Self::Document => "document",
        })
    }
}

/// A version of an item as it is stored.
#[derive(Clone, Deserialize, Serialize)]
pub struct VersionRecord {
    /// A document is recorded as RDF, which is how it is stored.
    pub kind: ItemKind,
    /// The version that the change applies to. Without one, the change creates the item.
    pub parent: Option<ObjectId>,
    /// The change, in the form of [`super::codec`].
    pub change: ObjectId,
    /// The digest of the whole version, computed with the stored names of its entities.
    pub digest: String,
    /// The text of a rule file, with the comments and the layout that its triples lack.
    pub source: Option<ObjectId>,
    /// The stored files that the change's added triples refer to, and the objects of `original`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blobs: Vec<ObjectId>,
    /// The file that a model was added from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub original: Option<OriginalRecord>,
}

/// How the file that a model was added from is stored.
#[derive(Clone, Deserialize, Serialize)]
pub struct OriginalRecord {
    /// The file's SHA-256. Without a residue, this is the object that holds the whole file.
    pub checksum: ObjectId,
    pub extension: String,
    pub residue: Option<ResidueRecord>,
}

/// The objects from which a STEP file is rebuilt, together with its model.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct ResidueRecord {
    pub frame: ObjectId,
    pub layout: ObjectId,
}

impl OriginalRecord {
    /// Returns the objects that must travel with the version.
    pub fn objects(&self) -> Vec<ObjectId> {
        match self.residue {
            Some(residue) => vec![residue.frame, residue.layout],
            None => vec![self.checksum],
        }
    }
}
