//! The harnesses of the targets in `fuzz/`. They are no part of the API.
//!
//! Each returns an error for input that is refused, and panics where Purlin breaks a promise.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used, reason = "a panic is a finding")]

mod containers;
mod models;
mod patches;
mod registers;
mod repositories;
mod rules;

#[cfg(test)]
mod tests;

use oxigraph::io::{RdfFormat, RdfParser};
use tempfile::TempDir;

pub use self::containers::container;
pub use self::models::{express, ifcowl, model};
pub use self::patches::patch;
pub use self::registers::{cell, key, register};
pub use self::repositories::{change, pack_file, push, repository};
pub use self::rules::{expression, rules};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::{Document, Format, Reader, Repository, Result, Warnings, Writer};

/// A small model. Patches and changes apply to it, and rules are checked on it.
const WALL: &str = include_str!("wall.ifc");
/// A small graph, for patches and changes of plain RDF.
const GRAPH: &str = "PREFIX : <urn:x:> :a :p 1, 'b'@en, [ :q (:c 2.5) ] .";

/// What stands between the parts of an input that has several.
const SEPARATOR: &[u8] = b"\n--\n";

/// Splits an input at each [`SEPARATOR`]. There is always one part at least.
fn parts(bytes: &[u8]) -> Vec<&[u8]> {
    let mut start = 0;
    let mut parts = Vec::new();
    for end in memchr::memmem::find_iter(bytes, SEPARATOR).chain([bytes.len()]) {
        parts.push(&bytes[start..end]);
        start = end + SEPARATOR.len();
    }
    parts
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Document> {
    Reader::new().read_slice("input", bytes.as_ref(), &mut Warnings::new())
}

fn written(document: &Document, format: Format) -> Result<String> {
    let mut bytes = Vec::new();
    Writer::new(format).write(document, &mut bytes, &mut Warnings::new())?;
    Ok(String::from_utf8(bytes).expect("output is UTF-8"))
}

/// Reads what Purlin has written, and panics if that is refused.
#[track_caller]
fn read_own(text: &str) -> Document {
    read(text).unwrap_or_else(|error| panic!("own output is refused: {error}\n{text}"))
}

/// Parses Turtle and skips the statements that have errors. The standard prefixes are declared, and
/// `:` is `urn:x:`.
///
/// If one error refused the whole input, most inputs would never get past Oxigraph's parser.
fn lenient_turtle(turtle: &[u8]) -> Graph {
    let prefixes = crate::graph::sparql::standard_prefixes().into_iter();
    let prefixes: String = prefixes.map(|(name, iri)| format!("PREFIX {name}: <{iri}> ")).collect();
    let text = [prefixes.as_bytes(), b"PREFIX : <urn:x:> ", turtle].concat();
    let mut graph = GraphBuilder::default();
    for quad in RdfParser::from_format(RdfFormat::Turtle).for_slice(&text).flatten() {
        graph.insert(quad.as_ref());
    }
    graph.finish()
}

fn new_repository() -> (Repository, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    (Repository::init(folder.path(), None).unwrap(), folder)
}
