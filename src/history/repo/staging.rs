//! Staging versions, and committing them.

use serde::Serialize;

use super::storage::{CommitRecord, Head, ItemKind, ObjectId, State, Tree};
use super::versions::{differing, kind_of, no_such_item};
use super::{Commit, Repo};
use crate::document::{Content, Document};
use crate::history::diff::{Item, ItemStatus};
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// Graphs that the repository derives, and that no item may hide.
const RESERVED: [&str; 2] = ["history", "results"];

/// An item, and what a commit does to it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ItemState {
    /// The item's name.
    pub name: String,
    /// What kind of document it is.
    pub kind: ItemKind,
    /// `None` if it stays as it is.
    pub status: Option<ItemStatus>,
}

/// Where a repository stands.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// `None` if a commit is checked out without a branch.
    pub branch: Option<String>,
    /// The id of the current commit, unless there is none yet.
    pub head: Option<String>,
    /// The committed and the staged items.
    pub items: Vec<ItemState>,
    /// The message of a merge or revert that has stopped at conflicts.
    pub merging: Option<String>,
}

impl Repo {
    /// Stages a document as the next version of an item. Returns what the next commit would do
    /// to the item, which is nothing if the document holds the committed version.
    pub fn add(
        &self,
        name: &str,
        document: &Document,
        warnings: &mut Warnings,
    ) -> Result<Option<ItemStatus>> {
        self.edit(|next| next.add(name, document, warnings))
    }

    pub(super) fn stage_document(
        &self,
        state: &mut State,
        name: &str,
        document: &Document,
        warnings: &mut Warnings,
    ) -> Result<Option<ItemStatus>> {
        check_item_name(name)?;
        let previous = self.committed(state, name)?;
        let item = Item::read(
            document,
            &state.iri(name),
            previous.as_ref().map(|(_, item)| item),
            warnings,
        )?;
        if let Some((was, is)) = previous
            .as_ref()
            .map(|(_, old)| (kind_of(old), kind_of(&item)))
            .filter(|(was, is)| was != is)
        {
            return Err(Error::invalid(format!(
                "the item {name} is of the kind {was}, and this is of the kind {is}"
            ))
            .in_file(&document.file)
            .with_hint("Choose another name with --as."));
        }
        let source = match &document.content {
            Content::Rules(text) => Some(&**text),
            _ => document.item.as_ref().and_then(|item| item.source.as_deref()),
        };
        self.stage(state, name, previous.as_ref(), &item, source)
    }

    pub(super) fn committed(&self, state: &State, name: &str) -> Result<Option<(ObjectId, Item)>> {
        self.tree(state.head_commit())?.get(name).map(|id| Ok((*id, self.item(*id)?))).transpose()
    }

    pub(super) fn stage(
        &self,
        state: &mut State,
        name: &str,
        previous: Option<&(ObjectId, Item)>,
        item: &Item,
        source: Option<&str>,
    ) -> Result<Option<ItemStatus>> {
        let version = self.put_version(previous, item, source)?;
        if previous.is_some_and(|(id, _)| *id == version) {
            state.staged.remove(name);
            return Ok(None);
        }
        state.staged.insert(name.to_owned(), Some(version));
        Ok(Some(ItemStatus::of(previous.is_some(), true)))
    }

    /// Stages the removal of an item. Its history stays.
    pub fn remove(&self, name: &str) -> Result<()> {
        self.change(|state| {
            state.require_no_merge()?;
            let next = self.tree_at(state, "")?;
            next.get(name).ok_or_else(|| no_such_item(name, &next, ""))?;
            match self.tree(state.head_commit())?.contains_key(name) {
                true => state.staged.insert(name.to_owned(), None),
                false => state.staged.remove(name),
            };
            Ok(())
        })
    }

    /// Drops what is staged for one item, or for all. Returns the items' names.
    pub fn unstage(&self, name: Option<&str>) -> Result<Vec<String>> {
        self.change(|state| {
            let names: Vec<_> = state
                .staged
                .keys()
                .filter(|staged| name.is_none_or(|name| name == *staged))
                .cloned()
                .collect();
            if let (Some(name), []) = (name, &names[..]) {
                return Err(Error::not_found(format!("nothing is staged for {name}"))
                    .with_hint("`purlin status` shows what is."));
            }
            state.staged.retain(|staged, _| !names.contains(staged));
            Ok(names)
        })
    }

    /// The current branch, the items, and what is staged.
    pub fn status(&self) -> Result<Status> {
        let state = self.state()?;
        let (committed, next) = (self.tree(state.head_commit())?, self.tree_at(&state, "")?);
        let mut items = self.item_states(&committed, &next)?;
        for (name, version) in
            committed.iter().filter(|(name, _)| !state.staged.contains_key(*name))
        {
            items.push(ItemState {
                name: name.clone(),
                kind: self.version(*version)?.kind,
                status: None,
            });
        }
        items.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Status {
            head: state.head_commit().map(|id| id.to_string()),
            branch: if let Head::Branch(name) = state.head { Some(name) } else { None },
            items,
            merging: state.merge.map(|merge| merge.message),
        })
    }

    /// The items that differ between two trees.
    pub(super) fn item_states(&self, old: &Tree, new: &Tree) -> Result<Vec<ItemState>> {
        let state = |(name, [old, new]): (&str, [Option<ObjectId>; 2])| {
            let status = Some(ItemStatus::of(old.is_some(), new.is_some()));
            Some(self.version(new.or(old)?).map(|version| ItemState {
                name: name.to_owned(),
                kind: version.kind,
                status,
            }))
        };
        differing(old, new).filter_map(state).collect()
    }

    /// Commits what is staged. Without an author, the configured one or the login name is taken.
    pub fn commit(
        &self,
        message: &str,
        author: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<Commit> {
        let id = self.change(|state| {
            state.require_no_merge()?;
            state.require_branch()?;
            if state.staged.is_empty() {
                return Err(Error::invalid("nothing is staged")
                    .with_hint("`purlin add FILE` stages a new version."));
            }
            let (author, tree) = (state.author(author)?, self.tree_at(state, "")?);
            self.seek_approval(state, None, &tree, warnings)?;
            self.record(state, None, tree, message, author)
        })?;
        self.describe(&self.state()?, id)
    }

    /// The depth, the shortcut and the generation of a commit with these parents.
    pub(super) fn position(&self, parents: &[ObjectId]) -> Result<(u64, Option<ObjectId>, u64)> {
        let records: Vec<_> =
            parents.iter().map(|id| self.commit_record(*id)).collect::<Result<_>>()?;
        let depth = records.first().map_or(0, |parent| parent.depth.saturating_add(1));
        let shortcut = parents.first().map(|parent| self.ancestor(*parent, depth & (depth - 1)));
        let generation = records.iter().map(|parent| parent.generation.saturating_add(1)).max();
        Ok((depth, shortcut.transpose()?, generation.unwrap_or(0)))
    }

    /// Makes a commit on the current branch. Each changed item's version follows the one there.
    pub(super) fn record(
        &self,
        state: &mut State,
        merged: Option<ObjectId>,
        items: Tree,
        message: &str,
        author: String,
    ) -> Result<ObjectId> {
        if message.trim().is_empty() {
            return Err(Error::invalid("the message is empty"));
        }
        let parents: Vec<_> = state.head_commit().into_iter().chain(merged).collect();
        let (depth, shortcut, generation) = self.position(&parents)?;
        let id = self.objects.put_json(&CommitRecord {
            shortcut,
            generation,
            time: jiff::ZonedDateTime::now().strftime("%Y-%m-%dT%H:%M:%S%:z").to_string(),
            message: message.trim().to_owned(),
            parents,
            author,
            items,
            depth,
        })?;
        state.advance(id);
        Ok(id)
    }
}

impl State {
    pub(super) fn author(&self, given: Option<&str>) -> Result<String> {
        let login =
            || ["USER", "USERNAME", "LOGNAME"].into_iter().find_map(|key| std::env::var(key).ok());
        let author =
            given.map(str::to_owned).or_else(|| self.config.get("author").cloned()).or_else(login);
        match author.map(|author| author.trim().to_owned()) {
            Some(author) if author.is_empty() => Err(Error::invalid("the author is empty")),
            author => Ok(author.unwrap_or_else(|| "unknown".to_owned())),
        }
    }

    pub(super) fn require_no_merge(&self) -> Result<()> {
        self.merge.as_ref().map_or(Ok(()), |merge| {
            Err(Error::invalid(format!("\"{}\" has stopped at conflicts", merge.message))
                .with_hint("`purlin merge` lists them, and `purlin merge --abort` gives up."))
        })
    }

    /// A commit on no branch would be lost at the next checkout.
    pub(super) fn require_branch(&self) -> Result<()> {
        match self.head {
            Head::Branch(_) => Ok(()),
            Head::Commit(_) => Err(Error::invalid("no branch is checked out")
                .with_hint("`purlin checkout -b NAME` starts one here.")),
        }
    }

    pub(super) fn require_clean(&self) -> Result<()> {
        self.require_no_merge()?;
        self.staged.keys().next().map_or(Ok(()), |name| {
            Err(Error::invalid(format!("a change to {name} is staged"))
                .with_hint("Commit it, or drop it with `purlin unstage`."))
        })
    }
}

pub(crate) fn check_item_name(name: &str) -> Result<()> {
    let problem = match name {
        _ if RESERVED.contains(&name) => "is that of one of the repository's own graphs",
        "" | "." | ".." => "is empty",
        _ if name.contains(|c: char| c.is_control() || ":/\\".contains(c)) => {
            "has a colon, a slash or a control character"
        }
        _ => return Ok(()),
    };
    Err(Error::invalid(format!("the name '{}' {problem}", crate::support::text::printable(name)))
        .with_hint("Choose another with --as."))
}
