//! Finds the objects that a repository uses.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::history::repo::Repo;
use crate::history::repo::blobs::blobs_named_in;
use crate::history::repo::element_index::Step;
use crate::history::repo::storage::packs::block::Key;
use crate::history::repo::storage::{ItemKind, ObjectId, RepoState, VersionRecord};
use crate::support::error::Result;

/// What an object is for. Objects with the same purpose are read together, and look alike.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Purpose {
    /// A commit or a version.
    Record,
    /// A change of the item with this name.
    Change(String),
    /// A stored file, a rule file's text, or a part of an author's file.
    File,
}

/// All that can be reached from the branches, the tags, `HEAD`, the hub's branches, a stopped merge
/// and the staged versions.
#[derive(Default)]
pub struct Usage {
    /// Each object once, oldest first.
    pub objects: Vec<(ObjectId, Purpose)>,
    pub ids: FxHashMap<Key, ObjectId>,
    /// Each version after its parent.
    pub versions: Vec<(ObjectId, VersionRecord)>,
    /// The versions in `versions`. A stored file may have the bytes of one, so `ids` cannot tell.
    seen_versions: FxHashSet<ObjectId>,
}

impl Usage {
    pub fn has(&self, key: Key) -> bool {
        self.ids.contains_key(&key)
    }

    fn add(&mut self, id: ObjectId, purpose: Purpose) {
        if self.ids.insert(id.first_bits(), id).is_none() {
            self.objects.push((id, purpose));
        }
    }

    /// Yields the step to each version from its parent.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        self.versions.iter().filter_map(|(id, version)| Some(Step::new(version.parent?, *id)))
    }
}

impl Repo {
    /// Finds what is in use. A commit or a version that cannot be read is an error, since anything
    /// might be behind it.
    pub(super) fn usage(&self, state: &RepoState) -> Result<Usage> {
        let mut usage = Usage::default();
        let merged = state.merge.as_ref().map(|merge| merge.commit);
        for (id, commit) in self.ancestry(state.tips().chain(merged))?.into_iter().rev() {
            for (item, version) in &commit.items {
                self.add_versions(&mut usage, item, *version)?;
            }
            usage.add(id, Purpose::Record);
        }
        for (item, version) in &state.staged {
            if let Some(version) = version {
                self.add_versions(&mut usage, item, *version)?;
            }
        }
        if self.objects.keys()?.into_iter().any(|key| !usage.has(key)) {
            self.add_unlisted_files(&mut usage)?;
        }
        Ok(usage)
    }

    /// Adds a version and those that it is built from, with their changes and files.
    fn add_versions(&self, usage: &mut Usage, item: &str, latest: ObjectId) -> Result<()> {
        let mut chain = Vec::new();
        let mut next = Some(latest);
        while let Some(id) = next.filter(|id| usage.seen_versions.insert(*id)) {
            let version = self.version(id)?;
            next = version.parent;
            chain.push((id, version));
        }
        for (id, version) in chain.into_iter().rev() {
            usage.add(id, Purpose::Record);
            usage.add(version.change, Purpose::Change(item.to_owned()));
            let original = version.original.iter().flat_map(|original| original.objects());
            for file in version.blobs.iter().copied().chain(version.source).chain(original) {
                usage.add(file, Purpose::File);
            }
            usage.versions.push((id, version));
        }
        Ok(())
    }

    /// Adds the stored files that a graph names although its version does not list them. Such a
    /// file came after the graph, and is found by its checksum all the same.
    fn add_unlisted_files(&self, usage: &mut Usage) -> Result<()> {
        let mut named = Vec::new();
        for (_, version) in &usage.versions {
            if version.kind != ItemKind::Model {
                named.extend(blobs_named_in(&self.objects.get(version.change)?));
            }
        }
        for id in named {
            if !usage.has(id.first_bits()) && self.objects.has(id) {
                usage.add(id, Purpose::File);
            }
        }
        Ok(())
    }
}
