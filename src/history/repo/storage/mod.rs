//! The files of a repository. `docs/repository-format.md` describes them.

pub mod codec;
pub mod disk;
mod objects;
pub mod packs;
mod records;
mod sealing;
pub mod sections;
mod state;

pub use self::objects::{ObjectId, Objects, SealedObjects};
pub use self::records::{
    CommitRecord, Commits, ItemKind, OriginalRecord, Position, ResidueRecord, Tree, VersionRecord,
    shortcut_depth,
};
pub use self::sealing::{seal, seal_with, unseal, unseal_within};
pub use self::state::{Head, ORIGIN, PendingMerge, RepoState};
