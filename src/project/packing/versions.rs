//! States the prior versions of the container, its documents and its linksets.
//!
//! The standard demands that a prior version is described in the index file, although its file need
//! not be there. Such a description is a *stub*.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use super::catalog::Catalog;
use super::faults::{Faults, suggestion};
use super::index::{ORGANISATION, PERSON};
use super::inventory::{Inventory, Labelled, description_of};
use super::manifest::{Entry, Kind};
use super::naming::{earlier_subject, new_subject};
use crate::document::container::Container;
use crate::document::container::checksum::{self, Hasher};
use crate::document::container::reading::superseded;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::project::icdd::export::file_types::without_payload_folder;
use crate::project::icdd::repair::{Repair, Repairs};
use crate::support::error::Result;
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

const PRIOR: &str = term!(ct "priorVersion");
const VERSION: &str = term!(ct "versionID");

/// The delivery before.
pub struct Previous {
    container: Container,
    /// Its statements, with their slips mended.
    statements: Statements,
    description: Node,
    /// The documents that have a file, by its path below the payload folder.
    documents: BTreeMap<String, (Node, String)>,
    linksets: Labelled,
}

impl Previous {
    pub fn read(path: &Path) -> Result<Self> {
        let container = Container::read_path(path)?;
        let description = description_of(&container)?;
        let mut statements = container.statements.clone();
        Repair { statements: &mut statements, done: &mut Repairs::default() }.mend();
        let short = |path: &str| without_payload_folder(path).to_owned();
        let files = container.document_files().into_iter();
        let documents = files.map(|(node, path)| (short(&path), (node, path))).collect();
        let earlier = superseded(&statements);
        let linksets = container.linksets.iter().filter(|(node, _)| !earlier.contains(node));
        let linksets = linksets.map(|(node, path)| (short(path), node.clone())).collect();
        Ok(Self { container, statements, description, documents, linksets })
    }

    /// Returns whether the file at a path of the archive has this SHA-256 checksum.
    fn has_checksum(&self, path: &str, sum: &str) -> Result<bool> {
        let mut hasher = Hasher::new(checksum::ALGORITHM).ok_or(io::Error::other("no SHA-256"))?;
        let copied = self.container.archive.copy(path, &mut hasher);
        copied.map_err(|error| error.in_file(&self.container.name))?;
        Ok(hasher.verifies(sum))
    }
}

/// Fails if a document replaces one that neither this delivery nor the one before has.
pub fn check_replacements(catalog: &Catalog, previous: Option<&Previous>) -> Result<()> {
    let mut faults = Faults::default();
    let earlier = || previous.into_iter().flat_map(|previous| previous.documents.keys());
    for (label, entry) in &catalog.documents {
        let Some(name) = entry.get("replaces") else { continue };
        // A chain that is longer than there are documents has a circle.
        let next = |label: &String| catalog.find(catalog.documents[label].get("replaces")?);
        let chain = std::iter::successors(next(label), next).take(catalog.documents.len());
        if chain.into_iter().any(|other| other == *label) {
            faults.add(|| entry.fault("the document replaces itself"));
        } else if catalog.find(name).is_none() && !earlier().any(|path| path == name) {
            faults.add(|| {
                let known = earlier().chain(catalog.documents.keys()).map(String::as_str);
                let advice = suggestion(name, known);
                let name = excerpt(name);
                entry.fault(format!(
                    "'{name}' is neither in this delivery nor in the one before{advice}"
                ))
            });
        }
    }
    faults.into_result()
}

/// Gives everything its prior version. The documents must have their checksums.
pub fn add_prior_versions(
    draft: &mut Inventory,
    container: &Entry,
    catalog: &Catalog,
    previous: Option<&Previous>,
    warnings: &mut Warnings,
) -> Result<()> {
    let earlier_before = superseded(&draft.statements);
    let mut current: BTreeSet<_> = draft.documents.values().cloned().collect();
    current.extend(draft.linksets.values().cloned().chain([draft.container.clone()]));
    let mut versions = Versions { statements: &mut draft.statements, previous, current, warnings };
    versions.number_container(&draft.container);
    versions.add(&draft.container, container, previous.map(|previous| &previous.description));
    for (label, entry) in &catalog.documents {
        let node = &draft.documents[label];
        if let Some(other) = entry.get("replaces").and_then(|name| catalog.find(name)) {
            versions.statements.set(node, PRIOR, draft.documents[&other].clone());
        } else {
            let before = versions.predecessor(node, entry)?;
            versions.add(node, entry, before);
        }
    }
    for (name, entry) in &catalog.linksets {
        versions.add(&draft.linksets[name], entry, previous.and_then(|p| p.linksets.get(name)));
    }
    versions.tidy_stubs(&draft.container, earlier_before);
    Ok(())
}

struct Versions<'a> {
    statements: &'a mut Statements,
    previous: Option<&'a Previous>,
    /// The container, and the documents and linksets that are no stubs.
    current: BTreeSet<Node>,
    warnings: &'a mut Warnings,
}

impl<'a> Versions<'a> {
    /// Counts on from the delivery before, if that has a whole number and this one no version.
    fn number_container(&mut self, node: &Node) {
        let before = self.previous.and_then(|p| p.statements.text(&p.description, VERSION));
        let Some(before) = before else { return };
        if let Some(number) = before.parse::<u32>().ok().map(|number| u64::from(number) + 1) {
            let next = format!("{number:0width$}", width = before.len());
            self.statements.set_if_absent(node, VERSION, Node::text(next));
        }
        if self.statements.text(node, VERSION) == Some(before) {
            let message =
                format!("the version is still {}, as in the delivery before", excerpt(before));
            self.warnings.push(WarningKind::Notice, 0_u32, message);
        }
    }

    /// Returns the document of the delivery before that a document replaces: the one that it names,
    /// or the one at its own path if the content differs.
    fn predecessor(&self, node: &Node, entry: &Entry) -> Result<Option<&'a Node>> {
        let Some(previous) = self.previous else { return Ok(None) };
        if let Some(name) = entry.get("replaces") {
            return Ok(previous.documents.get(name).map(|(before, _)| before));
        }
        let sum = self.statements.text(node, term!(ct "checksum"));
        match previous.documents.get(entry.location()).zip(sum) {
            Some(((before, path), sum)) if !previous.has_checksum(path, sum)? => Ok(Some(before)),
            _ => Ok(None),
        }
    }

    /// Gives a subject a stub of `before`, or else of the version that its entry names. A stub that
    /// it was received with becomes the prior version of the new one.
    fn add(&mut self, node: &Node, entry: &Entry, before: Option<&Node>) {
        let received = self.statements.value(node, PRIOR).cloned();
        let received = received.filter(|prior| self.statements.about(prior).is_some());
        // The manifest has no key for a linkset that supersedes another one of the container.
        if entry.kind == Kind::Linkset
            && received.as_ref().is_some_and(|p| self.current.contains(p))
        {
            return;
        }
        let older = received.filter(|prior| !self.current.contains(prior));
        let older_version = older.as_ref().and_then(|prior| self.statements.text(prior, VERSION));
        let stated = entry.get("prior-version");
        let is_as_received = older.is_some() && stated == older_version;
        let stub = match (before.zip(self.previous), stated) {
            (Some((before, _)), _) if older.as_ref() == Some(before) => return,
            (Some((before, previous)), _) => {
                let stub = earlier_subject(before);
                self.statements.extend(stub_of(
                    &previous.statements,
                    before,
                    &stub,
                    node,
                    self.statements,
                ));
                self.copy_publisher(previous, before, &stub);
                if let Some(stated) = stated.filter(|_| !is_as_received) {
                    self.statements.set_if_absent(&stub, VERSION, Node::text(stated));
                    if self.statements.text(&stub, VERSION) != Some(stated) {
                        let fault =
                            "prior-version is left out, since the delivery before has another";
                        self.warnings.push(WarningKind::LeftOut, 0_u32, entry.fault(fault));
                    }
                }
                stub
            }
            (None, _) if is_as_received => return,
            (None, None) => {
                self.statements.take(node, PRIOR);
                return;
            }
            (None, Some(version)) => {
                let stub = new_subject("prior", node.as_str());
                let empty = Statements::default();
                self.statements.extend(stub_of(&empty, node, &stub, node, self.statements));
                self.statements.set(&stub, VERSION, Node::text(version));
                if let Some(publisher) = self.statements.value(node, term!(ct "publishedBy")) {
                    self.statements.set(&stub, term!(ct "publishedBy"), publisher.clone());
                }
                stub
            }
        };
        if let Some(older) = older {
            self.statements.set(&stub, PRIOR, older);
        }
        self.statements.set(node, PRIOR, stub);
    }

    /// Gives the stub of a container the publisher that the standard demands.
    fn copy_publisher(&mut self, previous: &Previous, before: &Node, stub: &Node) {
        if *before != previous.description {
            return;
        }
        let party = previous.statements.value(before, term!(ct "publishedBy"));
        let node = party.map_or_else(|| new_subject("earlier", "publisher"), earlier_subject);
        let name = party.and_then(|party| previous.statements.text(party, term!(ct "name")));
        let is_person = party.is_some_and(|party| previous.statements.is_a(party, PERSON));
        self.statements.add_class(&node, if is_person { PERSON } else { ORGANISATION });
        self.statements.set(&node, term!(ct "name"), Node::text(name.unwrap_or("unknown")));
        self.statements.set(stub, term!(ct "publishedBy"), node);
    }

    /// Removes the stubs that are no longer the prior version of anything. Each other stub belongs
    /// to the container before, or for want of one to this one.
    fn tidy_stubs(&mut self, container: &Node, stubs_before: BTreeSet<Node>) {
        let mut reachable = BTreeSet::new();
        let mut pending = Vec::from_iter(self.current.iter().cloned());
        while let Some(node) = pending.pop() {
            if reachable.insert(node.clone()) {
                pending.extend(self.statements.value(&node, PRIOR).cloned());
            }
        }
        for stub in stubs_before.difference(&reachable) {
            self.statements.remove_subject(stub);
        }
        let owner = self.statements.value(container, PRIOR).unwrap_or(container).clone();
        for (class, property) in
            [(DOCUMENT, term!(ct "containsDocument")), (LINKSET, term!(ct "containsLinkset"))]
        {
            let mut members = BTreeSet::new();
            for (subject, member) in self.statements.pairs(property) {
                if self.statements.about(&member).is_none() {
                    self.statements.remove(&subject, property, &member);
                }
                members.insert(member);
            }
            for node in self.statements.instances(class) {
                if !members.contains(&node) {
                    self.statements.add(&owner, property, node);
                }
            }
        }
    }
}

/// Returns the statements of `stub`, which stands for `before` in `source`. What the standard
/// demands and `source` lacks is taken from `successor` in `draft`.
fn stub_of(
    source: &Statements,
    before: &Node,
    stub: &Node,
    successor: &Node,
    draft: &Statements,
) -> Statements {
    let kinds: [(&str, &[&str]); 5] = [
        (CONTAINER, &[term!(ct "conformanceIndicator")]),
        (LINKSET, &[term!(ct "filename")]),
        (FOLDER_DOCUMENT, &[term!(ct "name"), term!(ct "foldername")]),
        (INTERNAL_DOCUMENT, &[term!(ct "name"), term!(ct "filename"), term!(ct "filetype")]),
        (EXTERNAL_DOCUMENT, &[term!(ct "name"), term!(ct "url")]),
    ];
    let mut statements = Statements::default();
    let Some((class, demanded)) = kinds.iter().find(|(class, _)| draft.is_a(successor, class))
    else {
        return statements;
    };
    statements.add_class(stub, class);
    let text = |property| source.text(before, property).map(Node::text);
    for property in *demanded {
        let own = text(property).filter(|_| *property != term!(ct "url"));
        if let Some(value) = own.or_else(|| draft.value(successor, property).cloned()) {
            statements.add(stub, property, value);
        }
    }
    for property in [VERSION, term!(ct "versionDescription")] {
        if let Some(value) = text(property) {
            statements.add(stub, property, value);
        }
    }
    statements
}
