//! What every other module stands on: errors, warnings, limits, text decoding and safe output.

pub mod code_pages;
pub mod error;
pub mod foreign;
pub mod hash;
pub mod http;
pub mod limits;
pub mod output;
pub mod stack;
pub mod text;
pub mod warning;
pub mod words;
