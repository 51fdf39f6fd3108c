//! Checks a container: its statements, its files and their checksums.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use rayon::prelude::*;

use super::archive::{
    DOCUMENTS_FOLDER, INDEX_FILE, TRIPLES_FOLDER, composed, folder_path, safe_relative_path,
};
use super::checksum::Hasher;
use super::finding::ContainerFault::*;
use super::finding::{Findings, Severity};
use super::reading::{Container, superseded};
use super::statements::Node;
use super::violations::{Violation, violations_of};
use super::vocabulary::*;
use crate::support::error::{Error, Result};

impl Container {
    /// Fails if statements or files may be missing from what was read, so that an answer about the
    /// container as a whole could be wrong.
    pub(crate) fn require_whole(&self) -> Result<()> {
        let fatal = self.findings.0.iter().find(|f| matches!(f.kind, UnsafePath | Syntax));
        let message = match fatal {
            Some(finding) => finding.to_string(),
            None if self.statements.instances(CONTAINER).is_empty() => {
                "there is no index with a ct:ContainerDescription".to_owned()
            }
            None => return Ok(()),
        };
        let hint = "`purlin icdd check` lists all of the container's faults.";
        Err(Error::invalid(message).with_hint(hint).in_file(&self.name))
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
        self.check_versions(&mut findings);
        self.check_files(&mut findings);
        self.check_contents(&mut findings);
        findings
    }

    /// Returns the `ct:ContainerDescription`s in the index file that no later version supersedes.
    /// A conformant container has exactly one.
    pub(crate) fn descriptions(&self) -> Vec<Node> {
        let earlier = superseded(&self.statements);
        let all = self.statements.instances(CONTAINER).into_iter();
        all.filter(|node| !earlier.contains(node) && !self.stated_in.contains_key(node)).collect()
    }

    /// Checks the container's description, and that it lists each document and linkset.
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
        self.check_membership(findings);
    }

    /// Checks that the index file declares each document and linkset, as part of a container.
    fn check_membership(&self, findings: &mut Findings) {
        let statements = &self.statements;
        let earlier = superseded(statements);
        for (class, property, noun) in [
            (DOCUMENT, term!(ct "containsDocument"), "document"),
            (LINKSET, term!(ct "containsLinkset"), "linkset"),
        ] {
            let listed: BTreeSet<_> =
                statements.pairs(property).into_iter().map(|(_, o)| o).collect();
            for node in statements.instances(class) {
                // The ontology demands a container of every internal document, even a superseded one.
                let is_due = !earlier.contains(&node) || statements.is_a(&node, INTERNAL_DOCUMENT);
                // Reading has declared, and reported, the linksets that the index file omits.
                let is_reported = self
                    .linksets
                    .get(&node)
                    .is_some_and(|path| node.as_str() == self.file_iri(path));
                let file = self.describing_file(&node);
                if is_due && !is_reported && !listed.contains(&node) {
                    let message = format!("the {noun} belongs to no container");
                    findings.error(Cardinality, file, message).about(&node);
                } else if is_due && self.stated_in.contains_key(&node) {
                    let message = format!("the {noun} must be declared in the index");
                    findings.error(UnlistedFile, file, message).about(&node);
                }
            }
        }
    }

    /// Warns of versions in a circle, and of links into a superseded document without a file.
    fn check_versions(&self, findings: &mut Findings) {
        let earlier = superseded(&self.statements);
        for (later, prior) in self.statements.pairs(term!(ct "priorVersion")) {
            if !earlier.contains(&prior) {
                let message = "its prior versions lead in a circle";
                findings.warning(Value, self.describing_file(&later), message).about(&later);
            }
        }
        let files = self.document_files();
        for (end, document) in self.statements.pairs(term!(ls "hasDocument")) {
            if earlier.contains(&document)
                && self.statements.is_a(&document, INTERNAL_DOCUMENT)
                && !files.contains_key(&document)
            {
                let message = "the link leads to a superseded document whose file is absent";
                findings.warning(MissingFile, self.describing_file(&end), message).about(&end);
            }
        }
    }

    /// Compares the files and folders that the index file lists with those in the archive.
    fn check_files(&self, findings: &mut Findings) {
        let mut listed_files = self.check_listed_files(findings);
        listed_files.extend(self.linksets.values().map(String::as_str));
        let listed_folders = self.check_listed_folders(findings);
        for (path, file) in &self.archive.files {
            let is_payload = path.starts_with(DOCUMENTS_FOLDER) || path.starts_with(TRIPLES_FOLDER);
            let in_folder = listed_folders.iter().any(|folder| path.starts_with(folder));
            if is_payload && !in_folder && !listed_files.contains(path.as_str()) {
                findings.error(UnlistedFile, &file.name, "the index does not list this file");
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

    /// Reads every file to its end, which finds the damaged ones, and verifies the checksums.
    fn check_contents(&self, findings: &mut Findings) {
        let mut documents = BTreeMap::<_, Vec<_>>::new();
        for (node, path) in self.document_files() {
            documents.entry(path).or_default().push(node);
        }
        // The index file and the linksets have been read already.
        let linksets: BTreeSet<_> = self.linksets.values().collect();
        let is_unread = |path: &&String| {
            documents.contains_key(*path) || (*path != INDEX_FILE && !linksets.contains(path))
        };
        let paths: Vec<_> = self.archive.files.keys().filter(is_unread).collect();
        let check = |path: &&String| {
            let mut found = Findings::default();
            let nodes = documents.get(*path).map_or(&[][..], Vec::as_slice);
            if let Err(error) = self.check_content(path, nodes, &mut found) {
                found.error(Syntax, self.archive.original_name(path), error.to_string());
            }
            found.0
        };
        findings.0.par_extend(paths.par_iter().flat_map_iter(check));
    }

    /// Reads a file, and verifies the checksum of each of its documents that states one together
    /// with its algorithm.
    fn check_content(&self, path: &str, documents: &[Node], findings: &mut Findings) -> Result<()> {
        let name = self.archive.original_name(path);
        let mut has_read = false;
        for node in documents {
            let text = |property| self.statements.text(node, property);
            let Some(checksum) = text(term!(ct "checksum")) else { continue };
            let Some(algorithm) = text(term!(ct "checksumAlgorithm")) else { continue };
            let Some(mut hasher) = Hasher::new(algorithm) else {
                let message = "the checksum is not verified, since its algorithm is not known";
                findings.warning(Checksum, name, message).with_value(algorithm).about(node);
                continue;
            };
            self.archive.copy(path, &mut hasher)?;
            has_read = true;
            if !hasher.verifies(checksum) {
                let message = "the file does not have the checksum that the index states";
                findings.error(Checksum, name, message).with_value(checksum).about(node);
            }
        }
        if has_read { Ok(()) } else { self.archive.copy(path, &mut io::sink()) }
    }
}
