#![doc = include_str!("../README.md")]
// The command line and the hub use more of the modules than the API shows.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

pub mod check;
#[cfg(feature = "cli")]
mod cli;
pub mod document;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(all(test, not(fuzzing)))]
mod fuzzing;
pub mod graph;
pub mod history;
#[cfg(feature = "cli")]
mod hub;
pub mod model;
pub mod project;
pub mod support;
#[cfg(test)]
mod testing;

/// The entry and the allocator of the `purlin` binary, and no part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use crate::cli::{ExitWhenExhausted, main as command_line};
// The names that programs can also import from the root. New names go into their wing alone.
#[doc(no_inline)]
pub use crate::check::{
    CheckFormat, CheckedElement, Direction, ElementResult, Finding, FindingKind, Report,
    Requirement, RuleResult, Validation, Verdict, VerdictChange,
};
#[doc(no_inline)]
pub use crate::document::{Checker, Dataset, Document, Format, Naming, Reader, Writer};
#[doc(no_inline)]
pub use crate::graph::{
    Answer, BuiltInQuery, Endpoint, Query, ResultFormat, Solution, Solutions, Term, Triples, Update,
};
#[doc(no_inline)]
pub use crate::history::{
    ChangeKind, Choices, Commit, Conflict, ConflictKind, Diff, DiffFormat, Effect, ElementChange,
    ElementChanges, EntityCounts, ItemChange, ItemKind, ItemState, ItemStatus, LogFilter, Merge,
    MergeOutcome, Patch, Publication, PublishOptions, Reference, Side, Status, Summary,
    ValueChange,
};
#[doc(no_inline)]
pub use crate::model::Schema;
#[doc(no_inline)]
pub use crate::project::{
    AffectedElement, AffectedPlan, AffectedRule, AffectedVerdict, Conformance, Container,
    ContainerFault, ContainerFinding, ContainerWriter, DateOrder, Decision, DerivedLinks,
    ElementLink, ElementLinkMethod, ElementLinkStatus, ElementLinks, Exported, Hyphen, Impact,
    Imported, IndexedPlan, Indexer, LinkCounts, LinkFilter, LinkMethod, LinkRelation, LinkStatus,
    LinkedElement, ModelElement, Plan, PlanFile, PlanFilter, PlanLink, PlanSettings, PlanVersion,
    Plans, Repository, Severity, StalePlan, UnmatchedPosition,
};
#[doc(no_inline)]
pub use crate::support::{Error, ErrorKind, Result, Warning, WarningKind, Warnings};
