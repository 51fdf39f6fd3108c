//! What differs between two containers, as a summary gives it.

use serde::Serialize;

use crate::history::model_diff::ItemStatus;

/// What differs between two containers, beside the elements of their models.
///
/// ```
/// use purlin::{Diff, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let delivery = Reader::new().read_path("tests/releases/0.1.0/delivery.icdd", &mut warnings)?;
/// let summary = Diff::between(&delivery, &delivery, &mut warnings)?.summary();
/// let changes = summary.container.unwrap();
/// for document in &changes.documents {
///     println!("{} {}", document.status, document.path);
/// }
/// assert!(changes.is_empty());
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ContainerChanges {
    /// The documents, with the payload files that the index file does not list.
    pub documents: Vec<FileChange>,
    /// The links.
    pub links: Vec<LinkChange>,
    /// What is said about the container itself, and about anything that is no document or link.
    pub metadata: Vec<MetadataChange>,
    /// The index file, the linksets, ontologies and empty folders.
    pub files: Vec<FileChange>,
}

impl ContainerChanges {
    /// Whether both containers have the same files, byte for byte.
    pub fn is_empty(&self) -> bool {
        self.documents.is_empty()
            && self.links.is_empty()
            && self.metadata.is_empty()
            && self.files.is_empty()
    }
}

/// A document or another file of a container that came, went or changed. See [`ContainerChanges`].
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct FileChange {
    /// What happened to it. One that was moved or renamed is modified.
    pub status: ItemStatus,
    /// A document's path below `Payload documents` or its URL, and any other file's path from the
    /// root. Where documents share one, a number in brackets follows.
    pub path: String,
    /// Its former path, if it was moved or renamed.
    pub old_path: Option<String>,
    /// Its `ct:name`.
    pub name: Option<String>,
    /// Whether both containers have it, and its bytes differ or only one has them.
    pub content_changed: bool,
    /// The number of its bytes in the old container, if that has them.
    pub old_size: Option<u64>,
    /// The number of its bytes in the new container, if that has them.
    pub new_size: Option<u64>,
    /// What the index file says differently about it.
    pub metadata: Vec<MetadataChange>,
}

/// A link that came, went or changed. See [`ContainerChanges`].
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct LinkChange {
    /// What happened to it. A modified link has kept its ends.
    pub status: ItemStatus,
    /// Its most specific classes, such as `els:IsElaboratedBy`.
    pub types: Vec<String>,
    /// The ends that it leads from.
    pub from: Vec<LinkEnd>,
    /// The ends that it leads to.
    pub to: Vec<LinkEnd>,
    /// The ends without a direction.
    pub ends: Vec<LinkEnd>,
    /// What else is said differently about it, its ends or their identifiers.
    pub metadata: Vec<MetadataChange>,
}

/// One end of a [`LinkChange`].
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[non_exhaustive]
pub struct LinkEnd {
    /// The document, as [`FileChange::path`] names it.
    pub document: String,
    /// The part of the document, or `None` for all of it.
    pub identifier: Option<String>,
}

/// A property whose values differ. See [`ContainerChanges`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MetadataChange {
    /// What has the property, in words or as an IRI.
    pub subject: String,
    /// The property, such as `ct:versionID`.
    pub property: String,
    /// The values that only the old container has.
    pub old: Vec<String>,
    /// The values that only the new container has.
    pub new: Vec<String>,
}
