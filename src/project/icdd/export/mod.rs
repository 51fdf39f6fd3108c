//! Writes a commit as a container.

mod documents;
mod imports;
mod items;
mod links;
mod linkset;
mod payload;
mod plans;

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use oxigraph::io::RdfFormat;
use serde::Serialize;

use self::payload::Payload;
use super::container::{documents, encoded};
use super::repair::{Repair, Repairs};
use super::statements::{Node, Statements};
use super::vocabulary::*;
use crate::history::repo::{Commit, LogFilter, Repo, Revision};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

/// What the IRIs of derived things start with. It is the same in every repository, so that a
/// report or a plan link which comes back from elsewhere is replaced, and not repeated.
const DERIVED: &str = "urn:purlin:icdd:";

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
    /// Writes the container, once all of it has been put together.
    pub fn write(
        &self,
        repository: &Repo,
        out: &mut dyn Write,
        warnings: &mut Warnings,
    ) -> Result<Exported> {
        if self.publisher.trim().is_empty() {
            return Err(Error::invalid("the publisher's name is empty"));
        }
        let commit = repository.find_commit(self.revision.as_deref().unwrap_or("HEAD"))?;
        let since = self.since.as_ref().map(|since| repository.find_commit(since)).transpose()?;
        let mut export = Export::new(repository, commit, warnings)?;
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
        since.iter().try_for_each(|since| export.add_patch(since))?;
        export.add_plans()?;
        export.add_element_links()?;
        export.restore_derived()?;
        export.describe(self.publisher.trim());
        export.finish(out)
    }
}

/// A container that is being put together.
struct Export<'a> {
    revision: Revision<'a>,
    commit: Commit,
    /// The commit and its first parents, newest first.
    history: Vec<Commit>,
    description: Node,
    /// Those of the index and of all linksets.
    statements: Statements,
    /// The linksets that describe a subject. The index describes all other subjects.
    stated_in: BTreeMap<Node, BTreeSet<Node>>,
    /// What imports say about the repository's files, items and elements.
    bookkeeping: Statements,
    /// What imported containers hold that an export derives anew.
    earlier: Statements,
    /// The document of each item.
    items: BTreeMap<String, Node>,
    /// The documents whose files are in the payload.
    filed: BTreeSet<Node>,
    payload: Payload,
    repairs: Repairs,
    warnings: &'a mut Warnings,
}

impl<'a> Export<'a> {
    fn new(repository: &'a Repo, commit: Commit, warnings: &'a mut Warnings) -> Result<Self> {
        let range = Some(commit.id.clone());
        let history =
            repository.log(&LogFilter { range, first_parent: true, ..Default::default() })?;
        // The first commit tells projects apart, also where they have the same base.
        let project = &history.last().unwrap_or(&commit).id[..16];
        Ok(Self {
            description: Node::iri(format!("{DERIVED}container/{project}")),
            revision: repository.revision(&commit.id)?,
            statements: Statements::default(),
            stated_in: BTreeMap::new(),
            bookkeeping: Statements::default(),
            earlier: Statements::default(),
            items: BTreeMap::new(),
            filed: BTreeSet::new(),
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

    /// Marks something that the next export makes anew, even if it has been imported.
    fn derive(&mut self, node: &Node) {
        self.statements.add(node, term!(icdd "derived"), Node::yes());
    }

    /// Says of something that it is as of a commit.
    fn stamp(&mut self, node: &Node, commit: &Commit) {
        let time = Node::typed(&commit.time, term!(xsd "dateTime"));
        let is_new = self.statements.value(node, term!(ct "creationDate")).is_none();
        let date = if is_new { term!(ct "creationDate") } else { term!(ct "modificationDate") };
        self.statements.set(node, date, time);
        self.statements.set(node, term!(ct "versionID"), Node::text(commit.short_id()));
        let message = commit.message.replace(|c: char| c.is_control() && c != '\n', " ");
        self.statements.set(node, term!(ct "versionDescription"), Node::text(message));
    }

    fn describe(&mut self, publisher: &str) {
        let node = self.description.clone();
        self.statements.take(&node, term!(ct "creationDate"));
        self.stamp(&node, &self.commit.clone());
        let party = Node::iri(format!("{DERIVED}party/{}", encoded(publisher)));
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

    fn finish(mut self, out: &mut dyn Write) -> Result<Exported> {
        self.complete_documents();
        let linksets = self.name_linksets();
        self.repair().settle();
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

fn ontology(namespace: &str) -> Node {
    Node::iri(namespace.trim_end_matches('#'))
}
