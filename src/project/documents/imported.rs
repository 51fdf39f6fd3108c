//! Names, replaces and removes the documents of imported containers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use crate::document::container::archive::{DOCUMENTS_FOLDER, composed};
use crate::document::container::checksum;
use crate::document::container::reading::{documents, superseded};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::diff::{Item, ItemStatus};
use crate::history::repo::deliveries::is_import;
use crate::history::repo::{Blob, ItemKind, Revision};
use crate::support::error::{Error, Result};

const END_PROPERTIES: [&str; 3] = [HAS_END, HAS_FROM_END, HAS_TO_END];

/// Returns the name and the statements of each imported container, in the order of the names.
pub fn containers(revision: &Revision) -> Result<Vec<(String, Statements)>> {
    let mut containers = Vec::new();
    for name in revision.names(ItemKind::Rdf)? {
        let graph = revision.graph(&name)?;
        if is_import(&graph, &revision.iri(&name)) {
            containers.push((name, Statements::of(&graph)));
        }
    }
    Ok(containers)
}

/// Names a container's documents `CONTAINER/PATH`, with a number where two have one path. Files
/// that the index does not list count too. What exports derive, and versions that are only
/// mentioned, do not.
pub fn documents_by_name(container: &str, statements: &Statements) -> BTreeMap<String, Node> {
    let earlier = superseded(statements);
    let mut nodes = documents(statements);
    for (node, path) in statements.pairs(term!(icdd "path")) {
        if path.as_str().starts_with(DOCUMENTS_FOLDER) && !statements.is_a(&node, LINKSET) {
            nodes.insert(node);
        }
    }
    let mut named = BTreeMap::new();
    for node in nodes {
        let text = |property| statements.text(&node, property);
        let is_mentioned = earlier.contains(&node) && text(term!(icdd "file")).is_none();
        if is_mentioned || statements.is_true(&node, term!(icdd "derived")) {
            continue;
        }
        let sources =
            [term!(icdd "path"), term!(ct "filename"), term!(ct "foldername"), term!(ct "name")];
        let path = sources.into_iter().find_map(text).unwrap_or("unnamed");
        let first = composed(&format!("{container}/{}", path.trim_start_matches(DOCUMENTS_FOLDER)));
        let mut name = first.clone();
        let mut number = 1;
        while named.contains_key(&name) {
            number += 1;
            name = format!("{first} ({number})");
        }
        named.insert(name, node);
    }
    named
}

/// Returns a container's statements, and the node of its document with a name.
fn find(revision: &Revision, container: &str, name: &str) -> Result<(Statements, Node)> {
    let statements = Statements::of(&*revision.graph(container)?);
    let node = documents_by_name(container, &statements).remove(name);
    let node =
        node.ok_or_else(|| Error::not_found(format!("there is no document named {name}")))?;
    Ok((statements, node))
}

/// Stages another file for a container's document, which may also be one that was only requested.
pub fn replace(
    next: &mut Revision,
    container: &str,
    name: &str,
    file_name: &str,
    bytes: &[u8],
) -> Result<Option<ItemStatus>> {
    let (mut statements, node) = find(next, container, name)?;
    let text = |property| statements.text(&node, property).map(str::to_owned);
    let stated_path = text(term!(ct "filename")).map(|name| format!("{DOCUMENTS_FOLDER}{name}"));
    let Some(path) = text(term!(icdd "path")).or(stated_path) else {
        return Err(Error::invalid(format!(
            "{name} is a folder or a URL, and has no file to replace"
        )));
    };
    let extension = |path: &str| Path::new(path).extension().map(|own| own.to_ascii_lowercase());
    if extension(&path) != extension(file_name) {
        return Err(Error::invalid(format!("{name} is another type of file than {file_name}"))
            .with_hint("Add the file with `purlin add`, and link it with the type Supersedes."));
    }
    let old = text(term!(icdd "file")).and_then(|iri| Blob::from_iri(&iri));
    let new = next.repo.put_blob(bytes)?;
    if old != Some(new) {
        // A file that was only staged has never been delivered, so it is no version of its own.
        let committed = next.commit()?.map(|head| next.repo.revision(&head.id)).transpose()?;
        let committed = committed.and_then(|head| find(&head, container, name).ok());
        let was_only_staged = committed.is_some_and(|(committed, node_there)| {
            committed.value(&node_there, term!(icdd "file"))
                != statements.value(&node, term!(icdd "file"))
        });
        if let Some(old) = old.filter(|_| !was_only_staged) {
            add_prior_version(&mut statements, &node, &old.checksum());
        }
        statements.take(&node, term!(ct "requested"));
        statements.set(&node, term!(icdd "path"), Node::text(path));
        statements.set(&node, term!(icdd "file"), Node::iri(new.iri().as_str()));
        set_checksum(&mut statements, &node, &new.checksum());
    }
    next.stage(container, &Item::Graph(Arc::new(statements.to_graph())))
}

fn set_checksum(statements: &mut Statements, node: &Node, sum: &str) {
    statements.add_class(node, SECURED_DOCUMENT);
    statements.set(node, term!(ct "checksum"), Node::text(sum));
    statements.set(node, term!(ct "checksumAlgorithm"), Node::text(checksum::ALGORITHM));
}

/// Describes a document as it is now, with a file of this checksum, as its own prior version. What
/// the document says about its version moves there.
pub fn add_prior_version(statements: &mut Statements, node: &Node, sum: &str) {
    let earlier = statements.text(node, term!(ct "priorVersion")).unwrap_or_default();
    let key = crate::support::hash::text(&format!("{} {sum} {earlier}", node.as_str()));
    let prior = Node::iri(format!("urn:purlin:icdd:version/{key:016x}"));
    statements.add_class(&prior, INTERNAL_DOCUMENT);
    set_checksum(statements, &prior, sum);
    for property in
        [term!(ct "name"), term!(ct "filename"), term!(ct "filetype"), term!(ct "format")]
    {
        if let Some(value) = statements.value(node, property).cloned() {
            statements.set(&prior, property, value);
        }
    }
    for property in
        [term!(ct "versionID"), term!(ct "versionDescription"), term!(ct "priorVersion")]
    {
        for value in statements.take(node, property) {
            statements.add(&prior, property, value);
        }
    }
    statements.add(node, term!(ct "priorVersion"), prior);
}

/// Stages the removal of a container's document, and returns how many links had an end there.
pub fn remove(next: &mut Revision, container: &str, name: &str) -> Result<usize> {
    let (mut statements, node) = find(next, container, name)?;
    let mut removed = BTreeSet::from([node.clone()]);
    if let Some(folder) = statements.text(&node, term!(ct "foldername"))
        && statements.value(&node, term!(ct "filename")).is_none()
    {
        let folder = crate::document::container::archive::folder_path(folder);
        let listed = documents(&statements);
        let files = statements.pairs(term!(icdd "path")).into_iter();
        let inside = files
            .filter(|(file, path)| path.as_str().starts_with(&folder) && !listed.contains(file));
        removed.extend(inside.map(|(file, _)| file));
    }
    let links = remove_documents(&mut statements, removed);
    next.stage(container, &Item::Graph(Arc::new(statements.to_graph())))?;
    Ok(links)
}

/// Removes documents, their versions without a file, and the link ends in them. A link goes too if
/// too few of its ends remain. Returns how many links had such an end.
pub fn remove_documents(statements: &mut Statements, mut removed: BTreeSet<Node>) -> usize {
    let mut pending = Vec::from_iter(removed.iter().cloned());
    while let Some(document) = pending.pop() {
        for prior in statements.values(&document, term!(ct "priorVersion")) {
            if statements.value(prior, term!(icdd "file")).is_none()
                && removed.insert(prior.clone())
            {
                pending.push(prior.clone());
            }
        }
    }
    for (end, document) in statements.pairs(term!(ls "hasDocument")) {
        if removed.contains(&document) {
            removed.insert(end);
        }
    }
    let mut affected = 0;
    let mut parts = BTreeSet::new();
    for link in statements.subjects() {
        let ends = END_PROPERTIES.map(|property| Vec::from_iter(statements.values(link, property)));
        if !ends.iter().flatten().any(|end| removed.contains(end)) {
            continue;
        }
        affected += usize::from(!statements.is_true(link, term!(icdd "derived")));
        let remaining: BTreeSet<_> =
            ends.iter().flatten().filter(|end| !removed.contains(end)).collect();
        let loses_a_side = ends[1..]
            .iter()
            .any(|side| !side.is_empty() && side.iter().all(|end| removed.contains(end)));
        if remaining.len() < 2 || loses_a_side {
            parts.extend(remaining.into_iter().map(|end| (*end).clone()));
            removed.insert(link.clone());
        }
    }
    // Ends and identifiers can be shared, and go only with the last subject that has them.
    remove_unused(statements, &END_PROPERTIES, parts, &mut removed);
    let identifiers =
        removed.iter().flat_map(|end| statements.values(end, term!(ls "hasIdentifier")));
    let identifiers = identifiers.cloned().collect();
    remove_unused(statements, &[term!(ls "hasIdentifier")], identifiers, &mut removed);

    let mut kept = Statements::default();
    for (subject, property, value) in statements.triples() {
        if !removed.contains(subject) && !removed.contains(value) {
            kept.add(subject, property, value.clone());
        }
    }
    *statements = kept;
    affected
}

/// Adds those candidates to `removed` that no remaining subject has as a value of the properties.
fn remove_unused(
    statements: &Statements,
    properties: &[&str],
    mut candidates: BTreeSet<Node>,
    removed: &mut BTreeSet<Node>,
) {
    for (subject, property, value) in statements.triples() {
        if properties.contains(&property) && !removed.contains(subject) {
            candidates.remove(value);
        }
    }
    removed.extend(candidates);
}
