//! The exact difference in forms that other tools take, besides RDF Patch.

pub mod dpo;
pub mod trig;
pub mod update;
