//! What every other module stands on: errors, warnings, limits, text decoding and safe output.

pub mod error;
pub mod hash;
pub mod limits;
pub mod output;
pub mod text;
pub mod warning;
pub mod words;
