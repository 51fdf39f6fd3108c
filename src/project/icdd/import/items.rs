//! Chooses the item that each file of a container becomes, without overwriting an unrelated one.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::{Import, RESERVED_NAMES};
use crate::document::Document;
use crate::document::container::elements::ElementFinder;
use crate::document::container::reading::Container;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::term;
use crate::history::diff::Item;
use crate::history::repo::deliveries::is_import;
use crate::history::repo::{
    Blob, ItemKind, ItemState, Repo, Revision, StoredDocument, check_item_name,
};
use crate::model::entities::Model;
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// What the repository knows of where a container comes from.
pub struct Origin<'r> {
    /// The commit of this repository from which the container was exported, if any.
    pub exported: Option<Revision<'r>>,
    /// The digest of each item that the last import under this name staged, by the item's IRI.
    pub last_imported: HashMap<String, String>,
}

impl<'r> Origin<'r> {
    /// Works out a container's origin. `previous_import` holds the statements of the last import
    /// under the same name, and is empty if there was none.
    pub fn of(container: &Container, repo: &'r Repo, previous_import: &Graph) -> Self {
        // A container that has passed through another repository names our commit only among its
        // sources, so those are tried after its own description.
        let sources =
            container.statements.pairs(term!(icdd "commit")).into_iter().map(|(source, _)| source);
        let exported = container.descriptions().into_iter().chain(sources).find_map(|node| {
            let id = container.statements.text(&node, term!(icdd "commit"))?;
            let is_id = id.len() == 64 && id.bytes().all(|byte| byte.is_ascii_hexdigit());
            if is_id { repo.revision(id).ok() } else { None }
        });
        let previous = Statements::of(previous_import);
        let mut last_imported = HashMap::new();
        for (node, item) in previous.pairs(term!(icdd "item")) {
            if let Some(digest) = previous.text(&node, term!(icdd "digest")) {
                last_imported.insert(item.as_str().to_owned(), digest.to_owned());
            }
        }
        Self { exported, last_imported }
    }
}

/// The item that a file has become.
#[derive(Clone)]
pub struct FileItem {
    pub name: String,
    /// The item's digest, or `None` if the item has changed since it was exported as this file.
    pub digest: Option<String>,
    /// `None` if the item is no model.
    pub model: Option<ImportedModel>,
}

/// A model as the container has it and as the repository has it.
#[derive(Clone)]
pub struct ImportedModel {
    /// The model read from the file, whose STEP numbers the container's identifiers may use.
    pub in_file: Arc<Model>,
    pub in_item: NamedModel,
}

/// How a file relates to the item under a name that the file might take.
enum FileRelation {
    /// The name is free, or the file is the item's next version.
    Successor,
    /// The file has the same content as the item.
    Same,
    /// The item has changed since it was exported as this file.
    Outdated,
    /// The file must not take this name.
    Unrelated,
}

impl Import<'_, '_> {
    /// Stages a file that holds a model, rules or RDF, and returns its item. Returns `None` for any
    /// other file.
    ///
    /// The file takes the first of `STEM`, `CONTAINER-STEM`, `CONTAINER-STEM-2` and so on that no
    /// unrelated item has. A file that Purlin exported has its item's name in place of the stem.
    pub(super) fn stage_file(
        &mut self,
        path: &str,
        node: &Node,
        origin: &Origin,
    ) -> Result<Option<FileItem>> {
        let file_name = self.container.archive.original_name(path);
        let document = match self.container.open_with(self.reader, path, file_name, self.warnings) {
            Some(Ok(document)) => document,
            Some(Err(error)) => {
                self.warn(format!("{error}; it is kept as a file, but cannot be queried"));
                return Ok(None);
            }
            None => return Ok(None),
        };
        let stem = Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
        let preferred = self.statements.text(node, term!(icdd "itemName")).unwrap_or(&stem);
        let preferred = preferred.replace(|c: char| c.is_control() || ":/\\".contains(c), "_");
        let qualified = format!("{}-{preferred}", self.name);
        let numbered = (2..).map(|number| format!("{qualified}-{number}"));
        // All further candidates start with this name. If it were invalid, the loop would not end.
        check_item_name(&qualified)?;
        for name in [preferred.clone(), qualified.clone()].into_iter().chain(numbered) {
            let relation = self.relation(&name, &document, origin)?;
            let status = match relation {
                FileRelation::Unrelated => continue,
                FileRelation::Successor => self.revision.add(&name, &document, self.warnings)?,
                FileRelation::Same | FileRelation::Outdated => None,
            };
            if name != preferred {
                self.warn(format!("the name {preferred} is taken, so {path} is the item {name}"));
            }
            let is_outdated = matches!(relation, FileRelation::Outdated);
            if is_outdated {
                self.warn(format!("{name} has changed since it was exported, and stays as it is"));
            }
            let model = match self.revision.item(&name)? {
                Some(Item::Model(in_item)) => {
                    Some(ImportedModel { in_file: document.model(&mut Warnings::new())?, in_item })
                }
                _ => None,
            };
            if let Some(kind) = self.revision.kind(&name)? {
                self.result.items.push(ItemState { name: name.clone(), kind, status });
            }
            let digest = self.revision.digest(&name)?.filter(|_| !is_outdated);
            return Ok(Some(FileItem { name, digest, model }));
        }
        Ok(None)
    }

    /// Stages a file that another repository has tracked as a document, so that it is one here too.
    /// If an unrelated item has its name, it stays a document of the container.
    pub(super) fn stage_unread_file(
        &mut self,
        path: &str,
        node: &Node,
        blob: Blob,
        origin: &Origin,
    ) -> Result<Option<FileItem>> {
        let name =
            self.statements.text(node, term!(icdd "itemName")).unwrap_or_default().to_owned();
        if !self.is_available(&name) {
            return Ok(None);
        }
        let digest = self.revision.digest(&name)?;
        let current = self.revision.stored_document(&name)?;
        let mut last_seen = origin.last_imported.get(&self.revision.iri(&name)).cloned();
        let mut exported_blob = None;
        if let Some(exported) = &origin.exported
            && let Some(old) = exported.stored_document(&name)?
        {
            last_seen = exported.digest(&name)?;
            exported_blob = Some(old.blob);
        }
        let is_same = current.as_ref().is_some_and(|current| current.blob == blob);
        let is_outdated = !is_same && current.is_some() && exported_blob == Some(blob);
        let mut status = None;
        if is_outdated {
            self.warn(format!("{name} has changed since it was exported, and stays as it is"));
        } else if !is_same {
            let follows = current.is_some()
                && (last_seen == digest || self.has_prior_version(node, current.as_ref()));
            if digest.is_some() && !follows {
                self.warn(format!(
                    "the name {name} is taken, so {path} stays a document of {}",
                    self.name
                ));
                return Ok(None);
            }
            let document = StoredDocument {
                file_name: path.rsplit('/').next().unwrap_or(path).to_owned(),
                blob,
                description: self.statements.text(node, term!(ct "description")).map(str::to_owned),
            };
            status = self.revision.stage_stored_document(&name, &document)?;
        }
        self.result.items.push(ItemState { name: name.clone(), kind: ItemKind::Document, status });
        let digest = self.revision.digest(&name)?.filter(|_| !is_outdated);
        Ok(Some(FileItem { name, digest, model: None }))
    }

    /// Returns whether the container lists a stored document as a prior version of `node`.
    fn has_prior_version(&self, node: &Node, stored: Option<&StoredDocument>) -> bool {
        let checksum = stored.map(|stored| stored.blob.checksum());
        let prior = |node: &&Node| self.statements.value(node, term!(ct "priorVersion"));
        // The limit ends a circle of versions.
        let versions = std::iter::successors(Some(node), prior).take(10_000);
        versions
            .filter_map(|version| self.statements.text(version, term!(ct "checksum")))
            .any(|sum| Some(sum) == checksum.as_deref())
    }

    /// Returns whether a file of this container may become the item `name`.
    fn is_available(&self, name: &str) -> bool {
        name != self.name
            && !RESERVED_NAMES.contains(&name)
            && self.result.items.iter().all(|item| item.name != name)
            && check_item_name(name).is_ok()
    }

    /// Decides how a file's document relates to the item `name`.
    fn relation(&self, name: &str, document: &Document, origin: &Origin) -> Result<FileRelation> {
        if !self.is_available(name) || self.revision.kind(name)? == Some(ItemKind::Document) {
            return Ok(FileRelation::Unrelated);
        }
        let iri = self.revision.iri(name);
        let status = self.revision.repo.status()?;
        let is_staged = status.items.iter().any(|item| item.name == name && item.status.is_some());
        let Some(current) = self.revision.item(name)? else {
            return Ok(if is_staged { FileRelation::Unrelated } else { FileRelation::Successor });
        };
        if matches!(&current, Item::Graph(graph) if is_import(graph, &iri)) {
            return Ok(FileRelation::Unrelated);
        }
        // Digests can be compared only after the file's entities are named after the other item's.
        let read = |after: &Item| Item::read(document, &iri, Some(after), &mut Warnings::new());
        let new = read(&current)?;
        let digest = self.revision.digest(name)?;
        if new.digest() == current.digest() {
            return Ok(FileRelation::Same);
        }
        // The digest that the item had when the sender last saw it, if that is known.
        let mut last_seen = origin.last_imported.get(&iri).cloned();
        if let Some(exported) = &origin.exported
            && let Some(old) = exported.item(name)?
        {
            if read(&old)?.digest() == old.digest() {
                return Ok(FileRelation::Outdated);
            }
            last_seen = exported.digest(name)?;
        }
        let follows = match (&current, &new, last_seen) {
            (Item::Model(_), Item::Graph(_), _) | (Item::Graph(_), Item::Model(_), _) => false,
            // If the item has changed here too, taking the file would hide that change.
            (_, _, Some(last_seen)) => Some(last_seen) == digest,
            (Item::Model(old), Item::Model(new), None) => {
                !is_staged
                    && ElementFinder::of(&old.model)
                        .shares_most_global_ids(&ElementFinder::of(&new.model))
            }
            _ => false,
        };
        Ok(if follows { FileRelation::Successor } else { FileRelation::Unrelated })
    }
}
