//! Commits that have arrived and are verified: what a hub asks about them, and how it stores them.

use std::collections::{BTreeMap, BTreeSet};

use super::protocol::PushRequest;
use crate::history::repo::element_index::{ElementIndex, Step, StepFacts};
use crate::history::repo::storage::{Commits, ObjectId, RepoState};
use crate::history::repo::versions::differing_items;
use crate::history::repo::{Repo, Revision};
use crate::support::error::{Error, Result};

/// New commits that are whole and valid, and that are only in memory so far.
pub(crate) struct IncomingPack {
    /// The repository as if it had them: the pack's objects are its overlay.
    pub(super) preview: Repo,
    /// The commits that the repository did not have.
    pub(super) commits: Commits,
    /// The commits that were asked for, or pushed.
    pub(super) tips: Vec<ObjectId>,
    /// What the element index is to know of the new versions.
    pub(super) steps: Vec<(Step, StepFacts)>,
}

/// What a version holds, whichever chain of changes has led to it.
struct VersionContent {
    digest: String,
    source: Option<ObjectId>,
    /// The checksum of the file that a model was added from.
    original: Option<ObjectId>,
}

impl VersionContent {
    /// Returns whether this holds nothing that `other` does not. It may have lost the original, as
    /// in a merge by an earlier release.
    fn repeats(&self, other: &Self) -> bool {
        self.digest == other.digest
            && self.source == other.source
            && (self.original.is_none() || self.original == other.original)
    }
}

impl IncomingPack {
    /// Returns the number of new commits.
    pub fn len(&self) -> usize {
        self.commits.len()
    }

    /// Returns the items of a commit, whether it is new or stored.
    pub fn revision(&self, commit: ObjectId) -> Result<Revision<'_>> {
        self.preview.revision(&commit.to_string())
    }

    /// Returns whether `earlier` is `later` or one of its ancestors, among new and stored commits.
    pub fn leads_to(&self, earlier: ObjectId, later: ObjectId) -> Result<bool> {
        self.preview.leads_to(earlier, later)
    }

    /// Returns the stored commits that the new ones build on. The first is the one that is reached
    /// from `new` along first parents, which is `new` itself if that is stored.
    pub fn starts(&self, new: ObjectId) -> Vec<ObjectId> {
        let arrived: BTreeMap<_, _> =
            self.commits.iter().map(|(id, commit)| (*id, commit)).collect();
        let first_parents = std::iter::successors(Some(new), |id| arrived.get(id)?.first_parent());
        let all_parents = arrived.values().flat_map(|commit| &commit.parents).copied();
        first_parents.chain(all_parents).filter(|id| !arrived.contains_key(id)).collect()
    }

    /// Returns the items that moving a branch from `old` to `new` changes, either in the end or in
    /// any new commit on the way.
    ///
    /// With `may_take_over`, and for a new branch, a version does not count as a change if it comes
    /// from a stored commit of another branch.
    pub fn changed_items(
        &self,
        old: Option<ObjectId>,
        new: ObjectId,
        may_take_over: bool,
    ) -> Result<BTreeSet<String>> {
        let mut sources = Vec::from_iter(old);
        if may_take_over || old.is_none() {
            for start in self.starts(new) {
                // Going back to a version of the branch's own past is a change.
                let is_own_past = match old {
                    Some(old) => self.leads_to(start, old)?,
                    None => false,
                };
                if !is_own_past {
                    sources.push(start);
                }
            }
        }
        let mut changed = self.items_differing_from_all(new, &sources)?;
        for (id, commit) in &self.commits {
            changed.extend(self.items_differing_from_all(*id, &commit.parents)?);
        }
        Ok(changed)
    }

    /// Returns the items whose content in `commit` is not that in any of `others`. An item that
    /// `commit` lacks is among them if all the others have it.
    fn items_differing_from_all(
        &self,
        commit: ObjectId,
        others: &[ObjectId],
    ) -> Result<BTreeSet<String>> {
        let own = self.contents(commit)?;
        let others: Vec<_> = others.iter().map(|id| self.contents(*id)).collect::<Result<_>>()?;
        let names = own.keys().chain(others.iter().flat_map(BTreeMap::keys));
        let differs = |name: &&String| {
            others.iter().all(|other| match (own.get(*name), other.get(*name)) {
                (Some(own), Some(other)) => !own.repeats(other),
                (own, other) => own.is_some() != other.is_some(),
            })
        };
        Ok(names.filter(differs).cloned().collect())
    }

    /// Returns the content of each item of a commit, by the item's name.
    fn contents(&self, commit: ObjectId) -> Result<BTreeMap<String, VersionContent>> {
        let mut contents = BTreeMap::new();
        for (name, id) in self.preview.tree(Some(commit))? {
            let version = self.preview.version(id)?;
            let original = version.original.map(|original| original.checksum);
            contents.insert(
                name,
                VersionContent { digest: version.digest, source: version.source, original },
            );
        }
        Ok(contents)
    }

    /// Writes the objects that the new commits need to the disk, and nothing else from the pack. The
    /// caller holds the writers' lock, and has not saved a state that names these commits.
    pub(super) fn store(&self, repo: &Repo) -> Result<()> {
        // The pack was verified without the lock. Since then, a branch that it builds on may have
        // been deleted, and its objects removed by `gc`. So what is needed is found again.
        let known = repo.ancestor_ids(repo.state()?.tips())?;
        let needed = || -> Result<_> {
            let mut commits = self.preview.ancestry(self.tips.iter().copied())?;
            commits.retain(|(id, _)| !known.contains(id));
            self.preview.objects_of(&commits)
        };
        let objects = &self.preview.objects;
        let needed = needed().ok().filter(|ids| ids.iter().all(|id| objects.has(*id)));
        let needed = needed.ok_or_else(|| {
            Error::invalid("the commits build on others that have been removed meanwhile")
                .with_hint("Try again.")
        })?;
        for id in needed {
            repo.objects.store_from_overlay(id, objects)?;
        }
        for (step, facts) in &self.steps {
            ElementIndex::append(&repo.root, *step, facts);
        }
        Ok(())
    }
}

impl Repo {
    /// Stores a push durably, moves its branch and adds its tags. Returns `false`, and changes
    /// nothing, if the branch is no longer at `request.old`.
    pub(crate) fn accept_push(
        &self,
        incoming: &IncomingPack,
        request: &PushRequest,
    ) -> Result<bool> {
        self.transaction(|state| {
            if state.branches.get(&request.branch) != request.old.as_ref() {
                return Ok(false);
            }
            if request.old.is_none() {
                state.check_new_name(&request.branch)?;
            }
            state.branches.insert(request.branch.clone(), request.new);
            for (name, id) in &request.tags {
                if state.tags.get(name) != Some(id) {
                    state.check_new_name(name)?;
                    state.tags.insert(name.clone(), *id);
                }
            }
            if state.current_branch() == Some(request.branch.as_str()) {
                self.check_no_work_overtaken(state, incoming, request)?;
            }
            incoming.store(self)?;
            Ok(true)
        })
    }

    /// Fails if a push to the current branch changes an item that is staged here, or if a merge has
    /// stopped here. Both build on the commit that the branch is about to leave.
    fn check_no_work_overtaken(
        &self,
        state: &RepoState,
        incoming: &IncomingPack,
        request: &PushRequest,
    ) -> Result<()> {
        let old = self.tree(request.old)?;
        let new = incoming.preview.tree(Some(request.new))?;
        let changes_staged_item =
            differing_items(&old, &new).any(|(name, _)| state.staged.contains_key(name));
        if changes_staged_item || state.merge.is_some() {
            return Err(Error::invalid(
                "the hub's own folder has uncommitted work that this push would overtake",
            )
            .with_hint("Whoever runs the hub has to commit or unstage it."));
        }
        Ok(())
    }
}
