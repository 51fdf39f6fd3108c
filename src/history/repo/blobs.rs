//! Files that are stored as they are, such as plans.

use oxigraph::model::NamedNode;

use super::Repo;
use super::storage::ObjectId;
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};

const PREFIX: &str = "urn:purlin:blob:";

/// A stored file, identified by the SHA-256 of its content. A graph refers to it by its IRI, and
/// the file then travels with that version in pushes and fetches.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) struct Blob(ObjectId);

impl Blob {
    pub fn from_checksum(digits: &str) -> Option<Self> {
        ObjectId::try_from(digits.to_owned()).ok().map(Self)
    }

    pub fn from_iri(iri: &str) -> Option<Self> {
        Self::from_checksum(iri.strip_prefix(PREFIX)?)
    }

    pub fn iri(self) -> NamedNode {
        NamedNode::new_unchecked(format!("{PREFIX}{}", self.0))
    }

    /// Returns the SHA-256 in lower-case hexadecimal.
    pub fn checksum(self) -> String {
        self.0.to_string()
    }
}

/// Returns the ids of the stored files whose IRIs are in a text, such as N-Triples.
pub(super) fn blobs_named_in(text: &[u8]) -> Vec<ObjectId> {
    let id_after = |start: usize| {
        let digits = text.get(start + PREFIX.len()..)?.get(..64)?;
        Blob::from_checksum(str::from_utf8(digits).ok()?).map(|Blob(id)| id)
    };
    memchr::memmem::find_iter(text, PREFIX).filter_map(id_after).collect()
}

impl Repo {
    /// Stores a file.
    pub(crate) fn put_blob(&self, content: &[u8]) -> Result<Blob> {
        self.objects.put(content).map(Blob)
    }

    /// Returns a file's content, or `None` if the repository never had it, as when only the graph
    /// that refers to it was copied here.
    pub(crate) fn blob(&self, Blob(id): Blob) -> Result<Option<Vec<u8>>> {
        if !self.objects.may_have(id) {
            return Ok(None);
        }
        self.objects.get(id).map(Some)
    }

    /// Returns the content of a stored file, such as a plan, by its SHA-256.
    pub fn file(&self, checksum: &str) -> Result<Vec<u8>> {
        let missing =
            || Error::not_found(format!("the repository has no file with the checksum {checksum}"));
        let blob = Blob::from_checksum(checksum).ok_or_else(missing)?;
        self.blob(blob)?.ok_or_else(missing)
    }

    /// Returns the sorted ids of the stored files that a graph refers to.
    pub(super) fn blobs_in(&self, graph: &Graph) -> Vec<ObjectId> {
        let iris = (0..graph.terms().len() as u32).filter_map(|id| graph.iri(id));
        let mut ids: Vec<_> = iris.filter_map(Blob::from_iri).map(|Blob(id)| id).collect();
        ids.retain(|id| self.objects.has(*id));
        ids.sort_unstable();
        ids
    }
}
