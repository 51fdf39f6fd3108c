//! What repositories tell and send each other, whatever carries it.

mod incoming;
mod pack;
pub(crate) mod soundness;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(crate) use self::incoming::IncomingPack;
pub(crate) use self::pack::Pack;
use super::storage::{Head, ObjectId};
use super::versions::differing;
use super::{FORMAT, MergeOutcome, Repo};
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

/// What stands before the name of a hub's branch.
pub(crate) const ORIGIN: &str = "origin/";

/// What a repository has.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub(crate) struct References {
    pub format: u32,
    pub base: String,
    /// The branch that is checked out.
    pub branch: Option<String>,
    pub branches: BTreeMap<String, ObjectId>,
    pub tags: BTreeMap<String, ObjectId>,
}

/// A request to move one branch, and to add tags.
#[derive(Deserialize, Serialize)]
pub(crate) struct Move {
    pub base: String,
    pub branch: String,
    /// Where the sender takes the branch to be.
    pub old: Option<ObjectId>,
    pub new: ObjectId,
    #[serde(default)]
    pub tags: BTreeMap<String, ObjectId>,
}

impl References {
    pub fn tips(&self) -> Vec<ObjectId> {
        self.branches.values().chain(self.tags.values()).copied().collect()
    }

    /// Fails unless commits can go between this repository and one with the given base.
    pub fn check_fit(&self, base: &str) -> Result<()> {
        if self.format > FORMAT {
            return Err(Error::invalid(format!(
                "the hub has format {}, and this release reads formats up to {FORMAT}",
                self.format
            )));
        }
        if self.base != base {
            return Err(Error::invalid(format!(
                "the hub's IRIs start with {}, and this repository's with {base}",
                self.base
            ))
            .with_hint(
                "Clone the hub and add your files there, or start it with `purlin init --base`.",
            ));
        }
        Ok(())
    }
}

impl Repo {
    pub(crate) fn references(&self) -> Result<References> {
        let state = self.state()?;
        let branch = if let Head::Branch(name) = state.head { Some(name) } else { None };
        Ok(References {
            format: FORMAT,
            base: state.base,
            branch,
            branches: state.branches,
            tags: state.tags,
        })
    }

    /// The commits that something names, and enough before them for a hub to find where it parts
    /// from a branch that it has never seen.
    pub(crate) fn landmarks(&self) -> Result<Vec<ObjectId>> {
        let all = self.ancestry(self.state()?.tips())?;
        let sparse = all.iter().enumerate().filter(|(at, _)| *at < 64 || at.is_power_of_two());
        Ok(self.state()?.tips().chain(sparse.map(|(_, (id, _))| *id)).collect())
    }

    /// Whether a commit leads to another. One that is not here does not.
    pub(crate) fn leads_to(&self, earlier: ObjectId, later: ObjectId) -> Result<bool> {
        Ok(self.ancestry([later])?.iter().any(|(id, _)| *id == earlier))
    }

    /// Stores a push and moves its branch, durably. `false` if the branch is no longer at `old`.
    pub(crate) fn accept(&self, arrival: &IncomingPack, request: &Move) -> Result<bool> {
        self.change(|state| {
            if state.branches.get(&request.branch) != request.old.as_ref() {
                return Ok(false);
            }
            if request.old.is_none() {
                state.check_new_name(&request.branch)?;
            }
            state.branches.insert(request.branch.clone(), request.new);
            for (name, id) in request
                .tags
                .iter()
                .filter(|(name, id)| state.tags.get(*name) != Some(id))
                .collect::<Vec<_>>()
            {
                state.check_new_name(name)?;
                state.tags.insert(name.clone(), *id);
            }
            if state.head == Head::Branch(request.branch.clone()) {
                let trees = [self.tree(request.old)?, arrival.preview.tree(Some(request.new))?];
                let staged = differing(&trees[0], &trees[1])
                    .find(|(name, _)| state.staged.contains_key(*name));
                if staged.is_some() || state.merge.is_some() {
                    return Err(Error::invalid(
                        "the hub's own folder has uncommitted work that this push would overtake",
                    )
                    .with_hint("Whoever runs the hub has to commit or unstage it."));
                }
            }
            arrival.store(self).map(|()| true)
        })
    }

    /// Stores what was fetched, and notes the hub's branches and tags. Returns the branches that moved.
    pub(crate) fn follow(
        &self,
        arrival: &IncomingPack,
        hub: &References,
        warnings: &mut Warnings,
    ) -> Result<Vec<String>> {
        self.change(|state| {
            arrival.store(self)?;
            for (name, id) in &hub.tags {
                if state.check_new_name(name).is_ok() {
                    state.tags.insert(name.clone(), *id);
                } else if state.tags.get(name) != Some(id) {
                    warnings.push(WarningKind::Notice, 0_u32, format!("the hub's tag {name} is not taken, since that name means something else here"));
                }
            }
            let moved = hub.branches.iter().filter(|(name, id)| state.remote.get(*name) != Some(id));
            let moved = moved.map(|(name, _)| format!("{ORIGIN}{name}")).collect();
            state.remote.clone_from(&hub.branches);
            Ok(moved)
        })
    }

    pub(crate) fn note_pushed(&self, branch: &str, commit: ObjectId) -> Result<()> {
        self.change(|state| {
            state.remote.insert(branch.to_owned(), commit);
            Ok(())
        })
    }

    /// In a repository without commits, starts a branch where the hub has it.
    pub(crate) fn start_from_hub(&self, branch: &str) -> Result<MergeOutcome> {
        self.change(|state| {
            state.require_clean()?;
            state.head = Head::Branch(branch.to_owned());
            let commit = state.remote.get(branch).copied();
            commit.into_iter().for_each(|id| state.advance(id));
            let commit = commit.map(|id| self.describe(state, id)).transpose()?;
            Ok(MergeOutcome { commit, fast_forward: true, ..MergeOutcome::default() })
        })
    }
}
