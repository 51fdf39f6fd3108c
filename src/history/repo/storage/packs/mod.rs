//! Pack files, in which `gc` keeps many objects compressed together. They are not the packs that
//! travel to a hub. `docs/repository-format.md` specifies them.
//!
//! - A pack file is a row of *blocks*. Each is compressed as a whole, and has its own table and
//!   checksums, so damage stays within a block, and a block can be copied to the next pack file.
//! - An *entry* of a block holds an object, either whole or as a *delta* from a similar object,
//!   which is its *base*.
//! - An object's *key* is the first half of its id. Whoever reads an object checks the whole id.

pub mod block;
pub mod delta;
mod reader;
mod set;
mod similarity;
mod writer;

pub use self::reader::PackFile;
pub use self::set::PackSet;
pub use self::writer::{PackWriter, WrittenPack};
