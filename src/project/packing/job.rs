//! Puts a container together, once its inputs have been found.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufWriter;
use std::path::PathBuf;

use serde::Serialize;

use super::catalog::Catalog;
use super::folder::Folder;
use super::inventory::Inventory;
use super::link::Link;
use super::link_merge::merge_links;
use super::list_reading::Lists;
use super::manifest::Manifest;
use super::naming::{Fingerprint, assign_iris};
use super::versions::{Previous, add_prior_versions, check_replacements};
use super::writing::{StreamedLinks, add_files, add_statements};
use super::{identifiers, index};
use crate::document::container::archive::{DOCUMENTS_FOLDER, ONTOLOGY_FOLDER};
use crate::document::container::checksum;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::*;
use crate::project::icdd::export::zip_file::ZipFile;
use crate::project::icdd::repair::{Repair, Repairs};
use crate::support::error::Result;
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

/// What a packed container holds. [`Packer`](super::Packer) has an example.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Packed {
    /// The IRI of the container's description.
    pub iri: String,
    /// How many documents it has, without their prior versions.
    pub documents: usize,
    /// How many links the linksets have.
    pub links: usize,
    /// How many distinct identifiers were found in their documents.
    pub identifiers_found: usize,
    /// How many could not be looked up, or were kept as received although they name nothing.
    pub identifiers_unchecked: usize,
}

/// The inputs of a container.
pub struct Job {
    pub manifest: Manifest,
    pub documents: Folder,
    pub ontologies: Folder,
    pub lists: Vec<PathBuf>,
    pub code_page: Option<&'static encoding_rs::Encoding>,
    /// It is empty unless the folder was extracted from a container.
    pub received: Inventory,
    pub previous: Option<Previous>,
}

impl Job {
    /// Checks all inputs, and only then writes the container.
    ///
    /// The files come first in the archive, since the IRIs depend on their checksums.
    pub fn run(&self, file: &File, warnings: &mut Warnings) -> Result<Packed> {
        let received = &self.received;
        let previous = self.previous.as_ref();
        let mut catalog = Catalog::new(&self.manifest, &self.documents)?;
        let mut lists = Lists::default();
        for path in &self.lists {
            lists.read(path, self.code_page, &mut catalog, warnings)?;
        }
        let identifiers = identifiers::check(&mut lists, &catalog, received, warnings)?;
        lists.faults.into_result()?;
        check_replacements(&catalog, previous)?;
        let mut draft = index::describe(&self.manifest, &catalog, received, warnings)?;
        let unresolved = &identifiers.unresolved;
        let new = merge_links(lists.links, &mut draft, received, unresolved, warnings);
        if catalog.documents.is_empty() {
            warnings.push(WarningKind::Notice, 0_u32, "the container has no documents".to_owned());
        }

        let mut out = BufWriter::new(file);
        let mut zip = ZipFile::new(&mut out)?;
        let ontologies = add_files(&mut zip, ONTOLOGY_FOLDER, &self.ontologies)?;
        let checksums = add_files(&mut zip, DOCUMENTS_FOLDER, &self.documents)?;
        add_checksums(&mut draft, &catalog, &checksums);
        add_prior_versions(&mut draft, &self.manifest.container, &catalog, previous, warnings)?;
        repair(&mut draft, warnings);
        let fingerprint = self.fingerprint(&new.links, &ontologies);
        let base = assign_iris(&mut draft, received, fingerprint, new.changed_linksets);
        let packed = Packed {
            iri: draft.container.as_str().to_owned(),
            documents: draft.documents.len(),
            links: new.links.len() + draft.statements.instances(LINK).len(),
            identifiers_found: identifiers.found,
            identifiers_unchecked: identifiers.unchecked,
        };
        add_statements(
            &mut zip,
            draft,
            &StreamedLinks { links: &new.links, base: &base, unresolved },
        )?;
        zip.finish()?;
        Ok(packed)
    }

    /// Returns the digest of what the container holds besides the draft's statements.
    fn fingerprint(&self, links: &[Link], ontologies: &BTreeMap<&str, String>) -> Fingerprint {
        let mut fingerprint = Fingerprint::default();
        for link in links {
            for text in [link.class, &link.linkset, &link.name, &link.description] {
                fingerprint.add(text);
            }
            for (property, end) in link.ends_with_properties() {
                for text in [property, &end.document, &end.id, &end.field] {
                    fingerprint.add(text);
                }
            }
        }
        for (path, sum) in ontologies {
            fingerprint.add(path);
            fingerprint.add(sum);
        }
        for path in &self.documents.folders {
            fingerprint.add(path);
        }
        fingerprint
    }
}

fn add_checksums(draft: &mut Inventory, catalog: &Catalog, checksums: &BTreeMap<&str, String>) {
    for (label, entry) in &catalog.documents {
        let Some(sum) = entry.get("file").and_then(|path| checksums.get(path)) else { continue };
        let node = &draft.documents[label];
        let statements = &mut draft.statements;
        statements.add_class(node, SECURED_DOCUMENT);
        statements.set(node, term!(ct "checksum"), Node::text(sum));
        statements.set(node, term!(ct "checksumAlgorithm"), Node::text(checksum::ALGORITHM));
    }
}

/// Moves aside the received statements that an edit has made invalid, such as a reference to a
/// document that is gone.
fn repair(draft: &mut Inventory, warnings: &mut Warnings) {
    let mut done = Repairs::default();
    Repair { statements: &mut draft.statements, done: &mut done }.remedy_violations();
    if done.moved > 0 {
        let message = format!(
            "{} no longer valid, and moved to the namespace {}, for {}",
            count(done.moved, "received statement"),
            term!(kept ""),
            Vec::from_iter(done.terms).join(", ")
        );
        warnings.push(WarningKind::Notice, 0_u32, message);
    }
}
