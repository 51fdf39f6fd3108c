//! What ties models to documents and to each other.
//!
//! A [`Repository`] holds a project's versions. `plans` keeps the plan register in it, and links
//! [`Plans`] to the elements that they show. `links` keeps the [`ElementLinks`] between models, and
//! works out the [`Impact`] of a commit. `icdd` checks an ISO 21597 [`Container`] and imports it, and
//! a [`ContainerWriter`] exports a commit as one. `packing` needs no repository: a [`Packer`] makes a
//! container of a folder, [`Contents`] lists one, and an [`Extractor`] turns one into a folder.
//! `documents` keeps any other files in a repository as [`Documents`], and links them.

pub(crate) mod container_writer;
pub(crate) mod documents;
pub(crate) mod icdd;
pub(crate) mod link_types;
pub(crate) mod links;
pub(crate) mod packing;
pub(crate) mod plans;
pub(crate) mod repository;

pub use self::container_writer::ContainerWriter;
pub use self::documents::{DocumentEntry, DocumentLink, DocumentLinkEnd, Documents, SourceFile};
pub use self::icdd::{
    Conformance, Container, ContainerFault, ContainerFinding, Exported, Imported, Severity,
};
pub use self::links::{
    AffectedElement, AffectedPlan, AffectedRule, AffectedVerdict, DerivedLinks, ElementLink,
    ElementLinkMethod, ElementLinkStatus, ElementLinks, Impact, LinkRelation, LinkedElement,
};
pub use self::packing::{
    ContainerDocument, ContainerLink, ContainerLinkEnd, ContainerLinkset, ContainerParty, Contents,
    Extracted, Extractor, Metadata, Packed, Packer,
};
pub use self::plans::{
    DateOrder, Decision, Hyphen, IndexedPlan, Indexer, LinkCounts, LinkFilter, LinkMethod,
    LinkStatus, ModelElement, Plan, PlanFile, PlanFilter, PlanLink, PlanSettings, PlanVersion,
    Plans, StalePlan, UnmatchedPosition,
};
pub use self::repository::Repository;
