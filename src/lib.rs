#![doc = include_str!("../README.md")]

mod changes;
mod delta;
mod document;
mod formats;
mod geometry;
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

/// The version of Oxigraph whose terms and results this API uses.
pub use oxigraph;

pub use crate::changes::{Diff, DiffFormat, ItemChange, ItemStatus, Merge, Patch, Summary};
pub use crate::delta::{
    ChangeKind, Choices, Conflict, ConflictKind, Effect, ElementChange, ElementChanges,
    EntityCounts, Side, ValueChange,
};
pub use crate::document::{Checker, Document, Format, Naming, Reader, Writer};
pub use crate::hub::{
    Fetched, Gate, GateReport, Hub, HubClient, HubSettings, Pushed, Role, Server, Token, Webhook,
};
pub use crate::icdd::{
    Conformance, Container, ContainerFault, ContainerFinding, ContainerWriter, Exported, Imported,
    Severity,
};
pub use crate::links::{
    AffectedElement, AffectedPlan, AffectedRule, AffectedVerdict, DerivedLinks, ElementLink,
    ElementLinkMethod, ElementLinkStatus, ElementLinks, Impact, LinkRelation, LinkedElement,
    OnDelete,
};
pub use crate::model::Model;
pub use crate::plans::{
    DateOrder, Decision, Hyphen, IndexedPlan, Indexer, LinkCounts, LinkFilter, LinkMethod,
    LinkStatus, ModelElement, Plan, PlanFile, PlanFilter, PlanLink, PlanSettings, PlanVersion,
    Plans, StalePlan, UnmatchedPosition,
};
pub use crate::rdf::{
    Answer, BuiltInQuery, Dataset, Endpoint, Loading, Query, ResultFormat, Update,
};
pub use crate::repo::{
    Blame, Commit, Damage, ItemKind, ItemState, LogFilter, MergeOutcome, Publication,
    PublishOptions, Reference, Repository, Status, Verification,
};
pub use crate::rules::{
    CheckFormat, CheckedElement, Direction, ElementResult, Report, Requirement, RuleResult,
    Verdict, VerdictChange,
};
pub use crate::schema::Schema;
pub use crate::support::error::{Error, ErrorKind, Result};
pub use crate::support::foreign::CONTAINED_THREAD;
pub use crate::support::output::write_file;
pub use crate::support::text::printable;
pub use crate::support::warning::{Warning, WarningKind, Warnings};
pub use crate::validate::{Finding, FindingKind, Validation};
