//! Takes ICDD containers (ISO 21597) into and out of a repository.
//!
//! `document::container` reads a container, and defines the standard's terms. These are ours:
//!
//! - A *plan link* ties a plan to an element, and an *element link* ties elements of two models.
//!   Both belong to the repository, and are exported as ICDD links.
//! - *Bookkeeping* is what an import records about the repository, such as the item that a file
//!   became. It is never exported.
//! - A subject is *derived* (`icdd:derived`) if every export generates it anew, as it does a report.
//!
//! `import` stages a container with its faults. `export` writes a commit, and uses `repair` to make the
//! result conform.

pub(crate) mod export;
mod import;
mod relations;
pub(crate) mod repair;

#[cfg(test)]
mod tests;

pub use self::export::Exported;
pub(crate) use self::export::{ExportOptions, PriorContainer};
pub use self::import::Imported;
pub(crate) use self::import::import;
pub use crate::document::container::{
    Conformance, Container, ContainerFault, ContainerFinding, Severity,
};
