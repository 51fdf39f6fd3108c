//! Merging branches and reverting commits, which are both three-way merges.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::{Value as Json, json};

use super::storage::{Head, ObjectId, PendingMerge, State, Tree};
use super::{Commit, Repo};
use crate::history::diff::{Item, merge_items};
use crate::history::model_diff::{Choices, Conflict, ConflictKind, ConflictResolver, Side};
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// How a merge or a revert ended.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct MergeOutcome {
    /// The conflicts that are still open. While there are any, nothing is committed.
    pub conflicts: Vec<Conflict>,
    /// The conflicts that a choice has settled.
    pub settled: Vec<Conflict>,
    /// The commit that the branch has moved to. `None` if it had everything already.
    pub commit: Option<Commit>,
    /// Whether that commit is simply the other side's.
    pub fast_forward: bool,
}

impl Repo {
    /// Merges a revision into the current branch, and commits unless conflicts stay open.
    /// Then [`Self::continue_merge`] or [`Self::abort_merge`] must follow.
    pub fn merge(
        &self,
        revision: &str,
        message: Option<&str>,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.start_merge(revision, author, choices, warnings, |state, _| {
            let Head::Branch(branch) = &state.head else { return Ok((false, String::new())) };
            Ok((
                false,
                message.map_or_else(|| format!("Merge {revision} into {branch}"), str::to_owned),
            ))
        })
    }

    /// Commits the undoing of what a commit changed against its first parent. Conflicts are as in
    /// a merge, in which "theirs" is the undoing.
    pub fn revert(
        &self,
        revision: &str,
        message: Option<&str>,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.start_merge(revision, author, choices, warnings, |_, id| {
            let subject =
                self.commit_record(id)?.message.lines().next().unwrap_or_default().to_owned();
            Ok((
                true,
                message.map_or_else(|| format!("Revert {}: {subject}", id.short()), str::to_owned),
            ))
        })
    }

    fn start_merge(
        &self,
        revision: &str,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
        purpose: impl FnOnce(&State, ObjectId) -> Result<(bool, String)>,
    ) -> Result<MergeOutcome> {
        self.change(|state| {
            state.require_clean()?;
            state.require_branch()?;
            let commit = self.resolve(state, revision)?;
            let (reverts, message) = purpose(state, commit)?;
            let merge = PendingMerge {
                commit,
                reverts,
                message,
                author: state.author(author)?,
                choices: choices.clone(),
            };
            self.attempt(state, merge, choices, warnings)
        })
    }

    /// Adds choices to a merge that has stopped, and commits it if no conflict stays open.
    pub fn continue_merge(
        &self,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.change(|state| {
            let mut merge = state.merge.clone().ok_or_else(no_merge)?;
            merge.choices.extend(choices);
            self.attempt(state, merge, choices, warnings)
        })
    }

    /// Gives up a merge that has stopped. The branch is as it was before.
    pub fn abort_merge(&self) -> Result<()> {
        self.change(|state| state.merge.take().map(drop).ok_or_else(no_merge))
    }

    fn attempt(
        &self,
        state: &mut State,
        merge: PendingMerge,
        newest: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        let head = self.resolve(state, "HEAD")?;
        let (bases, theirs) = match merge.reverts {
            true => {
                (vec![merge.commit], self.commit_record(merge.commit)?.parents.first().copied())
            }
            false => (self.merge_bases(head, merge.commit)?, Some(merge.commit)),
        };
        if !merge.reverts && bases.contains(&merge.commit) {
            return Ok(MergeOutcome::default());
        }
        if !merge.reverts && bases.contains(&head) {
            self.seek_approval(state, None, &self.tree(Some(merge.commit))?, warnings)?;
            state.advance(merge.commit);
            return Ok(MergeOutcome {
                commit: Some(self.describe(state, merge.commit)?),
                fast_forward: true,
                ..MergeOutcome::default()
            });
        }
        let (ours, theirs, mut referee) =
            (self.tree(Some(head))?, self.tree(theirs)?, ConflictResolver::new(&merge.choices));
        let mut results = Vec::new();
        for name in ours
            .keys()
            .chain(theirs.keys())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .filter(|name| ours.get(*name) != theirs.get(*name))
        {
            referee.item = Some(name.clone());
            results.push((
                name,
                self.merge_item(state, name, &bases, [&ours, &theirs], &mut referee, warnings)?,
            ));
        }
        let (conflicts, settled) = referee.finish(newest)?;
        if !conflicts.is_empty() {
            state.merge = Some(merge);
            return Ok(MergeOutcome { conflicts, settled, ..MergeOutcome::default() });
        }
        let mut tree = ours.clone();
        for (name, result) in results {
            match result {
                Merged::Ours => None,
                Merged::Removed => tree.remove(name),
                Merged::New(item, source) => tree.insert(
                    name.clone(),
                    self.put_version(
                        self.committed(state, name)?.as_ref(),
                        &item,
                        source.as_deref(),
                    )?,
                ),
            };
        }
        state.merge = None;
        if merge.reverts && tree == ours {
            return Ok(MergeOutcome { settled, ..MergeOutcome::default() });
        }
        let merged = Some(merge.commit).filter(|_| !merge.reverts);
        self.seek_approval(state, merged, &tree, warnings)?;
        let id = self.record(state, merged, tree, &merge.message, merge.author)?;
        Ok(MergeOutcome {
            settled,
            commit: Some(self.describe(state, id)?),
            ..MergeOutcome::default()
        })
    }

    fn merge_item(
        &self,
        state: &State,
        name: &str,
        bases: &[ObjectId],
        trees: [&Tree; 2],
        referee: &mut ConflictResolver,
        warnings: &mut Warnings,
    ) -> Result<Merged> {
        let versions = trees.map(|tree| tree.get(name).copied());
        let (iri, base) = (state.iri(name), self.base_item(state, name, bases)?);
        let [ours, theirs] = versions.map(|version| version.map(|id| self.item(id)).transpose());
        let (ours, theirs) = (ours?, theirs?);
        let [base_digest, our_digest, their_digest] =
            [&base, &ours, &theirs].map(|item| item.as_ref().map(Item::digest));
        let side = if our_digest == base_digest {
            Side::Theirs
        } else if their_digest == base_digest || their_digest == our_digest {
            Side::Ours
        } else if let (Some(ours), Some(theirs)) = (&ours, &theirs)
            && let Some(merged) = merge_items(base.as_ref(), ours, theirs, &iri, referee, warnings)
                .map_err(|error| error.in_file(name))?
        {
            return Ok(Merged::New(merged, None));
        } else {
            let kind = if ours.is_some() && theirs.is_some() {
                ConflictKind::BothModified
            } else {
                ConflictKind::ModifiedDeleted
            };
            let shown =
                |item: &Option<Item>, text| item.as_ref().map_or(Json::Null, |_| json!(text));
            let values = [
                shown(&base, "the item"),
                shown(&ours, "a new version"),
                shown(&theirs, "a new version"),
            ];
            referee.decide(Conflict::about_resource(&iri, "Item", Some(name), kind, "", values))
        };
        Ok(match (side, theirs.zip(versions[1])) {
            (Side::Ours, _) => Merged::Ours,
            (Side::Theirs, None) => Merged::Removed,
            (Side::Theirs, Some((item, version))) => Merged::New(item, self.source(version)?),
        })
    }

    /// An item as the common ancestors have it. Where there are several, they are merged first.
    fn base_item(&self, state: &State, name: &str, bases: &[ObjectId]) -> Result<Option<Item>> {
        let item_in = |commit: ObjectId| {
            self.tree(Some(commit))?.get(name).map(|id| self.item(*id)).transpose()
        };
        let (first, second) = match *bases {
            [] => return Ok(None),
            [only] => return item_in(only),
            [first, second, ..] => (first, second),
        };
        let older = self.base_item(state, name, &self.merge_bases(first, second)?)?;
        let (Some(first), Some(second)) = (item_in(first)?, item_in(second)?) else {
            return Ok(older);
        };
        let choices = Choices::default();
        let mut referee = ConflictResolver::new(&choices);
        let merged = merge_items(
            older.as_ref(),
            &first,
            &second,
            &state.iri(name),
            &mut referee,
            &mut Warnings::new(),
        );
        // Where they conflict, the older base makes sure that the conflict is seen again.
        Ok(merged
            .ok()
            .flatten()
            .filter(|_| referee.finish(&choices).is_ok_and(|(open, _)| open.is_empty()))
            .or(older))
    }

    /// The common ancestors that no other common ancestor follows.
    fn merge_bases(&self, first: ObjectId, second: ObjectId) -> Result<Vec<ObjectId>> {
        let others: FxHashSet<_> = self.ancestry([second])?.into_iter().map(|(id, _)| id).collect();
        let mut common = self.ancestry([first])?;
        common.retain(|(id, _)| others.contains(id));
        let older: FxHashSet<_> = common.iter().flat_map(|(_, commit)| &commit.parents).collect();
        Ok(common.iter().map(|(id, _)| *id).filter(|id| !older.contains(id)).collect())
    }
}

enum Merged {
    Ours,
    Removed,
    /// With the text of its rule file, if it still has one.
    New(Item, Option<String>),
}

fn no_merge() -> Error {
    Error::invalid("no merge has stopped at conflicts")
        .with_hint("`purlin merge BRANCH` starts one.")
}
