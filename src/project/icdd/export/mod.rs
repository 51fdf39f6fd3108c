//! Writes a commit as a container.
//!
//! An [`Export`] starts from the statements of the containers that were imported. It adds the
//! commit's items, what is derived from them, the plans and the element links. It then repairs
//! whatever does not conform, and splits the statements into the linksets and the index file.

mod documents;
pub(crate) mod file_types;
mod imports;
mod items;
mod links;
mod linkset;
pub(crate) mod payload;
mod plans;
pub(crate) mod zip_file;

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use oxigraph::io::RdfFormat;
use serde::Serialize;

use self::payload::Payload;
use super::repair::{Repair, Repairs};
use crate::document::container::reading::{documents, iri_segment};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::repo::{Commit, LogFilter, Repo, Revision};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

/// The prefix of the IRIs that an export makes up. It is the same in every repository, so that a
/// report or a plan link which comes back from elsewhere is replaced, and not repeated.
const EXPORT_BASE: &str = "urn:purlin:icdd:";

/// What to export. `ContainerWriter` documents each setting.
#[derive(Clone, Debug, Default)]
pub(crate) struct ExportOptions {
    pub publisher: String,
    pub revision: Option<String>,
    pub ifcowl: bool,
    pub since: Option<String>,
}

/// What an exported container holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Exported {
    /// The id of the commit.
    pub commit: String,
    /// How many documents the index has.
    pub documents: usize,
    /// How many links the linksets have.
    pub links: usize,
}

impl ExportOptions {
    /// Writes the container. Nothing is written to `out` until all of it has been put together.
    pub fn write(
        &self,
        repo: &Repo,
        out: &mut dyn Write,
        warnings: &mut Warnings,
    ) -> Result<Exported> {
        if self.publisher.trim().is_empty() {
            return Err(Error::invalid("the publisher's name is empty"));
        }
        let commit = repo.find_commit(self.revision.as_deref().unwrap_or("HEAD"))?;
        let since = self.since.as_ref().map(|since| repo.find_commit(since)).transpose()?;
        let mut export = Export::new(repo, commit, warnings)?;
        if self.revision.is_none() {
            export.warn_of_staged()?;
        }
        export.gather_imports()?;
        export.add_items()?;
        export.add_imported_files()?;
        export.add_reports()?;
        if self.ifcowl {
            export.add_ifcowl()?;
        }
        if let Some(since) = &since {
            export.add_patch(since)?;
        }
        export.add_plans()?;
        export.add_element_links()?;
        export.restore_derived()?;
        export.describe_container(self.publisher.trim());
        export.finish(out)
    }
}

/// A container that is being put together.
struct Export<'a> {
    revision: Revision<'a>,
    commit: Commit,
    /// The commit and its first parents, newest first.
    history: Vec<Commit>,
    /// The `ct:ContainerDescription` of the new container.
    description: Node,
    /// The statements of the index file and of all linksets.
    statements: Statements,
    /// For each subject of a linkset, the linksets that describe it. The index file has the rest.
    stated_in: BTreeMap<Node, BTreeSet<Node>>,
    /// What imports have recorded about the repository's files, items and elements.
    bookkeeping: Statements,
    /// The derived subjects of imported containers. They are left out of the export, unless
    /// [`Self::restore_derived`] brings them back.
    previously_derived: Statements,
    /// The document of each item, by the item's name.
    items: BTreeMap<String, Node>,
    /// The documents whose files are in the payload.
    documents_with_file: BTreeSet<Node>,
    payload: Payload,
    repairs: Repairs,
    warnings: &'a mut Warnings,
}

impl<'a> Export<'a> {
    fn new(repo: &'a Repo, commit: Commit, warnings: &'a mut Warnings) -> Result<Self> {
        let range = Some(commit.id.clone());
        let history = repo.log(&LogFilter { range, first_parent: true, ..Default::default() })?;
        // The first commit identifies the project, even among projects with the same base IRI.
        let project = &history.last().unwrap_or(&commit).id[..16];
        Ok(Self {
            description: Node::iri(format!("{EXPORT_BASE}container/{project}")),
            revision: repo.revision(&commit.id)?,
            statements: Statements::default(),
            stated_in: BTreeMap::new(),
            bookkeeping: Statements::default(),
            previously_derived: Statements::default(),
            items: BTreeMap::new(),
            documents_with_file: BTreeSet::new(),
            payload: Payload::default(),
            repairs: Repairs::default(),
            commit,
            history,
            warnings,
        })
    }

    fn warn(&mut self, message: String) {
        self.warnings.push(WarningKind::Notice, 0_u32, message);
    }

    /// Warns of staged changes, which a user who exports `HEAD` may expect to be included.
    fn warn_of_staged(&mut self) -> Result<()> {
        let items = self.revision.repo.status()?.items.into_iter();
        let staged: Vec<_> = items.filter(|item| item.status.is_some()).map(|i| i.name).collect();
        if !staged.is_empty() {
            let names = staged.join(", ");
            self.warn(format!("what is staged for {names} is not committed, and so not exported"));
        }
        Ok(())
    }

    fn repair(&mut self) -> Repair<'_> {
        Repair { statements: &mut self.statements, done: &mut self.repairs }
    }

    /// Marks a subject as derived, so that a later export replaces it if it has been imported.
    fn mark_derived(&mut self, node: &Node) {
        self.statements.add(node, term!(icdd "derived"), Node::true_literal());
    }

    /// Gives a subject the commit's id and message as its version. The commit's time becomes its
    /// creation date, or its modification date if it has a creation date already.
    fn set_version(&mut self, node: &Node, commit: &Commit) {
        let time = Node::typed(&commit.time, term!(xsd "dateTime"));
        let is_new = self.statements.value(node, term!(ct "creationDate")).is_none();
        let date = if is_new { term!(ct "creationDate") } else { term!(ct "modificationDate") };
        self.statements.set(node, date, time);
        self.statements.set(node, term!(ct "versionID"), Node::text(commit.short_id()));
        let message = commit.message.replace(|c: char| c.is_control() && c != '\n', " ");
        self.statements.set(node, term!(ct "versionDescription"), Node::text(message));
    }

    /// Adds the container's description, which lists all documents and linksets, and its publisher.
    fn describe_container(&mut self, publisher: &str) {
        let node = self.description.clone();
        self.statements.take(&node, term!(ct "creationDate"));
        self.set_version(&node, &self.commit.clone());
        let party = Node::iri(format!("{EXPORT_BASE}party/{}", iri_segment(publisher)));
        let statements = &mut self.statements;
        statements.add_class(&party, term!(ct "Organisation"));
        statements.set(&party, term!(ct "name"), Node::text(publisher));
        statements.add_class(&node, CONTAINER);
        statements.add_class(&node, term!(owl "Ontology"));
        statements.add(&node, term!(owl "imports"), ontology(term!(ct "")));
        statements.set(&node, term!(ct "conformanceIndicator"), Node::text(INDICATOR));
        statements.set(&node, term!(ct "publishedBy"), party);
        statements.set(&node, term!(icdd "commit"), Node::text(&self.commit.id));
        for document in documents(statements) {
            statements.add(&node, term!(ct "containsDocument"), document);
        }
        for linkset in statements.instances(LINKSET) {
            statements.add(&node, term!(ct "containsLinkset"), linkset);
        }
    }

    /// Makes the statements conformant, and writes the archive.
    fn finish(mut self, out: &mut dyn Write) -> Result<Exported> {
        self.complete_documents();
        let linksets = self.name_linksets();
        self.repair().remedy_violations();
        self.warn_of_repairs();
        let exported = Exported {
            commit: self.commit.id.clone(),
            documents: self.statements.instances(DOCUMENT).len(),
            links: self.statements.instances(LINK).len(),
        };
        self.write_linksets(&linksets)?;
        self.payload.write(&self.statements.write(RdfFormat::RdfXml)?, out)?;
        Ok(exported)
    }

    fn warn_of_repairs(&mut self) {
        let Repairs { mended, moved, terms } = std::mem::take(&mut self.repairs);
        if mended > 0 {
            self.warn(format!("{} in imported containers mended", count(mended, "slip")));
        }
        if moved > 0 {
            self.warn(format!(
                "{} that the standard does not allow moved to the namespace {}, for {}",
                count(moved, "imported statement"),
                term!(kept ""),
                Vec::from_iter(terms).join(", ")
            ));
        }
        let unresolved = self.statements.pairs(term!(icdd "unresolved")).len();
        if unresolved > 0 {
            let ends = count(unresolved, "imported link end");
            self.warn(format!("{ends} without an element kept, and marked icdd:unresolved"));
        }
    }
}

/// Returns the IRI of the ontology that defines a namespace.
fn ontology(namespace: &str) -> Node {
    Node::iri(namespace.trim_end_matches('#'))
}
