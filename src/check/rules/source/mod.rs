//! Rule files as XML, as triples, and as the tree that lies between the two.
//!
//! mvdXML and IDS share one mapping, and differ only in their [`Language`] tables.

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
