//! Lets the modules above the repository have a say in what it records.

use super::storage::{ObjectId, State, Tree};
use super::{Repository, Revision};
use crate::support::error::Result;
use crate::support::warning::Warnings;

pub(crate) trait Policy {
    /// Is asked before the current branch moves to `next`, and refuses that with an error.
    /// `merged` is the second parent of a merge.
    fn approve(
        head: &Revision,
        merged: Option<&Revision>,
        next: &Revision,
        warnings: &mut Warnings,
    ) -> Result<()>;
}

impl Repository {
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
        Self::approve(&head, merged.as_ref(), &next, warnings)
    }
}
