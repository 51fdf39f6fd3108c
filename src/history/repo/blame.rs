//! The history of one element.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::storage::{CommitRecord, ItemKind, ObjectId, State};
use super::versions::{differing, replay};
use super::{Commit, Repo};
use crate::history::diff::{Change, Item, ItemStatus};
use crate::history::model_diff::{Delta, ElementChange, summarise};
use crate::model::identity::NamedModel;
use crate::support::error::{Error, Result};

/// What one commit did to an element.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Blame {
    /// The commit.
    pub commit: Commit,
    /// Whether it added, removed or modified the element.
    pub status: ItemStatus,
    /// The element as it was then, with its changes.
    pub element: ElementChange,
}

impl Repo {
    /// The commits up to a revision that changed an element, newest first. Any GlobalId that the
    /// element has ever had finds it. A merge only counts for what neither parent had.
    pub(crate) fn blame(&self, global_id: &str, revision: &str) -> Result<Vec<Blame>> {
        let state = self.state()?;
        self.element_history(&state, &self.ancestry([self.resolve(&state, revision)?])?, global_id)
    }

    pub(super) fn element_history(
        &self,
        state: &State,
        commits: &[(ObjectId, CommitRecord)],
        global_id: &str,
    ) -> Result<Vec<Blame>> {
        let names = self.names_of(commits, global_id)?;
        if names.is_empty() {
            return Err(Error::not_found(format!(
                "no version of any model has the GlobalId {global_id}"
            ))
            .with_hint("In a shell, put a GlobalId with a $ between single quotes."));
        }
        let (mut entries, mut latest) =
            (Vec::new(), FxHashMap::<&str, (ObjectId, NamedModel)>::default());
        for (id, commit) in commits.iter().rev() {
            let trees: Vec<_> = commit
                .parents
                .iter()
                .map(|parent| self.tree(Some(*parent)))
                .collect::<Result<_>>()?;
            let version_in = |parent: usize, item: &str| {
                trees.get(parent).and_then(|tree| tree.get(item).copied())
            };
            for (item, name) in &names {
                let [old, new] = [version_in(0, item), commit.items.get(item).copied()];
                if old == new {
                    continue;
                }
                let before = self.model_after(old, latest.remove(item.as_str()))?;
                let after = self.model_after(new, old.zip(before.clone()))?;
                let mut change = element_change(before.as_ref(), after.as_ref(), name)?;
                if trees.len() > 1 && change.is_some() {
                    let other = element_change(
                        self.model_after(version_in(1, item), None)?.as_ref(),
                        after.as_ref(),
                        name,
                    )?;
                    // What only differs from one parent came from the other.
                    change = change.zip(other).and_then(|((status, mut element), (_, other))| {
                        element
                            .changes
                            .retain(|own| other.changes.iter().any(|other| other.path == own.path));
                        (status != ItemStatus::Modified || !element.changes.is_empty())
                            .then_some((status, element))
                    });
                }
                if let Some((status, element)) = change {
                    let element = ElementChange {
                        item: Some(item.clone()),
                        iri: format!("{}/{name}", state.iri(item)),
                        ..element
                    };
                    entries.push(Blame { commit: self.describe(state, *id)?, status, element });
                }
                latest.extend(new.zip(after).map(|version| (item.as_str(), version)));
            }
        }
        entries.reverse();
        Ok(entries)
    }

    /// The items and names of all that ever had the GlobalId.
    fn names_of(
        &self,
        commits: &[(ObjectId, CommitRecord)],
        global_id: &str,
    ) -> Result<BTreeSet<(String, String)>> {
        let mut names = BTreeSet::new();
        for (_, commit) in commits {
            let before = self.tree(commit.parents.first().copied())?;
            for (item, version) in
                differing(&before, &commit.items).filter_map(|(item, [_, new])| Some((item, new?)))
            {
                if let Change::Model(Delta { after, .. }) =
                    self.stored_change(&self.version(version)?)?
                {
                    let found = after
                        .model
                        .own_ids()
                        .filter(|id| after.model.global_id(*id) == Some(global_id));
                    names.extend(found.map(|id| (item.to_owned(), after.names.get(id).to_owned())));
                }
            }
        }
        Ok(names)
    }

    /// Reads a version, from one at hand if it is that or follows it directly.
    fn model_after(
        &self,
        version: Option<ObjectId>,
        at_hand: Option<(ObjectId, NamedModel)>,
    ) -> Result<Option<NamedModel>> {
        let Some(id) = version else { return Ok(None) };
        let record = self.version(id)?;
        let item = match at_hand {
            _ if record.kind != ItemKind::Model => return Ok(None),
            Some((known, model)) if known == id => Item::Model(model),
            Some((known, model)) if Some(known) == record.parent => {
                replay(Some(Item::Model(model)), vec![self.stored_change(&record)?])?
            }
            _ => self.item(id)?,
        };
        Ok(if let Item::Model(model) = item { Some(model) } else { None })
    }
}

fn element_change(
    old: Option<&NamedModel>,
    new: Option<&NamedModel>,
    name: &str,
) -> Result<Option<(ItemStatus, ElementChange)>> {
    let [old, new] =
        [old, new].map(|version| version.and_then(|named| Some((named, named.own(name)?))));
    let status = ItemStatus::of(old.is_some(), new.is_some());
    let element = match (old, new) {
        (Some((old, _)), Some((new, _))) => summarise(old, new, &Delta::between(old, new)?, None)
            .modified
            .into_iter()
            .find(|element| element.iri == name),
        _ => old.or(new).map(|(named, id)| ElementChange::of(named, id)),
    };
    Ok(element.map(|element| (status, element)))
}
