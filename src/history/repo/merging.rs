//! Merges branches and reverts commits. Both are three-way merges of trees, item by item.
//!
//! *Ours* is the tree of `HEAD`. In a merge, *theirs* is the tree of the merged commit, and the
//! *base* is that of the best common ancestor. In a revert, the base is the reverted commit and
//! theirs is its first parent, so the change that is merged is the commit's own, backwards.

use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::{Value as Json, json};

use super::storage::{ObjectId, PendingMerge, RepoState, Tree};
use super::versions::differing_items;
use super::{Commit, Original, Repo};
use crate::history::diff::{Item, merge_items};
use crate::history::model_diff::{Choices, Conflict, ConflictKind, ConflictResolver, Side};
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// How to make the commit of a merge, a revert or a pull. By default no conflict is settled.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MergeOptions {
    /// The commit's message. The default names what is merged or reverted.
    pub message: Option<String>,
    /// The commit's author. The default is the configured one, or else the login name.
    pub author: Option<String>,
    /// Which side to take where changes conflict.
    pub choices: Choices,
}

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
    /// Whether the branch has only moved forward to the other side's commit, so that no commit was
    /// made.
    pub fast_forward: bool,
}

impl Repo {
    /// Merges a revision into the current branch, and commits unless conflicts stay open.
    /// Then [`Self::continue_merge`] or [`Self::abort_merge`] must follow.
    pub fn merge(
        &self,
        revision: &str,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.transaction(|state| {
            state.require_clean()?;
            let branch = state.require_branch()?;
            let commit = self.resolve(state, revision)?;
            let default_message = format!("Merge {revision} into {branch}");
            let merge = PendingMerge {
                commit,
                reverts: false,
                pick_bases: None,
                message: options.message.clone().unwrap_or(default_message),
                author: state.author(options.author.as_deref())?,
                choices: options.choices.clone(),
            };
            self.attempt_merge(state, merge, &options.choices, warnings)
        })
    }

    /// Commits the undoing of what a commit changed against its first parent. Conflicts are as in
    /// a merge, in which "theirs" is the undoing.
    pub fn revert(
        &self,
        revision: &str,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.transaction(|state| {
            state.require_clean()?;
            state.require_branch()?;
            let commit = self.resolve(state, revision)?;
            let record = self.commit_record(commit)?;
            let subject = record.message.lines().next().unwrap_or_default();
            let default_message = format!("Revert {}: {subject}", commit.short());
            let merge = PendingMerge {
                commit,
                reverts: true,
                pick_bases: None,
                message: options.message.clone().unwrap_or(default_message),
                author: state.author(options.author.as_deref())?,
                choices: options.choices.clone(),
            };
            self.attempt_merge(state, merge, &options.choices, warnings)
        })
    }

    /// Adds choices to a merge that has stopped, and commits it if no conflict stays open.
    pub fn continue_merge(
        &self,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.transaction(|state| {
            let mut merge = state.merge.clone().ok_or_else(no_merge)?;
            merge.choices.extend(choices);
            self.attempt_merge(state, merge, choices, warnings)
        })
    }

    /// Gives up a merge that has stopped. The branch is as it was before.
    pub fn abort_merge(&self) -> Result<()> {
        self.transaction(|state| match state.merge.take() {
            Some(_) => Ok(()),
            None => Err(no_merge()),
        })
    }

    /// Carries out a merge or a revert. It commits the result or, if conflicts stay open, leaves
    /// `merge` in the state. `new_choices` are those of `merge.choices` that this call has added.
    pub(super) fn attempt_merge(
        &self,
        state: &mut RepoState,
        merge: PendingMerge,
        new_choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        let head = self.resolve(state, "HEAD")?;
        let sides = if merge.reverts {
            let parent = self.commit_record(merge.commit)?.first_parent();
            MergeSides {
                bases: vec![merge.commit],
                ours: self.tree(Some(head))?,
                theirs: self.tree(parent)?,
            }
        } else if let Some(bases) = merge.pick_bases.clone() {
            MergeSides {
                bases,
                ours: self.tree(Some(head))?,
                theirs: self.tree(Some(merge.commit))?,
            }
        } else {
            let bases = self.merge_bases(&[head], merge.commit)?;
            if bases.contains(&merge.commit) {
                return Ok(MergeOutcome::default());
            }
            if bases.contains(&head) {
                return self.fast_forward(state, merge.commit, warnings);
            }
            MergeSides {
                bases,
                ours: self.tree(Some(head))?,
                theirs: self.tree(Some(merge.commit))?,
            }
        };

        let mut resolver = ConflictResolver::new(&merge.choices);
        let mut merged_items = Vec::new();
        for (name, _) in differing_items(&sides.ours, &sides.theirs) {
            resolver.item = Some(name.to_owned());
            merged_items
                .push((name, self.merge_item(state, name, &sides, &mut resolver, warnings)?));
        }
        let (conflicts, settled) = resolver.finish(new_choices)?;
        if !conflicts.is_empty() {
            state.merge = Some(merge);
            return Ok(MergeOutcome { conflicts, settled, ..MergeOutcome::default() });
        }

        let tree = self.store_merged_items(state, sides.ours.clone(), merged_items)?;
        state.merge = None;
        let has_one_parent = merge.reverts || merge.pick_bases.is_some();
        if has_one_parent && tree == sides.ours {
            return Ok(MergeOutcome { settled, ..MergeOutcome::default() });
        }
        let second_parent = if has_one_parent { None } else { Some(merge.commit) };
        self.check_policy(state, second_parent, &tree, warnings)?;
        let id = self.write_commit(state, second_parent, tree, &merge.message, merge.author)?;
        let commit = Some(self.describe_commit(state, id)?);
        Ok(MergeOutcome { settled, commit, ..MergeOutcome::default() })
    }

    /// Moves the current branch to one of its descendants, without a new commit.
    fn fast_forward(
        &self,
        state: &mut RepoState,
        target: ObjectId,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.check_policy(state, None, &self.tree(Some(target))?, warnings)?;
        state.advance(target);
        let commit = Some(self.describe_commit(state, target)?);
        Ok(MergeOutcome { commit, fast_forward: true, ..MergeOutcome::default() })
    }

    /// Stores the new versions that a merge has made, and returns our tree with them in it.
    fn store_merged_items(
        &self,
        state: &RepoState,
        mut tree: Tree,
        merged_items: Vec<(&str, MergedItem)>,
    ) -> Result<Tree> {
        for (name, merged) in merged_items {
            match merged {
                MergedItem::Ours => {}
                MergedItem::Removed => {
                    tree.remove(name);
                }
                MergedItem::New { item, source, original } => {
                    let previous = self.committed(state, name)?;
                    let original = match (&item, original) {
                        (Item::Model(named), Some(original)) => {
                            Some(original.prepare(Some(&named.model)))
                        }
                        _ => None,
                    };
                    let version = self.put_version(
                        previous.as_ref(),
                        &item,
                        source.as_deref(),
                        original.as_ref(),
                    )?;
                    tree.insert(name.to_owned(), version);
                }
            }
        }
        Ok(tree)
    }

    /// Merges one item. If only one side has changed it, that side's version is taken. If both
    /// have, their contents are merged, and where that is impossible the whole item is a conflict.
    fn merge_item(
        &self,
        state: &RepoState,
        name: &str,
        sides: &MergeSides,
        resolver: &mut ConflictResolver,
        warnings: &mut Warnings,
    ) -> Result<MergedItem> {
        let iri = state.iri(name);
        let base = self.base_item(state, name, &sides.bases)?;
        let ours = self.item_in(&sides.ours, name)?;
        let theirs = self.item_in(&sides.theirs, name)?;
        let [base_digest, our_digest, their_digest] =
            [&base, &ours, &theirs].map(|item| item.as_ref().map(Item::digest));
        let side = if our_digest == base_digest {
            Side::Theirs
        } else if their_digest == base_digest || their_digest == our_digest {
            Side::Ours
        } else {
            if let (Some(ours), Some(theirs)) = (&ours, &theirs) {
                let merged = merge_items(base.as_ref(), ours, theirs, &iri, resolver, warnings);
                if let Some(item) = merged.map_err(|error| error.in_file(name))? {
                    return Ok(MergedItem::New { item, source: None, original: None });
                }
            }
            resolver.decide(whole_item_conflict(
                &iri,
                name,
                base.as_ref(),
                ours.as_ref(),
                theirs.as_ref(),
            ))
        };
        Ok(match (side, theirs) {
            (Side::Ours, _) => MergedItem::Ours,
            (Side::Theirs, None) => MergedItem::Removed,
            (Side::Theirs, Some(item)) => {
                let version = sides.theirs[name];
                // A file that cannot be rebuilt is no reason to refuse the model. `verify` reports it.
                let original = self.original(version, &item).ok().flatten();
                MergedItem::New { item, source: self.source(version)?, original }
            }
        })
    }

    fn item_in(&self, tree: &Tree, name: &str) -> Result<Option<Item>> {
        tree.get(name).map(|id| self.item(*id)).transpose()
    }

    /// Returns an item as the merge bases have it. Where there are several, they are merged one
    /// after the other into a virtual base, as in git's recursive strategy.
    fn base_item(&self, state: &RepoState, name: &str, bases: &[ObjectId]) -> Result<Option<Item>> {
        let item_at = |commit: ObjectId| self.item_in(&self.tree(Some(commit))?, name);
        let Some(&first) = bases.first() else { return Ok(None) };
        let mut item = item_at(first)?;
        for count in 1..bases.len() {
            let older_bases = self.merge_bases(&bases[..count], bases[count])?;
            let older = self.base_item(state, name, &older_bases)?;
            match merge_cleanly(older, item, item_at(bases[count])?, &state.iri(name)) {
                Some(merged) => item = merged,
                // The bases conflict. Merging from their own base makes sure that this is seen again.
                None => {
                    return self.base_item(state, name, &self.bases_of_all(first, &bases[1..])?);
                }
            }
        }
        Ok(item)
    }

    /// Returns the best of the ancestors that all these commits have in common.
    fn bases_of_all(&self, first: ObjectId, others: &[ObjectId]) -> Result<Vec<ObjectId>> {
        let mut bases = vec![first];
        for other in others {
            bases = self.merge_bases(&bases, *other)?;
        }
        Ok(bases)
    }

    /// Returns the best ancestors that `second` has in common with any of `first`: those that are
    /// not ancestors of another common ancestor.
    fn merge_bases(&self, first: &[ObjectId], second: ObjectId) -> Result<Vec<ObjectId>> {
        let ancestors_of_second = self.ancestor_ids([second])?;
        let mut common = self.ancestry(first.iter().copied())?;
        common.retain(|(id, _)| ancestors_of_second.contains(id));
        let older: FxHashSet<_> = common.iter().flat_map(|(_, commit)| &commit.parents).collect();
        Ok(common.iter().map(|(id, _)| *id).filter(|id| !older.contains(id)).collect())
    }
}

/// The inputs of a three-way merge of trees.
struct MergeSides {
    /// The commits that give the base. There are none if the histories are unrelated.
    bases: Vec<ObjectId>,
    ours: Tree,
    theirs: Tree,
}

/// What a merge makes of one item.
enum MergedItem {
    /// It stays as our side has it, which may be not at all.
    Ours,
    Removed,
    New {
        item: Item,
        /// The text of its rule file. A version that combines both sides has none.
        source: Option<String>,
        /// The file of its model, of which the same is true.
        original: Option<Original>,
    },
}

/// Merges two versions of an item, each of which may lack it. Returns `None` if they conflict.
fn merge_cleanly(
    base: Option<Item>,
    first: Option<Item>,
    second: Option<Item>,
    iri: &str,
) -> Option<Option<Item>> {
    let [base_digest, first_digest, second_digest] =
        [&base, &first, &second].map(|item| item.as_ref().map(Item::digest));
    if first_digest == base_digest {
        return Some(second);
    }
    if second_digest == base_digest || second_digest == first_digest {
        return Some(first);
    }
    let no_choices = Choices::default();
    let mut resolver = ConflictResolver::new(&no_choices);
    let merged =
        merge_items(base.as_ref(), &first?, &second?, iri, &mut resolver, &mut Warnings::new());
    let merged = merged.ok()??;
    (!resolver.has_open_conflicts()).then_some(Some(merged))
}

/// Returns the conflict for an item that both sides have changed, and whose contents cannot be
/// merged.
fn whole_item_conflict(
    iri: &str,
    name: &str,
    base: Option<&Item>,
    ours: Option<&Item>,
    theirs: Option<&Item>,
) -> Conflict {
    let kind = if ours.is_some() && theirs.is_some() {
        ConflictKind::BothModified
    } else {
        ConflictKind::ModifiedDeleted
    };
    let shown = |item: Option<&Item>, text| if item.is_some() { json!(text) } else { Json::Null };
    let values =
        [shown(base, "the item"), shown(ours, "a new version"), shown(theirs, "a new version")];
    Conflict::about_resource(iri, "Item", Some(name), kind, "", values)
}

fn no_merge() -> Error {
    Error::invalid("no merge has stopped at conflicts")
        .with_hint("`purlin merge BRANCH` starts one.")
}
