//! Names for entities that do not depend on STEP numbers, and the matching of two models.

mod blank_nodes;
mod canonical;
mod cells;
mod colours;
mod digest;
mod matching;
mod names;
mod profile;
mod seen;
mod sequence;
mod structure;

#[cfg(test)]
mod tests;

pub use self::blank_nodes::BlankNodes;
pub use self::canonical::{SCHEME, join_hashed, split_hashed, step_names};
pub use self::digest::Digest;
pub use self::matching::match_models;
pub use self::names::{CellKeys, NamedModel, Names};
pub use self::profile::Profile;
pub use self::sequence::align;
pub use self::structure::{Structure, hash_value};
