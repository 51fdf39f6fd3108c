//! Makes an ICDD container of a folder, lists one, and turns one into a folder again.
//!
//! `document::container` defines the standard's terms. These are ours:
//!
//! - The *manifest*, `icdd.toml`, describes the container, its parties, documents and linksets.
//! - A *list* is a table of links, in CSV or XLSX.
//! - The *received* statements are those of the container that a folder was extracted from. They
//!   lie in the folder too, and carry whatever the manifest and the list cannot express.
//! - A *label* is what the manifest or a list calls a subject, such as a document's path.
//! - The *draft* is the new container's statements, until they have their final IRIs.
//!
//! `packer` finds the inputs, and `job` has the steps of packing in their order. `extractor` goes the
//! other way, through `receiving` and `describing`.

mod catalog;
mod columns;
mod contents;
mod describing;
mod extractor;
mod faults;
mod folder;
pub(crate) mod for_repository;
mod identifiers;
mod index;
mod inventory;
mod job;
mod link;
mod link_merge;
mod list_reading;
mod list_writing;
mod listing;
mod manifest;
mod mishaps;
mod naming;
mod packer;
mod parts;
mod places;
mod receiving;
mod tables;
mod versions;
mod writing;

pub use self::contents::{
    ContainerDocument, ContainerLink, ContainerLinkEnd, ContainerLinkset, ContainerParty, Contents,
    Metadata,
};
pub use self::extractor::{Extracted, Extractor};
pub use self::job::Packed;
pub use self::packer::Packer;
