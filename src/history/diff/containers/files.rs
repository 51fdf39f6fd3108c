//! Pairs the documents and files of two containers.

use std::collections::{BTreeSet, VecDeque};
use std::hash::Hash;
use std::io::{self, Write};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3;

use crate::document::container::Container;
use crate::document::container::archive::{DOCUMENTS_FOLDER, FOLDERS, TRIPLES_FOLDER};
use crate::document::container::layout::{INDEX_FILE, ONTOLOGY_FOLDER, split_folder};
use crate::document::container::reading::superseded;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::{LINKSET, term};
use crate::support::error::Result;

#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub enum Role {
    /// A document, or a payload file that the index file does not list.
    Document,
    /// The index file, a linkset, an ontology, an empty folder or an absent prior version.
    Other,
}

/// A document, a linkset or a file of one container.
pub struct Entry {
    role: Role,
    /// Its subject in the index file, if it has one.
    pub node: Option<Node>,
    /// Its path or URL, as people are shown it.
    pub place: String,
    pub name: Option<String>,
    version: Option<String>,
    /// Its file's path in the archive, if it has a file.
    pub path: Option<String>,
    /// Its file's size and hash.
    pub content: Option<(u64, u128)>,
}

impl Entry {
    fn new(role: Role, place: &str) -> Self {
        let place = place.to_owned();
        Self { role, node: None, place, name: None, version: None, path: None, content: None }
    }

    pub fn size(&self) -> Option<u64> {
        self.content.map(|(size, _)| size)
    }
}

/// The old and the new version of an entry. One of them may be missing.
pub struct Pair {
    /// What both versions are called. No other pair has it.
    pub label: String,
    pub entries: [Option<Entry>; 2],
}

impl Pair {
    pub fn role(&self) -> Role {
        self.entries.iter().flatten().next().map_or(Role::Other, |entry| entry.role)
    }
}

/// Lists all that a container has, and reads each file to hash it.
pub fn entries(container: &Container) -> Result<Vec<Entry>> {
    let statements = &container.statements;
    let archive = &container.archive;
    let shown = |path: &'_ str| path.strip_prefix(DOCUMENTS_FOLDER).unwrap_or(path).to_owned();
    let mut files = container.document_files();
    files.extend(container.linksets.clone());
    let documents = container.documents().into_iter().map(|node| (node, Role::Document, ""));
    let linksets =
        statements.instances(LINKSET).into_iter().map(|node| (node, Role::Other, TRIPLES_FOLDER));
    let mut entries = Vec::new();
    let earlier = superseded(statements);
    for (node, mut role, folder) in documents.chain(linksets) {
        let text = |property| statements.text(&node, property).map(str::to_owned);
        let stated =
            [term!(ct "filename"), term!(ct "foldername"), term!(ct "url"), term!(ct "name")];
        let stated = stated.into_iter().find_map(text).unwrap_or_else(|| "(unnamed)".to_owned());
        let path = files.get(&node).cloned();
        let mut place = path.as_deref().map_or_else(|| format!("{folder}{stated}"), shown);
        // A prior version without a file is only described, and not delivered.
        if path.is_none() && earlier.contains(&node) {
            role = Role::Other;
            place.push_str(" (prior version)");
        }
        let name = text(term!(ct "name"));
        let version = text(term!(ct "versionID"));
        entries.push(Entry { node: Some(node), name, version, path, ..Entry::new(role, &place) });
    }
    let listed: BTreeSet<_> = entries.iter().filter_map(|entry| entry.path.clone()).collect();
    for path in archive.files.keys().filter(|path| !listed.contains(*path)) {
        let is_other = path == INDEX_FILE || path.starts_with(ONTOLOGY_FOLDER);
        // An index file in another syntax keeps its own name.
        let name = split_folder(archive.original_name(path)).1;
        let place = if path == INDEX_FILE && !name.eq_ignore_ascii_case(INDEX_FILE) {
            name.to_owned()
        } else {
            shown(path)
        };
        let role = if is_other { Role::Other } else { Role::Document };
        entries.push(Entry { path: Some(path.clone()), ..Entry::new(role, &place) });
    }
    for folder in archive.folders.iter().filter(|folder| !FOLDERS.contains(&folder.as_str())) {
        let next_file = archive.files.range(folder.clone()..).next();
        if !next_file.is_some_and(|(path, _)| path.starts_with(folder)) {
            entries.push(Entry::new(Role::Other, folder));
        }
    }
    entries.par_iter_mut().try_for_each(|entry| -> Result<()> {
        let Some(path) = &entry.path else { return Ok(()) };
        let mut hasher = Hasher(Xxh3::new());
        archive.copy(path, &mut hasher).map_err(|error| error.in_file(&container.name))?;
        entry.content = Some((archive.files[path].size, hasher.0.digest128()));
        Ok(())
    })?;
    entries.sort_by(|a, b| (&a.place, &a.version).cmp(&(&b.place, &b.version)));
    Ok(entries)
}

struct Hasher(Xxh3);

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Pairs entries by the surest sign first, and returns the pairs in the order of their labels.
///
/// An IRI is no sign, since some tools number their documents anew in each delivery.
pub fn pair(mut old: Vec<Entry>, mut new: Vec<Entry>) -> Vec<Pair> {
    let old = &mut old;
    let new = &mut new;
    let mut matched = take_pairs(old, new, |e| {
        Some((e.role, e.place.clone(), e.content, e.version.clone(), e.name.clone()))
    });
    // A superseded document may share its place with its successor, but only that has the file.
    matched.extend(take_pairs(old, new, |e| Some((e.role, e.place.clone(), e.path.is_some()))));
    matched.extend(take_pairs(old, new, |e| Some((e.role, e.place.clone()))));
    // Empty files are all alike, so their content says nothing.
    let content = |e: &Entry| e.content.filter(|(size, _)| *size > 0);
    let file_name =
        |e: &Entry| Some(split_folder(&e.place).1.to_owned()).filter(|name| !name.is_empty());
    matched.extend(take_pairs(old, new, |e| Some((e.role, content(e)?, file_name(e)))));
    matched.extend(take_pairs(old, new, |e| Some((e.role, content(e)?))));
    matched.extend(take_unique_pairs(old, new, |e| Some((e.role, e.name.clone()?))));
    matched.extend(take_unique_pairs(old, new, |e| Some((e.role, file_name(e)?))));

    let mut all: Vec<_> = matched.into_iter().map(|(old, new)| [Some(old), Some(new)]).collect();
    all.extend(new.drain(..).map(|entry| [None, Some(entry)]));
    all.extend(old.drain(..).map(|entry| [Some(entry), None]));
    let mut uses = FxHashMap::<String, usize>::default();
    let mut pairs = Vec::new();
    for entries in all {
        let place =
            entries.iter().flatten().last().map(|entry| entry.place.clone()).unwrap_or_default();
        let number = uses.entry(place.clone()).or_default();
        *number += 1;
        let label = if *number == 1 { place } else { format!("{place} ({number})") };
        pairs.push(Pair { label, entries });
    }
    pairs.sort_by(|a, b| a.label.cmp(&b.label));
    pairs
}

/// Takes the members with equal keys out of both lists, and returns them in pairs. Members that
/// share a key are paired in their order.
pub fn take_pairs<T, K: Eq + Hash>(
    old: &mut Vec<T>,
    new: &mut Vec<T>,
    key: impl Fn(&T) -> Option<K>,
) -> Vec<(T, T)> {
    let mut positions = FxHashMap::<K, VecDeque<usize>>::default();
    for (position, member) in old.iter().enumerate() {
        if let Some(key) = key(member) {
            positions.entry(key).or_default().push_back(position);
        }
    }
    let mut unpaired: Vec<_> = old.drain(..).map(Some).collect();
    let mut pairs = Vec::new();
    for member in std::mem::take(new) {
        let position = key(&member).and_then(|key| positions.get_mut(&key)?.pop_front());
        match position.and_then(|position| unpaired[position].take()) {
            Some(partner) => pairs.push((partner, member)),
            None => new.push(member),
        }
    }
    old.extend(unpaired.into_iter().flatten());
    pairs
}

/// Does what [`take_pairs`] does, for the keys that each list has only once.
fn take_unique_pairs<T, K: Eq + Hash>(
    old: &mut Vec<T>,
    new: &mut Vec<T>,
    key: impl Fn(&T) -> Option<K>,
) -> Vec<(T, T)> {
    let mut counts = FxHashMap::<K, [usize; 2]>::default();
    for (side, list) in [&*old, &*new].into_iter().enumerate() {
        for key in list.iter().filter_map(&key) {
            counts.entry(key).or_default()[side] += 1;
        }
    }
    take_pairs(old, new, |member| key(member).filter(|key| counts.get(key) == Some(&[1, 1])))
}
