//! Lets the modules above the repository have a say in what it records.

use super::storage::{ObjectId, RepoState, Tree};
use super::{Repo, Revision};
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// A check that runs before a commit or a merge moves the current branch from `head` to `next`. It
/// refuses the move by returning an error. `merged` is the second parent of a merge.
pub(crate) type CommitPolicy = fn(
    head: &Revision,
    merged: Option<&Revision>,
    next: &Revision,
    warnings: &mut Warnings,
) -> Result<()>;

impl Repo {
    /// Asks the policy whether the current branch may move to the tree `next`.
    pub(super) fn check_policy(
        &self,
        state: &RepoState,
        merged: Option<ObjectId>,
        next: &Tree,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let revision_at = |commit| -> Result<Revision> {
            Ok(self.revision_with_tree(state, commit, self.tree(commit)?))
        };
        let head = revision_at(state.head_commit())?;
        let merged = merged.map(|id| revision_at(Some(id))).transpose()?;
        let next = self.revision_with_tree(state, state.head_commit(), next.clone());
        (self.policy)(&head, merged.as_ref(), &next, warnings)
    }
}
