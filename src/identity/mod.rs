//! Names for entities that do not depend on STEP numbers, and the matching of two models.

mod canonical;
mod colours;
mod names;
mod structure;

#[cfg(test)]
mod tests;

pub use self::canonical::{SCHEME, step_names};
pub use self::names::{CellKeys, NamedModel, Names};
pub use self::structure::{Structure, hash_value};
