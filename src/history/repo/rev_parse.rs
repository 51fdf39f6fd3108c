//! Finds the commit and the tree that a revision names.
//!
//! The syntax is git's: a name, followed by any number of steps. The name is `HEAD`, a branch, a
//! tag or the start of a commit's id. The step `~N` goes back N first parents, and `^N` goes to
//! parent number N.

use super::Repo;
use super::storage::{CommitRecord, ORIGIN, ObjectId, RepoState, Tree, shortcut_depth};
use crate::support::error::{Error, Result};
use crate::support::text::count;

/// The fewest digits that are taken as the start of an id.
const SHORTEST_PREFIX: usize = 4;
/// The most branches and tags that a hint lists.
const NAMES_IN_HINT: usize = 12;

impl Repo {
    pub(super) fn commit_record(&self, id: ObjectId) -> Result<CommitRecord> {
        self.objects.get_json(id)
    }

    /// Returns a commit's tree, or the empty tree for `None`.
    pub(super) fn tree(&self, commit: Option<ObjectId>) -> Result<Tree> {
        match commit {
            Some(id) => Ok(self.commit_record(id)?.items),
            None => Ok(Tree::new()),
        }
    }

    /// Returns a revision's tree, or the staged tree for the empty revision. Before the first
    /// commit, `HEAD` is an error and the empty revision is not.
    pub(super) fn tree_at(&self, state: &RepoState, revision: &str) -> Result<Tree> {
        if revision.is_empty() {
            self.staged_tree(state)
        } else {
            self.tree(Some(self.resolve(state, revision)?))
        }
    }

    /// Returns the tree that the next commit would have.
    pub(super) fn staged_tree(&self, state: &RepoState) -> Result<Tree> {
        let mut tree = self.tree(state.head_commit())?;
        for (name, version) in &state.staged {
            match version {
                Some(version) => tree.insert(name.clone(), *version),
                None => tree.remove(name),
            };
        }
        Ok(tree)
    }

    /// Returns the id of the commit that a revision names now.
    pub(crate) fn commit_id(&self, revision: &str) -> Result<ObjectId> {
        self.resolve(&self.state()?, revision)
    }

    /// Returns the id of the commit that a revision names in the given state.
    pub(super) fn resolve(&self, state: &RepoState, revision: &str) -> Result<ObjectId> {
        let (name, mut steps) = split_before_step(revision);
        let mut id = self.resolve_name(state, name)?;
        while let Some((operator, rest)) = steps.split_at_checked(1) {
            let (digits, later_steps) = split_before_step(rest);
            let number = if digits.is_empty() { Ok(1) } else { digits.parse::<u64>() };
            let number = number.map_err(|error| {
                Error::invalid(format!("{revision} is no revision"))
                    .with_hint("Revisions look like HEAD, HEAD~2, main^2 or 3fa9c1.")
                    .with_cause(error)
            })?;
            let commit = self.commit_record(id)?;
            let too_few = |noun, available: usize| {
                let resolved = &revision[..revision.len() - steps.len()];
                let available = count(available, noun);
                Error::not_found(format!("{revision} does not exist: {resolved} has {available}"))
                    .with_hint("`purlin log` lists the commits.")
            };
            id = if number == 0 {
                id
            } else if operator == "~" {
                let depth = commit.depth.checked_sub(number);
                let depth =
                    depth.ok_or_else(|| too_few("earlier commit", commit.depth as usize))?;
                self.ancestor_at_depth(id, depth)?
            } else {
                let parent = commit.parents.get(number as usize - 1);
                *parent.ok_or_else(|| too_few("parent", commit.parents.len()))?
            };
            steps = later_steps;
        }
        Ok(id)
    }

    /// Follows first parents from a commit to the one at `depth`, which is at most its own depth.
    /// It takes every shortcut that does not lead too far.
    pub(super) fn ancestor_at_depth(&self, mut id: ObjectId, depth: u64) -> Result<ObjectId> {
        loop {
            let commit = self.commit_record(id)?;
            if commit.depth <= depth {
                return Ok(id);
            }
            let shortcut = commit.shortcut.filter(|_| shortcut_depth(commit.depth) >= depth);
            match shortcut.or(commit.first_parent()) {
                Some(earlier) => id = earlier,
                None => return Ok(id),
            }
        }
    }

    /// Resolves a revision without steps. A branch or a tag wins over an id with the same letters.
    fn resolve_name(&self, state: &RepoState, name: &str) -> Result<ObjectId> {
        if name == "HEAD" || name == "@" {
            return state.head_commit().ok_or_else(no_commits);
        }
        let remote = name.strip_prefix(ORIGIN).and_then(|name| state.remote.get(name));
        if let Some(id) = state.branches.get(name).or(state.tags.get(name)).or(remote) {
            return Ok(*id);
        }
        match self.commits_starting_with(name)?[..] {
            [id] => Ok(id),
            [] if state.branches.is_empty() => Err(no_commits()),
            [] => Err(unknown_name(state, name)),
            _ => Err(Error::invalid(format!("several commits start with {name}"))
                .with_hint("Give more digits.")),
        }
    }

    /// Returns the commits whose ids start with `prefix`, or none if it is no start of an id.
    fn commits_starting_with(&self, prefix: &str) -> Result<Vec<ObjectId>> {
        let is_hexadecimal = prefix.bytes().all(|byte| byte.is_ascii_hexdigit());
        let mut found = if let Ok(whole) = ObjectId::try_from(prefix.to_owned()) {
            vec![whole]
        } else if is_hexadecimal && prefix.len() >= SHORTEST_PREFIX {
            self.objects.starting_with(&prefix.to_ascii_lowercase())?
        } else {
            Vec::new()
        };
        found.retain(|id| self.commit_record(*id).is_ok());
        Ok(found)
    }
}

/// Splits a text before its first `~` or `^`, or at its end.
fn split_before_step(text: &str) -> (&str, &str) {
    text.split_at(text.find(['~', '^']).unwrap_or(text.len()))
}

fn no_commits() -> Error {
    Error::not_found("there are no commits yet")
        .with_hint("`purlin add FILE` and `purlin commit -m TEXT` make the first.")
}

fn unknown_name(state: &RepoState, name: &str) -> Error {
    let names = state.branches.keys().chain(state.tags.keys());
    let known: Vec<_> = names.take(NAMES_IN_HINT).map(String::as_str).collect();
    Error::not_found(format!("there is no branch, tag or commit named {name}"))
        .with_hint(format!("Try HEAD, an id from `purlin log`, or one of: {}.", known.join(", ")))
}
