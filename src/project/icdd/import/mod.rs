//! Stages a container: its files as blobs, its models and RDF as items, and its statements.

mod items;
mod links;
mod merging;
mod plans;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use self::items::{Origin, Placed};
use super::archive::{INDEX, ONTOLOGIES};
use super::container::{Container, ends_by_document};
use super::elements::{Elements, Lookup, identifier_text};
use super::finding::{Conformance, ContainerFault, Severity};
use super::repair::{Repair, Repairs};
use super::statements::{Node, Statements};
use super::vocabulary::*;
use crate::history::diff::{Item, ItemStatus};
use crate::history::repo::{ItemKind, ItemState, Repo, Revision};
use crate::model::identity::match_models;
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};
use crate::support::text::{count, excerpt, printable};
use crate::support::warning::{WarningKind, Warnings};

/// What importing a container has staged.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Imported {
    /// The container's own item first, then those of its files, the plan register and the links.
    pub items: Vec<ItemState>,
    /// How many documents the index has.
    pub documents: usize,
    /// How many links the linksets have.
    pub links: usize,
    /// How many link ends name an element of a model.
    pub resolved: usize,
    /// How many link ends should do so, and do not.
    pub unresolved: usize,
}

/// Stages all of a container, or nothing. `name` is that of the item with its statements.
pub(crate) fn import(
    repo: &Repo,
    container: &Container,
    name: &str,
    warnings: &mut Warnings,
) -> Result<Imported> {
    let mut own = Warnings::new();
    container.admit(&mut own).map_err(|error| error.in_file(&container.name))?;
    let imported = repo.edit(|revision| {
        let (statements, result) = (container.statements.clone(), Imported::default());
        Import { container, name, revision, statements, result, warnings: &mut own }.run()
    })?;
    warnings.append(own, Some(&container.name));
    Ok(imported)
}

impl Container {
    fn admit(&self, warnings: &mut Warnings) -> Result<()> {
        let report = Conformance::new(self.check_without_models(), 0, 0);
        let is_fatal = |kind| matches!(kind, ContainerFault::UnsafePath | ContainerFault::Syntax);
        if let Some(finding) = report.findings.iter().find(|finding| is_fatal(finding.kind)) {
            return Err(Error::invalid(finding.to_string())
                .with_hint("`purlin icdd check` lists all of the container's faults."));
        }
        if self.statements.instances(CONTAINER).is_empty() {
            return Err(Error::invalid("there is no index with a ct:ContainerDescription"));
        }
        let errors = report.findings.iter().filter(|finding| finding.severity == Severity::Error);
        for finding in errors {
            if matches!(finding.kind, ContainerFault::Checksum | ContainerFault::MissingFile) {
                warnings.push(WarningKind::Notice, 0_u32, finding.to_string());
            }
        }
        if !report.conforms {
            let message = "the container does not conform; `purlin icdd check` says why";
            warnings.push(WarningKind::Notice, 0_u32, message.to_owned());
        }
        Ok(())
    }
}

/// Whether an item holds the statements of an imported container.
pub fn is_import(graph: &Graph, iri: &str) -> bool {
    graph.instances(term!(icdd "Import")).any(|subject| graph.iri(subject) == Some(iri))
}

struct Import<'a, 'r> {
    container: &'a Container,
    name: &'a str,
    revision: &'a mut Revision<'r>,
    /// What the container's item will hold.
    statements: Statements,
    result: Imported,
    warnings: &'a mut Warnings,
}

impl Import<'_, '_> {
    fn run(mut self) -> Result<Imported> {
        let iri = self.revision.iri(self.name);
        let earlier = self.revision.item(self.name)?;
        let earlier_graph = match &earlier {
            Some(Item::Graph(graph)) if is_import(graph, &iri) => graph.clone(),
            None if ![crate::project::plans::ITEM, crate::project::links::ITEM]
                .contains(&self.name) =>
            {
                Arc::default()
            }
            _ => {
                let name = printable(self.name);
                return Err(Error::invalid(format!("the name {name} is that of another item"))
                    .with_hint("Choose another with --as."));
            }
        };
        self.clear_bookkeeping();
        let origin = Origin::of(self.container, self.revision.repo, &earlier_graph);
        let placed = self.store_files(&origin)?;
        self.resolve(&placed);
        self.take_plans(&origin, &placed)?;
        self.take_links(&origin, &placed)?;
        for (subject, linksets) in &self.container.stated_in {
            if self.statements.about(subject).is_some() {
                for linkset in linksets {
                    self.statements.add(subject, term!(icdd "statedIn"), linkset.clone());
                }
            }
        }
        self.statements.add_class(&Node::iri(&iri), term!(icdd "Import"));
        let item = Item::Graph(Arc::new(self.statements.to_graph()));
        let status = self.revision.stage(self.name, &item.named_after(earlier.as_ref(), &iri)?)?;
        let own = ItemState { name: self.name.to_owned(), kind: ItemKind::Rdf, status };
        self.result.items.insert(0, own);
        self.result.documents = self.container.documents().len();
        self.result.links = self.statements.instances(LINK).len();
        Ok(self.result)
    }

    /// A container has no say in which of the repository's files and items it stands for.
    fn clear_bookkeeping(&mut self) {
        let mut repair = Repair { statements: &mut self.statements, done: &mut Repairs::default() };
        for property in BOOKKEEPING {
            for (subject, _) in repair.statements.pairs(property) {
                repair.keep_from(&subject, property, 0);
            }
        }
    }

    /// Returns the item of each document that has one.
    fn store_files(&mut self, origin: &Origin) -> Result<BTreeMap<Node, Placed>> {
        let container = self.container;
        let mut owners = BTreeMap::<String, Vec<Node>>::new();
        for (node, path) in container.document_files().into_iter().chain(container.linksets.clone())
        {
            owners.entry(path).or_default().push(node);
        }
        let mut placed = BTreeMap::new();
        for (path, file) in &container.archive.files {
            let nodes = owners.remove(path);
            let nodes = nodes.unwrap_or_else(|| vec![Node::iri(container.file_iri(path))]);
            let blob = self.revision.repo.put_blob(&file.bytes)?;
            let stays_a_file = |node: &Node| {
                container.linksets.contains_key(node)
                    || self.statements.is_a(node, ENCRYPTED)
                    || self.statements.holds(node, term!(icdd "derived"))
            };
            let is_item =
                path != INDEX && !path.starts_with(ONTOLOGIES) && !nodes.iter().any(stays_a_file);
            let item = if is_item { self.stage_file(path, &nodes[0], origin)? } else { None };
            for node in nodes {
                self.statements.add(&node, term!(icdd "path"), Node::text(path));
                self.statements.add(&node, term!(icdd "file"), Node::iri(blob.iri().as_str()));
                let Some(item) = &item else { continue };
                let iri = Node::iri(self.revision.iri(&item.name));
                self.statements.add(&node, term!(icdd "item"), iri);
                if let Some(digest) = &item.digest {
                    self.statements.add(&node, term!(icdd "digest"), Node::text(digest));
                }
                placed.insert(node, item.clone());
            }
        }
        Ok(placed)
    }

    /// Ties each link end to the element of the repository's model that it names.
    fn resolve(&mut self, placed: &BTreeMap<Node, Placed>) {
        for (document, ends) in ends_by_document(&self.statements) {
            let Some(Placed { name, model: Some((file, item)), .. }) = placed.get(&document) else {
                continue;
            };
            let names = match Arc::ptr_eq(file, &item.model) {
                true => item.names.clone(),
                false => match_models(&item.model, Some(&item.names), file).new.names,
            };
            let (elements, iri) = (Elements::of(file), self.revision.iri(name));
            let mut missing = Vec::new();
            for end in ends {
                let lookup = elements.find(&self.statements, &end);
                if let Some(id) = lookup.and_then(Lookup::entity) {
                    let element = Node::iri(format!("{iri}/{}", names.get(id)));
                    self.statements.add(&end, term!(icdd "element"), element);
                    self.statements.take(&end, term!(icdd "unresolved"));
                    self.result.resolved += 1;
                } else if lookup == Some(Lookup::Missing) {
                    self.statements.set(&end, term!(icdd "unresolved"), Node::yes());
                    missing.push(excerpt(identifier_text(&self.statements, &end)));
                }
            }
            self.result.unresolved += missing.len();
            if let Some(first) = missing.first() {
                let ends = count(missing.len(), "link end");
                self.warn(format!(
                    "{name} has no element for {ends}, such as {first}; all are kept"
                ));
            }
        }
    }

    /// Lists an RDF item that Purlin keeps under a fixed name.
    fn report_item(&mut self, name: &str) -> Result<()> {
        let committed = self.revision.commit()?.map(|head| self.revision.repo.revision(&head.id));
        let before = committed.transpose()?.map_or(Ok(None), |head| head.digest(name))?;
        let has_changed = before != self.revision.digest(name)?;
        let status = has_changed.then(|| ItemStatus::of(before.is_some(), true));
        self.result.items.push(ItemState { name: name.to_owned(), kind: ItemKind::Rdf, status });
        Ok(())
    }

    fn warn(&mut self, message: String) {
        self.warnings.push(WarningKind::Notice, 0_u32, message);
    }
}
