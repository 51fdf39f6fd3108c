//! Shows a received container as a manifest and a list of links.

use std::collections::{BTreeMap, BTreeSet};

use super::index::{PERSON, value_of};
use super::inventory::Inventory;
use super::link::Link;
use super::manifest::{Entry, Kind, Manifest, PROPERTY_KEYS};
use crate::document::container::reading::superseded;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::*;

/// Labels the parties, and returns the manifest.
pub fn manifest_of(inventory: &mut Inventory) -> Manifest {
    label_parties(inventory);
    let statements = &inventory.statements;
    let labels: BTreeMap<_, _> = inventory.documents.iter().map(|(l, node)| (node, l)).collect();
    let linksets: BTreeSet<_> = inventory.linksets.values().collect();
    let entry = |kind: Kind, node: &Node| {
        let mut entry = Entry::new(kind);
        let keys = kind.keys();
        for (key, property) in PROPERTY_KEYS.iter().filter(|(key, _)| keys.contains(key)) {
            entry.values.extend(value_of(inventory, node, property).map(|value| (*key, value)));
        }
        let Some(prior) = statements.value(node, term!(ct "priorVersion")) else { return entry };
        match (labels.get(prior), statements.text(prior, term!(ct "versionID"))) {
            (Some(label), _) => entry.with("replaces", *label),
            (None, Some(version)) if !linksets.contains(prior) => {
                entry.with("prior-version", version)
            }
            (None, _) => entry,
        }
    };
    let mut entries = Vec::new();
    for node in inventory.parties.values() {
        let is_person = statements.is_a(node, PERSON);
        entries.push(entry(if is_person { Kind::Person } else { Kind::Organisation }, node));
    }
    for (label, node) in &inventory.documents {
        let mut document = entry(Kind::Document, node);
        let locations = [
            ("folder", term!(ct "foldername")),
            ("file", term!(ct "filename")),
            ("url", term!(ct "url")),
        ];
        let stated = |(key, property)| Some((key, statements.text(node, property)?.to_owned()));
        document.values.extend(locations.into_iter().find_map(stated));
        if document.location() != label {
            document = document.with("id", label);
        }
        entries.push(document);
    }
    for (name, node) in &inventory.linksets {
        entries.push(entry(Kind::Linkset, node).with("file", name));
    }
    Manifest { container: entry(Kind::Container, &inventory.container), lists: Vec::new(), entries }
}

/// Labels one party of each name. One that only published an earlier version gets no label.
fn label_parties(inventory: &mut Inventory) {
    let statements = &inventory.statements;
    let earlier = superseded(statements);
    let mut of_earlier = BTreeSet::new();
    let mut of_current = BTreeSet::new();
    for property in [term!(ct "publishedBy"), term!(ct "createdBy"), term!(ct "modifiedBy")] {
        for (subject, party) in statements.pairs(property) {
            let is_stub = earlier.contains(&subject) && statements.is_a(&subject, CONTAINER);
            let parties = if is_stub { &mut of_earlier } else { &mut of_current };
            parties.insert(party);
        }
    }
    for node in statements.instances(PARTY) {
        if of_current.contains(&node) || !of_earlier.contains(&node) {
            let name = statements.text(&node, term!(ct "name")).unwrap_or_default();
            inventory.parties.entry(name.to_owned()).or_insert(node);
        }
    }
}

/// Labels the links that rows can express, and returns them with their labels.
pub fn links_of(inventory: &mut Inventory) -> Vec<(String, Link)> {
    let reader = inventory.link_reader();
    let nodes = inventory.statements.instances(LINK).into_iter();
    let mut links: Vec<_> = nodes.filter_map(|node| Some((reader.link(&node)?, node))).collect();
    links.sort();
    let mut labelled = Vec::new();
    for (number, (link, node)) in (1..).zip(links) {
        let label = format!("L{number}");
        inventory.links.insert(label.clone(), node);
        labelled.push((label, link));
    }
    labelled
}
