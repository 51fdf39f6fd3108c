//! Changes to documents of any kind, as triples, patches and reports.

mod diff;
mod edit;
mod forms;
mod graph_merge;
mod item;
mod merge;
mod parts;
mod patch;
mod resources;
mod summary;
mod text;

#[cfg(test)]
mod tests;

pub(crate) use self::diff::ItemDiff;
pub use self::diff::{Diff, DiffFormat};
pub(crate) use self::edit::TripleEdit;
pub(crate) use self::item::{Change, Item};
pub use self::merge::Merge;
pub(crate) use self::merge::merge_items;
pub use self::patch::Patch;
pub use self::summary::{ItemChange, Summary};
pub use crate::history::model_diff::ItemStatus;
pub(crate) use crate::model::syntax::rdf::Sign;
