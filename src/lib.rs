#![doc = include_str!("../README.md")]
// The command line and the hub use more of the modules than the API shows.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod changes;
#[cfg(feature = "cli")]
mod cli;
mod delta;
mod document;
mod formats;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(all(test, not(fuzzing)))]
mod fuzzing;
mod geometry;
#[cfg(feature = "cli")]
mod hub;
mod icdd;
mod identity;
mod ifcowl;
mod links;
mod model;
mod plans;
mod project;
mod rdf;
mod repo;
mod rules;
mod schema;
mod support;
#[cfg(test)]
mod testing;
mod validate;

pub use crate::changes::{Diff, DiffFormat, ItemChange, ItemStatus, Merge, Patch, Summary};
/// The entry of the `purlin` binary, and no part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use crate::cli::main as command_line;
pub use crate::delta::{
    ChangeKind, Choices, Conflict, ConflictKind, Effect, ElementChange, ElementChanges,
    EntityCounts, Side, ValueChange,
};
pub use crate::document::{Checker, Document, Format, Naming, Reader, Writer};
pub use crate::icdd::{
    Conformance, Container, ContainerFault, ContainerFinding, ContainerWriter, Exported, Imported,
    Severity,
};
pub use crate::links::{
    AffectedElement, AffectedPlan, AffectedRule, AffectedVerdict, DerivedLinks, ElementLink,
    ElementLinkMethod, ElementLinkStatus, ElementLinks, Impact, LinkRelation, LinkedElement,
};
pub use crate::plans::{
    DateOrder, Decision, Hyphen, IndexedPlan, Indexer, LinkCounts, LinkFilter, LinkMethod,
    LinkStatus, ModelElement, Plan, PlanFile, PlanFilter, PlanLink, PlanSettings, PlanVersion,
    Plans, StalePlan, UnmatchedPosition,
};
pub use crate::rdf::{
    Answer, BuiltInQuery, Dataset, Endpoint, Query, ResultFormat, Solution, Solutions, Term,
    Triples, Update,
};
pub use crate::repo::{
    Commit, ItemKind, ItemState, LogFilter, MergeOutcome, Publication, PublishOptions, Reference,
    Repository, Status,
};
pub use crate::rules::{
    CheckFormat, CheckedElement, Direction, ElementResult, Report, Requirement, RuleResult,
    Verdict, VerdictChange,
};
pub use crate::schema::Schema;
pub use crate::support::error::{Error, ErrorKind, Result};
pub use crate::support::warning::{Warning, WarningKind, Warnings};
pub use crate::validate::{Finding, FindingKind, Validation};
