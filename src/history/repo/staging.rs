//! Stages versions, and commits them.
//!
//! Staging stores a version's objects at once, and notes its id in the state. A commit then only
//! has to store the new tree.

use serde::Serialize;

use super::original::PreparedOriginal;
use super::storage::{CommitRecord, ObjectId, Position, RepoState, Tree, shortcut_depth};
use super::versions::kind_of;
use super::{Commit, ItemKind, ItemState, Original, Repo, StoredDocument, check_item_name};
use crate::document::{Content, Document};
use crate::history::diff::{ElementSelection, Item, ItemStatus, with_changes_of};
use crate::model::identity::match_models;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

/// Where a repository stands.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// The current branch. `None` if a commit is checked out without a branch.
    pub branch: Option<String>,
    /// The id of the current commit, unless there is none yet.
    pub head: Option<String>,
    /// The committed and the staged items.
    pub items: Vec<ItemState>,
    /// The message of a merge, revert or cherry-pick that has stopped at conflicts.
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

    /// Stages only the changes that a model has made to some of an item's elements, on top of
    /// what is staged for the item already.
    pub fn add_elements(
        &self,
        name: &str,
        document: &Document,
        selection: &ElementSelection,
        warnings: &mut Warnings,
    ) -> Result<Option<ItemStatus>> {
        let model =
            document.whole_model(warnings)?.ok_or_else(|| document.unsuitable("a model"))?;
        self.transaction(|state| {
            state.require_no_merge()?;
            let staged = self.staged_tree(state)?.get(name).map(|id| self.item(*id)).transpose()?;
            let Some(Item::Model(old)) = staged else {
                return Err(Error::not_found(format!("there is no model named {name}")).with_hint(
                    "Elements are staged into a model that exists. Name it with --as.",
                ));
            };
            let new = match_models(&old.model, Some(&old.names), &model).new;
            let result = with_changes_of(&old, &new, selection, warnings)
                .map_err(|error| error.in_file(&document.file))?;
            let previous = self.committed(state, name)?;
            let committed = previous.as_ref().map(|(_, item)| item);
            let item = Item::Model(result).named_after(committed, &state.iri(name))?;
            self.stage(state, name, previous.as_ref(), &item, None, None)
        })
    }

    /// Stages a document in the given state. Its entities take their names from the item's
    /// committed version, and the item must keep its kind. `original` is the file of a model.
    pub(super) fn stage_document(
        &self,
        state: &mut RepoState,
        name: &str,
        document: &Document,
        original: Option<Original>,
        warnings: &mut Warnings,
    ) -> Result<Option<ItemStatus>> {
        check_item_name(name)?;
        document.warn_of_relative_iris(warnings);
        let model = match &document.content {
            Content::Model(model, _) => Some(&**model),
            _ => None,
        };
        let read_both = || -> Result<_> {
            let previous = self.committed(state, name)?;
            let previous_item = previous.as_ref().map(|(_, item)| item);
            let item = Item::read(document, &state.iri(name), previous_item, warnings)?;
            Ok((previous, item))
        };
        let (both, original) =
            rayon::join(read_both, || original.map(|original| original.prepare(model)));
        let (previous, item) = both?;
        // ifcOWL with further statements has become RDF, which keeps no file.
        let original = original.filter(|_| matches!(item, Item::Model(_)));
        if let Some((version, _)) = &previous {
            let old_kind = self.kind(*version)?;
            let is_document = StoredDocument::of(&item).is_some();
            let new_kind = if is_document { ItemKind::Document } else { kind_of(&item) };
            if old_kind != new_kind {
                return Err(Error::invalid(format!(
                    "the item {name} is of the kind {old_kind}, and this is of the kind {new_kind}"
                ))
                .in_file(&document.file)
                .with_hint("Choose another name with --as."));
            }
        }
        let source = match &document.content {
            Content::Rules(text) => Some(&**text),
            _ => document.item.as_ref().and_then(|item| item.source.as_deref()),
        };
        let status =
            self.stage(state, name, previous.as_ref(), &item, source, original.as_ref())?;
        if let (None, Some(original), Some((version, _))) = (status, &original, &previous)
            && self
                .version(*version)?
                .original
                .is_some_and(|kept| kept.checksum != original.checksum)
        {
            let message = format!(
                "the file has other bytes than the one that {name} was committed from, but the same \
                 model; an export delivers the earlier file"
            );
            warnings.push_about(&document.file, WarningKind::Notice, message);
        }
        Ok(status)
    }

    /// Returns the id and the content of the version that an item has at `HEAD`, if it has one.
    pub(super) fn committed(
        &self,
        state: &RepoState,
        name: &str,
    ) -> Result<Option<(ObjectId, Item)>> {
        match self.tree(state.head_commit())?.get(name) {
            Some(&id) => Ok(Some((id, self.item(id)?))),
            None => Ok(None),
        }
    }

    /// Stores an item as the version after `previous`, its committed one, and stages it. If nothing
    /// differs, the item is unstaged instead. `source` is the text of a rule file.
    pub(super) fn stage(
        &self,
        state: &mut RepoState,
        name: &str,
        previous: Option<&(ObjectId, Item)>,
        item: &Item,
        source: Option<&str>,
        original: Option<&PreparedOriginal>,
    ) -> Result<Option<ItemStatus>> {
        let version = self.put_version(previous, item, source, original)?;
        if previous.is_some_and(|(id, _)| *id == version) {
            state.staged.remove(name);
            return Ok(None);
        }
        state.staged.insert(name.to_owned(), Some(version));
        Ok(Some(ItemStatus::of(previous.is_some(), true)))
    }

    /// Stages the removal of an item. Its history stays.
    pub fn remove(&self, name: &str) -> Result<()> {
        self.edit(|next| next.remove(name))
    }

    /// Drops what is staged for one item, or for all. Returns the items' names.
    pub fn unstage(&self, name: Option<&str>) -> Result<Vec<String>> {
        self.transaction(|state| {
            let names: Vec<_> = state
                .staged
                .keys()
                .filter(|staged| name.is_none_or(|name| name == *staged))
                .cloned()
                .collect();
            if let Some(name) = name
                && names.is_empty()
            {
                return Err(Error::not_found(format!("nothing is staged for {name}"))
                    .with_hint("`purlin status` shows what is."));
            }
            state.staged.retain(|staged, _| !names.contains(staged));
            Ok(names)
        })
    }

    /// Returns the current branch, the items, and what is staged.
    pub fn status(&self) -> Result<Status> {
        let state = self.state()?;
        let committed = self.tree(state.head_commit())?;
        let mut items = self.item_states(&committed, &self.staged_tree(&state)?)?;
        for (name, version) in committed {
            if !state.staged.contains_key(&name) {
                items.push(ItemState { name, kind: self.kind(version)?, status: None });
            }
        }
        items.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Status {
            branch: state.current_branch().map(str::to_owned),
            head: state.head_commit().map(|id| id.to_string()),
            items,
            merging: state.merge.map(|merge| merge.message),
        })
    }

    /// Commits what is staged. Without an author, the configured one or the login name is taken.
    pub fn commit(
        &self,
        message: &str,
        author: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<Commit> {
        let id = self.transaction(|state| {
            state.require_no_merge()?;
            state.require_branch()?;
            if state.staged.is_empty() {
                return Err(Error::invalid("nothing is staged")
                    .with_hint("`purlin add FILE` stages a new version."));
            }
            let author = state.author(author)?;
            let tree = self.staged_tree(state)?;
            self.check_policy(state, None, &tree, warnings)?;
            self.write_commit(state, None, tree, message, author)
        })?;
        self.describe_commit(&self.state()?, id)
    }

    /// Computes the position of a commit that has these parents.
    pub(super) fn position_after(&self, parents: &[ObjectId]) -> Result<Position> {
        let Some(&first_parent) = parents.first() else { return Ok(Position::default()) };
        let records: Vec<_> =
            parents.iter().map(|id| self.commit_record(*id)).collect::<Result<_>>()?;
        let depth = records[0].depth.saturating_add(1);
        let shortcut = self.ancestor_at_depth(first_parent, shortcut_depth(depth))?;
        let generation = records.iter().map(|parent| parent.generation.saturating_add(1)).max();
        Ok(Position { depth, shortcut: Some(shortcut), generation: generation.unwrap_or(0) })
    }

    /// Stores a commit, and moves the current branch to it. `merged` is the second parent of a
    /// merge. Each changed version in `items` must have been stored as the one after that item's
    /// version at `HEAD`.
    pub(super) fn write_commit(
        &self,
        state: &mut RepoState,
        merged: Option<ObjectId>,
        items: Tree,
        message: &str,
        author: String,
    ) -> Result<ObjectId> {
        if message.trim().is_empty() {
            return Err(Error::invalid("the message is empty"));
        }
        let parents: Vec<_> = state.head_commit().into_iter().chain(merged).collect();
        let Position { depth, shortcut, generation } = self.position_after(&parents)?;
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
