//! Items that are documents: files which the repository keeps without reading them.
//!
//! Such an item is stored as a small RDF graph that describes the file and names its blob. It is
//! therefore compared, merged, queried and exchanged as any RDF is, also by earlier releases.

use super::storage::{ItemKind, ObjectId};
use super::{Blob, Repo};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::{INTERNAL_DOCUMENT, term};
use crate::history::diff::Item;
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;

/// The class that makes an RDF item a document.
const CLASS: &str = term!(icdd "Document");
const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";

/// One version of a document.
#[derive(Clone, PartialEq)]
pub(crate) struct StoredDocument {
    /// The name of the file that was added, without its folder.
    pub file_name: String,
    pub blob: Blob,
    pub description: Option<String>,
}

impl StoredDocument {
    /// Returns the document that an item is, or `None` for any other item.
    pub fn of(item: &Item) -> Option<Self> {
        let Item::Graph(graph) = item else { return None };
        let subject = graph.instances(CLASS).next()?;
        // A graph that says anything about another subject is RDF that only mentions a document.
        if graph.about(subject).len() != graph.len() {
            return None;
        }
        let node = Node::iri(graph.iri(subject)?);
        let statements = Statements::of(graph);
        let text = |property| statements.text(&node, property);
        Some(Self {
            file_name: text(term!(ct "filename"))?.to_owned(),
            blob: Blob::from_iri(text(term!(icdd "file"))?)?,
            description: text(term!(ct "description")).map(str::to_owned),
        })
    }

    pub(super) fn to_graph(&self, name: &str, iri: &str) -> Graph {
        let node = Node::iri(iri);
        let mut statements = Statements::default();
        statements.add_class(&node, CLASS);
        statements.add_class(&node, INTERNAL_DOCUMENT);
        statements.add(&node, LABEL, Node::text(name));
        statements.add(&node, term!(ct "name"), Node::text(name));
        statements.add(&node, term!(ct "filename"), Node::text(&self.file_name));
        statements.add(&node, term!(icdd "path"), Node::text(&self.file_name));
        statements.add(&node, term!(icdd "file"), Node::iri(self.blob.iri().as_str()));
        // As a literal, this makes two different files conflict even if both sides added the item.
        statements.add(&node, term!(ct "checksum"), Node::text(self.blob.checksum()));
        if let Some(description) = &self.description {
            statements.add(&node, term!(ct "description"), Node::text(description));
        }
        statements.to_graph()
    }
}

impl Repo {
    /// Returns the kind of a version as users know it. Its record calls a document RDF.
    pub(super) fn kind(&self, version: ObjectId) -> Result<ItemKind> {
        let record = self.version(version)?;
        let is_document = record.kind == ItemKind::Rdf
            && record.blobs.len() == 1
            && StoredDocument::of(&self.item(version)?).is_some();
        Ok(if is_document { ItemKind::Document } else { record.kind })
    }

    /// Returns the document that `REV:NAME` names, or `None` if that is an item of another kind.
    pub(crate) fn stored_document(&self, specifier: &str) -> Result<Option<StoredDocument>> {
        let (_, version) = self.find_version(&self.state()?, specifier)?;
        if self.kind(version)? != ItemKind::Document {
            return Ok(None);
        }
        Ok(StoredDocument::of(&self.item(version)?))
    }
}
