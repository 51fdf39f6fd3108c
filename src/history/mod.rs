//! Differences, merges and versions.
//!
//! `model_diff` compares and merges models, entity by entity. `diff` does the same for documents of
//! any kind: a [`Diff`] gives a [`Summary`] for people or a [`Patch`] for programs, and a [`Merge`]
//! gives a document or a list of [`Conflict`]s. `repo` stores each version as a delta in a
//! [`Commit`], and keeps the branches and tags.
//!
//! Programs reach the stored versions through [`Repository`](crate::Repository).

pub(crate) mod diff;
pub(crate) mod model_diff;
pub(crate) mod repo;

pub use self::diff::{Diff, DiffFormat, ItemChange, ItemStatus, Merge, Patch, Summary};
pub use self::model_diff::{
    ChangeKind, Choices, Conflict, ConflictKind, Effect, ElementChange, ElementChanges,
    EntityCounts, Side, ValueChange,
};
pub use self::repo::{
    Commit, ItemKind, ItemState, LogFilter, MergeOutcome, Publication, PublishOptions, Reference,
    Status,
};
