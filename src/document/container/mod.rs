//! Reads an ICDD container (ISO 21597), and reports its faults.
//!
//! A container is a ZIP file. These terms are used throughout:
//!
//! - The *index file*, `Index.rdf`, describes the container and lists its documents and linksets.
//! - A *document* is a file, folder or URL that the index file lists.
//! - A *linkset* is an RDF file of ICDD links. An *ICDD link* (`ls:Link`) joins two or more *ends*
//!   (`ls:LinkElement`). An end names a document, and with an *identifier* a part of it.

pub(crate) mod archive;
mod check;
pub(crate) mod checksum;
mod description;
pub(crate) mod elements;
pub(crate) mod finding;
mod imports;
pub(crate) mod input;
pub(crate) mod layout;
mod node;
pub(crate) mod reading;
pub(crate) mod statements;
pub(crate) mod violations;
pub(crate) mod vocabulary;

pub use self::finding::{Conformance, ContainerFault, ContainerFinding, Severity};
pub use self::reading::Container;
