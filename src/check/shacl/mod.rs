//! SHACL validation.

mod results;

pub use self::results::{ShapeResult, ShapeResults, TargetedShape};
