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
pub use self::repositories::{change, push, repository};
pub use self::rules::{expression, rules};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::{Document, Format, Reader, Repository, Result, Warnings, Writer};

/// What patches and changes apply to, and what rules are checked on.
const WALL: &str = include_str!("wall.ifc");
const GRAPH: &str = "PREFIX : <urn:x:> :a :p 1, 'b'@en, [ :q (:c 2.5) ] .";

/// What stands between the parts of an input that has several.
const SEPARATOR: &[u8] = b"\n--\n";

fn parts(bytes: &[u8]) -> Vec<&[u8]> {
    let mut start = 0;
    let ends = memchr::memmem::find_iter(bytes, SEPARATOR).chain([bytes.len()]);
    ends.map(|end| &bytes[std::mem::replace(&mut start, end + SEPARATOR.len())..end]).collect()
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Document> {
    Reader::new().read_slice("input", bytes.as_ref(), &mut Warnings::new())
}

fn written(document: &Document, format: Format) -> Result<String> {
    let mut bytes = Vec::new();
    Writer::new(format).write(document, &mut bytes, &mut Warnings::new())?;
    Ok(String::from_utf8(bytes).expect("output is UTF-8"))
}

/// What Purlin writes, it must read.
#[track_caller]
fn read_own(text: &str) -> Document {
    read(text).unwrap_or_else(|error| panic!("own output is refused: {error}\n{text}"))
}

/// The statements that can be made out in Turtle with the standard prefixes, and `:` for `urn:x:`.
/// Refusing the whole for one slip would keep most inputs from ever leaving Oxigraph's parser.
fn salvaged(turtle: &[u8]) -> Graph {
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
