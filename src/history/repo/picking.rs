//! Cherry-picks: three-way merges in which theirs is one commit, and the base is its parent.

use super::storage::{ObjectId, PendingMerge};
use super::{MergeOptions, MergeOutcome, Repo};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::Warnings;

impl Repo {
    /// Commits what a commit changed against its parent, or against the parent `mainline` if it is
    /// a merge. Conflicts are as in a merge.
    pub fn cherry_pick(
        &self,
        revision: &str,
        mainline: Option<usize>,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.transaction(|state| {
            state.require_clean()?;
            state.require_branch()?;
            let commit = self.resolve(state, revision)?;
            let record = self.commit_record(commit)?;
            let message = options.message.as_deref().unwrap_or(&record.message).trim();
            if message.is_empty() {
                return Err(Error::invalid("the message is empty"));
            }
            let pick = PendingMerge {
                commit,
                reverts: false,
                pick_bases: Some(chosen_parent(revision, &record.parents, mainline)?),
                message: format!("{message}\n\n(cherry picked from commit {commit})"),
                author: state.author(Some(options.author.as_deref().unwrap_or(&record.author)))?,
                choices: options.choices.clone(),
            };
            self.attempt_merge(state, pick, &options.choices, warnings)
        })
    }
}

/// Returns the parent that a pick's change is taken against, or none for a commit without parents.
fn chosen_parent(
    revision: &str,
    parents: &[ObjectId],
    mainline: Option<usize>,
) -> Result<Vec<ObjectId>> {
    let Some(number) = mainline else {
        if parents.len() > 1 {
            let message = format!("{revision} is a merge, so it has a change against each parent");
            return Err(Error::invalid(message)
                .with_hint("Choose the parent. With --mainline 1, the merged change is picked."));
        }
        return Ok(parents.to_vec());
    };
    match number.checked_sub(1).and_then(|index| parents.get(index)) {
        Some(parent) => Ok(vec![*parent]),
        None => Err(Error::invalid(format!(
            "{revision} has {}, so it has no parent {number}",
            count(parents.len(), "parent")
        ))),
    }
}
