//! The history of one element.
//!
//! An element keeps its stored name from version to version, even if its GlobalId changes. So the
//! GlobalId is first turned into names, and those are then followed through the commits.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::storage::{CommitRecord, ItemKind, ObjectId, RepoState, Tree};
use super::versions::{differing_items, replay};
use super::{Commit, Repo};
use crate::history::diff::{Change, Item, ItemStatus};
use crate::history::model_diff::{Delta, ElementChange, summarise};
use crate::model::identity::NamedModel;
use crate::support::error::{Error, Result};

/// What one commit did to an element.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BlameEntry {
    /// The commit.
    pub commit: Commit,
    /// Whether it added, removed or modified the element.
    pub status: ItemStatus,
    /// The element as it was then, with its changes.
    pub element: ElementChange,
}

/// An element's identity across versions.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
struct TrackedElement {
    /// The name of its model's item.
    item: String,
    /// Its stored name in that model.
    name: String,
}

/// A version of a model that is in memory.
#[derive(Clone)]
struct LoadedModel {
    version: ObjectId,
    named: NamedModel,
}

/// How an element differs between two versions of its model.
struct ElementDifference {
    status: ItemStatus,
    element: ElementChange,
}

impl Repo {
    /// Lists the commits up to a revision that changed an element, newest first. Any GlobalId that
    /// the element has ever had finds it. A merge is only listed for what neither parent had.
    pub(crate) fn blame(&self, global_id: &str, revision: &str) -> Result<Vec<BlameEntry>> {
        let state = self.state()?;
        let commits = self.ancestry([self.resolve(&state, revision)?])?;
        self.element_history(&state, &commits, global_id)
    }

    /// Lists what each of these commits did to an element. They must be ordered newest first.
    pub(super) fn element_history(
        &self,
        state: &RepoState,
        commits: &[(ObjectId, CommitRecord)],
        global_id: &str,
    ) -> Result<Vec<BlameEntry>> {
        let elements = self.elements_with_global_id(commits, global_id)?;
        if elements.is_empty() {
            return Err(Error::not_found(format!(
                "no version of any model has the GlobalId {global_id}"
            ))
            .with_hint("In a shell, put a GlobalId with a $ between single quotes."));
        }
        let mut entries = Vec::new();
        // The version that was read last of each item. The commits are visited oldest first, so
        // the next version is mostly one change away from it.
        let mut last_read = FxHashMap::<&str, LoadedModel>::default();
        for (id, commit) in commits.iter().rev() {
            let parent_trees: Vec<Tree> = commit
                .parents
                .iter()
                .map(|parent| self.tree(Some(*parent)))
                .collect::<Result<_>>()?;
            for TrackedElement { item, name } in &elements {
                let old = parent_trees.first().and_then(|tree| tree.get(item).copied());
                let new = commit.items.get(item).copied();
                if old == new {
                    continue;
                }
                let before = self.load_model(old, last_read.remove(item.as_str()))?;
                let after = self.load_model(new, before.clone())?;
                let mut difference = compare_element(before.as_ref(), after.as_ref(), name)?;
                if let Some(merged_tree) = parent_trees.get(1)
                    && let Some(from_first) = difference.take()
                {
                    let merged = self.load_model(merged_tree.get(item).copied(), None)?;
                    let from_second = compare_element(merged.as_ref(), after.as_ref(), name)?;
                    difference = made_by_merge(from_first, from_second);
                }
                if let Some(ElementDifference { status, mut element }) = difference {
                    element.item = Some(item.clone());
                    element.iri = format!("{}/{name}", state.iri(item));
                    let commit = self.describe_commit(state, *id)?;
                    entries.push(BlameEntry { commit, status, element });
                }
                if let Some(after) = after {
                    last_read.insert(item, after);
                }
            }
        }
        entries.reverse();
        Ok(entries)
    }

    /// Finds every element that has had the GlobalId in one of these commits. Only the stored
    /// changes are searched, since an element gets its GlobalId through one of them.
    fn elements_with_global_id(
        &self,
        commits: &[(ObjectId, CommitRecord)],
        global_id: &str,
    ) -> Result<BTreeSet<TrackedElement>> {
        let mut elements = BTreeSet::new();
        for (_, commit) in commits {
            let parent_tree = self.tree(commit.first_parent())?;
            for (item, [_, new]) in differing_items(&parent_tree, &commit.items) {
                let Some(version) = new else { continue };
                let change = self.stored_change(&self.version(version)?)?;
                let Change::Model(Delta { after, .. }) = change else { continue };
                for id in after.model.own_ids() {
                    if after.model.global_id(id) == Some(global_id) {
                        let name = after.names.get(id).to_owned();
                        elements.insert(TrackedElement { item: item.to_owned(), name });
                    }
                }
            }
        }
        Ok(elements)
    }

    /// Reads a version of a model, or returns `None` if there is no version or it is no model. If
    /// `at_hand` is that version or its parent, no chain of changes has to be replayed.
    fn load_model(
        &self,
        version: Option<ObjectId>,
        at_hand: Option<LoadedModel>,
    ) -> Result<Option<LoadedModel>> {
        let Some(version) = version else { return Ok(None) };
        let record = self.version(version)?;
        if record.kind != ItemKind::Model {
            return Ok(None);
        }
        let item = match at_hand {
            Some(loaded) if loaded.version == version => return Ok(Some(loaded)),
            Some(loaded) if Some(loaded.version) == record.parent => {
                replay(Some(Item::Model(loaded.named)), vec![self.stored_change(&record)?])?
            }
            _ => self.item(version)?,
        };
        Ok(match item {
            Item::Model(named) => Some(LoadedModel { version, named }),
            Item::Graph(_) => None,
        })
    }
}

/// Compares the element of this name in two versions. Returns `None` if it is in neither, or if a
/// summary shows no change to it.
fn compare_element(
    old: Option<&LoadedModel>,
    new: Option<&LoadedModel>,
    name: &str,
) -> Result<Option<ElementDifference>> {
    let old = old.and_then(|loaded| Some((&loaded.named, loaded.named.own(name)?)));
    let new = new.and_then(|loaded| Some((&loaded.named, loaded.named.own(name)?)));
    let status = ItemStatus::of(old.is_some(), new.is_some());
    let element = match (old, new) {
        (Some((old, _)), Some((new, _))) => {
            let summary = summarise(old, new, &Delta::between(old, new)?, None);
            summary.modified.into_iter().find(|element| element.iri == name)
        }
        (Some((named, id)), None) | (None, Some((named, id))) => Some(ElementChange::of(named, id)),
        (None, None) => None,
    };
    Ok(element.map(|element| ElementDifference { status, element }))
}

/// Returns what a merge commit itself did to an element, given how the element differs from each
/// parent. What differs from only one parent came from the other, and is left out.
fn made_by_merge(
    mut from_first: ElementDifference,
    from_second: Option<ElementDifference>,
) -> Option<ElementDifference> {
    let other_changes = from_second?.element.changes;
    let changes = &mut from_first.element.changes;
    changes.retain(|change| other_changes.iter().any(|other| other.path == change.path));
    if from_first.status == ItemStatus::Modified && changes.is_empty() {
        return None;
    }
    Some(from_first)
}
