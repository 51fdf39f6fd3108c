//! Stages a container in a repository.
//!
//! Every file is stored as a blob, and models, rules and RDF also become items. The statements of
//! the index file and the linksets become one more item, the *container's item*. Its bookkeeping
//! ties each document to its blob and item, and each link end to its element.

mod items;
mod links;
mod plans;
mod predecessors;
mod register_merge;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use self::items::{FileItem, ImportedModel, Origin};
use super::repair::{Repair, Repairs};
use crate::document::Reader;
use crate::document::container::archive::{INDEX_FILE, ONTOLOGY_FOLDER};
use crate::document::container::elements::{ElementFinder, Lookup, identifier_text};
use crate::document::container::finding::{Conformance, ContainerFault, Severity};
use crate::document::container::reading::{Container, ends_by_document};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::diff::{Item, ItemStatus};
use crate::history::repo::deliveries::{is_import, kept_apart};
use crate::history::repo::{ItemKind, ItemState, Repo, Revision};
use crate::model::identity::match_models;
use crate::project::documents::ends::LINKS_ITEM;
use crate::project::documents::imported::containers;
use crate::support::error::{Error, Result};
use crate::support::text::{count, excerpt, printable};
use crate::support::warning::{WarningKind, Warnings};

/// The items that Purlin keeps under fixed names.
const RESERVED_NAMES: [&str; 3] =
    [crate::project::plans::ITEM, crate::project::links::ITEM, LINKS_ITEM];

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
    /// How many link ends point into a model, but name none of its elements.
    pub unresolved: usize,
}

/// Stages all of a container, or nothing. `name` is that of the item with its statements.
pub(crate) fn import(
    repo: &Repo,
    container: &Container,
    name: &str,
    reader: &Reader,
    warnings: &mut Warnings,
) -> Result<Imported> {
    let mut import_warnings = Warnings::new();
    check_importable(container, &mut import_warnings)
        .map_err(|error| error.in_file(&container.name))?;
    let imported = repo.edit(|revision| {
        let import = Import {
            container,
            name,
            reader,
            revision,
            statements: container.statements.clone(),
            result: Imported::default(),
            warnings: &mut import_warnings,
        };
        import.run()
    })?;
    warnings.append(import_warnings, Some(&container.name));
    Ok(imported)
}

/// Refuses a container that cannot be imported whole, and warns of the faults of any other.
fn check_importable(container: &Container, warnings: &mut Warnings) -> Result<()> {
    let report = Conformance::new(container.check_without_models(), 0, 0);
    let is_fatal = |kind| matches!(kind, ContainerFault::UnsafePath | ContainerFault::Syntax);
    if let Some(finding) = report.findings.iter().find(|finding| is_fatal(finding.kind)) {
        return Err(Error::invalid(finding.to_string())
            .with_hint("`purlin icdd check` lists all of the container's faults."));
    }
    if container.statements.instances(CONTAINER).is_empty() {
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

/// An import in progress.
struct Import<'a, 'r> {
    container: &'a Container,
    /// The name of the container's item.
    name: &'a str,
    /// Reads the models, rule files and RDF among the container's files.
    reader: &'a Reader,
    revision: &'a mut Revision<'r>,
    /// What the container's item will hold.
    statements: Statements,
    result: Imported,
    warnings: &'a mut Warnings,
}

impl Import<'_, '_> {
    fn run(mut self) -> Result<Imported> {
        let iri = self.revision.iri(self.name);
        let previous = self.revision.item(self.name)?;
        let is_reserved = RESERVED_NAMES.contains(&self.name);
        let previous_graph = match &previous {
            Some(Item::Graph(graph)) if is_import(graph, &iri) => graph.clone(),
            None if !is_reserved => Arc::default(),
            _ => {
                let name = printable(self.name);
                return Err(Error::invalid(format!("the name {name} is that of another item"))
                    .with_hint("Choose another with --as."));
            }
        };
        self.move_stated_bookkeeping_aside();
        let origin = Origin::of(self.container, self.revision.repo, &previous_graph);
        let file_items = self.store_files(&origin)?;
        self.resolve_link_ends(&file_items);
        self.warn_of_replaced_items()?;
        self.warn_of_withdrawn_items(&origin);
        self.import_plans(&origin, &file_items)?;
        self.import_element_links(&origin, &file_items)?;
        for (subject, linksets) in &self.container.stated_in {
            if self.statements.about(subject).is_some() {
                for linkset in linksets {
                    self.statements.add(subject, term!(icdd "statedIn"), linkset.clone());
                }
            }
        }
        self.keep_apart_from_other_imports()?;
        self.statements.add_class(&Node::iri(&iri), term!(icdd "Import"));
        let item = Item::Graph(Arc::new(self.statements.to_graph()));
        let status = self.revision.stage(self.name, &item.named_after(previous.as_ref(), &iri)?)?;
        let container_item = ItemState { name: self.name.to_owned(), kind: ItemKind::Rdf, status };
        self.result.items.insert(0, container_item);
        self.result.documents = self.container.documents().len();
        self.result.links = self.statements.instances(LINK).len();
        Ok(self.result)
    }

    /// Gives new IRIs to what another imported container describes differently.
    ///
    /// Exports replace an import that this container includes, and make derived subjects anew. Both
    /// depend on the IRIs staying as they are.
    fn keep_apart_from_other_imports(&mut self) -> Result<()> {
        let included = self.statements.pairs(term!(icdd "includes"));
        let mut known = Statements::default();
        for (name, statements) in containers(self.revision)? {
            let digest = Node::text(self.revision.digest(&name)?.unwrap_or_default());
            if name != self.name && !included.iter().any(|(_, other)| *other == digest) {
                known.extend(statements);
            }
        }
        let is_derived = |node: &Node| self.statements.is_true(node, term!(icdd "derived"));
        self.statements = kept_apart(&known, self.statements.clone(), self.name, &is_derived);
        Ok(())
    }

    /// Moves aside any bookkeeping that the container itself states. Otherwise a container could
    /// claim files and items of the repository that it did not bring.
    fn move_stated_bookkeeping_aside(&mut self) {
        let mut repair = Repair { statements: &mut self.statements, done: &mut Repairs::default() };
        for property in BOOKKEEPING {
            for (subject, _) in repair.statements.pairs(property) {
                repair.move_aside(&subject, property);
            }
        }
    }

    /// Stores every file as a blob, and stages those that become items. Returns the item of each
    /// document that has one.
    fn store_files(&mut self, origin: &Origin) -> Result<BTreeMap<Node, FileItem>> {
        let container = self.container;
        // The documents and linksets that name each file. An unlisted file stands for itself.
        let mut owners = BTreeMap::<String, Vec<Node>>::new();
        for (node, path) in container.document_files().into_iter().chain(container.linksets.clone())
        {
            owners.entry(path).or_default().push(node);
        }
        let mut file_items = BTreeMap::new();
        for path in container.archive.files.keys() {
            let nodes = owners.remove(path);
            let nodes = nodes.unwrap_or_else(|| vec![Node::iri(container.file_iri(path))]);
            let blob = self.revision.repo.put_blob(&container.archive.read(path)?)?;
            let stays_a_file = |node: &Node| {
                container.linksets.contains_key(node)
                    || self.statements.is_a(node, ENCRYPTED_DOCUMENT)
                    || self.statements.is_true(node, term!(icdd "derived"))
            };
            let is_item = path != INDEX_FILE
                && !path.starts_with(ONTOLOGY_FOLDER)
                && !nodes.iter().any(stays_a_file);
            let item = if !is_item {
                None
            } else if self.statements.is_true(&nodes[0], term!(icdd "unread")) {
                self.stage_unread_file(path, &nodes[0], blob, origin)?
            } else {
                self.stage_file(path, &nodes[0], origin)?
            };
            for node in nodes {
                self.statements.add(&node, term!(icdd "path"), Node::text(path));
                self.statements.add(&node, term!(icdd "file"), Node::iri(blob.iri().as_str()));
                let Some(item) = &item else { continue };
                let iri = Node::iri(self.revision.iri(&item.name));
                self.statements.add(&node, term!(icdd "item"), iri);
                if let Some(digest) = &item.digest {
                    self.statements.add(&node, term!(icdd "digest"), Node::text(digest));
                }
                file_items.insert(node, item.clone());
            }
        }
        Ok(file_items)
    }

    /// Ties each link end to the element that it names in the repository's model, or marks it as
    /// unresolved.
    fn resolve_link_ends(&mut self, file_items: &BTreeMap<Node, FileItem>) {
        for (document, ends) in ends_by_document(&self.statements) {
            let Some(FileItem { name, model: Some(model), .. }) = file_items.get(&document) else {
                continue;
            };
            let ImportedModel { in_file, in_item } = model;
            // Identifiers refer to the file, so its entities need the names that the item has.
            let names = if Arc::ptr_eq(in_file, &in_item.model) {
                in_item.names.clone()
            } else {
                match_models(&in_item.model, Some(&in_item.names), in_file).new.names
            };
            let elements = ElementFinder::of(in_file);
            let iri = self.revision.iri(name);
            let mut missing = Vec::new();
            for end in ends {
                let lookup = elements.find(&self.statements, &end);
                if let Some(id) = lookup.and_then(Lookup::entity) {
                    let element = Node::iri(format!("{iri}/{}", names.get(id)));
                    self.statements.add(&end, term!(icdd "element"), element);
                    self.statements.take(&end, term!(icdd "unresolved"));
                    self.result.resolved += 1;
                } else if lookup == Some(Lookup::Missing) {
                    self.statements.set(&end, term!(icdd "unresolved"), Node::true_literal());
                    missing.push(excerpt(identifier_text(&self.statements, &end)));
                }
            }
            self.result.unresolved += missing.len();
            if let Some(first) = missing.first() {
                let ends = count(missing.len(), "link end");
                self.warn(format!(
                    "{name} has no element for {ends}, such as '{first}'; all are kept"
                ));
            }
        }
    }

    /// Adds the plan register or the element links to the result, with their status against `HEAD`.
    fn report_item(&mut self, name: &str) -> Result<()> {
        let before = match self.revision.commit()? {
            Some(head) => self.revision.repo.revision(&head.id)?.digest(name)?,
            None => None,
        };
        let has_changed = before != self.revision.digest(name)?;
        let status = has_changed.then(|| ItemStatus::of(before.is_some(), true));
        self.result.items.push(ItemState { name: name.to_owned(), kind: ItemKind::Rdf, status });
        Ok(())
    }

    fn warn(&mut self, message: String) {
        self.warnings.push(WarningKind::Notice, 0_u32, message);
    }
}
