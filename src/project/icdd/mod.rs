//! ICDD containers (ISO 21597): checking them, and taking them into and out of a repository.

mod archive;
mod check;
mod checksum;
mod container;
mod elements;
mod export;
mod faults;
mod finding;
mod import;
mod repair;
mod statements;
mod vocabulary;

#[cfg(test)]
mod tests;

pub use self::container::Container;
pub(crate) use self::export::ExportOptions;
pub use self::export::Exported;
pub use self::finding::{Conformance, ContainerFault, ContainerFinding, Severity};
pub use self::import::Imported;
pub(crate) use self::import::import;
