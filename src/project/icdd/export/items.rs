//! The documents of a commit's items, and what is derived from them: reports, ifcOWL and a patch.

use std::collections::BTreeMap;
use std::path::Path;

use super::description::xml_text;
use super::documents::{extension, without_payload_folder};
use super::{EXPORT_BASE, Export};
use crate::check::rules::CheckFormat;
use crate::document::container::checksum;
use crate::document::container::elements::{ElementFinder, Lookup};
use crate::document::container::reading::{ends_by_document, iri_segment};
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::*;
use crate::document::{Checker, Document, Format, Writer};
use crate::history::diff::{DiffFormat, Item};
use crate::history::repo::{Blob, Commit, ItemKind};
use crate::model::identity::NamedModel;
use crate::project::documents::ends::is_written_as_links;
use crate::project::documents::imported::add_prior_version;
use crate::support::error::Result;

impl Export<'_> {
    /// Adds a document for each model, rule file, RDF item and document. An imported item keeps the document
    /// and the path that it came with.
    pub(super) fn add_items(&mut self) -> Result<()> {
        let mut imported = BTreeMap::<_, Vec<_>>::new();
        for (node, item) in self.bookkeeping.pairs(term!(icdd "item")) {
            imported.entry(item.as_str().to_owned()).or_default().push(node);
        }
        // These are added last, so that imported files have the first choice of names.
        let mut not_imported = Vec::new();
        let kinds = [
            (ItemKind::Model, "Models"),
            (ItemKind::Rules, "Rules"),
            (ItemKind::Rdf, "Data"),
            (ItemKind::Document, "Documents"),
        ];
        for (kind, folder) in kinds {
            for name in self.revision.names(kind)? {
                match imported.remove(&self.revision.iri(&name)) {
                    Some(nodes) => {
                        for node in &nodes {
                            self.add_imported_item(&name, node, &nodes)?;
                        }
                    }
                    None if is_written_as_links(&self.revision, &name)? => {}
                    None => not_imported.push((name, folder)),
                }
            }
        }
        for (name, folder) in not_imported {
            let mut iri = format!("{}/item/{}", self.description.as_str(), iri_segment(&name));
            // The IRI is taken if an import has brought this document back as another item.
            while self.statements.about(&Node::iri(&iri)).is_some() {
                iri.push('~');
            }
            let node = Node::iri(iri);
            self.statements.add(&node, term!(ct "name"), xml_text(&name));
            if self.revision.kind(&name)? == Some(ItemKind::Document) {
                self.add_stored_document(&name, &node, &format!("{folder}/"))?;
            } else {
                let (bytes, extension) = self.item_file(&name, None)?;
                self.add_file(&node, &format!("{folder}/{name}.{extension}"), bytes);
                self.set_item_version(&name, &node);
            }
            self.statements.set(&node, term!(icdd "itemName"), Node::text(&name));
            self.items.insert(name, node);
        }
        Ok(())
    }

    /// Returns the file of a model, a rule file or RDF, and its extension. That is the author's own
    /// for a model that has it. Otherwise the item is written anew, in `format` or its usual one.
    fn item_file(&mut self, name: &str, format: Option<Format>) -> Result<(Vec<u8>, String)> {
        let reason = match self.revision.original(name) {
            Ok(Some(original)) => return Ok((original.bytes, original.extension)),
            Ok(None) => "this version was not added from a file that is kept".to_owned(),
            Err(error) => error.message().to_owned(),
        };
        if self.revision.kind(name)? == Some(ItemKind::Model) {
            self.warn(format!("{name} is written anew, and is not its author's file: {reason}"));
        }
        let document = self.document(name)?;
        let format = format.unwrap_or(usual_format(&document));
        Ok((self.serialize(&document, format)?, format.name().to_owned()))
    }

    /// Adds the file of an imported item: the delivered bytes if the item is unchanged, and otherwise
    /// its present file. `fellows` are all imported documents that have become this item.
    fn add_imported_item(&mut self, name: &str, node: &Node, fellows: &[Node]) -> Result<()> {
        let digest = self.revision.digest(name)?;
        let is_current =
            |node: &&Node| self.bookkeeping.text(node, term!(icdd "digest")) == digest.as_deref();
        let current = [node].into_iter().chain(fellows).find(is_current);
        if current == Some(node) {
            // Links and the next import need a document, even for a file that no index listed.
            self.statements.add_class(node, DOCUMENT);
            self.add_imported_file(node)?;
        }
        if !self.documents_with_file.contains(node) {
            self.add_changed_item(name, node, current)?;
        }
        self.statements.set(node, term!(icdd "itemName"), Node::text(name));
        self.items.entry(name.to_owned()).or_insert(node.clone());
        Ok(())
    }

    /// Gives an imported document the present file of its item, with the delivered one as its prior
    /// version. `later` is the document of another import that has brought that file, if any.
    fn add_changed_item(&mut self, name: &str, node: &Node, later: Option<&Node>) -> Result<()> {
        let path = self.bookkeeping.text(node, term!(icdd "path")).unwrap_or(name);
        let path = without_payload_folder(path).to_owned();
        if self.revision.kind(name)? == Some(ItemKind::Document) {
            let folder = &path[..path.rfind('/').map_or(0, |at| at + 1)];
            self.drop_repeated_versions(name, node)?;
            return self.add_stored_document(name, node, folder);
        }
        let delivered = later.map(|later| self.imported_file(later)).transpose()?.flatten();
        let (bytes, path) = match delivered {
            Some(file) => (file.bytes, without_payload_folder(&file.path).to_owned()),
            None => {
                let (bytes, extension) =
                    self.item_file(name, Format::from_path(Path::new(&path)))?;
                (bytes, with_format_of(&path, &extension))
            }
        };
        // A model that has come back from our own export is no delivery of another's.
        let is_own = node.as_str().starts_with(self.description.as_str());
        let old = self
            .bookkeeping
            .text(node, term!(icdd "file"))
            .filter(|_| !is_own)
            .and_then(Blob::from_iri);
        if let Some(old) = old.map(Blob::checksum).filter(|old| *old != checksum::of(&bytes)) {
            add_prior_version(&mut self.statements, node, &old);
        }
        if self
            .statements
            .text(node, term!(ct "filename"))
            .is_some_and(|old| extension(old) != extension(&path))
        {
            self.statements.take(node, term!(ct "filetype"));
            self.statements.take(node, term!(ct "format"));
        }
        self.add_file(node, &path, bytes);
        self.set_item_version(name, node);
        if let Some(Item::Model(model)) = self.revision.item(name)? {
            self.update_identifiers(node, &model);
        }
        Ok(())
    }

    /// Keeps the imported link ends that point into a rewritten model on their elements.
    ///
    /// STEP numbers differ in the new file, and GlobalIds may have been renewed. An end whose
    /// identifier no longer holds gets its element's present GlobalId, or is marked as unresolved
    /// if the element is gone.
    fn update_identifiers(&mut self, document: &Node, named: &NamedModel) {
        let elements = ElementFinder::of(&named.model);
        for end in ends_by_document(&self.statements).remove(document).unwrap_or_default() {
            let element = self.bookkeeping.text(&end, term!(icdd "element"));
            let entity = element.and_then(|iri| named.names.find(iri.rsplit('/').next()?));
            let global_id = entity.and_then(|id| named.model.global_id(id));
            match (elements.find(&self.statements, &end), global_id) {
                (None | Some(Lookup::Unchecked), _) => continue,
                (Some(Lookup::ByGlobalId(_)), _) => {}
                (_, Some(global_id)) => {
                    self.repair().move_aside(&end, term!(ls "hasIdentifier"));
                    let key = crate::support::hash::text(&format!("{} {global_id}", end.as_str()));
                    let identifier = Node::iri(format!("{EXPORT_BASE}identifier/{key:016x}"));
                    self.add_identifier(&end, &identifier, global_id, Some("GlobalId"));
                    let linksets = self.stated_in.get(&end).cloned().unwrap_or_default();
                    self.stated_in.insert(identifier, linksets);
                }
                (_, None) => {
                    self.statements.set(&end, term!(icdd "unresolved"), Node::true_literal());
                    continue;
                }
            }
            self.statements.take(&end, term!(icdd "unresolved"));
        }
    }

    /// Gives an item's document the version of the last commit that changed the item.
    fn set_item_version(&mut self, name: &str, node: &Node) {
        let changes = |commit: &&Commit| commit.items.iter().any(|item| item.name == name);
        let commit = self.history.iter().find(changes).unwrap_or(&self.commit).clone();
        self.set_version(node, &commit);
    }

    /// Returns an item as a document, which messages and reports call by the item's name.
    fn document(&self, name: &str) -> Result<Document> {
        Ok(Document { file: name.to_owned(), ..self.revision.document(name)? })
    }

    fn serialize(&mut self, document: &Document, format: Format) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        Writer::new(format).write(document, &mut bytes, self.warnings)?;
        Ok(bytes)
    }

    /// Adds a derived document and returns it. `key` makes its IRI, and `sources` names the items
    /// that it was made from.
    fn add_derived(&mut self, key: &str, path: &str, sources: &[&str], bytes: Vec<u8>) -> Node {
        let node = Node::iri(format!("{EXPORT_BASE}{key}"));
        self.mark_derived(&node);
        self.add_file(&node, path, bytes);
        self.set_version(&node, &self.commit.clone());
        for source in sources.iter().filter_map(|name| self.items.get(*name)) {
            self.statements.add(&node, term!(prov "wasDerivedFrom"), source.clone());
        }
        node
    }

    /// Adds an HTML report for each pair of a model and a rule file.
    pub(super) fn add_reports(&mut self) -> Result<()> {
        let rule_files = self.revision.names(ItemKind::Rules)?;
        let models =
            [self.revision.names(ItemKind::Model)?, self.revision.names(ItemKind::Rdf)?].concat();
        if rule_files.is_empty() {
            return Ok(());
        }
        for name in &models {
            let model = self.document(name)?;
            // ifcOWL with further statements is an RDF item.
            if !model.is_model() {
                continue;
            }
            for rules in &rule_files {
                let mut bytes = Vec::new();
                match Checker::new().check(&model, &self.document(rules)?, self.warnings) {
                    Ok(report) => report.write(CheckFormat::Html, &mut bytes)?,
                    Err(error) => {
                        self.warn(format!("there is no report of {name} against {rules}: {error}"));
                        continue;
                    }
                }
                let key = format!("report/{}/{}", iri_segment(name), iri_segment(rules));
                self.add_derived(
                    &key,
                    &format!("Reports/{name} - {rules}.html"),
                    &[name, rules],
                    bytes,
                );
            }
        }
        Ok(())
    }

    /// Adds each model as ifcOWL in Turtle, as an alternative to the model's document.
    pub(super) fn add_ifcowl(&mut self) -> Result<()> {
        for name in self.revision.names(ItemKind::Model)? {
            let bytes = self.serialize(&self.document(&name)?, Format::Turtle)?;
            let key = format!("ifcowl/{}", iri_segment(&name));
            let node = self.add_derived(&key, &format!("ifcOWL/{name}.ttl"), &[&name], bytes);
            if let Some(model) = self.items.get(&name) {
                self.statements.add(&node, term!(ct "alternativeDocument"), model.clone());
            }
        }
        Ok(())
    }

    /// Adds the RDF Patch that leads from `since` to the exported commit.
    pub(super) fn add_patch(&mut self, since: &Commit) -> Result<()> {
        let mut bytes = Vec::new();
        let diff = self.revision.repo.diff(&since.id, &self.commit.id)?;
        diff.write(DiffFormat::Patch, &mut bytes)?;
        let name = format!("{}-{}", since.short_id(), self.commit.short_id());
        self.add_derived(&format!("patch/{name}"), &format!("Patches/{name}.rdfp"), &[], bytes);
        Ok(())
    }
}

/// Returns a path with the extension of another file, unless its own shows the same format.
fn with_format_of(path: &str, extension: &str) -> String {
    let other = Path::new(path.trim_end_matches(".gz")).with_extension(extension);
    let is_same = Format::from_path(&other) == Format::from_path(Path::new(path))
        && path.ends_with(".gz") == extension.ends_with(".gz");
    if is_same { path.to_owned() } else { other.to_string_lossy().into_owned() }
}

/// Returns the format in which to write a document. For a rule file, the root element decides, so
/// that the file gets the extension that tools expect.
fn usual_format(document: &Document) -> Format {
    let source = document.item.as_ref().and_then(|item| item.source.as_deref());
    let root = source.and_then(crate::model::syntax::xml::root_name);
    root.and_then(|root| root.parse().ok()).unwrap_or(document.format())
}
