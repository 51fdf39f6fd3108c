//! A container's statements, with the labels by which a folder's manifest and list refer to them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use oxigraph::io::RdfFormat;

use super::link::{End, Link};
use crate::document::container::Container;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::violations::ends_of;
use crate::document::container::vocabulary::*;
use crate::model::syntax::rdf;
use crate::support::error::{Error, Result};
use crate::support::{limits, text};

/// The properties that only the file of received statements has. They are never packed.
pub const LABEL: &str = term!(icdd "label");
pub const STATED_IN: &str = term!(icdd "statedIn");

/// Subjects by their labels.
pub type Labelled = BTreeMap<String, Node>;

/// A subject without a label is one that neither the manifest nor the list shows.
#[derive(Clone)]
pub struct Inventory {
    /// Those of the index file and of all linksets.
    pub statements: Statements,
    /// For each subject of a linkset, the linksets that describe it. The index file has the rest.
    pub stated_in: BTreeMap<Node, BTreeSet<Node>>,
    pub container: Node,
    /// By name.
    pub parties: Labelled,
    /// By path, URL or id.
    pub documents: Labelled,
    /// By file name.
    pub linksets: Labelled,
    /// By the text of the column `Link`.
    pub links: Labelled,
}

impl Inventory {
    pub fn new(container: Node) -> Self {
        Self {
            statements: Statements::default(),
            stated_in: BTreeMap::new(),
            container,
            parties: Labelled::new(),
            documents: Labelled::new(),
            linksets: Labelled::new(),
            links: Labelled::new(),
        }
    }

    /// Reads what [`Self::into_turtle`] wrote.
    pub fn read(path: &Path) -> Result<Self> {
        let parse = || {
            let file = rdf::read(&text::decode(&limits::read_file(path)?)?, "urn:purlin:icdd:")?;
            Ok::<_, Error>(Statements::of(&file.union()))
        };
        let mut statements = parse().map_err(|error| error.in_file(path.display()))?;
        let labels = statements.pairs(LABEL);
        let Some((container, _)) = labels.iter().find(|(node, _)| statements.is_a(node, CONTAINER))
        else {
            return Err(Error::invalid("these are not the statements of an extracted container")
                .in_file(path.display()));
        };
        let mut inventory = Self::new(container.clone());
        for (node, label) in labels {
            statements.take(&node, LABEL);
            for (class, labelled) in [
                (PARTY, &mut inventory.parties),
                (DOCUMENT, &mut inventory.documents),
                (LINKSET, &mut inventory.linksets),
                (LINK, &mut inventory.links),
            ] {
                if statements.is_a(&node, class) {
                    labelled.insert(label.as_str().to_owned(), node.clone());
                }
            }
        }
        for (node, linkset) in statements.pairs(STATED_IN) {
            statements.take(&node, STATED_IN);
            inventory.stated_in.entry(node).or_default().insert(linkset);
        }
        inventory.statements = statements;
        Ok(inventory)
    }

    pub fn into_turtle(mut self) -> Result<Vec<u8>> {
        self.statements.add(&self.container, LABEL, Node::text("container"));
        for labelled in [&self.parties, &self.documents, &self.linksets, &self.links] {
            for (label, node) in labelled {
                self.statements.add(node, LABEL, Node::text(label));
            }
        }
        for (node, linksets) in self.stated_in {
            for linkset in linksets {
                self.statements.add(&node, STATED_IN, linkset);
            }
        }
        let remark = "# The container as it was received. Packing takes from here whatever the\n\
                      # manifest and the list of links do not show. Make changes in those.\n\n";
        Ok([remark.as_bytes(), &self.statements.write(RdfFormat::Turtle)?].concat())
    }

    pub fn link_reader(&self) -> LinkReader<'_> {
        fn inverted(labelled: &Labelled) -> BTreeMap<&Node, &str> {
            labelled.iter().map(|(label, node)| (node, label.as_str())).collect()
        }
        LinkReader {
            inventory: self,
            documents: inverted(&self.documents),
            linksets: inverted(&self.linksets),
        }
    }
}

/// Returns a container's description. It fails if the container could not be read whole.
pub fn description_of(container: &Container) -> Result<Node> {
    container.require_whole()?;
    match &container.descriptions()[..] {
        [only] => Ok(only.clone()),
        all => {
            let message =
                format!("the index needs one ct:ContainerDescription, and has {}", all.len());
            Err(Error::invalid(message).in_file(&container.name))
        }
    }
}

/// Reads an inventory's links as a list has them.
pub struct LinkReader<'a> {
    inventory: &'a Inventory,
    documents: BTreeMap<&'a Node, &'a str>,
    linksets: BTreeMap<&'a Node, &'a str>,
}

impl LinkReader<'_> {
    pub fn end(&self, node: &Node) -> Option<End> {
        let statements = &self.inventory.statements;
        let document = self.documents.get(statements.value(node, term!(ls "hasDocument"))?)?;
        End::read(statements, node, document)
    }

    /// Returns `None` for a link that rows cannot express, such as one with the same end twice, or
    /// with an end at an earlier version of a document.
    pub fn link(&self, node: &Node) -> Option<Link> {
        let statements = &self.inventory.statements;
        let mut linksets = self.inventory.stated_in.get(node)?.iter();
        let linkset = linksets.find_map(|linkset| self.linksets.get(linkset))?;
        let link = Link::read(statements, node, |end| self.end(end));
        let distinct: BTreeSet<_> = link.ends().collect();
        let is_whole = distinct.len() == ends_of(statements, node).len()
            && distinct.len() == link.ends().count()
            && !link.from.is_empty()
            && !link.to.is_empty()
            && link.excess_of_ends().is_none();
        is_whole.then(|| Link { linkset: (*linkset).to_owned(), ..link })
    }
}
