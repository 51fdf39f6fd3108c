//! Lists what a container holds.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::*;
use super::index::PERSON;
use super::inventory::description_of;
use super::link::{End, class_of};
use crate::document::container::Container;
use crate::document::container::archive::{INDEX_FILE, ONTOLOGY_FOLDER, folder_path};
use crate::document::container::elements::identifier_text;
use crate::document::container::reading::{documents, superseded};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::violations::ends_of;
use crate::document::container::vocabulary::*;
use crate::project::icdd::export::file_types::without_payload_folder;
use crate::project::icdd::repair::{Repair, Repairs};
use crate::support::error::Result;
use crate::support::text::local_name;

impl Contents {
    /// Lists a container. It fails if the index or a linkset cannot be read.
    pub fn of(container: &Container) -> Result<Self> {
        let description = description_of(container)?;
        let mut statements = container.statements.clone();
        Repair { statements: &mut statements, done: &mut Repairs::default() }.mend();
        let lister =
            Lister { container, statements: &statements, files: container.document_files() };
        Ok(Self {
            container: lister.metadata(&description),
            parties: lister.parties(),
            documents: lister.documents(),
            linksets: lister.linksets(),
            links: lister.links(),
        })
    }
}

struct Lister<'a> {
    container: &'a Container,
    /// The container's statements, with their slips mended.
    statements: &'a Statements,
    /// The path in the archive of each document's file.
    files: BTreeMap<Node, String>,
}

impl Lister<'_> {
    fn text(&self, node: &Node, property: &str) -> Option<String> {
        self.statements.text(node, property).map(str::to_owned)
    }

    fn metadata(&self, node: &Node) -> Metadata {
        let text = |property| self.text(node, property);
        let through = |first, second| self.text(self.statements.value(node, first)?, second);
        Metadata {
            iri: node.as_str().to_owned(),
            name: text(term!(ct "name")),
            description: text(term!(ct "description")),
            version: text(term!(ct "versionID")),
            version_description: text(term!(ct "versionDescription")),
            prior_iri: text(term!(ct "priorVersion")),
            prior_version: through(term!(ct "priorVersion"), term!(ct "versionID")),
            publisher: through(term!(ct "publishedBy"), term!(ct "name")),
            creator: through(term!(ct "createdBy"), term!(ct "name")),
            created: text(term!(ct "creationDate")),
            modifier: through(term!(ct "modifiedBy"), term!(ct "name")),
            modified: text(term!(ct "modificationDate")),
        }
    }

    fn parties(&self) -> Vec<ContainerParty> {
        let party = |node: &Node| ContainerParty {
            name: self.text(node, term!(ct "name")).unwrap_or_default(),
            kind: if self.statements.is_a(node, PERSON) { "person" } else { "organisation" },
            description: self.text(node, term!(ct "description")),
        };
        let mut parties: Vec<_> = self.statements.instances(PARTY).iter().map(party).collect();
        parties.sort();
        // The publisher of a prior version is often the same party again, with nothing but its name.
        parties.reverse();
        parties.dedup_by(|bare, full| {
            (&bare.name, bare.kind) == (&full.name, full.kind) && bare.description.is_none()
        });
        parties.reverse();
        parties
    }

    /// Returns a document's location, and its kind.
    fn locate(&self, node: &Node) -> (String, &'static str) {
        if let Some(path) = self.files.get(node) {
            return (without_payload_folder(path).to_owned(), "file");
        }
        let is_requested = self.statements.is_true(node, term!(ct "requested"));
        let absent = if is_requested { "requested" } else { "missing" };
        if let Some(folder) = self.text(node, term!(ct "foldername")) {
            let exists = self.container.archive.folders.contains(&folder_path(&folder));
            return (folder, if exists { "folder" } else { absent });
        }
        let filename = self.text(node, term!(ct "filename"));
        match self.text(node, term!(ct "url")) {
            Some(url) if filename.is_none() || self.statements.is_a(node, EXTERNAL_DOCUMENT) => {
                (url, "external")
            }
            _ => {
                let name = filename.or(self.text(node, term!(ct "name")));
                (name.unwrap_or_else(|| node.as_str().to_owned()), absent)
            }
        }
    }

    fn documents(&self) -> Vec<ContainerDocument> {
        let archive = &self.container.archive;
        let document = |node: &Node, (location, kind), path: Option<&String>| ContainerDocument {
            location,
            kind,
            size: path.map(|path| archive.files[path].size),
            format: self.text(node, term!(ct "format")),
            checksum: self.text(node, term!(ct "checksum")),
            metadata: self.metadata(node),
        };
        let earlier = superseded(self.statements);
        let mut all = Vec::new();
        for node in documents(self.statements) {
            let path = self.files.get(&node);
            if path.is_some() || !earlier.contains(&node) {
                all.push(document(&node, self.locate(&node), path));
            }
        }
        let listed: BTreeSet<_> =
            self.files.values().chain(self.container.linksets.values()).collect();
        let folders = self.statements.pairs(term!(ct "foldername"));
        let folders: Vec<_> = folders.iter().map(|(_, name)| folder_path(name.as_str())).collect();
        for path in archive.files.keys() {
            if !listed.contains(path) && path != INDEX_FILE && !path.starts_with(ONTOLOGY_FOLDER) {
                let is_in_folder = folders.iter().any(|folder| path.starts_with(folder));
                let kind = if is_in_folder { "file" } else { "unlisted" };
                let node = Node::iri(self.container.file_iri(path));
                all.push(document(
                    &node,
                    (without_payload_folder(path).to_owned(), kind),
                    Some(path),
                ));
            }
        }
        all.sort_by(|a, b| a.location.cmp(&b.location));
        all
    }

    fn linksets(&self) -> Vec<ContainerLinkset> {
        let earlier = superseded(self.statements);
        let mut nodes = self.statements.instances(LINKSET);
        nodes.sort_by_key(|node| earlier.contains(node));
        let mut all = Vec::<ContainerLinkset>::new();
        for node in nodes {
            let path = self.container.linksets.get(&node).map(|path| without_payload_folder(path));
            let has_own_file = path.is_some_and(|path| all.iter().all(|other| other.file != path));
            if has_own_file || !earlier.contains(&node) {
                let file = path.map(str::to_owned).or(self.text(&node, term!(ct "filename")));
                all.push(ContainerLinkset {
                    file: file.unwrap_or_default(),
                    metadata: self.metadata(&node),
                });
            }
        }
        all.sort_by(|a, b| a.file.cmp(&b.file));
        all
    }

    fn links(&self) -> Vec<ContainerLink> {
        let statements = self.statements;
        let mut links = Vec::new();
        for node in statements.instances(LINK) {
            let class = class_of(statements, &node);
            let starts: BTreeSet<_> = statements.values(&node, HAS_FROM_END).collect();
            let mut others: BTreeSet<_> = statements.values(&node, HAS_TO_END).collect();
            others.extend(ends_of(statements, &node).difference(&starts));
            let mut from = self.ends(starts);
            let mut to = self.ends(others);
            let directed = !from.is_empty();
            if !directed && !to.is_empty() {
                from.push(to.remove(0));
            }
            let linkset = self.container.stated_in.get(&node).and_then(|linksets| linksets.first());
            let path = linkset.and_then(|linkset| self.container.linksets.get(linkset));
            links.push(ContainerLink {
                from,
                class: local_name(class).to_owned(),
                directed,
                to,
                linkset: path.map(|path| without_payload_folder(path).to_owned()),
                name: self.text(&node, term!(ct "name")),
                description: self.text(&node, term!(ct "description")),
                iri: node.as_str().to_owned(),
            });
        }
        links.sort();
        links
    }

    fn ends(&self, nodes: BTreeSet<&Node>) -> Vec<ContainerLinkEnd> {
        let statements = self.statements;
        let end = |node: &Node| {
            let document = statements.value(node, term!(ls "hasDocument"));
            let identifier = statements.value(node, term!(ls "hasIdentifier"));
            let field = End::read(statements, node, "").map(|end| end.field);
            ContainerLinkEnd {
                document: document.map(|document| self.locate(document).0).unwrap_or_default(),
                id: identifier.map(|_| identifier_text(statements, node).to_owned()),
                field: field.filter(|field| !field.is_empty()),
            }
        };
        let mut ends: Vec<_> = nodes.into_iter().map(end).collect();
        ends.sort();
        ends
    }
}
