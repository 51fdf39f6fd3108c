//! The files of a repository. `docs/repository-format.md` describes them.

pub mod codec;
pub mod disk;
mod objects;
mod records;

pub use self::objects::{ObjectId, Objects, seal, seal_with, unseal, unseal_within};
pub use self::records::*;
