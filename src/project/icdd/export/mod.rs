//! Writes a commit as a container.
//!
//! An [`Export`] starts from the statements of the containers that were imported. It adds the
//! commit's items, what is derived from them, the plans and the links. It then repairs
//! whatever does not conform, and splits the statements into the linksets and the index file.
//! The result is read again and checked before anything is written.

mod description;
mod document_links;
mod documents;
pub(crate) mod file_types;
mod imports;
mod items;
mod links;
mod linkset;
pub(crate) mod payload;
mod plans;
mod stored_documents;
pub(crate) mod zip_file;

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use oxigraph::io::RdfFormat;
use serde::Serialize;

pub(crate) use self::description::PriorContainer;
use self::payload::Payload;
use super::repair::{Repair, Repairs};
use crate::document::container::elements::identifier_text;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::document::container::{Container, ContainerFault, Severity};
use crate::history::repo::{Commit, LogFilter, Repo, Revision};
use crate::project::documents::parts::FileLookUp;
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
    pub description: Option<String>,
    pub creator: Option<String>,
    pub version_id: Option<String>,
    pub version_description: Option<String>,
    pub previous: Option<PriorContainer>,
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
    /// Writes the container. Nothing is written to `out` until all of it has passed our own check.
    pub fn write(
        &self,
        repo: &Repo,
        look_up: FileLookUp,
        out: &mut dyn Write,
        warnings: &mut Warnings,
    ) -> Result<Exported> {
        self.check()?;
        let commit = repo.find_commit(self.revision.as_deref().unwrap_or("HEAD"))?;
        let mut unresolved = BTreeSet::new();
        loop {
            let mut bytes = Vec::new();
            let mut own_warnings = Warnings::new();
            let export = Export::new(repo, commit.clone(), &mut own_warnings)?;
            let exported = self.assemble(export, look_up, &unresolved, &mut bytes)?;
            let report = Container::read_slice("the export", &bytes)?.check();
            let errors = report.findings.iter().filter(|found| found.severity == Severity::Error);
            let Some(first) = errors.clone().next() else {
                warnings.append(own_warnings, None);
                out.write_all(&bytes)?;
                return Ok(exported);
            };
            // Only the finished files show all imported ends that name nothing in them. Those are
            // marked in a second attempt.
            let is_first_attempt = unresolved.is_empty();
            let ends = errors.filter(|found| found.kind == ContainerFault::Identifier);
            unresolved
                .extend(ends.flat_map(|found| [&found.subject, &found.value]).flatten().cloned());
            if !is_first_attempt || unresolved.is_empty() {
                return Err(Error::invalid(format!("the container would not conform: {first}")));
            }
        }
    }

    fn check(&self) -> Result<()> {
        for (what, text) in [
            ("the publisher's name", Some(&self.publisher)),
            ("the creator's name", self.creator.as_ref()),
            ("the version's id", self.version_id.as_ref()),
        ] {
            if text.is_some_and(|text| text.trim().is_empty()) {
                return Err(Error::invalid(format!("{what} is empty")));
            }
        }
        if self.previous.as_ref().is_some_and(|previous| previous.iri.is_none()) {
            return Err(Error::invalid(
                "the previous container does not have one ct:ContainerDescription",
            ));
        }
        Ok(())
    }

    /// Puts the container together. `unresolved` has the link ends that are to be marked as such.
    fn assemble(
        &self,
        mut export: Export,
        look_up: FileLookUp,
        unresolved: &BTreeSet<String>,
        out: &mut dyn Write,
    ) -> Result<Exported> {
        let repo = export.revision.repo;
        let since = self.since.as_ref().map(|since| repo.find_commit(since)).transpose()?;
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
        export.add_document_links(look_up)?;
        export.restore_derived()?;
        export.mark_unresolved(unresolved);
        export.describe_container(self);
        export.finish(out)
    }
}

/// A container that is being put together.
struct Export<'a> {
    revision: Revision<'a>,
    commit: Commit,
    /// The commit and its first parents, newest first.
    history: Vec<Commit>,
    /// The name of a tag for each commit that has one, by the commit's id.
    tags: BTreeMap<String, String>,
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
    /// The documents of imported containers, by the names that document links have for them.
    imported_documents: BTreeMap<String, Node>,
    /// The documents of each plan's current version, by the plan's number.
    plan_documents: BTreeMap<String, Vec<Node>>,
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
            imported_documents: BTreeMap::new(),
            plan_documents: BTreeMap::new(),
            tags: repo.tags()?.into_iter().map(|tag| (tag.commit, tag.name)).collect(),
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

    /// Marks the link ends with these IRIs as naming nothing. Blank nodes are labelled anew when a
    /// container is read, so for those the identifier's text has to do.
    fn mark_unresolved(&mut self, ends: &BTreeSet<String>) {
        for (end, _) in self.statements.pairs(term!(ls "hasIdentifier")) {
            let is_blank = matches!(end, Node::Blank(_));
            let key = if is_blank { identifier_text(&self.statements, &end) } else { end.as_str() };
            if ends.contains(key) {
                self.statements.set(&end, term!(icdd "unresolved"), Node::true_literal());
            }
        }
    }

    /// Makes the statements conformant, and writes the archive.
    fn finish(mut self, out: &mut dyn Write) -> Result<Exported> {
        self.complete_documents();
        let linksets = self.name_linksets();
        self.repair().remedy_violations();
        self.warn_of_repairs();
        self.add_memberships();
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
