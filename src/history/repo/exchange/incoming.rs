//! Checks commits from elsewhere before any of them is stored.

use std::collections::{BTreeMap, BTreeSet};

use super::Pack;
use super::soundness::is_sound;
use crate::history::diff::Item;
use crate::history::repo::staging::check_item_name;
use crate::history::repo::storage::{CommitRecord, ObjectId, State, Tree};
use crate::history::repo::versions::{differing, kind_of};
use crate::history::repo::{Repo, Revision};
use crate::support::error::{Error, Result};

/// New commits that are whole and valid, and that only memory has so far.
pub(crate) struct IncomingPack {
    /// The repository as if it had them.
    pub(super) preview: Repo,
    /// Each before its parents.
    pub(super) commits: Vec<(ObjectId, CommitRecord)>,
}

impl State {
    /// The commits that something names. Only what leads to them is known to be valid.
    pub(in crate::history::repo) fn tips(&self) -> impl Iterator<Item = ObjectId> {
        let named = self.branches.values().chain(self.tags.values()).chain(self.remote.values());
        named.copied().chain(self.head_commit())
    }
}

impl Repo {
    /// Rebuilds every new version that leads to these commits, and compares it with its digest.
    pub(crate) fn inspect(&self, pack: Pack, tips: &[ObjectId]) -> Result<IncomingPack> {
        let preview = Self { objects: self.objects.beside(pack.0), ..self.clone() };
        let known: BTreeSet<_> =
            self.ancestry(self.state()?.tips())?.into_iter().map(|(id, _)| id).collect();
        let inspect = || {
            let mut commits = preview.ancestry(tips.iter().copied())?;
            commits.retain(|(id, _)| !known.contains(id));
            let mut latest = BTreeMap::new();
            commits
                .iter()
                .rev()
                .try_for_each(|(_, commit)| preview.inspect_commit(commit, &mut latest))?;
            Ok::<_, Error>(commits)
        };
        let commits = inspect().map_err(|error| {
            Error::invalid(format!("the commits are not whole and valid: {}", error.message()))
        })?;
        Ok(IncomingPack { preview, commits })
    }

    fn inspect_commit(
        &self,
        commit: &CommitRecord,
        latest: &mut BTreeMap<String, (ObjectId, Item)>,
    ) -> Result<()> {
        let is_dated = commit.time.len() == 25 && commit.time.parse::<jiff::Timestamp>().is_ok();
        if commit.parents.len() > 2
            || !is_dated
            || self.position(&commit.parents)? != (commit.depth, commit.shortcut, commit.generation)
        {
            return Err(Error::invalid("a commit does not fit its parents"));
        }
        let before = self.tree(commit.parents.first().copied())?;
        for (name, [old, new]) in differing(&before, &commit.items) {
            let Some(id) = new else { continue };
            check_item_name(name)?;
            let version = self.version(id)?;
            if version.parent.is_some() && version.parent != old {
                return Err(Error::invalid(format!(
                    "a version of {name} follows another than that of its commit's parent"
                )));
            }
            let start = latest.remove(name).filter(|(known, _)| Some(*known) == version.parent);
            let item = self.rebuild(id, start.map(|(_, item)| item))?;
            if kind_of(&item) != version.kind || !is_sound(&item) {
                return Err(Error::invalid(format!(
                    "a version of {name} is not what it claims to be"
                )));
            }
            version
                .source
                .iter()
                .chain(&version.blobs)
                .try_for_each(|file| self.objects.get(*file).map(drop))?;
            latest.insert(name.to_owned(), (id, item));
        }
        Ok(())
    }
}

impl IncomingPack {
    pub fn len(&self) -> usize {
        self.commits.len()
    }

    pub fn revision(&self, commit: ObjectId) -> Result<Revision<'_>> {
        self.preview.revision(&commit.to_string())
    }

    pub fn leads_to(&self, earlier: ObjectId, later: ObjectId) -> Result<bool> {
        self.preview.leads_to(earlier, later)
    }

    /// The commits that are here already, and that the way to `new` starts from. The one that its
    /// first parents lead to comes first.
    pub fn starts(&self, new: ObjectId) -> Vec<ObjectId> {
        let arrived: BTreeMap<_, _> =
            self.commits.iter().map(|(id, commit)| (*id, commit)).collect();
        let line = std::iter::successors(Some(new), |id| arrived.get(id)?.parents.first().copied());
        let parents = arrived.values().flat_map(|commit| &commit.parents).copied();
        line.chain(parents).filter(|id| !arrived.contains_key(id)).collect()
    }

    /// The items that moving a branch changes, also on the way. With `may_take_over`, what it gets
    /// from other branches' commits that are here already is not among them.
    pub fn changed_items(
        &self,
        old: Option<ObjectId>,
        new: ObjectId,
        may_take_over: bool,
    ) -> Result<BTreeSet<String>> {
        let mut sources = Vec::from_iter(old);
        for start in self.starts(new).into_iter().filter(|_| may_take_over || old.is_none()) {
            sources.extend(
                (!old.map_or(Ok(false), |old| self.leads_to(start, old))?).then_some(start),
            );
        }
        let mut changed = self.unlike(new, &sources)?;
        for (id, commit) in &self.commits {
            changed.extend(self.unlike(*id, &commit.parents)?);
        }
        Ok(changed)
    }

    /// The items of a commit that are as in none of the others, or that it lacks and all those have.
    fn unlike(&self, commit: ObjectId, others: &[ObjectId]) -> Result<BTreeSet<String>> {
        let contents = |tree: Tree| -> Result<BTreeMap<_, _>> {
            let content = |(name, id)| {
                self.preview.version(id).map(|version| (name, (version.digest, version.source)))
            };
            tree.into_iter().map(content).collect()
        };
        let own = contents(self.preview.tree(Some(commit))?)?;
        let others: Vec<_> = others
            .iter()
            .map(|id| contents(self.preview.tree(Some(*id))?))
            .collect::<Result<_>>()?;
        let names = own.keys().chain(others.iter().flat_map(BTreeMap::keys));
        Ok(names
            .filter(|name| others.iter().all(|other| other.get(*name) != own.get(*name)))
            .cloned()
            .collect())
    }

    /// Puts on the disk what the new commits need, and nothing else that came with them.
    pub(super) fn store(&self, repository: &Repo) -> Result<()> {
        let needed = self.preview.objects_of(&self.commits)?;
        needed.into_iter().try_for_each(|id| repository.objects.adopt(id, &self.preview.objects))
    }
}
