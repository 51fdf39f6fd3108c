//! Puts files into the payload, and gives their documents the properties that the standard demands.

use super::Export;
use super::file_types::media_type;
pub use super::file_types::{extension, without_payload_folder};
use crate::document::container::archive::{
    DOCUMENTS_FOLDER, INDEX_FILE, ONTOLOGY_FOLDER, folder_path,
};
use crate::document::container::checksum;
use crate::document::container::reading::superseded;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::repo::Blob;
use crate::support::error::Result;

/// A file as an imported container had it.
pub(super) struct ImportedFile {
    /// The path in that container.
    pub path: String,
    pub bytes: Vec<u8>,
}

impl Export<'_> {
    /// Adds a file to the payload, and makes `node` its document, with a checksum. The file gets
    /// `preferred_name` if that is portable and free.
    pub(super) fn add_file(&mut self, node: &Node, preferred_name: &str, bytes: Vec<u8>) {
        let sum = checksum::of(&bytes);
        let name = self.payload.add_file(DOCUMENTS_FOLDER, preferred_name, bytes);
        self.make_internal_document(node, name);
        self.statements.add_class(node, SECURED_DOCUMENT);
        self.statements.set(node, term!(ct "checksum"), Node::text(sum));
        self.statements.set(node, term!(ct "checksumAlgorithm"), Node::text(checksum::ALGORITHM));
        self.documents_with_file.insert(node.clone());
    }

    /// Makes `node` an internal document with this file name, and fills in the name, file type and
    /// format where it has none.
    pub(super) fn make_internal_document(&mut self, node: &Node, name: String) {
        self.repair().remove_from_class(node, FOLDER_DOCUMENT);
        self.repair().move_aside(node, term!(ct "foldername"));
        self.repair().remove_from_class(node, EXTERNAL_DOCUMENT);
        self.repair().move_extra_values_aside(node, term!(ct "filename"));
        self.statements.remove(node, TYPE, &Node::iri(DOCUMENT));
        self.statements.add_class(node, INTERNAL_DOCUMENT);
        if self.statements.value(node, term!(ct "filename")).is_none() {
            // The document was no file before, so its type and format need not hold for the file.
            for property in [term!(ct "filetype"), term!(ct "format")] {
                self.repair().move_aside(node, property);
            }
        }
        let statements = &mut self.statements;
        let extension = extension(&name);
        if let Some(format) = media_type(&extension) {
            statements.set_if_absent(node, term!(ct "format"), Node::text(format));
        }
        let filetype = if extension.is_empty() { "unknown" } else { &extension };
        statements.set_if_absent(node, term!(ct "filetype"), Node::text(filetype));
        let base_name = name.rsplit('/').next().unwrap_or(&name);
        statements.set_if_absent(node, term!(ct "name"), Node::text(base_name));
        statements.set(node, term!(ct "filename"), Node::text(name));
    }

    /// Returns the file that an import stored for a node, if the repository has it.
    pub(super) fn imported_file(&self, node: &Node) -> Result<Option<ImportedFile>> {
        let Some(blob) = self.bookkeeping.text(node, term!(icdd "file")).and_then(Blob::from_iri)
        else {
            return Ok(None);
        };
        let Some(bytes) = self.revision.repo.blob(blob)? else { return Ok(None) };
        let path = self.bookkeeping.text(node, term!(icdd "path"));
        Ok(path.map(|path| ImportedFile { path: path.to_owned(), bytes }))
    }

    /// Adds the imported files that are not in the payload yet, except those of derived documents.
    pub(super) fn add_imported_files(&mut self) -> Result<()> {
        for (node, _) in self.bookkeeping.pairs(term!(icdd "file")) {
            if !self.documents_with_file.contains(&node)
                && self.previously_derived.about(&node).is_none()
            {
                self.add_imported_file(&node)?;
            }
        }
        Ok(())
    }

    /// Adds a file as it was imported, unless it is an index file or a linkset, which are rewritten.
    ///
    /// A file that its container did not list becomes a document. Ontologies and the content of
    /// folder documents are the exceptions, since they need no listing.
    pub(super) fn add_imported_file(&mut self, node: &Node) -> Result<()> {
        let Some(ImportedFile { path, bytes }) = self.imported_file(node)? else { return Ok(()) };
        if path == INDEX_FILE || self.statements.is_a(node, LINKSET) {
            return Ok(());
        }
        if !self.statements.is_a(node, DOCUMENT) {
            if let Some(name) = path.strip_prefix(ONTOLOGY_FOLDER) {
                // Under its own name a draft's ontology would overrule the published one.
                let has = |text: &str| memchr::memmem::find(&bytes, text.as_bytes()).is_some();
                let is_draft = has("://www.iso-icdd.org/") && !has(term!(ct ""));
                let folder = if is_draft && !name.starts_with("draft/") { "draft/" } else { "" };
                self.payload.add_file(ONTOLOGY_FOLDER, &format!("{folder}{name}"), bytes);
                return Ok(());
            }
            let mut folders = self.statements.pairs(term!(ct "foldername"));
            folders.retain(|(node, _)| is_folder(&self.statements, node));
            if folders.iter().any(|(_, name)| path.starts_with(&folder_path(name.as_str()))) {
                self.payload.add_file(DOCUMENTS_FOLDER, without_payload_folder(&path), bytes);
                return Ok(());
            }
        }
        let text = |property| self.statements.text(node, property);
        let stated = text(term!(ct "checksumAlgorithm")).zip(text(term!(ct "checksum")));
        // A fresh checksum must not hide that the file did not have the stated one.
        if stated.is_some_and(|(name, sum)| checksum::verifies(name, sum, &bytes) != Some(true)) {
            self.repair().move_aside(node, term!(ct "checksum"));
            self.repair().move_aside(node, term!(ct "checksumAlgorithm"));
        }
        self.add_file(node, without_payload_folder(&path), bytes);
        Ok(())
    }

    /// Makes each document without a file conformant: it becomes a folder, an external document
    /// or a requested one.
    pub(super) fn complete_documents(&mut self) {
        let earlier = superseded(&self.statements);
        for node in self.statements.instances(DOCUMENT) {
            if self.documents_with_file.contains(&node) {
                continue;
            }
            let text = |property| self.statements.text(&node, property).map(str::to_owned);
            let filename = text(term!(ct "filename"));
            if let Some(folder) =
                text(term!(ct "foldername")).filter(|_| is_folder(&self.statements, &node))
            {
                let name = self.payload.add_folder(&folder);
                self.statements.set(&node, term!(ct "foldername"), Node::text(name));
                if filename.is_some() {
                    self.repair().remove_from_class(&node, INTERNAL_DOCUMENT);
                    self.repair().move_aside(&node, term!(ct "filename"));
                }
            } else if text(term!(ct "url")).is_some()
                && (filename.is_none() || self.statements.is_a(&node, EXTERNAL_DOCUMENT))
            {
                self.repair().remove_from_class(&node, INTERNAL_DOCUMENT);
                self.statements.add_class(&node, EXTERNAL_DOCUMENT);
            } else {
                let preferred = filename.or(text(term!(ct "name"))).unwrap_or("unnamed".to_owned());
                self.statements.set_if_absent(&node, term!(ct "filename"), Node::text(&preferred));
                let name = self.payload.free_name(DOCUMENTS_FOLDER, &preferred);
                self.make_internal_document(&node, name);
                if !earlier.contains(&node)
                    && !self.statements.is_true(&node, term!(ct "requested"))
                {
                    self.statements.set(&node, term!(ct "requested"), Node::true_literal());
                    self.warn(format!(
                        "there is no file for {preferred}; it is listed as requested"
                    ));
                }
            }
        }
    }
}

/// Returns whether a document is a folder. One that also has a file name is a file, unless it has
/// the class of folders.
fn is_folder(statements: &Statements, node: &Node) -> bool {
    statements.value(node, term!(ct "filename")).is_none() || statements.is_a(node, FOLDER_DOCUMENT)
}
