//! Describes the container and the versions of what it holds.

use super::{EXPORT_BASE, Export, ExportOptions, ontology};
use crate::document::container::Container;
use crate::document::container::reading::{documents, iri_segment};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::repo::Commit;

/// What an export says about the container that it follows.
#[derive(Clone, Debug)]
pub(crate) struct PriorContainer {
    /// `None` if that container does not have exactly one description.
    pub iri: Option<String>,
    publisher: Option<String>,
    version_id: Option<String>,
}

impl PriorContainer {
    pub fn of(container: &Container) -> Self {
        let statements = &container.statements;
        let [node] = &container.descriptions()[..] else {
            return Self { iri: None, publisher: None, version_id: None };
        };
        let publisher = statements.value(node, term!(ct "publishedBy"));
        Self {
            iri: Some(node.as_str().to_owned()),
            publisher: publisher
                .and_then(|party| statements.text(party, term!(ct "name")))
                .map(str::to_owned),
            version_id: statements.text(node, term!(ct "versionID")).map(str::to_owned),
        }
    }
}

/// Returns a text as a literal, with a space for each character that XML cannot hold.
pub fn xml_text(text: &str) -> Node {
    let is_refused =
        |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    Node::text(text.trim().replace(is_refused, " "))
}

impl Export<'_> {
    /// Gives a subject a commit as its version. The id is the name of the first tag that has the
    /// commit, or else the commit's own. The commit's time becomes the subject's creation date, or
    /// its modification date if it has a creation date already.
    pub(super) fn set_version(&mut self, node: &Node, commit: &Commit) {
        let time = Node::typed(&commit.time, term!(xsd "dateTime"));
        let is_new = self.statements.value(node, term!(ct "creationDate")).is_none();
        let date = if is_new { term!(ct "creationDate") } else { term!(ct "modificationDate") };
        self.statements.set(node, date, time);
        let mut since = self.history.iter().rev().skip_while(|later| later.id != commit.id);
        let tag = since.find_map(|later| self.tags.get(&later.id));
        let id = tag.cloned().unwrap_or_else(|| commit.short_id().to_owned());
        self.statements.set(node, term!(ct "versionID"), xml_text(&id));
        self.statements.set(node, term!(ct "versionDescription"), xml_text(&commit.message));
    }

    /// Adds the container's description, which lists all documents and linksets, and its parties.
    pub(super) fn describe_container(&mut self, options: &ExportOptions) {
        let node = self.description.clone();
        // An earlier export that has come back has the same IRI, and these were about that one.
        for property in [
            term!(ct "creationDate"),
            term!(ct "description"),
            term!(ct "createdBy"),
            term!(ct "priorVersion"),
        ] {
            self.statements.take(&node, property);
        }
        self.set_version(&node, &self.commit.clone());
        let statements = &mut self.statements;
        declare_container(statements, &node, &options.publisher);
        statements.add_class(&node, term!(owl "Ontology"));
        statements.add(&node, term!(owl "imports"), ontology(term!(ct "")));
        statements.set(&node, term!(icdd "commit"), Node::text(&self.commit.id));
        for (property, text) in [
            (term!(ct "description"), &options.description),
            (term!(ct "versionID"), &options.version_id),
            (term!(ct "versionDescription"), &options.version_description),
        ] {
            if let Some(text) = text {
                statements.set(&node, property, xml_text(text));
            }
        }
        if let Some(creator) = &options.creator {
            let is_publisher = creator.trim() == options.publisher.trim();
            let party = if is_publisher {
                organisation(statements, creator)
            } else {
                person(statements, creator)
            };
            statements.set(&node, term!(ct "createdBy"), party);
        }
        if let Some(PriorContainer { iri: Some(iri), publisher, version_id }) = &options.previous {
            // All exports of one project have one IRI, so the earlier one is told by its version.
            let version = version_id.as_deref().unwrap_or("earlier");
            let prior = Node::iri(format!(
                "{EXPORT_BASE}prior/{}/{}",
                iri_segment(iri),
                iri_segment(version)
            ));
            statements.remove_subject(&prior);
            declare_container(statements, &prior, publisher.as_deref().unwrap_or("unknown"));
            statements.add(&prior, term!(icdd "deliveredAs"), Node::text(iri));
            if let Some(version_id) = version_id {
                statements.add(&prior, term!(ct "versionID"), xml_text(version_id));
            }
            statements.add(&node, term!(ct "priorVersion"), prior);
        }
        for document in documents(statements) {
            statements.add(&node, term!(ct "containsDocument"), document);
        }
        for linkset in statements.instances(LINKSET) {
            statements.add(&node, term!(ct "containsLinkset"), linkset);
        }
    }

    /// States for each document and linkset which container it is in. That follows from the
    /// container's own lists, but validators that infer nothing ask for it.
    pub(super) fn add_memberships(&mut self) {
        for (property, inverse) in [
            (term!(ct "containsDocument"), term!(ct "belongsToContainer")),
            (term!(ct "containsLinkset"), term!(ct "containedInContainer")),
        ] {
            for (container, member) in self.statements.pairs(property) {
                self.statements.add(&member, inverse, container);
            }
        }
    }
}

fn declare_container(statements: &mut Statements, node: &Node, publisher: &str) {
    statements.add_class(node, CONTAINER);
    statements.set(node, term!(ct "conformanceIndicator"), Node::text(INDICATOR));
    let party = organisation(statements, publisher);
    statements.set(node, term!(ct "publishedBy"), party);
}

fn organisation(statements: &mut Statements, name: &str) -> Node {
    party(statements, "party", term!(ct "Organisation"), name)
}

fn person(statements: &mut Statements, name: &str) -> Node {
    party(statements, "person", term!(ct "Person"), name)
}

fn party(statements: &mut Statements, folder: &str, class: &str, name: &str) -> Node {
    let node = Node::iri(format!("{EXPORT_BASE}{folder}/{}", iri_segment(name.trim())));
    statements.set(&node, TYPE, Node::iri(class));
    statements.set(&node, term!(ct "name"), xml_text(name));
    node
}
