//! Branches, tags and checkouts.

use std::collections::BTreeMap;

use serde::Serialize;

use super::storage::{Head, ObjectId, State};
use super::{ORIGIN, Repo};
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
    /// The branches, by name.
    pub fn branches(&self) -> Result<Vec<Reference>> {
        self.state().map(|state| references(&state.branches, &state))
    }

    /// The tags, by name.
    pub fn tags(&self) -> Result<Vec<Reference>> {
        self.state().map(|state| references(&state.tags, &state))
    }

    /// Starts a branch at a revision, without checking it out.
    pub fn create_branch(&self, name: &str, revision: &str) -> Result<()> {
        self.change(|state| {
            self.new_reference(state, name, revision)
                .map(|id| _ = state.branches.insert(name.to_owned(), id))
        })
    }

    /// Gives a revision a name that does not move.
    pub fn create_tag(&self, name: &str, revision: &str) -> Result<()> {
        self.change(|state| {
            self.new_reference(state, name, revision)
                .map(|id| _ = state.tags.insert(name.to_owned(), id))
        })
    }

    fn new_reference(&self, state: &State, name: &str, revision: &str) -> Result<ObjectId> {
        state.check_new_name(name)?;
        self.resolve(state, revision)
    }

    /// Deletes a branch, and returns the id that it had. Without `force`, its commits must be
    /// part of another branch or tag.
    pub fn delete_branch(&self, name: &str, force: bool) -> Result<String> {
        self.change(|state| {
            if state.head == Head::Branch(name.to_owned()) {
                return Err(Error::invalid(format!("{name} is checked out"))
                    .with_hint("Check out another branch first."));
            }
            let id = state.branches.remove(name).ok_or_else(|| unknown("branch", name))?;
            let others = state.tips();
            if !force && !self.ancestry(others)?.iter().any(|(reached, _)| *reached == id) {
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
        self.change(|state| {
            state.tags.remove(name).map(|id| id.to_string()).ok_or_else(|| unknown("tag", name))
        })
    }

    /// Makes a branch or any revision the current one. With `new_branch`, that is started there.
    pub fn checkout(&self, revision: &str, new_branch: Option<&str>) -> Result<()> {
        self.change(|state| {
            state.require_no_merge()?;
            // A branch that only the hub has is started here.
            if let (Some(id), Ok(())) =
                (state.remote.get(revision).copied(), state.check_new_name(revision))
            {
                state.branches.insert(revision.to_owned(), id);
            }
            let id = new_branch.map_or_else(
                || self.resolve(state, revision),
                |name| self.new_reference(state, name, revision),
            )?;
            if Some(id) != state.head_commit() {
                state.require_clean()?;
            }
            state.branches.extend(new_branch.map(|name| (name.to_owned(), id)));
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

impl State {
    pub(super) fn check_new_name(&self, name: &str) -> Result<()> {
        let is_odd = |c: char| c.is_control() || c.is_whitespace() || "~^:?*[\\".contains(c);
        if matches!(name, "" | "HEAD" | "@")
            || name.starts_with('-')
            || name.starts_with(ORIGIN)
            || name.contains("..")
            || name.contains(is_odd)
        {
            return Err(Error::invalid(format!("'{name}' cannot be a name"))
                .with_hint("A name is not HEAD, does not start with - or origin/, and has no space, `..` or any of ~^:?*[\\"));
        }
        if self.branches.contains_key(name) || self.tags.contains_key(name) {
            return Err(Error::invalid(format!("there is a branch or tag named {name} already")));
        }
        Ok(())
    }
}

fn references(all: &BTreeMap<String, ObjectId>, state: &State) -> Vec<Reference> {
    let reference = |(name, id): (&String, &ObjectId)| Reference {
        name: name.clone(),
        commit: id.to_string(),
        current: state.head == Head::Branch(name.clone()),
    };
    all.iter().map(reference).collect()
}

fn unknown(kind: &str, name: &str) -> Error {
    Error::not_found(format!("there is no {kind} named {name}"))
        .with_hint(format!("`purlin {kind}` lists them."))
}
