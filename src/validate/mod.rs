//! Findings against a schema, an ontology or shapes.

mod finding;
mod model;
mod records;

pub use self::finding::{Finding, FindingKind, Validation};
pub(crate) use self::model::{validate_model, warn_of_misfits};
