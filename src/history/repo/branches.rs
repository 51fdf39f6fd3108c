//! Branches, tags and checkouts.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Repo;
use super::storage::{Head, ObjectId, RepoState};
use crate::support::error::{Error, Result};

/// A branch or a tag.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reference {
    /// Its name.
    pub name: String,
    /// The id of its commit.
    pub commit: String,
    /// Whether it is the branch that is checked out.
    pub current: bool,
}

impl Repo {
    /// Lists the branches, in the order of their names.
    pub fn branches(&self) -> Result<Vec<Reference>> {
        let state = self.state()?;
        Ok(references(&state.branches, &state))
    }

    /// Lists the tags, in the order of their names.
    pub fn tags(&self) -> Result<Vec<Reference>> {
        let state = self.state()?;
        Ok(references(&state.tags, &state))
    }

    /// Starts a branch at a revision, without checking it out.
    pub fn create_branch(&self, name: &str, revision: &str) -> Result<()> {
        self.transaction(|state| {
            state.check_new_name(name)?;
            let id = self.resolve(state, revision)?;
            state.branches.insert(name.to_owned(), id);
            Ok(())
        })
    }

    /// Gives a revision a name that does not move.
    pub fn create_tag(&self, name: &str, revision: &str) -> Result<()> {
        self.transaction(|state| {
            state.check_new_name(name)?;
            let id = self.resolve(state, revision)?;
            state.tags.insert(name.to_owned(), id);
            Ok(())
        })
    }

    /// Deletes a branch, and returns the id that it had. Without `force`, its commits must be
    /// part of another branch or tag.
    pub fn delete_branch(&self, name: &str, force: bool) -> Result<String> {
        self.transaction(|state| {
            if state.current_branch() == Some(name) {
                return Err(Error::invalid(format!("{name} is checked out"))
                    .with_hint("Check out another branch first."));
            }
            let id = state.branches.remove(name).ok_or_else(|| unknown("branch", name))?;
            if !force && !self.ancestor_ids(state.tips())?.contains(&id) {
                return Err(Error::invalid(format!(
                    "{name} has commits that no other branch or tag has"
                ))
                .with_hint("Merge it, or delete it with --force."));
            }
            Ok(id.to_string())
        })
    }

    /// Deletes a tag, and returns the id that it had.
    pub fn delete_tag(&self, name: &str) -> Result<String> {
        self.transaction(|state| {
            let id = state.tags.remove(name).ok_or_else(|| unknown("tag", name))?;
            Ok(id.to_string())
        })
    }

    /// Makes a branch or any revision the current one. With `new_branch`, that is started there.
    pub fn checkout(&self, revision: &str, new_branch: Option<&str>) -> Result<()> {
        self.transaction(|state| {
            state.require_no_merge()?;
            // Checking out a branch that only the hub has starts a local branch of that name.
            if let Some(&id) = state.remote.get(revision)
                && state.check_new_name(revision).is_ok()
            {
                state.branches.insert(revision.to_owned(), id);
            }
            if let Some(name) = new_branch {
                state.check_new_name(name)?;
            }
            let id = self.resolve(state, revision)?;
            if Some(id) != state.head_commit() {
                state.require_clean()?;
            }
            if let Some(name) = new_branch {
                state.branches.insert(name.to_owned(), id);
            }
            match new_branch.unwrap_or(revision) {
                "HEAD" | "@" => {}
                name if state.branches.contains_key(name) => {
                    state.head = Head::Branch(name.to_owned())
                }
                _ => state.head = Head::Commit(id),
            }
            Ok(())
        })
    }
}

fn references(all: &BTreeMap<String, ObjectId>, state: &RepoState) -> Vec<Reference> {
    let reference = |(name, id): (&String, &ObjectId)| Reference {
        name: name.clone(),
        commit: id.to_string(),
        current: state.current_branch() == Some(name.as_str()),
    };
    all.iter().map(reference).collect()
}

fn unknown(kind: &str, name: &str) -> Error {
    Error::not_found(format!("there is no {kind} named {name}"))
        .with_hint(format!("`purlin {kind}` lists them."))
}
