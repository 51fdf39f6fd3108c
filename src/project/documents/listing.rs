//! Lists the documents of a revision: those that are items, and those of imported containers.

use std::collections::BTreeMap;

use serde::Serialize;

use super::imported;
use crate::document::container::archive::composed;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::term;
use crate::history::repo::deliveries::kept_apart;
use crate::history::repo::{Blob, ItemKind, Revision};
use crate::support::error::{Error, Result};
use crate::support::text::printable;

/// A document of a repository. [`Documents`](super::Documents) has an example.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct DocumentEntry {
    /// The name of its item, or `CONTAINER/PATH` for one of an imported container.
    pub name: String,
    /// Its IRI in queries.
    pub iri: String,
    /// The name of its file. A folder or a URL has none.
    pub file_name: Option<String>,
    /// The SHA-256 of its file. `None` if it is a folder or a URL, or is only requested.
    pub checksum: Option<String>,
    /// What it is about.
    pub description: Option<String>,
    /// The item of the imported container that it belongs to.
    pub container: Option<String>,
    /// The item that an imported file has become, as a model does.
    pub item: Option<String>,
}

impl DocumentEntry {
    /// Fails for an imported file that has become an item, which is then the thing to change.
    pub(super) fn check_is_no_item(&self, command: &str, effect: &str) -> Result<()> {
        let Some(item) = &self.item else { return Ok(()) };
        Err(Error::invalid(format!("{} has become the item {item}", self.name))
            .with_hint(format!("{command} {item}` {effect}.")))
    }
}

pub struct Listing {
    pub documents: BTreeMap<String, DocumentEntry>,
}

impl Listing {
    pub fn at(revision: &Revision) -> Result<Self> {
        let mut entries = Vec::new();
        for name in revision.names(ItemKind::Document)? {
            let Some(document) = revision.stored_document(&name)? else { continue };
            entries.push(DocumentEntry {
                iri: revision.iri(&name),
                name,
                file_name: Some(document.file_name),
                checksum: Some(document.blob.checksum()),
                description: document.description,
                container: None,
                item: None,
            });
        }
        let items = revision.names_by_iri();
        let mut known = Statements::default();
        for (container, statements) in imported::containers(revision)? {
            let names = imported::documents_by_name(&container, &statements);
            let apart = kept_apart(&known, statements.clone(), &container, &|_| false);
            let renamed = apart.pairs(term!(icdd "deliveredAs")).into_iter();
            let renamed: BTreeMap<_, _> =
                renamed.map(|(new, old)| (Node::iri(old.as_str()), new)).collect();
            for (name, node) in names {
                let text = |property| statements.text(&node, property);
                let item = match text(term!(icdd "item")).map(|iri| items.get(iri)) {
                    // The document went when its item was removed.
                    Some(None) => continue,
                    item => item.flatten().cloned(),
                };
                entries.push(DocumentEntry {
                    name,
                    iri: renamed.get(&node).unwrap_or(&node).as_str().to_owned(),
                    file_name: text(term!(ct "filename")).map(str::to_owned),
                    checksum: text(term!(icdd "file")).and_then(Blob::from_iri).map(Blob::checksum),
                    description: text(term!(ct "description")).map(str::to_owned),
                    container: Some(container.clone()),
                    item,
                });
            }
            known.extend(apart);
        }
        let by_name = entries.into_iter().map(|entry| (entry.name.clone(), entry));
        Ok(Self { documents: by_name.collect() })
    }

    /// Finds a document by its name, or an imported one by the end of its name if that is unique.
    pub fn find(&self, name: &str) -> Result<&DocumentEntry> {
        let name = composed(name);
        if let Some(found) = self.documents.get(&name) {
            return Ok(found);
        }
        let suffix = format!("/{name}");
        let found: Vec<_> =
            self.documents.iter().filter(|(name, _)| name.ends_with(&suffix)).collect();
        let name = printable(&name);
        match found[..] {
            [(_, only)] => Ok(only),
            [] => Err(Error::not_found(format!("there is no document named {name}"))
                .with_hint("`purlin documents list` shows their names.")),
            [(first, _), (second, _), ..] => {
                Err(Error::invalid(format!("several documents are named {name}"))
                    .with_hint(format!("Give the whole name, such as {first} or {second}.")))
            }
        }
    }
}
