//! Converts rule files between XML, triples, and the tree of [`Node`]s that lies between the two.
//!
//! mvdXML and IDS share one mapping, and differ only in their [`Language`] tables. The mapping
//! keeps comments and unknown elements, so that a file can be written back from its triples.
//!
//! A *wrapper* is an element that only lists others, such as `<Concepts>`. It normally gets no
//! node: its children record its name instead. A *field* is an element with nothing but text, such
//! as `<title>`, which becomes a literal.

mod from_graph;
mod from_xml;
mod language;
mod node;
mod to_graph;
mod to_xml;

pub use self::from_graph::{Lines, from_graph};
pub use self::from_xml::from_xml;
pub use self::language::{IDS, Language, MVD_XML};
pub use self::node::Node;
pub use self::to_graph::Triples;
pub use self::to_xml::to_xml;
