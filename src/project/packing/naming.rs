//! Gives the subjects of a new container their IRIs.
//!
//! Two deliveries must never say different things about one IRI, or they would mix when they are
//! read together. So every new IRI holds a digest of the whole container. A received subject keeps
//! its IRI only if neither it nor anything that it refers to has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use sha2::{Digest, Sha256};

use super::inventory::Inventory;
use crate::document::container::reading::iri_segment;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::*;

/// The start of the provisional IRI of a new subject, until the digest is known.
const NEW: &str = "urn:purlin:icdd:new";
/// The start of the provisional IRI of a subject of the delivery before. Its own IRI follows.
const EARLIER: &str = "urn:purlin:icdd:earlier:";

pub fn new_container() -> Node {
    Node::iri(NEW)
}

/// Returns the provisional IRI of a new subject, such as the `document` with the label `a/b.pdf`.
pub fn new_subject(kind: &str, label: &str) -> Node {
    // A slash stays escaped, so that no label can give the IRI of another subject's part.
    Node::iri(format!("{NEW}/{kind}/{}", iri_segment(label)))
}

/// Returns the provisional IRI for a subject of the delivery before, which keeps it apart from a
/// received subject that still has the same IRI.
pub fn earlier_subject(node: &Node) -> Node {
    match node {
        Node::Iri(iri) => Node::iri(format!("{EARLIER}{iri}")),
        _ => new_subject("earlier", node.as_str()),
    }
}

/// A digest of all that a container holds.
#[derive(Default)]
pub struct Fingerprint(Sha256);

impl Fingerprint {
    pub fn add(&mut self, text: &str) {
        self.0.update((text.len() as u64).to_le_bytes());
        self.0.update(text);
    }

    fn add_node(&mut self, node: &Node) {
        match node {
            Node::Iri(_) => self.add("iri"),
            Node::Blank(_) => self.add("blank"),
            Node::Literal(_, kind) | Node::Tagged(_, kind) => self.add(kind),
        }
        self.add(node.as_str());
    }

    fn finish(self) -> String {
        hex::encode(&self.0.finalize()[..16])
    }
}

/// Replaces the provisional IRIs, and those of the received subjects that have changed. Returns the
/// start of all new IRIs.
///
/// `fingerprint` has what the statements do not show. `changed` has the subjects that are known to
/// have changed even if their statements have not, such as a linkset with a new link.
pub fn assign_iris(
    draft: &mut Inventory,
    received: &Inventory,
    mut fingerprint: Fingerprint,
    changed: BTreeSet<Node>,
) -> String {
    for (subject, property, value) in draft.statements.triples() {
        fingerprint.add_node(subject);
        fingerprint.add(property);
        fingerprint.add_node(value);
    }
    for (subject, linksets) in &draft.stated_in {
        for node in [subject].into_iter().chain(linksets) {
            fingerprint.add_node(node);
        }
    }
    let base = format!("urn:purlin:icdd:packed/{}", fingerprint.finish());
    let changed = with_all_that_changes(draft, received, changed);
    let rename = |node: &Node| {
        let Node::Iri(iri) = node else { return None };
        if let Some(own) = iri.strip_prefix(EARLIER) {
            return Some(Node::iri(own));
        }
        let mut name = base.clone();
        if let Some(rest) = iri.strip_prefix(NEW) {
            name.push_str(rest);
        } else if !changed.contains(node) {
            return None;
        } else if *node != draft.container {
            let mut old = Fingerprint::default();
            old.add(iri);
            _ = write!(name, "/changed/{}", old.finish());
        }
        Some(Node::iri(name))
    };
    let name = |node: &Node| rename(node).unwrap_or_else(|| node.clone());
    let mut statements = draft.statements.renamed(rename);
    for node in draft.documents.values().chain([&draft.container]) {
        if changed.contains(node) && received.statements.about(node).is_some() {
            statements.add(&name(node), term!(prov "wasDerivedFrom"), node.clone());
        }
    }
    let stated_in = draft.stated_in.iter();
    let stated_in =
        stated_in.map(|(node, linksets)| (name(node), linksets.iter().map(name).collect()));
    let relabel = |labelled: &BTreeMap<String, Node>| {
        labelled.iter().map(|(label, node)| (label.clone(), name(node))).collect()
    };
    *draft = Inventory {
        statements,
        stated_in: stated_in.collect(),
        documents: relabel(&draft.documents),
        linksets: relabel(&draft.linksets),
        ..Inventory::new(name(&draft.container))
    };
    base
}

/// Adds to `changed` the subjects that differ from the received ones, whatever refers to those, and
/// the linksets that hold them. Subjects of other vocabularies are not Purlin's to rename.
fn with_all_that_changes(
    draft: &Inventory,
    received: &Inventory,
    changed: BTreeSet<Node>,
) -> BTreeSet<Node> {
    let statements = &draft.statements;
    let mut pending = Vec::from_iter(changed);
    if !pending.is_empty() || *statements != received.statements {
        pending.push(draft.container.clone());
    }
    let mut referrers = BTreeMap::<_, Vec<_>>::new();
    for (subject, property, value) in statements.triples() {
        if value.is_resource() && property != TYPE {
            referrers.entry(value).or_default().push(subject);
        }
    }
    for subject in statements.subjects() {
        if received.statements.about(subject) != statements.about(subject) {
            pending.push(subject.clone());
        }
        // The same IRI cannot be both a subject and its earlier version.
        if statements.about(&earlier_subject(subject)).is_some() && !statements.is_a(subject, PARTY)
        {
            pending.push(subject.clone());
        }
    }
    let mut changed = BTreeSet::new();
    while let Some(node) = pending.pop() {
        let is_individual = statements.values(&node, TYPE).any(|class| is_standard(class.as_str()));
        let is_header = statements.is_a(&node, term!(owl "Ontology"));
        let is_ours = is_individual || is_header || matches!(node, Node::Blank(_));
        if !is_ours || !changed.insert(node.clone()) {
            continue;
        }
        pending.extend(referrers.get(&node).into_iter().flatten().copied().cloned());
        if !is_header {
            pending.extend(draft.stated_in.get(&node).into_iter().flatten().cloned());
        }
    }
    changed
}
