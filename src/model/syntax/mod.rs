//! File formats: STEP and XML to and from a `Model`, RDF syntaxes to and from a `Graph`.

pub mod archive;
pub mod ifcxml;
pub mod rdf;
pub mod step;
pub mod xml;
pub mod xml_tree;
