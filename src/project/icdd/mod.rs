//! ICDD containers (ISO 21597): checking them, and taking them into and out of a repository.
//!
//! A container is a ZIP file. These terms are used throughout:
//!
//! - The *index file*, `Index.rdf`, describes the container and lists its documents and linksets.
//! - A *document* is a file, folder or URL that the index file lists.
//! - A *linkset* is an RDF file of ICDD links. An *ICDD link* (`ls:Link`) joins two or more *ends*
//!   (`ls:LinkElement`). An end names a document, and with an *identifier* a part of it.
//! - A *plan link* ties a plan to an element, and an *element link* ties elements of two models.
//!   Both belong to the repository, and are exported as ICDD links.
//! - *Bookkeeping* is what an import records about the repository, such as the item that a file
//!   became. It is never exported.
//! - A subject is *derived* (`icdd:derived`) if every export generates it anew, as it does a report.
//!
//! `archive` and `container` read a container, and `check` reports its faults. `import` stages it
//! with those faults. `export` writes a commit, and uses `repair` to make the result conform.

mod archive;
mod check;
mod checksum;
mod container;
mod elements;
mod export;
mod finding;
mod import;
mod repair;
mod statements;
mod violations;
mod vocabulary;

#[cfg(test)]
mod tests;

pub use self::container::Container;
pub(crate) use self::export::ExportOptions;
pub use self::export::Exported;
pub use self::finding::{Conformance, ContainerFault, ContainerFinding, Severity};
pub use self::import::Imported;
pub(crate) use self::import::import;
