//! The dataset that queries run on, and what they return.

mod answer;
mod correlation;
mod dataset;
mod fitting;
mod homes;
mod mount;
mod prefixes;
mod query;
mod remote;
mod rows;
mod solutions;
mod table;
mod update;
mod view;

#[cfg(test)]
mod tests;

pub use self::answer::{Answer, ResultFormat};
pub use self::dataset::{GraphSet, Loading};
pub(crate) use self::dataset::{Source, Visibility};
pub(crate) use self::prefixes::*;
pub use self::query::{BuiltInQuery, Query};
pub(crate) use self::query::{GraphScope, parse_with};
pub use self::remote::Endpoint;
pub(crate) use self::remote::{GraphRecord, Record, Server};
pub(crate) use self::rows::Row;
pub use self::solutions::{Solution, Solutions, Term, Triples};
pub use self::update::Update;
pub(crate) use self::view::canonical_literal;
