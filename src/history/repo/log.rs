//! Walks the graph of commits, and describes commits for callers.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::storage::{Commits, ORIGIN, ObjectId, RepoState};
use super::{ItemState, Repo};
use crate::support::error::{Error, Result};

/// One recorded state of a repository.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Commit {
    /// Its id, as 64 hexadecimal digits.
    pub id: String,
    /// The commit that it follows, and for a merge the one that was merged.
    pub parents: Vec<String>,
    /// Who made it.
    pub author: String,
    /// When it was made, in RFC 3339.
    pub time: String,
    /// The author's description of it.
    pub message: String,
    /// The items that differ from the first parent.
    pub items: Vec<ItemState>,
    /// `HEAD`, and the branches and tags that name it.
    pub references: Vec<String>,
}

impl Commit {
    /// Returns the start of the id, which is enough to name the commit.
    pub(crate) fn short_id(&self) -> &str {
        &self.id[..10]
    }
}

/// Which commits a log lists. By default, `HEAD` and all that came before it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LogFilter {
    /// A revision to start from, or `A..B` for what `B` has and `A` lacks.
    pub range: Option<String>,
    /// Start from every branch and tag.
    pub all: bool,
    /// Follow only first parents, which gives a chain of changes that apply one after the other.
    pub first_parent: bool,
    /// Only commits that change this item.
    pub item: Option<String>,
    /// Only commits that change the element with this GlobalId.
    pub element: Option<String>,
    /// List at most this many commits.
    pub limit: Option<usize>,
}

impl Repo {
    /// Lists commits, newest first, and each before its parents.
    pub fn log(&self, filter: &LogFilter) -> Result<Vec<Commit>> {
        let state = self.state()?;
        let range = self.resolve_range(&state, filter.range.as_deref())?;
        let mut tips = Vec::from_iter(range.tip);
        if filter.all {
            tips.extend(state.tips());
        }
        let mut commits = self.walk(tips, filter.first_parent)?;
        if let Some(item) = &filter.item
            && !commits.iter().any(|(_, commit)| commit.items.contains_key(item))
        {
            return Err(Error::not_found(format!(
                "none of these commits has an item named {item}"
            ))
            .with_hint("`purlin status` lists the items."));
        }
        if let Some(global_id) = &filter.element {
            let entries = self.element_history(&state, &commits, global_id)?;
            let changing: FxHashSet<_> = entries.into_iter().map(|entry| entry.commit.id).collect();
            commits.retain(|(id, _)| changing.contains(&id.to_string()));
        }
        let excluded = self.ancestor_ids(range.excluded)?;
        commits.retain(|(id, _)| !excluded.contains(id));

        let mut listed = Vec::new();
        for (id, _) in commits {
            if filter.limit == Some(listed.len()) {
                break;
            }
            let commit = self.describe_commit(&state, id)?;
            let changes_item = |name: &String| commit.items.iter().any(|item| item.name == *name);
            if filter.item.as_ref().is_none_or(changes_item) {
                listed.push(commit);
            }
        }
        Ok(listed)
    }

    /// Resolves `REV` or `A..B`. Whatever is left out stands for `HEAD`.
    fn resolve_range(&self, state: &RepoState, range: Option<&str>) -> Result<CommitRange> {
        let Some(range) = range else {
            return Ok(CommitRange { tip: state.head_commit(), excluded: None });
        };
        let resolve = |revision: &str| {
            self.resolve(state, if revision.is_empty() { "HEAD" } else { revision }).map(Some)
        };
        Ok(match range.split_once("..") {
            Some((from, to)) => CommitRange { tip: resolve(to)?, excluded: resolve(from)? },
            None => CommitRange { tip: resolve(range)?, excluded: None },
        })
    }

    /// Returns the commit that a revision names.
    pub fn find_commit(&self, revision: &str) -> Result<Commit> {
        let state = self.state()?;
        self.describe_commit(&state, self.resolve(&state, revision)?)
    }

    /// Reads a commit, and adds the items that it changes and the references that name it.
    pub(super) fn describe_commit(&self, state: &RepoState, id: ObjectId) -> Result<Commit> {
        let record = self.commit_record(id)?;
        let parent_tree = self.tree(record.first_parent())?;
        Ok(Commit {
            id: id.to_string(),
            parents: record.parents.iter().map(ObjectId::to_string).collect(),
            items: self.item_states(&parent_tree, &record.items)?,
            references: references_to(state, id),
            author: record.author,
            time: record.time,
            message: record.message,
        })
    }

    /// Returns the given commits and all their ancestors.
    pub(super) fn ancestry(&self, tips: impl IntoIterator<Item = ObjectId>) -> Result<Commits> {
        self.walk(tips.into_iter().collect(), false)
    }

    /// Returns the ids of the given commits and of all their ancestors.
    pub(super) fn ancestor_ids(
        &self,
        tips: impl IntoIterator<Item = ObjectId>,
    ) -> Result<FxHashSet<ObjectId>> {
        Ok(self.ancestry(tips)?.into_iter().map(|(id, _)| id).collect())
    }

    /// Returns whether `earlier` is `later` or one of its ancestors. The repository need not have
    /// `earlier`.
    pub(super) fn leads_to(&self, earlier: ObjectId, later: ObjectId) -> Result<bool> {
        Ok(self.ancestry([later])?.iter().any(|(id, _)| *id == earlier))
    }

    /// Collects the commits that can be reached from `pending` by a depth-first search, and sorts
    /// them by generation and then by time.
    fn walk(&self, mut pending: Vec<ObjectId>, first_parent_only: bool) -> Result<Commits> {
        let mut found = FxHashMap::default();
        while let Some(id) = pending.pop() {
            let Entry::Vacant(entry) = found.entry(id) else { continue };
            let commit = self.commit_record(id)?;
            if first_parent_only {
                pending.extend(commit.first_parent());
            } else {
                pending.extend(&commit.parents);
            }
            entry.insert(commit);
        }
        let mut commits: Commits = found.into_iter().collect();
        // If both parents of a merge were made in the same second, its first parent comes first.
        let second_parents: FxHashSet<_> =
            commits.iter().flat_map(|(_, commit)| commit.parents.iter().skip(1).copied()).collect();
        commits.sort_by_cached_key(|(id, commit)| {
            let time = commit.time.parse::<jiff::Timestamp>().ok();
            Reverse((commit.generation, time, !second_parents.contains(id), *id))
        });
        Ok(commits)
    }
}

/// The commit `tip` and its ancestors, without `excluded` and its ancestors.
struct CommitRange {
    tip: Option<ObjectId>,
    excluded: Option<ObjectId>,
}

/// Lists the names of a commit: `HEAD`, the current branch, other branches, tags, and last the
/// hub's branches.
fn references_to(state: &RepoState, id: ObjectId) -> Vec<String> {
    let mut names = Vec::new();
    for (name, target) in state.branches.iter().chain(&state.tags) {
        if *target == id {
            names.push(name.clone());
        }
    }
    names.sort_by_key(|name| state.current_branch() != Some(name.as_str()));
    if state.head_commit() == Some(id) {
        names.insert(0, "HEAD".to_owned());
    }
    for (name, target) in &state.remote {
        if *target == id {
            names.push(format!("{ORIGIN}{name}"));
        }
    }
    names
}
