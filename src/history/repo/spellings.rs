//! Revisions as git spells them: `HEAD~2`, `main^2`, a tag, or the start of a commit's id.

use super::Repo;
use super::storage::{CommitRecord, ObjectId, State, Tree};
use crate::support::error::{Error, Result};
use crate::support::text::count;

impl Repo {
    pub(super) fn commit_record(&self, id: ObjectId) -> Result<CommitRecord> {
        self.objects.get_json(id)
    }

    pub(super) fn tree(&self, commit: Option<ObjectId>) -> Result<Tree> {
        Ok(commit
            .map(|id| self.commit_record(id))
            .transpose()?
            .map(|commit| commit.items)
            .unwrap_or_default())
    }

    /// The items of a revision. An empty one stands for the next commit, and `HEAD` before the
    /// first commit is an error.
    pub(super) fn tree_at(&self, state: &State, revision: &str) -> Result<Tree> {
        if !revision.is_empty() {
            return self.tree(Some(self.resolve(state, revision)?));
        }
        let mut tree = self.tree(state.head_commit())?;
        for (name, version) in &state.staged {
            match version {
                Some(version) => tree.insert(name.clone(), *version),
                None => tree.remove(name),
            };
        }
        Ok(tree)
    }

    pub(crate) fn commit_id(&self, revision: &str) -> Result<ObjectId> {
        self.resolve(&self.state()?, revision)
    }

    pub(super) fn resolve(&self, state: &State, revision: &str) -> Result<ObjectId> {
        let (name, mut rest) =
            revision.split_at(revision.find(['~', '^']).unwrap_or(revision.len()));
        let mut id = self.named_commit(state, name)?;
        while let Some((operator, after)) = rest.split_at_checked(1) {
            let (digits, after) = after.split_at(after.find(['~', '^']).unwrap_or(after.len()));
            let number: u64 =
                if digits.is_empty() { Ok(1) } else { digits.parse() }.map_err(|_| {
                    Error::invalid(format!("{revision} is no revision"))
                        .with_hint("Revisions look like HEAD, HEAD~2, main^2 or 3fa9c1.")
                })?;
            let commit = self.commit_record(id)?;
            let beyond = |noun, has: usize| {
                let so_far = &revision[..revision.len() - rest.len()];
                Error::not_found(format!(
                    "{revision} does not exist: {so_far} has {}",
                    count(has, noun)
                ))
                .with_hint("`purlin log` lists the commits.")
            };
            id = match (operator, number) {
                (_, 0) => id,
                ("~", _) => self.ancestor(
                    id,
                    commit
                        .depth
                        .checked_sub(number)
                        .ok_or_else(|| beyond("earlier commit", commit.depth as usize))?,
                )?,
                _ => *commit
                    .parents
                    .get(number as usize - 1)
                    .ok_or_else(|| beyond("parent", commit.parents.len()))?,
            };
            rest = after;
        }
        Ok(id)
    }

    /// The first-parent ancestor of a commit at a depth that is no greater than its own.
    pub(super) fn ancestor(&self, mut id: ObjectId, depth: u64) -> Result<ObjectId> {
        loop {
            let commit = self.commit_record(id)?;
            let shortcut =
                commit.shortcut.filter(|_| commit.depth & commit.depth.wrapping_sub(1) >= depth);
            match shortcut.or(commit.parents.first().copied()).filter(|_| commit.depth > depth) {
                Some(earlier) => id = earlier,
                None => return Ok(id),
            }
        }
    }

    fn named_commit(&self, state: &State, name: &str) -> Result<ObjectId> {
        let no_commits = || {
            Error::not_found("there are no commits yet")
                .with_hint("`purlin add FILE` and `purlin commit -m TEXT` make the first.")
        };
        if name == "HEAD" || name == "@" {
            return state.head_commit().ok_or_else(no_commits);
        }
        let remote = name.strip_prefix(super::ORIGIN).and_then(|name| state.remote.get(name));
        if let Some(id) = state.branches.get(name).or(state.tags.get(name)).or(remote) {
            return Ok(*id);
        }
        let is_id = name.len() >= 4 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
        let mut found = if let Ok(whole) = ObjectId::try_from(name.to_owned()) {
            vec![whole]
        } else if is_id {
            self.objects.starting_with(&name.to_ascii_lowercase())?
        } else {
            Vec::new()
        };
        found.retain(|id| self.commit_record(*id).is_ok());
        match found[..] {
            [id] => Ok(id),
            [] if state.branches.is_empty() => Err(no_commits()),
            [] => {
                let known: Vec<_> = state
                    .branches
                    .keys()
                    .chain(state.tags.keys())
                    .take(12)
                    .map(String::as_str)
                    .collect();
                Err(Error::not_found(format!("there is no branch, tag or commit named {name}"))
                    .with_hint(format!(
                        "Try HEAD, an id from `purlin log`, or one of: {}.",
                        known.join(", ")
                    )))
            }
            _ => Err(Error::invalid(format!("several commits start with {name}"))
                .with_hint("Give more digits.")),
        }
    }
}
