//! Storing and reading the versions of items.

use std::fs;
use std::path::PathBuf;

use unicode_normalization::UnicodeNormalization;

use super::Repo;
use super::storage::{ItemKind, ObjectId, State, Tree, VersionRecord, codec, disk, seal, unseal};
use crate::document::{Document, Tracked};
use crate::history::diff::{Change, Diff, Item, ItemDiff};
use crate::history::model_diff::Delta;
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};

/// A version that took this many changes to read gets a snapshot.
const LONGEST_CHAIN: usize = 32;

impl Repo {
    pub(super) fn version(&self, id: ObjectId) -> Result<VersionRecord> {
        self.objects.get_json(id)
    }

    pub(super) fn stored_change(&self, version: &VersionRecord) -> Result<Change> {
        let damaged = || {
            Error::damaged("the object is no change")
                .in_file(self.objects.path(version.change).display())
        };
        codec::decode(&self.objects.get(version.change)?).ok_or_else(damaged)
    }

    /// Reads a version from the nearest snapshot and the changes after it.
    pub(super) fn item(&self, id: ObjectId) -> Result<Item> {
        let (mut changes, mut next) = (Vec::new(), Some(id));
        while let Some(id) = next {
            if let Some(snapshot) = self.snapshot(id) {
                changes.push(snapshot);
                break;
            }
            let version = self.version(id)?;
            changes.push(self.stored_change(&version)?);
            next = version.parent;
        }
        changes.reverse();
        let sizes: Vec<_> = changes.iter().map(Change::size).collect();
        let item = replay(None, changes)?;
        if sizes.len() > LONGEST_CHAIN || sizes[1..].iter().sum::<usize>() > 8 * sizes[0] + 100_000
        {
            // Without it the next read is only slower, so a read-only repository still works.
            _ = self.write_snapshot(id, &item);
        }
        Ok(item)
    }

    pub(super) fn snapshot_path(&self, id: ObjectId) -> PathBuf {
        self.root.join("snapshots").join(id.to_string())
    }

    /// A snapshot is the change that creates its version, after that version's id.
    pub(super) fn snapshot(&self, id: ObjectId) -> Option<Change> {
        let content = unseal(&fs::read(self.snapshot_path(id)).ok()?)?;
        codec::decode(content.strip_prefix(id.to_string().as_bytes())?)
    }

    fn write_snapshot(&self, id: ObjectId, item: &Item) -> Result<()> {
        if !self.objects.is_on_disk(id) {
            return Ok(());
        }
        let content =
            [id.to_string().into_bytes(), codec::encode(&Change::creating(item)?)].concat();
        disk::replace(&self.root, &self.snapshot_path(id), &seal(&content)?)
    }

    /// Stores an item as the version after `previous`, and returns that one if nothing differs.
    pub(super) fn put_version(
        &self,
        previous: Option<&(ObjectId, Item)>,
        item: &Item,
        source: Option<&str>,
    ) -> Result<ObjectId> {
        let source = source.map(|text| self.objects.put(text.as_bytes())).transpose()?;
        let change = previous.map(|(_, old)| Change::between(old, item)).transpose()?.flatten();
        let parent = previous.map(|(id, _)| *id).filter(|_| change.is_some());
        if let Some((parent, change)) = parent.zip(change.as_ref())
            && change.is_empty()
            && (source.is_none() || source == self.version(parent)?.source)
        {
            return Ok(parent);
        }
        let change = change.map_or_else(|| Change::creating(item), Ok)?;
        let blobs = match &change {
            Change::Graph { added, .. } => self.blobs_in(added),
            Change::Model(_) => Vec::new(),
        };
        let (change, digest) = rayon::join(|| codec::encode(&change), || item.digest().to_string());
        let record = VersionRecord {
            blobs,
            kind: kind_of(item),
            parent,
            change: self.objects.put(&change)?,
            digest,
            source,
        };
        self.objects.put_json(&record)
    }

    pub(super) fn source(&self, version: ObjectId) -> Result<Option<String>> {
        let bytes = self.version(version)?.source.map(|id| self.objects.get(id)).transpose()?;
        Ok(bytes.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()))
    }

    /// The document that `REV:NAME` names. With an empty `REV` it is the staged version.
    pub fn get(&self, spelling: &str) -> Result<Document> {
        let state = self.state()?;
        let (revision, name) = spelling.split_once(':').ok_or_else(|| {
            Error::invalid(format!("{spelling} names no item"))
                .with_hint("Name one as REV:NAME, such as HEAD:architecture.")
        })?;
        let tree = self.tree_at(&state, revision)?;
        // A shell on macOS completes a name with its accents taken apart.
        let found =
            tree.get_key_value(name).or_else(|| tree.get_key_value(&name.nfc().to_string()));
        let (name, version) = found.ok_or_else(|| no_such_item(name, &tree, revision))?;
        self.document(&state, revision, name, *version)
    }

    pub(super) fn document(
        &self,
        state: &State,
        revision: &str,
        name: &str,
        version: ObjectId,
    ) -> Result<Document> {
        let tracked = Tracked {
            name: name.to_owned(),
            iri: state.iri(name),
            source: self.source(version)?.map(Into::into),
        };
        Ok(self.item(version)?.into_document(format!("{revision}:{name}"), Some(tracked)))
    }

    /// The difference between two revisions. An empty one stands for what is staged.
    pub fn diff(&self, old: &str, new: &str) -> Result<Diff> {
        let state = self.state()?;
        let bits = |revision: &str| self.resolve(&state, revision).ok().map(ObjectId::first_bits);
        let items =
            self.item_diffs(&state, &self.tree_at(&state, old)?, &self.tree_at(&state, new)?)?;
        Ok(Diff::of(items, [bits(old), bits(new)]))
    }

    /// What a commit changed against its first parent, in one item or in all.
    pub fn changes(&self, revision: &str, item: Option<&str>) -> Result<Diff> {
        let state = self.state()?;
        let id = self.resolve(&state, revision)?;
        let commit = self.commit_record(id)?;
        let parent = commit.parents.first().copied();
        let mut trees = [self.tree(parent)?, commit.items];
        trees
            .iter_mut()
            .for_each(|tree| tree.retain(|name, _| item.is_none_or(|item| item == name)));
        let items = self.item_diffs(&state, &trees[0], &trees[1])?;
        Ok(Diff::of(items, [parent, Some(id)].map(|id| id.map(ObjectId::first_bits))))
    }

    pub(super) fn item_diffs(
        &self,
        state: &State,
        old: &Tree,
        new: &Tree,
    ) -> Result<Vec<ItemDiff>> {
        let mut diffs = Vec::new();
        for (name, versions) in differing(old, new) {
            let [old, new] =
                versions.map(|version| move || version.map(|id| self.item(id)).transpose());
            let (old, new) = rayon::join(old, new);
            diffs.extend(ItemDiff::all(Some(name), &state.iri(name), old?, new?)?);
        }
        Ok(diffs)
    }
}

/// The items whose versions differ, by name.
pub(super) fn differing<'a>(
    old: &'a Tree,
    new: &'a Tree,
) -> impl Iterator<Item = (&'a str, [Option<ObjectId>; 2])> {
    let names: std::collections::BTreeSet<_> = old.keys().chain(new.keys()).collect();
    let versions = names
        .into_iter()
        .map(move |name| (name.as_str(), [old, new].map(|tree| tree.get(name).copied())));
    versions.filter(|(_, [old, new])| old != new)
}

pub(super) fn kind_of(item: &Item) -> ItemKind {
    match item {
        Item::Model(_) => ItemKind::Model,
        Item::Graph(graph) if crate::check::rules::is_rule_graph(graph) => ItemKind::Rules,
        Item::Graph(_) => ItemKind::Rdf,
    }
}

pub(super) fn no_such_item(name: &str, tree: &Tree, revision: &str) -> Error {
    let names: Vec<_> = tree.keys().map(String::as_str).collect();
    let hint = if names.is_empty() {
        "It has no items.".to_owned()
    } else {
        format!("Its items are: {}.", names.join(", "))
    };
    let place = match revision.len() {
        0 => "the repository",
        64 => revision.get(..10).unwrap_or(revision),
        _ => revision,
    };
    Error::not_found(format!("{place} has no item named {name}")).with_hint(hint)
}

/// Applies changes to an item. Without one, the first change creates it.
pub(crate) fn replay(start: Option<Item>, changes: Vec<Change>) -> Result<Item> {
    let (mut deltas, mut graphs) = (Vec::new(), Vec::new());
    for change in changes {
        match change {
            Change::Model(delta) => deltas.push(delta),
            Change::Graph { removed, added } => graphs.push((removed, added)),
        }
    }
    let unfit = |error: Error| {
        Error::damaged(format!("a stored change does not fit its version: {}", error.message()))
    };
    match (start, &deltas[..], &graphs[..]) {
        (Some(Item::Model(base)), rest, []) => {
            Delta::apply_all(&base, rest).map(Item::Model).map_err(unfit)
        }
        (None, [first, rest @ ..], []) => {
            Delta::apply_all(&first.after, rest).map(Item::Model).map_err(unfit)
        }
        (None, [], [(_, only)]) => Ok(Item::Graph(only.clone())),
        (start @ (None | Some(Item::Graph(_))), [], steps) => {
            let first = if let Some(Item::Graph(graph)) = &start { Some(&**graph) } else { None };
            let mut last_removal = rustc_hash::FxHashMap::default();
            for ((removed, _), step) in steps.iter().zip(1..) {
                last_removal.extend(removed.triples().map(|triple| (triple, step)));
            }
            let additions =
                first.into_iter().zip([0]).chain(steps.iter().map(|(_, added)| &**added).zip(1..));
            let triples = additions
                .flat_map(|(graph, step)| graph.triples().map(move |triple| (triple, step)));
            let kept = triples
                .filter(|(triple, step)| last_removal.get(triple).is_none_or(|last| last < step));
            Ok(Item::Graph(kept.map(|(triple, _)| triple).collect::<Graph>().into()))
        }
        _ => Err(unfit(Error::invalid("it is of another kind"))),
    }
}
