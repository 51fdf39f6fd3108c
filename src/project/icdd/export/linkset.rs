//! Builds linksets and their ICDD links, and writes their files.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::io::RdfFormat;

use super::description::xml_text;
use super::documents::extension;
use super::payload::first_free_name;
use super::{EXPORT_BASE, Export, ontology};
use crate::document::container::archive::TRIPLES_FOLDER;
use crate::document::container::reading::{iri_segment, superseded};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::support::error::Result;

/// One end of an ICDD link: a whole document, or with an identifier one part of it.
pub struct LinkTarget<'a> {
    pub document: &'a Node,
    pub identifier: Option<&'a str>,
    /// What the identifier is, such as the heading of a column.
    pub field: Option<&'a str>,
}

impl<'a> LinkTarget<'a> {
    /// An end at the element with a GlobalId, or without one at the whole document.
    pub fn at(document: &'a Node, global_id: Option<&'a str>) -> Self {
        Self { document, identifier: global_id, field: Some("GlobalId") }
    }
}

impl Export<'_> {
    /// Declares a linkset that is derived from the repository. Its file is `NAME.rdf`.
    pub(super) fn add_linkset(&mut self, name: &str, description: &str) -> Node {
        let node = Node::iri(format!("{EXPORT_BASE}linkset/{}", iri_segment(name)));
        self.statements.add_class(&node, LINKSET);
        self.statements.add(&node, term!(ct "filename"), Node::text(format!("{name}.rdf")));
        self.statements.add(&node, term!(ct "description"), Node::text(description));
        self.set_version(&node, &self.commit.clone());
        self.mark_derived(&node);
        node
    }

    /// Adds statements in Purlin's own vocabularies to a linkset. Their classes are left out, since
    /// the standard allows foreign properties but no foreign classes.
    pub(super) fn embed_in_linkset(&mut self, linkset: &Node, mut embedded: Statements) {
        for subject in embedded.subjects().cloned().collect::<Vec<_>>() {
            embedded.take(&subject, TYPE);
            self.stated_in.insert(subject, [linkset.clone()].into());
        }
        self.statements.extend(embedded);
    }

    /// Adds an ICDD link of any class of Part 1 or 2, with its ends. The IRI `link` must stay the
    /// same between exports. For an undirected class, `from` and `to` are simply the ends.
    pub(super) fn add_link(
        &mut self,
        linkset: &Node,
        link: &Node,
        class: &str,
        from: LinkTarget,
        to: &[LinkTarget],
    ) {
        self.add_to_linkset(linkset, link, class);
        // A class of Part 2 is stated together with its parents, so that a reader which knows only
        // Part 1, or infers no superclasses, still sees a link.
        if class.starts_with(term!(els ""))
            && let Some(class) = find_class(class)
        {
            for parent in class.parents {
                self.statements.add_class(link, parent);
            }
        }
        let is_directed = is_subclass(class, term!(ls "DirectedLink"));
        let ends =
            [(HAS_FROM_END, &from)].into_iter().chain(to.iter().map(|end| (HAS_TO_END, end)));
        for (number, (direction, end)) in ends.enumerate() {
            let node = Node::iri(format!("{}/end/{number}", link.as_str()));
            self.statements.add(link, if is_directed { direction } else { HAS_END }, node.clone());
            self.add_to_linkset(linkset, &node, LINK_END);
            self.statements.add(&node, term!(ls "hasDocument"), end.document.clone());
            if let Some(text) = end.identifier {
                let identifier = Node::iri(format!("{}/identifier", node.as_str()));
                self.add_to_linkset(linkset, &identifier, BY_STRING);
                self.add_identifier(&node, &identifier, text, end.field);
            }
        }
    }

    /// Declares a derived subject of a class, to be written into a linkset's file.
    fn add_to_linkset(&mut self, linkset: &Node, node: &Node, class: &str) {
        self.statements.add_class(node, class);
        self.mark_derived(node);
        self.stated_in.insert(node.clone(), [linkset.clone()].into());
    }

    /// Gives a link end the identifier `identifier`, which names a part by a text.
    pub(super) fn add_identifier(
        &mut self,
        end: &Node,
        identifier: &Node,
        text: &str,
        field: Option<&str>,
    ) {
        self.statements.add(end, term!(ls "hasIdentifier"), identifier.clone());
        self.statements.add_class(identifier, BY_STRING);
        self.statements.add(identifier, term!(ls "identifier"), xml_text(text));
        if let Some(field) = field {
            self.statements.add(identifier, term!(ls "identifierField"), xml_text(field));
        }
    }

    /// Gives each linkset a unique file name, and returns the names of those that get a file.
    /// A superseded linkset without statements gets none.
    pub(super) fn name_linksets(&mut self) -> BTreeMap<Node, String> {
        let earlier = superseded(&self.statements);
        let with_statements: BTreeSet<_> = self.stated_in.values().flatten().collect();
        let mut names = BTreeMap::new();
        let mut taken = BTreeSet::new();
        let mut linksets = self.statements.instances(LINKSET);
        // Current linksets have the first choice of names.
        linksets.sort_by_key(|node| earlier.contains(node));
        for node in linksets {
            let stated = self.statements.text(&node, term!(ct "filename")).unwrap_or("linkset");
            let suffix = if extension(stated) == "rdf" { "" } else { ".rdf" };
            let is_free = |name: &str| !taken.contains(&name.to_lowercase());
            let name = first_free_name(&format!("{stated}{suffix}"), is_free);
            taken.insert(name.to_lowercase());
            self.statements.set(&node, term!(ct "filename"), Node::text(&name));
            if with_statements.contains(&node) || !earlier.contains(&node) {
                names.insert(node, name);
            }
        }
        names
    }

    /// Moves the linksets' statements into their files. What remains belongs in the index file.
    pub(super) fn write_linksets(&mut self, names: &BTreeMap<Node, String>) -> Result<()> {
        let mut parts: BTreeMap<_, _> = names.keys().map(|n| (n, Statements::default())).collect();
        for (subject, linksets) in &self.stated_in {
            let belongs_in_index = [CONTAINER, DOCUMENT, LINKSET]
                .iter()
                .any(|class| self.statements.is_a(subject, class));
            if belongs_in_index || !linksets.iter().any(|linkset| names.contains_key(linkset)) {
                continue;
            }
            let description = self.statements.remove_subject(subject);
            for linkset in linksets {
                if let Some(part) = parts.get_mut(linkset) {
                    part.add_description(subject, description.clone());
                }
            }
        }
        for (linkset, mut part) in parts {
            let name = &names[linkset];
            let header =
                Node::iri(format!("{}/linkset/{}", self.description.as_str(), iri_segment(name)));
            let has_part_2 = part.triples().any(|(.., o)| o.as_str().starts_with(term!(els "")));
            part.add(&header, term!(owl "imports"), self.description.clone());
            part.add(&header, term!(owl "imports"), ontology(term!(ls "")));
            if has_part_2 {
                part.add(&header, term!(owl "imports"), ontology(term!(els "")));
            }
            part.add_class(&header, term!(owl "Ontology"));
            part.add(&header, term!(icdd "derived"), Node::true_literal());
            self.payload.add_file(TRIPLES_FOLDER, name, part.write(RdfFormat::RdfXml)?);
        }
        Ok(())
    }
}
