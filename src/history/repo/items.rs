//! The names that items may have, and how the items of two trees differ.

use serde::Serialize;

use super::Repo;
use super::storage::{ItemKind, Tree};
use super::versions::differing_items;
use crate::history::diff::ItemStatus;
use crate::support::error::{Error, Result};
use crate::support::text::printable;

/// The names of graphs that the repository derives. An item with such a name would hide them.
const RESERVED_NAMES: [&str; 2] = ["history", "results"];

/// An item, and what a commit does to it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ItemState {
    /// The item's name.
    pub name: String,
    /// What kind of document it is.
    pub kind: ItemKind,
    /// Whether it is added, removed or modified. `None` if it stays as it is.
    pub status: Option<ItemStatus>,
}

impl Repo {
    /// Lists the items that differ between two trees, in the order of their names.
    pub(super) fn item_states(&self, old: &Tree, new: &Tree) -> Result<Vec<ItemState>> {
        let mut states = Vec::new();
        for (name, [old, new]) in differing_items(old, new) {
            let Some(latest) = new.or(old) else { continue };
            states.push(ItemState {
                name: name.to_owned(),
                kind: self.kind(latest)?,
                status: Some(ItemStatus::of(old.is_some(), new.is_some())),
            });
        }
        Ok(states)
    }
}

/// Fails unless an item may have this name.
pub(crate) fn check_item_name(name: &str) -> Result<()> {
    let problem = if RESERVED_NAMES.contains(&name) {
        "is that of one of the repository's own graphs"
    } else if matches!(name, "" | "." | "..") {
        "is empty"
    } else if name.contains(|c: char| c.is_control() || ":/\\".contains(c)) {
        "has a colon, a slash or a control character"
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("the name '{}' {problem}", printable(name)))
        .with_hint("Choose another with --as."))
}
