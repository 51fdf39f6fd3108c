//! The history of one element.
//!
//! An element keeps its stored name from version to version, even if its GlobalId changes. So the
//! GlobalId is first turned into names, and those are then followed through the commits. The
//! element index says which of them can be passed over without reading a version.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::element_index::{ElementIndex, Step, StepFacts};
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

/// A commit with the trees of its parents.
struct CommitInContext<'a> {
    id: ObjectId,
    tree: &'a Tree,
    /// The tree of the first parent, which is empty if there is none.
    parent_tree: Cow<'a, Tree>,
    merged_tree: Option<Cow<'a, Tree>>,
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
        let commits = self.in_context(commits)?;
        let mut index = ElementIndex::read(&self.root);
        let elements = self.elements_with_global_id(&commits, global_id, &mut index)?;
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
        for commit in commits.iter().rev() {
            for TrackedElement { item, name } in &elements {
                let old = commit.parent_tree.get(item).copied();
                let new = commit.tree.get(item).copied();
                if old == new {
                    continue;
                }
                let step = old.zip(new).map(|(old, new)| Step::new(old, new));
                let may_change = |index: &ElementIndex| index.get(step?)?.may_change(name);
                if may_change(&index) == Some(false) {
                    continue;
                }
                let before = self.load_model(old, last_read.remove(item.as_str()))?;
                let after = self.load_model(new, before.clone())?;
                if may_change(&index).is_none()
                    && let (Some(before), Some(after)) = (&before, &after)
                {
                    self.index_step(before, after, &mut index)?;
                }
                let mut difference = None;
                if may_change(&index) != Some(false) {
                    difference = compare_element(before.as_ref(), after.as_ref(), name)?;
                }
                if let Some(merged_tree) = &commit.merged_tree
                    && let Some(from_first) = difference.take()
                {
                    let merged = self.load_model(merged_tree.get(item).copied(), None)?;
                    let from_second = compare_element(merged.as_ref(), after.as_ref(), name)?;
                    difference = made_by_merge(from_first, from_second);
                }
                if let Some(ElementDifference { status, mut element }) = difference {
                    element.item = Some(item.clone());
                    element.iri = format!("{}/{name}", state.iri(item));
                    let commit = self.describe_commit(state, commit.id)?;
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

    /// Adds the trees of their parents to commits. Most are among them, and are not read again.
    fn in_context<'a>(
        &self,
        commits: &'a [(ObjectId, CommitRecord)],
    ) -> Result<Vec<CommitInContext<'a>>> {
        let trees: FxHashMap<_, _> =
            commits.iter().map(|(id, commit)| (*id, &commit.items)).collect();
        let tree = |id: &ObjectId| match trees.get(id) {
            Some(tree) => Ok(Cow::Borrowed(*tree)),
            None => self.tree(Some(*id)).map(Cow::Owned),
        };
        let mut all = Vec::new();
        for (id, commit) in commits {
            all.push(CommitInContext {
                id: *id,
                tree: &commit.items,
                parent_tree: commit.parents.first().map(tree).transpose()?.unwrap_or_default(),
                merged_tree: commit.parents.get(1).map(tree).transpose()?,
            });
        }
        Ok(all)
    }

    /// Compares two versions, and tells the index which elements differ. If the later one starts a
    /// new chain of changes, there is no step between them to tell of.
    fn index_step(
        &self,
        before: &LoadedModel,
        after: &LoadedModel,
        index: &mut ElementIndex,
    ) -> Result<()> {
        if self.version(after.version)?.parent == Some(before.version) {
            let delta = Delta::between(&before.named, &after.named)?;
            let facts = StepFacts::of_versions(&before.named, &after.named, &delta);
            index.insert(Step::new(before.version, after.version), facts);
        }
        Ok(())
    }

    /// Finds every element that has had the GlobalId in one of these commits. Only the stored
    /// changes are searched, since an element gets its GlobalId through one of them.
    fn elements_with_global_id(
        &self,
        commits: &[CommitInContext],
        global_id: &str,
        index: &mut ElementIndex,
    ) -> Result<BTreeSet<TrackedElement>> {
        let mut elements = BTreeSet::new();
        for commit in commits {
            for (item, [old, new]) in differing_items(&commit.parent_tree, commit.tree) {
                let Some(new) = new else { continue };
                let facts = old.and_then(|old| index.get(Step::new(old, new)));
                if facts.is_some_and(|facts| !facts.may_give(global_id)) {
                    continue;
                }
                let version = self.version(new)?;
                if version.kind != ItemKind::Model {
                    continue;
                }
                let Change::Model(delta) = self.stored_change(&version)? else { continue };
                if let Some(step) = version.parent.map(|parent| Step::new(parent, new))
                    && index.get(step).is_none()
                {
                    index.insert(step, StepFacts::of_change(&delta));
                }
                let after = delta.after;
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
