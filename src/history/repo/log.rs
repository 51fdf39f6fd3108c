//! Walking the commits.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::storage::{CommitRecord, Head, ObjectId, State};
use super::{ItemState, Repo};
use crate::support::error::{Error, Result};

/// One recorded state of a repository.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Commit {
    /// 64 hexadecimal digits.
    pub id: String,
    /// The commit that it follows, and for a merge the one that was merged.
    pub parents: Vec<String>,
    /// Who made it.
    pub author: String,
    /// When, in RFC 3339.
    pub time: String,
    /// Why.
    pub message: String,
    /// The items that differ from the first parent.
    pub items: Vec<ItemState>,
    /// `HEAD`, and the branches and tags that name it.
    pub references: Vec<String>,
}

impl Commit {
    /// The start of the id, which is enough to name the commit.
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
    /// At most this many.
    pub limit: Option<usize>,
}

impl Repo {
    /// Lists commits, newest first, and each before its parents.
    pub fn log(&self, filter: &LogFilter) -> Result<Vec<Commit>> {
        let state = self.state()?;
        let or_head = |revision: &str| {
            self.resolve(&state, if revision.is_empty() { "HEAD" } else { revision })
        };
        let (mut tips, mut excluded) = (Vec::new(), None);
        match filter.range.as_deref().map(|range| range.split_once("..").ok_or(range)) {
            Some(Ok((from, to))) => (tips, excluded) = (vec![or_head(to)?], Some(or_head(from)?)),
            Some(Err(revision)) => tips.push(or_head(revision)?),
            None => tips.extend(state.head_commit()),
        }
        tips.extend(state.tips().filter(|_| filter.all));
        let mut commits = self.walk(tips, filter.first_parent)?;
        if let Some(item) = filter
            .item
            .as_ref()
            .filter(|item| commits.iter().all(|(_, commit)| !commit.items.contains_key(*item)))
        {
            return Err(Error::not_found(format!(
                "none of these commits has an item named {item}"
            ))
            .with_hint("`purlin status` lists the items."));
        }
        if let Some(global_id) = &filter.element {
            let touching: FxHashSet<_> = self
                .element_history(&state, &commits, global_id)?
                .into_iter()
                .map(|entry| entry.commit.id)
                .collect();
            commits.retain(|(id, _)| touching.contains(&id.to_string()));
        }
        let excluded: FxHashSet<_> =
            self.ancestry(excluded)?.into_iter().map(|(id, _)| id).collect();
        let listed = commits
            .into_iter()
            .filter(|(id, _)| !excluded.contains(id))
            .map(|(id, _)| self.describe(&state, id));
        let changes_item = |commit: &Commit| {
            filter
                .item
                .as_ref()
                .is_none_or(|name| commit.items.iter().any(|item| item.name == *name))
        };
        listed
            .filter(|commit| commit.as_ref().map_or(true, changes_item))
            .take(filter.limit.unwrap_or(usize::MAX))
            .collect()
    }

    /// The commit that a revision names.
    pub fn find_commit(&self, revision: &str) -> Result<Commit> {
        let state = self.state()?;
        self.describe(&state, self.resolve(&state, revision)?)
    }

    pub(super) fn describe(&self, state: &State, id: ObjectId) -> Result<Commit> {
        let CommitRecord { parents, author, time, message, items, .. } = self.commit_record(id)?;
        let mut names: Vec<_> = state
            .branches
            .iter()
            .chain(&state.tags)
            .filter(|(_, named)| **named == id)
            .map(|(name, _)| name.clone())
            .collect();
        names.sort_by_key(|name| state.head != Head::Branch(name.clone()));
        let remote = state.remote.iter().filter(|(_, named)| **named == id);
        names.extend(remote.map(|(name, _)| format!("{}{name}", super::ORIGIN)));
        Ok(Commit {
            id: id.to_string(),
            items: self.item_states(&self.tree(parents.first().copied())?, &items)?,
            parents: parents.into_iter().map(|id| id.to_string()).collect(),
            references: (state.head_commit() == Some(id))
                .then(|| "HEAD".to_owned())
                .into_iter()
                .chain(names)
                .collect(),
            author,
            time,
            message,
        })
    }

    /// The given commits and all before them, each before its parents.
    pub(super) fn ancestry(
        &self,
        tips: impl IntoIterator<Item = ObjectId>,
    ) -> Result<Vec<(ObjectId, CommitRecord)>> {
        self.walk(tips.into_iter().collect(), false)
    }

    fn walk(
        &self,
        mut todo: Vec<ObjectId>,
        first_parent: bool,
    ) -> Result<Vec<(ObjectId, CommitRecord)>> {
        let mut found = FxHashMap::default();
        while let Some(id) = todo.pop() {
            if let std::collections::hash_map::Entry::Vacant(entry) = found.entry(id) {
                let commit: &CommitRecord = entry.insert(self.commit_record(id)?);
                todo.extend(commit.parents.iter().take(if first_parent { 1 } else { usize::MAX }));
            }
        }
        let mut commits: Vec<_> = found.into_iter().collect();
        // Of two parents from the same second, the one that was merged into comes first.
        let merged_in: FxHashSet<_> =
            commits.iter().flat_map(|(_, commit)| commit.parents.iter().skip(1).copied()).collect();
        commits.sort_by_cached_key(|(id, commit)| {
            let time = commit.time.parse::<jiff::Timestamp>().ok();
            Reverse((commit.generation, time, !merged_in.contains(id), *id))
        });
        Ok(commits)
    }
}
