//! Compares two ICDD containers.
//!
//! Tools give a container's things new IRIs each time they write it, so nothing is compared by its
//! IRI alone. `files` pairs documents by place, content and name, and gives each a *label*. `facts`
//! words a subject's statements with those labels, and `links` compares links by them. The bytes of
//! every file are compared too, so whatever the rest overlooks still shows as a changed file.

mod changes;
mod facts;
mod files;
mod links;
mod text;

use std::collections::{BTreeMap, BTreeSet};

pub use self::changes::{ContainerChanges, FileChange, LinkChange, LinkEnd, MetadataChange};
use self::facts::{Facts, Wording, changed_facts};
use self::files::{Entry, Pair, Role};
use crate::document::container::Container;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::LINK;
use crate::history::model_diff::ItemStatus;
use crate::support::error::Result;

/// What the facts of a container's own description are listed under.
const CONTAINER_LABEL: &str = "the container";

/// The paths that a file of changed content has in the old and the new container.
pub struct ChangedFile {
    pub label: String,
    pub paths: [Option<String>; 2],
}

/// Returns what differs, and the files of documents that came, went or changed their content.
pub fn compare(containers: [&Container; 2]) -> Result<(ContainerChanges, Vec<ChangedFile>)> {
    for container in containers {
        container.require_whole()?;
    }
    let pairs = files::pair(files::entries(containers[0])?, files::entries(containers[1])?);
    let mut wordings = [0, 1].map(|side| {
        let mut labels = BTreeMap::new();
        for description in containers[side].descriptions() {
            labels.insert(description, CONTAINER_LABEL.to_owned());
        }
        for pair in &pairs {
            if let Some(node) = pair.entries[side].as_ref().and_then(|entry| entry.node.clone()) {
                labels.insert(node, pair.label.clone());
            }
        }
        Wording::new(containers[side], labels)
    });

    let mut changes = ContainerChanges::default();
    let mut changed_files = Vec::new();
    for pair in &pairs {
        let Some(change) = file_change(pair, &mut wordings) else { continue };
        if pair.role() != Role::Document {
            changes.files.push(change);
            continue;
        }
        if change.content_changed || change.status != ItemStatus::Modified {
            let paths = pair.entries.each_ref().map(|entry| entry.as_ref()?.path.clone());
            changed_files.push(ChangedFile { label: pair.label.clone(), paths });
        }
        changes.documents.push(change);
    }
    changes.links = links::compare(&mut wordings);
    let [old, new] = wordings.each_mut().map(description_facts);
    changes.metadata = changed_facts(CONTAINER_LABEL, &old, &new);
    changes.metadata.extend(other_subjects(&mut wordings));
    Ok((changes, changed_files))
}

/// Returns what became of a file or a document, or `None` if it is as it was.
fn file_change(pair: &Pair, wordings: &mut [Wording; 2]) -> Option<FileChange> {
    let [old_facts, new_facts] = [0, 1].map(|side| {
        let node = pair.entries[side].as_ref().and_then(|entry| entry.node.as_ref());
        let mut facts = node.map(|node| wordings[side].facts(node)).unwrap_or_default();
        // A move is shown as such.
        facts.remove("ct:filename");
        facts
    });
    let [old, new] = pair.entries.each_ref().map(Option::as_ref);
    let mut change = FileChange {
        status: ItemStatus::of(old.is_some(), new.is_some()),
        path: pair.label.clone(),
        old_path: None,
        name: new.or(old).and_then(|entry| entry.name.clone()),
        content_changed: false,
        old_size: old.and_then(Entry::size),
        new_size: new.and_then(Entry::size),
        metadata: Vec::new(),
    };
    if let (Some(old), Some(new)) = (old, new) {
        change.old_path = (old.place != new.place).then(|| old.place.clone());
        change.content_changed = old.content != new.content;
        change.metadata = changed_facts(&pair.label, &old_facts, &new_facts);
        if change.old_path.is_none() && !change.content_changed && change.metadata.is_empty() {
            return None;
        }
    }
    Some(change)
}

/// Returns the facts of the container itself. Its documents and linksets are compared on their own.
fn description_facts(wording: &mut Wording) -> Facts {
    let mut all = Facts::new();
    for description in wording.container.descriptions() {
        for (property, values) in wording.facts(&description) {
            all.entry(property).or_default().extend(values);
        }
    }
    all.remove("ct:containsDocument");
    all.remove("ct:containsLinkset");
    all
}

/// Compares the subjects that no document, link or description has covered.
fn other_subjects(wordings: &mut [Wording; 2]) -> Vec<MetadataChange> {
    let [mut old, mut new] = wordings.each_mut().map(|wording| {
        let statements = &wording.container.statements;
        let is_other = |node: &&Node| !wording.has_covered(node) && !statements.is_a(node, LINK);
        let subjects: Vec<_> = statements.subjects().filter(is_other).collect();
        let mut all = Vec::new();
        for subject in subjects {
            all.push((subject, wording.facts(subject)));
        }
        // Some of them have by now been worded as the values of others.
        all.retain(|(subject, _)| !wording.is_inlined(subject));
        all.into_iter().map(|(subject, facts)| (wording.name(subject), facts)).collect::<Vec<_>>()
    });
    // A subject that only has another IRI has not changed.
    files::take_pairs(&mut old, &mut new, |subject| Some(subject.clone()));
    files::take_pairs(&mut old, &mut new, |(_, facts)| Some(facts.clone()));
    let [old, new] = [old, new].map(BTreeMap::from_iter);
    let none = Facts::new();
    let mut changes = Vec::new();
    for name in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
        changes.extend(changed_facts(
            name,
            old.get(name).unwrap_or(&none),
            new.get(name).unwrap_or(&none),
        ));
    }
    changes
}
