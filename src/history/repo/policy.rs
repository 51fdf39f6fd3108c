//! Lets the modules above the repository have a say in what it records.

use super::storage::{ObjectId, State, Tree};
use super::{Repo, Revision};
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// Is asked before the current branch moves from `head` to `next`, and refuses that with an error.
/// `merged` is the second parent of a merge.
pub(crate) type CommitPolicy = fn(
    head: &Revision,
    merged: Option<&Revision>,
    next: &Revision,
    warnings: &mut Warnings,
) -> Result<()>;

impl Repo {
    pub(super) fn seek_approval(
        &self,
        state: &State,
        merged: Option<ObjectId>,
        next: &Tree,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let at = |commit| self.tree(commit).map(|tree| self.revision_of(state, commit, tree));
        let (head, merged) = (at(state.head_commit())?, merged.map(|id| at(Some(id))).transpose()?);
        let next = self.revision_of(state, state.head_commit(), next.clone());
        (self.policy)(&head, merged.as_ref(), &next, warnings)
    }
}
