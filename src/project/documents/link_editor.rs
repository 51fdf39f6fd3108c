//! Checks new document links, and adds them to the statements of their item.

use std::collections::BTreeMap;

use super::ends::{DocumentLinkEnd, FoundEnd, LINKS_ITEM, PLAN_PREFIX, Targets};
use super::links::{DocumentLink, StoredLink, end_node, statements_to_edit};
use super::parts::FileLookUp;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::repo::{ItemKind, Revision};
use crate::project::link_types::{link_type, link_types};
use crate::support::error::{Error, Result};
use crate::support::hash;
use crate::support::text::{count, local_name, printable};
use crate::support::warning::{WarningKind, Warnings};

const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";

/// Adds links to those of a revision.
pub struct LinkEditor<'a, 'r> {
    revision: &'a Revision<'r>,
    pub targets: Targets<'a, 'r>,
    statements: Statements,
    /// How many identifiers could not be looked up, by their target and the reason.
    unchecked: BTreeMap<(String, String), usize>,
}

impl<'a, 'r> LinkEditor<'a, 'r> {
    pub fn new(revision: &'a Revision<'r>, look_up: FileLookUp) -> Result<Self> {
        Ok(Self {
            revision,
            targets: Targets::at(revision, look_up)?,
            statements: statements_to_edit(revision)?,
            unchecked: BTreeMap::new(),
        })
    }

    /// Checks a link and adds it. Adding one that exists changes nothing.
    pub fn add(
        &mut self,
        type_name: &str,
        from: &DocumentLinkEnd,
        to: &[DocumentLinkEnd],
    ) -> Result<DocumentLink> {
        let class = class_of_part_2(type_name)?;
        let mut ends = Vec::<FoundEnd>::new();
        for end in [from].into_iter().chain(to) {
            let found = self.targets.find(end, None)?;
            if let Some(reason) = &found.unchecked {
                *self.unchecked.entry((found.end.target.clone(), reason.clone())).or_default() += 1;
            }
            ends.push(found);
        }
        let is_binary = is_subclass(class, BINARY_LINK);
        if to.is_empty() || (is_binary && to.len() > 1) {
            let how_many = if is_binary { "exactly" } else { "at least" };
            return Err(Error::invalid(format!(
                "a link of the type {} has {how_many} two ends",
                local_name(class)
            )));
        }
        // A binary type has no direction, and the ends that a link leads to have no order.
        ends[usize::from(!is_binary)..].sort_by(|a, b| a.end.cmp(&b.end));
        if let Some([_, twice]) =
            ends.windows(2).find(|pair| pair[1].end == pair[0].end || pair[1].end == ends[0].end)
        {
            return Err(Error::invalid(format!("the link has the end {} twice", twice.end)));
        }
        Ok(self.insert(class, ends)?.to_public(None))
    }

    /// Gives a link a name and a description, unless they are empty.
    pub fn describe(&mut self, link: &mut DocumentLink, name: &str, description: &str) {
        let node = self.node(&link.id);
        for (property, text, field) in [
            (term!(ct "name"), name, &mut link.name),
            (term!(ct "description"), description, &mut link.description),
        ] {
            if !text.is_empty() {
                self.statements.set(&node, property, Node::text(text));
                *field = Some(text.to_owned());
            }
        }
    }

    fn node(&self, id: &str) -> Node {
        Node::iri(format!("{}/{id}", self.revision.iri(LINKS_ITEM)))
    }

    fn insert(&mut self, class: &str, ends: Vec<FoundEnd>) -> Result<StoredLink> {
        let texts: Vec<_> = ends.iter().map(|found| found.end.to_string()).collect();
        let label = format!("{} {} {}", texts[0], local_name(class), texts[1..].join(", "));
        let fields: Vec<_> =
            ends.iter().map(|found| found.end.field.as_deref().unwrap_or_default()).collect();
        let id = format!(
            "{:016x}",
            hash::text(&format!("{class}\n{}\n{}", texts.join("\n"), fields.join("\n")))
        );
        let link = self.node(&id);
        self.statements.add_class(&link, class);
        self.statements.add(&link, LABEL, Node::text(label));
        for (number, found) in ends.iter().enumerate() {
            let node = end_node(&link, number);
            let property = match number {
                _ if is_subclass(class, BINARY_LINK) => HAS_END,
                0 => HAS_FROM_END,
                _ => HAS_TO_END,
            };
            self.statements.add(&link, property, node.clone());
            self.insert_end(&node, found)?;
        }
        let ends = ends.into_iter().map(|found| (found.end, found.element)).collect();
        Ok(StoredLink { id, class: class.to_owned(), ends, name: None, description: None })
    }

    fn insert_end(&mut self, node: &Node, found: &FoundEnd) -> Result<()> {
        let target = &found.end.target;
        let document = Node::iri(&found.iri);
        let statements = &mut self.statements;
        statements.add_class(node, LINK_END);
        statements.add(node, term!(icdd "target"), Node::text(target));
        statements.set(node, term!(ls "hasDocument"), document.clone());
        // Queries tell documents by their names, which plans and models do not state themselves.
        if statements.about(&document).is_none() {
            let is_named = matches!(self.revision.kind(target)?, None | Some(ItemKind::Document));
            let name = target.strip_prefix(PLAN_PREFIX).or((!is_named).then_some(target));
            if let Some(name) = name {
                statements.set(&document, term!(ct "name"), Node::text(name));
            }
        }
        if let Some(element) = &found.element {
            statements.set(
                node,
                term!(icdd "element"),
                Node::iri(format!("{}/{element}", found.iri)),
            );
        }
        if let Some(text) = &found.end.identifier {
            let identifier = Node::iri(format!("{}/identifier", node.as_str()));
            statements.add(node, term!(ls "hasIdentifier"), identifier.clone());
            statements.add_class(&identifier, BY_STRING);
            statements.add(&identifier, term!(ls "identifier"), Node::text(text));
            if let Some(field) = &found.end.field {
                statements.add(&identifier, term!(ls "identifierField"), Node::text(field));
            }
        }
        Ok(())
    }

    /// Warns of the identifiers that were not looked up, and returns all statements of the item.
    pub fn finish(self, warnings: &mut Warnings) -> Statements {
        for ((target, reason), number) in self.unchecked {
            let message =
                format!("{} into {target} not looked up: {reason}", count(number, "identifier"));
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
        self.statements
    }
}

fn class_of_part_2(name: &str) -> Result<&'static str> {
    let is_of_part_2 = |class: &&str| class.starts_with(term!(els ""));
    link_type(name).filter(is_of_part_2).ok_or_else(|| {
        let names: Vec<_> = link_types().filter(is_of_part_2).map(local_name).collect();
        Error::invalid(format!("{} is no type of link in ISO 21597-2", printable(local_name(name))))
            .with_hint(format!("The types are {}.", names.join(", ")))
    })
}
