//! Differences between two versions of a model, and merges of three.
//!
//! Everything here expects versions that have been matched (see `model::identity`), so that an
//! entity has the same name in each of them.
//!
//! - `exact` finds the records that differ. Its result, a *delta*, is what patches and commits
//!   hold.
//! - `summary` says what changed for each element, with the help of `compare`. It leaves out
//!   *bookkeeping*, such as owner histories, and *noise*, which is a difference between reals that
//!   lies within the `tolerance`.
//! - `effects` follows the changes of a summary to the elements that depend on them.
//! - `merge` combines the changes of two versions that come from one base.

mod compare;
mod display;
mod effects;
mod exact;
mod merge;
mod pose;
pub mod rewrite_rule;
mod summary;
mod tolerance;

pub use self::display::{format_value, main_attribute, title, value_as_json};
pub use self::effects::{Effect, Effects};
pub use self::exact::{Delta, EntityCounts};
pub use self::merge::{
    Choices, Conflict, ConflictDifference, ConflictKind, ConflictResolver, Side, merge_models,
};
pub use self::rewrite_rule::RewriteRule;
pub use self::summary::{
    Cause, ChangeKind, ClassChange, DependentElement, ElementChange, ElementChanges, ItemStatus,
    ModelSummary, Partition, Rename, ValueChange, summarise,
};
