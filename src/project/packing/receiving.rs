//! Makes the statements of a received container conform, and gives each file a place in a folder.

use std::collections::{BTreeMap, BTreeSet};

use super::index::ORGANISATION;
use super::inventory::{Inventory, LABEL, STATED_IN, description_of};
use super::link::cell_text;
use super::naming::new_subject;
use super::places::Places;
use crate::document::container::Container;
use crate::document::container::archive::{DOCUMENTS_FOLDER, INDEX_FILE, ONTOLOGY_FOLDER};
use crate::document::container::checksum::{self, Hasher};
use crate::document::container::reading::{documents, iri_segment, superseded};
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::*;
use crate::project::icdd::export::file_types::{extension, without_payload_folder};
use crate::project::icdd::repair::{Repair, Repairs};
use crate::support::error::Result;
use crate::support::text::{count, printable};
use crate::support::warning::{WarningKind, Warnings};

const FILENAME: &str = term!(ct "filename");

/// A container that is being extracted.
pub struct Reception<'a> {
    container: &'a Container,
    pub inventory: Inventory,
    /// The place below the documents' folder of each file, by its path in the archive.
    pub documents: BTreeMap<String, String>,
    /// The same for the ontologies.
    pub ontologies: BTreeMap<String, String>,
    pub places: Places,
    /// The path in the archive of each document's file.
    files: BTreeMap<Node, String>,
    repairs: Repairs,
    warnings: &'a mut Warnings,
}

impl<'a> Reception<'a> {
    /// Mends the statements, and decides where the files go. It refuses a container that could not
    /// be read whole.
    pub fn new(container: &'a Container, warnings: &'a mut Warnings) -> Result<Self> {
        let description = description_of(container)?;
        // A new link, in another file, could not refer to a blank node.
        let members = documents(&container.statements);
        let is_member = |node: &Node| {
            members.contains(node) || container.linksets.contains_key(node) || *node == description
        };
        let rename = |node: &Node| {
            let is_due = matches!(node, Node::Blank(_)) && is_member(node);
            is_due.then(|| Node::iri(format!("{}#{}", container.base, iri_segment(node.as_str()))))
        };
        let name = |node: &Node| rename(node).unwrap_or_else(|| node.clone());
        let mut inventory = Inventory::new(name(&description));
        inventory.statements = container.statements.renamed(rename);
        for (node, linksets) in container.stated_in.iter().filter(|(node, _)| !is_member(node)) {
            inventory.stated_in.insert(node.clone(), linksets.iter().map(name).collect());
        }
        let files = container.document_files().into_iter();
        let mut reception = Self {
            container,
            inventory,
            documents: BTreeMap::new(),
            ontologies: BTreeMap::new(),
            places: Places::default(),
            files: files.map(|(node, path)| (name(&node), path)).collect(),
            repairs: Repairs::default(),
            warnings,
        };
        reception.repair().mend();
        for property in [LABEL, STATED_IN] {
            for (node, _) in reception.inventory.statements.pairs(property) {
                reception.repair().move_aside(&node, property);
            }
        }
        reception.place_files()?;
        reception.label_documents();
        reception
            .label_linksets(container.linksets.iter().map(|(n, path)| (name(n), path)).collect());
        Ok(reception)
    }

    fn repair(&mut self) -> Repair<'_> {
        Repair { statements: &mut self.inventory.statements, done: &mut self.repairs }
    }

    fn warn(&mut self, message: String) {
        self.warnings.push(WarningKind::Notice, 0_u32, message);
    }

    /// Sets a property, and moves any other value aside.
    fn replace(&mut self, node: &Node, property: &str, value: Node) {
        self.inventory.statements.remove(node, property, &value);
        self.repair().move_aside(node, property);
        self.inventory.statements.add(node, property, value);
    }

    /// Gives each file a place. One that is neither a document, a linkset nor an ontology becomes a
    /// document.
    fn place_files(&mut self) -> Result<()> {
        let archive = &self.container.archive;
        let listed: BTreeSet<_> = self.files.values().cloned().collect();
        let linksets: BTreeSet<_> = self.container.linksets.values().collect();
        let mut ontology_places = Places::default();
        let mut paths: Vec<_> = archive.files.keys().filter(|path| *path != INDEX_FILE).collect();
        // The files that are where they belong have the first choice of names.
        paths.sort_by_key(|path| !path.starts_with(DOCUMENTS_FOLDER));
        for path in paths {
            if !listed.contains(path) {
                if linksets.contains(path) {
                    continue;
                }
                if let Some(name) = path.strip_prefix(ONTOLOGY_FOLDER) {
                    // Under its own name a draft's ontology would overrule the published one.
                    let bytes = archive.read(path)?;
                    let has = |text: &str| memchr::memmem::find(&bytes, text.as_bytes()).is_some();
                    let is_draft = has("://www.iso-icdd.org/") && !has(term!(ct ""));
                    let folder =
                        if is_draft && !name.starts_with("draft/") { "draft/" } else { "" };
                    let place = ontology_places.add_file(&format!("{folder}{name}"));
                    self.ontologies.insert(path.clone(), place);
                    continue;
                }
                self.files.insert(Node::iri(self.container.file_iri(path)), path.clone());
            }
            let place = self.places.add_file(without_payload_folder(path));
            if place != without_payload_folder(path) {
                self.warn(format!("{} is extracted as {place}", printable(path)));
            }
            self.documents.insert(path.clone(), place);
        }
        for folder in archive.folders.iter().filter_map(|path| path.strip_prefix(DOCUMENTS_FOLDER))
        {
            if !folder.is_empty() {
                self.places.add_folder(folder);
            }
        }
        Ok(())
    }

    /// Makes each document a file, a folder, a URL or a request, and labels all but the stubs of
    /// prior versions.
    fn label_documents(&mut self) {
        let earlier = superseded(&self.inventory.statements);
        let mut all = Vec::from_iter(self.files.keys().cloned());
        let others = documents(&self.inventory.statements).into_iter();
        all.extend(others.filter(|node| !self.files.contains_key(node) && !earlier.contains(node)));
        let mut locations = Vec::new();
        for node in all {
            let location = self.locate(&node);
            let Inventory { statements, container, .. } = &mut self.inventory;
            statements.add(container, term!(ct "containsDocument"), node.clone());
            locations.push((node, location));
        }
        let taken: BTreeSet<_> = locations.iter().map(|(_, location)| location.clone()).collect();
        for (node, location) in locations {
            let labelled = &self.inventory.documents;
            let is_free = |label: &String| !labelled.contains_key(label) && !taken.contains(label);
            let mut label = cell_text(&location);
            if label.is_empty()
                || labelled.contains_key(&label)
                || (label != location && !is_free(&label))
            {
                let mut numbered =
                    (2..).map(|number| format!("{label} #{number}").trim().to_owned());
                label = numbered.find(is_free).unwrap_or_default();
            }
            self.inventory.documents.insert(label, node);
        }
    }

    /// Gives a document the class and the properties for its location, and returns that.
    fn locate(&mut self, node: &Node) -> String {
        let statements = &self.inventory.statements;
        let text = |property| statements.text(node, property).map(str::to_owned);
        let (folder, url, filename) =
            (text(term!(ct "foldername")), text(term!(ct "url")), text(FILENAME));
        let is_external = filename.is_none() || statements.is_a(node, EXTERNAL_DOCUMENT);
        let preferred = filename.clone().or(text(term!(ct "name"))).unwrap_or("unnamed".to_owned());
        let place = if let Some(path) = self.files.get(node) {
            self.documents[path].clone()
        } else if let Some(folder) = folder {
            let place = self.places.add_folder(&folder);
            self.replace(node, term!(ct "foldername"), Node::text(&place));
            return place;
        } else if let Some(url) = url.filter(|_| is_external) {
            self.repair().remove_from_class(node, INTERNAL_DOCUMENT);
            self.inventory.statements.add_class(node, EXTERNAL_DOCUMENT);
            self.replace(node, term!(ct "url"), Node::typed(&url, term!(xsd "anyURI")));
            return url;
        } else {
            if !statements.is_true(node, term!(ct "requested")) {
                self.replace(node, term!(ct "requested"), Node::true_literal());
                self.warn(format!("there is no file for {preferred}; it is listed as requested"));
            }
            self.places.reserve(&preferred)
        };
        self.repair().remove_from_class(node, EXTERNAL_DOCUMENT);
        self.repair().remove_from_class(node, FOLDER_DOCUMENT);
        if filename.is_none() {
            // The document was no file before, so its type and format need not hold for the file.
            self.repair().move_aside(node, term!(ct "filetype"));
            self.repair().move_aside(node, term!(ct "format"));
        }
        self.replace(node, FILENAME, Node::text(&place));
        let statements = &mut self.inventory.statements;
        statements.add_class(node, INTERNAL_DOCUMENT);
        let filetype = Some(extension(&place)).filter(|extension| !extension.is_empty());
        statements.set_if_absent(
            node,
            term!(ct "filetype"),
            Node::text(filetype.unwrap_or("unknown".into())),
        );
        statements.set_if_absent(
            node,
            term!(ct "name"),
            Node::text(place.rsplit('/').next().unwrap_or(&place)),
        );
        place
    }

    /// Labels each linkset with the name that its file will have in RDF/XML.
    fn label_linksets(&mut self, files: BTreeMap<Node, &String>) {
        let earlier = superseded(&self.inventory.statements);
        let current_files: BTreeSet<_> = files
            .iter()
            .filter(|(node, _)| !earlier.contains(node))
            .map(|(_, path)| path)
            .collect();
        let mut places = Places::default();
        for node in self.inventory.statements.instances(LINKSET) {
            let path = files.get(&node);
            if earlier.contains(&node) && path.is_none_or(|path| current_files.contains(&path)) {
                continue;
            }
            let stated = self.inventory.statements.text(&node, FILENAME).unwrap_or("linkset");
            let stated = path.map_or(stated, |path| without_payload_folder(path)).trim();
            let suffix = if extension(stated) == "rdf" { "" } else { ".rdf" };
            let name = places.add_file(&format!("{stated}{suffix}"));
            if path.is_none() {
                self.warn(format!("there is no file for the linkset {name}; it will be empty"));
            }
            self.replace(&node, FILENAME, Node::text(&name));
            let Inventory { statements, container, linksets, .. } = &mut self.inventory;
            statements.add(container, term!(ct "containsLinkset"), node.clone());
            linksets.insert(name, node);
        }
        let labelled: BTreeSet<_> = self.inventory.linksets.values().collect();
        for linksets in self.inventory.stated_in.values_mut() {
            linksets.retain(|linkset| labelled.contains(linkset));
        }
    }

    /// Records the SHA-256 checksum of each file, by which packing tells whether it has changed,
    /// and then remedies all remaining faults. `checksums` is keyed by path in the archive.
    pub fn finish(mut self, checksums: &BTreeMap<String, String>) -> Result<Inventory> {
        for (node, path) in std::mem::take(&mut self.files) {
            self.check_stated_checksum(&node, &path, &checksums[&path])?;
            self.inventory.statements.add_class(&node, SECURED_DOCUMENT);
            self.replace(&node, term!(ct "checksum"), Node::text(&checksums[&path]));
            self.replace(&node, term!(ct "checksumAlgorithm"), Node::text(checksum::ALGORITHM));
        }
        let container = self.inventory.container.clone();
        // A checksum of the whole container cannot hold for one that is packed anew.
        self.repair().move_aside(&container, term!(ct "checksum"));
        self.repair().move_aside(&container, term!(ct "checksumAlgorithm"));
        self.replace(&container, term!(ct "conformanceIndicator"), Node::text(INDICATOR));
        self.remedy_but_for_publisher(&container);
        let Repairs { mended, moved, terms } = std::mem::take(&mut self.repairs);
        if mended > 0 {
            self.warn(format!("{} mended", count(mended, "slip")));
        }
        if moved > 0 {
            let terms = Vec::from_iter(terms).join(", ");
            let moved = count(moved, "statement");
            self.warn(format!(
                "{moved} that cannot stay moved to the namespace {}, for {terms}",
                term!(kept "")
            ));
        }
        Ok(self.inventory)
    }

    /// Warns of a file that has not the stated checksum, since the new one would hide that.
    fn check_stated_checksum(&mut self, node: &Node, path: &str, sha256: &str) -> Result<()> {
        let text = |property| self.inventory.statements.text(node, property);
        let Some(stated) = text(term!(ct "checksum")).filter(|stated| *stated != sha256) else {
            return Ok(());
        };
        let Some(mut hasher) = text(term!(ct "checksumAlgorithm")).and_then(Hasher::new) else {
            return Ok(());
        };
        self.container.archive.copy(path, &mut hasher)?;
        if !hasher.verifies(stated) {
            self.warn(format!("{} has not the checksum that the index states", printable(path)));
        }
        Ok(())
    }

    /// Remedies the violations, except that the container may lack a publisher. Whoever packs it
    /// again names one.
    fn remedy_but_for_publisher(&mut self, container: &Node) {
        const PUBLISHER: &str = term!(ct "publishedBy");
        let statements = &self.inventory.statements;
        let stand_in = new_subject("party", "");
        let is_party = |node: &Node| {
            statements.is_a(node, ORGANISATION) != statements.is_a(node, term!(ct "Person"))
        };
        if !statements.values(container, PUBLISHER).any(is_party) {
            self.repair().move_aside(container, PUBLISHER);
            let statements = &mut self.inventory.statements;
            statements.add_class(&stand_in, ORGANISATION);
            statements.add(&stand_in, term!(ct "name"), Node::text(""));
            statements.add(container, PUBLISHER, stand_in.clone());
        }
        self.repair().remedy_violations();
        self.inventory.statements.remove_subject(&stand_in);
        self.inventory.statements.remove(container, PUBLISHER, &stand_in);
    }
}
