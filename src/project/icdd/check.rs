//! Checks a container: layout, statements, files, checksums and identifiers.

use std::collections::BTreeSet;

use super::archive::{DOCUMENTS, INDEX, TRIPLES, composed, inner_path};
use super::container::{Container, ends_by_document, superseded};
use super::elements::{Elements, Lookup, identifier_text};
use super::faults::faults_of;
use super::finding::ContainerFault::*;
use super::finding::{Conformance, Findings};
use super::statements::Node;
use super::vocabulary::*;
use crate::support::warning::Warnings;

impl Container {
    /// Checks it against ISO 21597-1, with the link types of Part 2.
    pub fn check(&self) -> Conformance {
        let mut findings = self.check_without_models();
        self.check_identifiers(&mut findings);
        Conformance::new(findings, self.documents().len(), self.statements.instances(LINK).len())
    }

    pub(super) fn check_without_models(&self) -> Findings {
        let mut findings = self.findings.clone();
        self.check_description(&mut findings);
        for subject in self.statements.subjects() {
            for fault in faults_of(&self.statements, subject) {
                let (kind, message, value) = fault.describe();
                let finding = findings.error(kind, self.place(subject), message).about(subject);
                finding.value = value.map(|value| value.as_str().to_owned());
            }
        }
        self.check_files(&mut findings);
        findings
    }

    /// The descriptions of this container, as opposed to those of its earlier versions.
    pub(super) fn descriptions(&self) -> Vec<Node> {
        let earlier = superseded(&self.statements);
        let all = self.statements.instances(CONTAINER).into_iter();
        all.filter(|node| !earlier.contains(node) && !self.stated_in.contains_key(node)).collect()
    }

    fn check_description(&self, findings: &mut Findings) {
        let (statements, index) = (&self.statements, self.archive.name(INDEX));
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
            // What Part 2 prescribes here is not known.
            match other.starts_with("ICDD-Part2") {
                true => findings.warning(Value, index, message),
                false => findings.error(Value, index, message),
            }
            .about(description)
            .with_value(other);
        }
        let mut imports = statements.values(description, term!(owl "imports"));
        if !imports.any(|iri| iri.as_str() == term!(ct "").trim_end_matches('#')) {
            let message = "the container's description does not import the Container ontology";
            findings.warning(Value, index, message).about(description);
        }
        let listed = statements.pairs(term!(ct "containsDocument"));
        let listed: BTreeSet<_> = listed.iter().map(|(_, document)| document).collect();
        for document in statements.instances(INTERNAL).iter().filter(|d| !listed.contains(d)) {
            let message = "the document belongs to no container";
            findings.error(Cardinality, self.place(document), message).about(document);
        }
    }

    fn check_files(&self, findings: &mut Findings) {
        let (statements, earlier) = (&self.statements, superseded(&self.statements));
        let documents = self.documents().into_iter().map(|node| (node, DOCUMENTS));
        let linksets = statements.instances(LINKSET).into_iter().map(|node| (node, TRIPLES));
        let mut listed = BTreeSet::new();
        for (node, folder) in documents.chain(linksets) {
            let (found, place) = (self.locate(&node, folder), self.place(&node));
            listed.extend(found);
            let Some(name) = statements.text(&node, term!(ct "filename")) else { continue };
            let may_lack =
                earlier.contains(&node) || statements.holds(&node, term!(ct "requested"));
            let (kind, message) = match found {
                Some(path) if path.strip_prefix(folder) == Some(&composed(name)) => continue,
                Some(_) => (Layout, format!("ct:filename is not the exact path below {folder}")),
                None if inner_path(name).is_none() => {
                    (MissingFile, "ct:filename leads outside the container".to_owned())
                }
                None if may_lack => continue,
                None => (MissingFile, format!("the file is not in {folder}")),
            };
            findings.error(kind, place, message).about(&node).with_value(name);
        }
        for (node, path) in self.document_files() {
            self.check_checksum(&node, &path, findings);
        }
        let mut folders = Vec::new();
        for (node, name) in statements.pairs(term!(ct "foldername")) {
            let path = folder_path(name.as_str());
            if !self.archive.folders.contains(&path)
                && !statements.holds(&node, term!(ct "requested"))
            {
                let message = format!("the folder is not in {DOCUMENTS}");
                let finding = findings.error(MissingFile, self.place(&node), message);
                finding.about(&node).with_value(name.as_str());
            }
            folders.push(path);
        }
        for (path, file) in &self.archive.files {
            let is_payload = path.starts_with(DOCUMENTS) || path.starts_with(TRIPLES);
            let in_folder = folders.iter().any(|folder| path.starts_with(folder));
            if is_payload && !in_folder && !listed.contains(path.as_str()) {
                findings.warning(UnlistedFile, &file.name, "the index does not list this file");
            }
        }
    }

    fn check_checksum(&self, node: &Node, path: &str, findings: &mut Findings) {
        let text = |property| self.statements.text(node, property);
        let stated = text(term!(ct "checksum")).zip(text(term!(ct "checksumAlgorithm")));
        let Some(((checksum, algorithm), file)) = stated.zip(self.archive.files.get(path)) else {
            return;
        };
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

    fn check_identifiers(&self, findings: &mut Findings) {
        let (statements, files) = (&self.statements, self.document_files());
        for (document, ends) in ends_by_document(statements) {
            let path = files.get(&document);
            let Some(path) = path.filter(|_| !statements.is_a(&document, ENCRYPTED)) else {
                continue;
            };
            let (name, mut ignored) = (self.archive.name(path), Warnings::new());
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
            let elements = Elements::of(&model);
            for end in &ends {
                let place = self.place(end);
                let finding = match elements.find(statements, end) {
                    Some(Lookup::Missing) if statements.holds(end, term!(icdd "unresolved")) => {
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

/// The path in the archive of a `ct:foldername`.
pub fn folder_path(name: &str) -> String {
    format!("{DOCUMENTS}{}/", composed(name).replace('\\', "/").trim_matches('/'))
}
