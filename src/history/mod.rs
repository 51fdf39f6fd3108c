//! Differences, merges and versions.
//!
//! `model_diff` compares and merges models, entity by entity. `diff` does the same for documents of
//! any kind: a [`Diff`] gives a [`Summary`] for people or a [`Patch`] for programs, and a [`Merge`]
//! gives a document or a list of [`Conflict`]s. `repo` stores each version as a delta in a
//! [`Commit`], keeps the branches and tags, and exchanges commits with a hub.
//!
//! Programs reach the stored versions through [`Repository`](crate::Repository). The options and
//! the results of its methods are defined here, such as [`MergeOptions`], [`RemoteOptions`] and
//! [`Verification`].

pub(crate) mod diff;
pub(crate) mod model_diff;
pub(crate) mod repo;

pub use self::diff::{
    Applied, ContainerChanges, Diff, DiffFormat, ElementSelection, FileChange, ItemChange,
    ItemStatus, LinkChange, LinkEnd, Merge, MetadataChange, Patch, PushOutRule, Summary,
};
pub use self::model_diff::{
    Cause, ChangeKind, Choices, ClassChange, Conflict, ConflictDifference, ConflictKind,
    DependentElement, Effect, ElementChange, ElementChanges, EntityCounts, Partition, Rename, Side,
    ValueChange,
};
pub use self::repo::{
    BlameEntry, Commit, Compaction, Config, Damage, Fetched, GateReport, ItemKind, ItemState,
    LogFilter, MergeOptions, MergeOutcome, Publication, PublishOptions, PushOptions, Pushed,
    Reference, RemoteOptions, Status, Verification,
};
