//! Links of any type between documents and elements, and the files that hold them.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::io::RdfFormat;

use super::documents::extension;
use super::payload::numbered;
use super::{DERIVED, Export, ontology};
use crate::project::icdd::archive::TRIPLES;
use crate::project::icdd::container::{encoded, superseded};
use crate::project::icdd::statements::{Node, Statements};
use crate::project::icdd::vocabulary::*;
use crate::support::error::Result;

/// One end of a link: a document, or an element of it.
pub struct End<'a> {
    pub document: &'a Node,
    pub global_id: Option<&'a str>,
}

impl Export<'_> {
    /// Declares a linkset that is derived from the repository. Its file is `NAME.rdf`.
    pub(super) fn add_linkset(&mut self, name: &str, description: &str) -> Node {
        let node = Node::iri(format!("{DERIVED}linkset/{}", encoded(name)));
        self.statements.add_class(&node, LINKSET);
        self.statements.add(&node, term!(ct "filename"), Node::text(format!("{name}.rdf")));
        self.statements.add(&node, term!(ct "description"), Node::text(description));
        self.stamp(&node, &self.commit.clone());
        self.derive(&node);
        node
    }

    /// Adds a link of any class of Part 1 or 2. `link` is an IRI that stays the same between exports.
    pub(super) fn add_link(
        &mut self,
        linkset: &Node,
        link: &Node,
        class: &str,
        from: End,
        to: &[End],
    ) {
        self.add_to_linkset(linkset, link, class);
        // Readers that know only Part 1, or no subclasses, still see a link.
        let parents = find_class(class).filter(|_| class.starts_with(term!(els "")));
        for parent in parents.into_iter().flat_map(|class| class.parents) {
            self.statements.add_class(link, parent);
        }
        let is_directed = is_subclass(class, term!(ls "DirectedLink"));
        let ends = [(FROM, &from)].into_iter().chain(to.iter().map(|end| (TO, end)));
        for (number, (side, end)) in ends.enumerate() {
            let node = Node::iri(format!("{}/end/{number}", link.as_str()));
            self.statements.add(link, if is_directed { side } else { ENDS }, node.clone());
            self.add_to_linkset(linkset, &node, END);
            self.statements.add(&node, term!(ls "hasDocument"), end.document.clone());
            if let Some(global_id) = end.global_id {
                let identifier = Node::iri(format!("{}/identifier", node.as_str()));
                self.add_to_linkset(linkset, &identifier, BY_STRING);
                self.identify(&node, &identifier, global_id);
            }
        }
    }

    fn add_to_linkset(&mut self, linkset: &Node, node: &Node, class: &str) {
        self.statements.add_class(node, class);
        self.derive(node);
        self.stated_in.insert(node.clone(), [linkset.clone()].into());
    }

    pub(super) fn identify(&mut self, end: &Node, identifier: &Node, global_id: &str) {
        self.statements.add(end, term!(ls "hasIdentifier"), identifier.clone());
        self.statements.add_class(identifier, BY_STRING);
        self.statements.add(identifier, term!(ls "identifier"), Node::text(global_id));
        self.statements.add(identifier, term!(ls "identifierField"), Node::text("GlobalId"));
    }

    /// Gives each linkset a file name of its own, and returns those of the ones that get a file.
    pub(super) fn name_linksets(&mut self) -> BTreeMap<Node, String> {
        let earlier = superseded(&self.statements);
        let filled: BTreeSet<_> = self.stated_in.values().flatten().collect();
        let (mut names, mut taken) = (BTreeMap::new(), BTreeSet::new());
        let mut linksets = self.statements.instances(LINKSET);
        linksets.sort_by_key(|node| earlier.contains(node));
        for node in linksets {
            let wanted = self.statements.text(&node, term!(ct "filename")).unwrap_or("linkset");
            let suffix = if extension(wanted) == "rdf" { "" } else { ".rdf" };
            let name =
                numbered(&format!("{wanted}{suffix}"), |n| !taken.contains(&n.to_lowercase()));
            taken.insert(name.to_lowercase());
            self.statements.set(&node, term!(ct "filename"), Node::text(&name));
            if filled.contains(&node) || !earlier.contains(&node) {
                names.insert(node, name);
            }
        }
        names
    }

    /// Moves the linksets' statements into their files. What remains is the index.
    pub(super) fn write_linksets(&mut self, names: &BTreeMap<Node, String>) -> Result<()> {
        let mut parts: BTreeMap<_, _> = names.keys().map(|n| (n, Statements::default())).collect();
        for (subject, linksets) in &self.stated_in {
            let belongs_in_index = [CONTAINER, DOCUMENT, LINKSET]
                .iter()
                .any(|class| self.statements.is_a(subject, class));
            if belongs_in_index || !linksets.iter().any(|linkset| names.contains_key(linkset)) {
                continue;
            }
            let description = self.statements.forget(subject);
            for linkset in linksets {
                let part = parts.get_mut(linkset);
                part.into_iter().for_each(|part| part.describe(subject, description.clone()));
            }
        }
        for (linkset, mut part) in parts {
            let name = &names[linkset];
            let header =
                Node::iri(format!("{}/linkset/{}", self.description.as_str(), encoded(name)));
            let has_part_2 = part.triples().any(|(.., o)| o.as_str().starts_with(term!(els "")));
            let imports = [self.description.clone(), ontology(term!(ls ""))].into_iter();
            for import in imports.chain(has_part_2.then(|| ontology(term!(els "")))) {
                part.add(&header, term!(owl "imports"), import);
            }
            part.add_class(&header, term!(owl "Ontology"));
            part.add(&header, term!(icdd "derived"), Node::yes());
            self.payload.place(TRIPLES, name, part.write(RdfFormat::RdfXml)?);
        }
        Ok(())
    }
}
