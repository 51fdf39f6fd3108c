//! Puts files into the payload, and says what the standard demands of their documents.

use std::path::Path;

use super::Export;
use crate::history::repo::Blob;
use crate::project::icdd::archive::{DOCUMENTS, INDEX, ONTOLOGIES, TRIPLES};
use crate::project::icdd::check::folder_path;
use crate::project::icdd::checksum;
use crate::project::icdd::container::superseded;
use crate::project::icdd::statements::Node;
use crate::project::icdd::vocabulary::*;
use crate::support::error::Result;

const MEDIA_TYPES: &[(&str, &str)] = &[
    ("dwg", "image/vnd.dwg"),
    ("dxf", "image/vnd.dxf"),
    ("html", "text/html"),
    ("ids", "application/xml"),
    ("ifc", "application/x-step"),
    ("ifcxml", "application/xml"),
    ("mvdxml", "application/xml"),
    ("pdf", "application/pdf"),
    ("rdfp", "application/rdf-patch"),
    ("ttl", "text/turtle"),
    ("xml", "application/xml"),
];

impl Export<'_> {
    /// Makes `node` the document of a file, which gets the name `wanted` if that is free.
    pub(super) fn add_file(&mut self, node: &Node, wanted: &str, bytes: Vec<u8>) {
        let sum = checksum::of(&bytes);
        let name = self.payload.place(DOCUMENTS, wanted, bytes);
        self.name_file(node, name);
        self.statements.add_class(node, SECURED);
        self.statements.set(node, term!(ct "checksum"), Node::text(sum));
        self.statements.set(node, term!(ct "checksumAlgorithm"), Node::text(checksum::ALGORITHM));
        self.filed.insert(node.clone());
    }

    fn name_file(&mut self, node: &Node, name: String) {
        self.repair().leave(node, EXTERNAL);
        self.repair().keep_from(node, term!(ct "filename"), 1);
        let (statements, extension) = (&mut self.statements, extension(&name));
        statements.remove(node, TYPE, &Node::iri(DOCUMENT));
        statements.add_class(node, INTERNAL);
        if statements.value(node, term!(ct "filename")).is_none() {
            // What was said of it as a URL does not hold for the file.
            for property in [term!(ct "filetype"), term!(ct "format")] {
                self.repair().keep_from(node, property, 0);
            }
        }
        let statements = &mut self.statements;
        if let Some((_, format)) = MEDIA_TYPES.iter().find(|(known, _)| *known == extension) {
            statements.fill(node, term!(ct "format"), Node::text(*format));
        }
        let filetype = if extension.is_empty() { "unknown" } else { &extension };
        statements.fill(node, term!(ct "filetype"), Node::text(filetype));
        statements.fill(
            node,
            term!(ct "name"),
            Node::text(name.rsplit('/').next().unwrap_or(&name)),
        );
        statements.set(node, term!(ct "filename"), Node::text(name));
    }

    /// The file that was imported for a node, with its path in that container.
    pub(super) fn imported_file(&self, node: &Node) -> Result<Option<(String, Vec<u8>)>> {
        let blob = self.bookkeeping.text(node, term!(icdd "file")).and_then(Blob::from_iri);
        let bytes = blob.map(|blob| self.revision.repo.blob(blob)).transpose()?.flatten();
        Ok(self.bookkeeping.text(node, term!(icdd "path")).map(str::to_owned).zip(bytes))
    }

    pub(super) fn add_imported_files(&mut self) -> Result<()> {
        for (node, _) in self.bookkeeping.pairs(term!(icdd "file")) {
            if !self.filed.contains(&node) && self.earlier.about(&node).is_none() {
                self.add_imported_file(&node)?;
            }
        }
        Ok(())
    }

    /// Adds a file as it was imported. One that no index listed becomes a document.
    pub(super) fn add_imported_file(&mut self, node: &Node) -> Result<()> {
        let file = self.imported_file(node)?.filter(|(path, _)| path != INDEX);
        let Some((path, bytes)) = file.filter(|_| !self.statements.is_a(node, LINKSET)) else {
            return Ok(());
        };
        if !self.statements.is_a(node, DOCUMENT) {
            if let Some(name) = path.strip_prefix(ONTOLOGIES) {
                // Under its own name a draft's ontology would overrule the published one.
                let has = |text: &str| memchr::memmem::find(&bytes, text.as_bytes()).is_some();
                let is_draft = has("://www.iso-icdd.org/") && !has(term!(ct ""));
                let folder = if is_draft && !name.starts_with("draft/") { "draft/" } else { "" };
                self.payload.place(ONTOLOGIES, &format!("{folder}{name}"), bytes);
                return Ok(());
            }
            let folders = self.statements.pairs(term!(ct "foldername"));
            if folders.iter().any(|(_, name)| path.starts_with(&folder_path(name.as_str()))) {
                self.payload.place(DOCUMENTS, below_folder(&path), bytes);
                return Ok(());
            }
        }
        let text = |property| self.statements.text(node, property);
        let stated = text(term!(ct "checksumAlgorithm")).zip(text(term!(ct "checksum")));
        // A fresh checksum must not hide that the file did not have the stated one.
        if stated.is_some_and(|(name, sum)| checksum::verifies(name, sum, &bytes) != Some(true)) {
            self.repair().keep_from(node, term!(ct "checksum"), 0);
            self.repair().keep_from(node, term!(ct "checksumAlgorithm"), 0);
        }
        self.add_file(node, below_folder(&path), bytes);
        Ok(())
    }

    /// Makes each document that has no file a folder, a URL or a request.
    pub(super) fn complete_documents(&mut self) {
        let earlier = superseded(&self.statements);
        for node in self.statements.instances(DOCUMENT) {
            if self.filed.contains(&node) {
                continue;
            }
            let text = |property| self.statements.text(&node, property).map(str::to_owned);
            let filename = text(term!(ct "filename"));
            if let Some(folder) = text(term!(ct "foldername")) {
                let name = self.payload.place_folder(&folder);
                self.statements.set(&node, term!(ct "foldername"), Node::text(name));
            } else if text(term!(ct "url")).is_some()
                && (filename.is_none() || self.statements.is_a(&node, EXTERNAL))
            {
                self.repair().leave(&node, INTERNAL);
                self.statements.add_class(&node, EXTERNAL);
            } else {
                let wanted = filename.or(text(term!(ct "name"))).unwrap_or("unnamed".to_owned());
                self.statements.fill(&node, term!(ct "filename"), Node::text(&wanted));
                let name = self.payload.free_name(DOCUMENTS, &wanted);
                self.name_file(&node, name);
                if !earlier.contains(&node) && !self.statements.holds(&node, term!(ct "requested"))
                {
                    self.statements.set(&node, term!(ct "requested"), Node::yes());
                    self.warn(format!("there is no file for {wanted}; it is listed as requested"));
                }
            }
        }
    }
}

/// A path in a container, without the standard's folder.
pub fn below_folder(path: &str) -> &str {
    [DOCUMENTS, TRIPLES].iter().find_map(|folder| path.strip_prefix(folder)).unwrap_or(path)
}

/// In lower case, and empty if there is none.
pub fn extension(name: &str) -> String {
    Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
