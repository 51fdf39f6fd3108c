//! Checks a container: layout, statements, files, checksums and identifiers.

use std::collections::BTreeSet;

use super::archive::{
    DOCUMENTS_FOLDER, INDEX_FILE, TRIPLES_FOLDER, composed, folder_path, safe_relative_path,
};
use super::elements::{ElementFinder, Lookup, identifier_text};
use super::finding::ContainerFault::*;
use super::finding::{Conformance, Findings, Severity};
use super::reading::{Container, ends_by_document, superseded};
use super::statements::Node;
use super::violations::{Violation, violations_of};
use super::vocabulary::*;
use crate::support::warning::Warnings;

impl Container {
    /// Checks the container against ISO 21597-1, with the link types of Part 2.
    pub fn check(&self) -> Conformance {
        let mut findings = self.check_without_models();
        self.check_identifiers(&mut findings);
        Conformance::new(findings, self.documents().len(), self.statements.instances(LINK).len())
    }

    /// Runs every check but that of identifiers, which has to read the container's models.
    pub(crate) fn check_without_models(&self) -> Findings {
        let mut findings = self.findings.clone();
        self.check_description(&mut findings);
        for subject in self.statements.subjects() {
            for violation in violations_of(&self.statements, subject) {
                let finding = findings.error(
                    violation.kind(),
                    self.describing_file(subject),
                    violation.message(),
                );
                finding.about(subject);
                if let Violation::InvalidValue(_, value) = &violation {
                    finding.with_value(value.as_str());
                }
            }
        }
        self.check_files(&mut findings);
        findings
    }

    /// Returns the `ct:ContainerDescription`s in the index file that no later version supersedes.
    /// A conformant container has exactly one.
    pub(crate) fn descriptions(&self) -> Vec<Node> {
        let earlier = superseded(&self.statements);
        let all = self.statements.instances(CONTAINER).into_iter();
        all.filter(|node| !earlier.contains(node) && !self.stated_in.contains_key(node)).collect()
    }

    /// Checks the container's description, and that each internal document belongs to a container.
    fn check_description(&self, findings: &mut Findings) {
        let statements = &self.statements;
        let index = self.archive.original_name(INDEX_FILE);
        let descriptions = self.descriptions();
        let [description] = &descriptions[..] else {
            let found = descriptions.len();
            let message = format!("the index needs one ct:ContainerDescription, and has {found}");
            findings.error(Cardinality, index, message);
            return;
        };
        let indicator = statements.text(description, term!(ct "conformanceIndicator"));
        if let Some(other) = indicator.filter(|indicator| *indicator != INDICATOR) {
            let message = format!("ct:conformanceIndicator is not {INDICATOR}");
            // What Part 2 prescribes here is not known, so its indicator is only a warning.
            let severity =
                if other.starts_with("ICDD-Part2") { Severity::Warning } else { Severity::Error };
            findings.add(severity, Value, index, message).about(description).with_value(other);
        }
        let mut imports = statements.values(description, term!(owl "imports"));
        if !imports.any(|iri| iri.as_str() == term!(ct "").trim_end_matches('#')) {
            let message = "the container's description does not import the Container ontology";
            findings.warning(Value, index, message).about(description);
        }
        let listed = statements.pairs(term!(ct "containsDocument"));
        let listed: BTreeSet<_> = listed.iter().map(|(_, document)| document).collect();
        for document in
            statements.instances(INTERNAL_DOCUMENT).iter().filter(|d| !listed.contains(d))
        {
            let message = "the document belongs to no container";
            findings.error(Cardinality, self.describing_file(document), message).about(document);
        }
    }

    /// Compares the files and folders that the index file lists with those in the archive.
    fn check_files(&self, findings: &mut Findings) {
        let listed_files = self.check_listed_files(findings);
        for (node, path) in self.document_files() {
            self.check_checksum(&node, &path, findings);
        }
        let listed_folders = self.check_listed_folders(findings);
        for (path, file) in &self.archive.files {
            let is_payload = path.starts_with(DOCUMENTS_FOLDER) || path.starts_with(TRIPLES_FOLDER);
            let in_folder = listed_folders.iter().any(|folder| path.starts_with(folder));
            if is_payload && !in_folder && !listed_files.contains(path.as_str()) {
                findings.warning(UnlistedFile, &file.name, "the index does not list this file");
            }
        }
    }

    /// Checks that each document and linkset has its file, and returns the paths of those found.
    fn check_listed_files(&self, findings: &mut Findings) -> BTreeSet<&str> {
        let statements = &self.statements;
        let earlier = superseded(statements);
        let documents = self.documents().into_iter().map(|node| (node, DOCUMENTS_FOLDER));
        let linksets = statements.instances(LINKSET).into_iter().map(|node| (node, TRIPLES_FOLDER));
        let mut listed = BTreeSet::new();
        for (node, folder) in documents.chain(linksets) {
            let found = self.locate(&node, folder);
            if let Some(path) = found {
                listed.insert(path);
            }
            let Some(name) = statements.text(&node, term!(ct "filename")) else { continue };
            let may_be_absent =
                earlier.contains(&node) || statements.is_true(&node, term!(ct "requested"));
            let (kind, message) = match found {
                Some(path) if path.strip_prefix(folder) == Some(&composed(name)) => continue,
                Some(_) => (Layout, format!("ct:filename is not the exact path below {folder}")),
                None if safe_relative_path(name).is_none() => {
                    (MissingFile, "ct:filename leads outside the container".to_owned())
                }
                None if may_be_absent => continue,
                None => (MissingFile, format!("the file is not in {folder}")),
            };
            findings
                .error(kind, self.describing_file(&node), message)
                .about(&node)
                .with_value(name);
        }
        listed
    }

    /// Checks that each folder document has its folder, and returns the paths that they name.
    fn check_listed_folders(&self, findings: &mut Findings) -> Vec<String> {
        let statements = &self.statements;
        let mut folders = Vec::new();
        for (node, name) in statements.pairs(term!(ct "foldername")) {
            let path = folder_path(name.as_str());
            if !self.archive.folders.contains(&path)
                && !statements.is_true(&node, term!(ct "requested"))
            {
                let message = format!("the folder is not in {DOCUMENTS_FOLDER}");
                let finding = findings.error(MissingFile, self.describing_file(&node), message);
                finding.about(&node).with_value(name.as_str());
            }
            folders.push(path);
        }
        folders
    }

    /// Verifies a document's checksum, if the index file states one together with its algorithm.
    fn check_checksum(&self, node: &Node, path: &str, findings: &mut Findings) {
        let text = |property| self.statements.text(node, property);
        let Some(checksum) = text(term!(ct "checksum")) else { return };
        let Some(algorithm) = text(term!(ct "checksumAlgorithm")) else { return };
        let Some(file) = self.archive.files.get(path) else { return };
        let finding = match super::checksum::verifies(algorithm, checksum, &file.bytes) {
            Some(true) => return,
            Some(false) => {
                let message = "the file does not have the checksum that the index states";
                findings.error(Checksum, &file.name, message).with_value(checksum)
            }
            None => {
                let message = "the checksum is not verified, since its algorithm is not known";
                findings.warning(Checksum, &file.name, message).with_value(algorithm)
            }
        };
        finding.about(node);
    }

    /// Checks that each link end which points into an IFC model names an element of that model.
    fn check_identifiers(&self, findings: &mut Findings) {
        let statements = &self.statements;
        let files = self.document_files();
        for (document, ends) in ends_by_document(statements) {
            let path = files.get(&document);
            let Some(path) = path.filter(|_| !statements.is_a(&document, ENCRYPTED_DOCUMENT))
            else {
                continue;
            };
            let name = self.archive.original_name(path);
            let mut ignored = Warnings::new();
            let model = match self.open(path, &mut ignored) {
                Some(Ok(opened)) if opened.is_model() => opened.model(&mut ignored),
                Some(Err(error)) => Err(error),
                _ => continue,
            };
            let model = match model {
                Ok(model) => model,
                Err(error) => {
                    let message = format!("links into it are not checked: {}", error.message());
                    findings.warning(Identifier, name, message).about(&document);
                    continue;
                }
            };
            let elements = ElementFinder::of(&model);
            for end in &ends {
                let place = self.describing_file(end);
                let finding = match elements.find(statements, end) {
                    Some(Lookup::Missing) if statements.is_true(end, term!(icdd "unresolved")) => {
                        let message = format!("the link is marked as naming no element of {name}");
                        findings.warning(Identifier, place, message)
                    }
                    Some(Lookup::Missing) => {
                        let message = format!("the identifier names no element of {name}");
                        findings.error(Identifier, place, message)
                    }
                    Some(Lookup::Unchecked) => {
                        let message = format!("this kind of identifier is not looked up in {name}");
                        findings.warning(Identifier, place, message)
                    }
                    _ => continue,
                };
                finding.about(end).with_value(identifier_text(statements, end));
            }
        }
    }
}
