//! The documents of a commit's items, and what is derived from them: reports, ifcOWL and a patch.

use std::collections::BTreeMap;
use std::path::Path;

use super::documents::below_folder;
use super::{DERIVED, Export};
use crate::check::rules::CheckFormat;
use crate::document::{Checker, Document, Format, Writer};
use crate::history::diff::{DiffFormat, Item};
use crate::history::repo::{Commit, ItemKind};
use crate::model::identity::NamedModel;
use crate::project::icdd::container::{encoded, ends_by_document};
use crate::project::icdd::elements::{Elements, Lookup};
use crate::project::icdd::import::is_import;
use crate::project::icdd::statements::Node;
use crate::project::icdd::vocabulary::*;
use crate::support::error::Result;

impl Export<'_> {
    pub(super) fn add_items(&mut self) -> Result<()> {
        let mut imported = BTreeMap::<_, Vec<_>>::new();
        for (node, item) in self.bookkeeping.pairs(term!(icdd "item")) {
            imported.entry(item.as_str().to_owned()).or_default().push(node);
        }
        let mut own = Vec::new();
        let kinds =
            [(ItemKind::Model, "Models"), (ItemKind::Rules, "Rules"), (ItemKind::Rdf, "Data")];
        for (kind, folder) in kinds {
            for name in self.revision.names(kind)? {
                match imported.remove(&self.revision.iri(&name)) {
                    Some(nodes) => {
                        nodes.iter().try_for_each(|n| self.add_imported_item(&name, n))?
                    }
                    None if kind == ItemKind::Rdf && self.is_written_as_links(&name)? => {}
                    None => own.push((name, folder)),
                }
            }
        }
        for (name, folder) in own {
            let mut iri = format!("{}/item/{}", self.description.as_str(), encoded(&name));
            // An import may have brought this document back as another item.
            while self.statements.about(&Node::iri(&iri)).is_some() {
                iri.push('~');
            }
            let (node, document) = (Node::iri(iri), self.document(&name)?);
            let format = usual_format(&document);
            let bytes = self.written(&document, format)?;
            self.statements.add(&node, term!(ct "name"), Node::text(&name));
            self.add_file(&node, &format!("{folder}/{name}.{}", format.name()), bytes);
            self.stamp_item(&name, &node);
            self.statements.set(&node, term!(icdd "itemName"), Node::text(&name));
            self.items.insert(name, node);
        }
        Ok(())
    }

    /// Whether an RDF item goes into the index and the linksets, and so is no document.
    fn is_written_as_links(&self, name: &str) -> Result<bool> {
        Ok([crate::project::plans::ITEM, crate::project::links::ITEM].contains(&name)
            || is_import(&*self.revision.graph(name)?, &self.revision.iri(name)))
    }

    fn add_imported_item(&mut self, name: &str, node: &Node) -> Result<()> {
        let digest = self.bookkeeping.text(node, term!(icdd "digest"));
        if digest == self.revision.digest(name)?.as_deref() {
            // Links and the next import need a document, even for a file that no index listed.
            self.statements.add_class(node, DOCUMENT);
            self.add_imported_file(node)?;
        }
        if !self.filed.contains(node) {
            let document = self.document(name)?;
            let path = self.bookkeeping.text(node, term!(icdd "path")).unwrap_or(name).to_owned();
            let format = Format::from_path(Path::new(&path)).unwrap_or(usual_format(&document));
            let bytes = self.written(&document, format)?;
            self.add_file(node, below_folder(&path).trim_end_matches(".gz"), bytes);
            self.stamp_item(name, node);
            if let Some(Item::Model(model)) = self.revision.item(name)? {
                self.follow_elements(node, &model);
            }
        }
        self.statements.set(node, term!(icdd "itemName"), Node::text(name));
        self.items.entry(name.to_owned()).or_insert(node.clone());
        Ok(())
    }

    /// Keeps imported links on their elements in a model that is written anew, where STEP numbers
    /// differ and GlobalIds may have been renewed.
    fn follow_elements(&mut self, document: &Node, named: &NamedModel) {
        let elements = Elements::of(&named.model);
        for end in ends_by_document(&self.statements).remove(document).unwrap_or_default() {
            let element = self.bookkeeping.text(&end, term!(icdd "element"));
            let entity = element.and_then(|iri| named.names.find(iri.rsplit('/').next()?));
            let global_id = entity.and_then(|id| named.model.global_id(id));
            match (elements.find(&self.statements, &end), global_id) {
                (None | Some(Lookup::Unchecked), _) => continue,
                (Some(Lookup::Found(_)), _) => {}
                (_, Some(global_id)) => {
                    self.repair().keep_from(&end, term!(ls "hasIdentifier"), 0);
                    let key = crate::support::hash::text(&format!("{} {global_id}", end.as_str()));
                    let identifier = Node::iri(format!("{DERIVED}identifier/{key:016x}"));
                    self.identify(&end, &identifier, global_id);
                    let places = self.stated_in.get(&end).cloned().unwrap_or_default();
                    self.stated_in.insert(identifier, places);
                }
                (_, None) => {
                    self.statements.set(&end, term!(icdd "unresolved"), Node::yes());
                    continue;
                }
            }
            self.statements.take(&end, term!(icdd "unresolved"));
        }
    }

    /// An item's version is the last commit that changed it.
    fn stamp_item(&mut self, name: &str, node: &Node) {
        let changes = |commit: &&Commit| commit.items.iter().any(|item| item.name == name);
        let commit = self.history.iter().find(changes).unwrap_or(&self.commit).clone();
        self.stamp(node, &commit);
    }

    fn document(&self, name: &str) -> Result<Document> {
        Ok(Document { file: name.to_owned(), ..self.revision.document(name)? })
    }

    fn written(&mut self, document: &Document, format: Format) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        Writer::new(format).write(document, &mut bytes, self.warnings)?;
        Ok(bytes)
    }

    fn add_derived(&mut self, key: &str, path: &str, sources: &[&str], bytes: Vec<u8>) -> Node {
        let node = Node::iri(format!("{DERIVED}{key}"));
        self.derive(&node);
        self.add_file(&node, path, bytes);
        self.stamp(&node, &self.commit.clone());
        for source in sources.iter().filter_map(|name| self.items.get(*name)) {
            self.statements.add(&node, term!(prov "wasDerivedFrom"), source.clone());
        }
        node
    }

    pub(super) fn add_reports(&mut self) -> Result<()> {
        let rules = self.revision.names(ItemKind::Rules)?;
        for name in self.revision.names(ItemKind::Model)?.iter().filter(|_| !rules.is_empty()) {
            let model = self.document(name)?;
            if model.format() != Format::Step {
                continue;
            }
            for rules in &rules {
                let mut bytes = Vec::new();
                match Checker::new().check(&model, &self.document(rules)?, self.warnings) {
                    Ok(report) => report.write(CheckFormat::Html, &mut bytes)?,
                    Err(error) => {
                        self.warn(format!("there is no report of {name} against {rules}: {error}"));
                        continue;
                    }
                }
                let key = format!("report/{}/{}", encoded(name), encoded(rules));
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

    pub(super) fn add_ifcowl(&mut self) -> Result<()> {
        for name in self.revision.names(ItemKind::Model)? {
            let bytes = self.written(&self.document(&name)?, Format::Turtle)?;
            let key = format!("ifcowl/{}", encoded(&name));
            let node = self.add_derived(&key, &format!("ifcOWL/{name}.ttl"), &[&name], bytes);
            if let Some(model) = self.items.get(&name) {
                self.statements.add(&node, term!(ct "alternativeDocument"), model.clone());
            }
        }
        Ok(())
    }

    pub(super) fn add_patch(&mut self, since: &Commit) -> Result<()> {
        let mut bytes = Vec::new();
        let diff = self.revision.repo.diff(&since.id, &self.commit.id)?;
        diff.write(DiffFormat::Patch, &mut bytes)?;
        let name = format!("{}-{}", since.short_id(), self.commit.short_id());
        self.add_derived(&format!("patch/{name}"), &format!("Patches/{name}.rdfp"), &[], bytes);
        Ok(())
    }
}

/// The document's own format, with the extension that tools expect of a rule file.
fn usual_format(document: &Document) -> Format {
    let source = document.item.as_ref().and_then(|item| item.source.as_deref());
    let root = source.and_then(crate::model::syntax::xml::root_name);
    root.and_then(|root| root.parse().ok()).unwrap_or(document.format())
}
