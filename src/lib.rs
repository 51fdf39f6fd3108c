#![doc = include_str!("../README.md")]
#![allow(dead_code, unused_imports)]

mod document;
mod formats;
mod identity;
mod ifcowl;
mod model;
mod rdf;
mod rules;
mod schema;
mod support;
#[cfg(test)]
mod testing;
mod validate;

/// The version of Oxigraph whose terms and results this API uses.
pub use oxigraph;

pub use crate::document::{Document, Format, Naming, Reader, Writer};
pub use crate::model::Model;
pub use crate::rdf::{Answer, BuiltInQuery, Dataset, Loading, Query, ResultFormat};
pub use crate::schema::Schema;
pub use crate::support::error::{Error, ErrorKind, Result};
pub use crate::support::output::write_file;
pub use crate::support::warning::{Warning, WarningKind, Warnings};
pub use crate::validate::{Finding, FindingKind, Validation};
