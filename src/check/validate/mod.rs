//! Validation against a schema or an ontology. Each reports [`Finding`]s.
//!
//! - `model` checks a model against its EXPRESS schema, with `records` for each record on its own
//!   and `cross_record` for inverse attributes and uniqueness.
//! - `ontology` checks any RDF against an ontology.
//! - `ifcowl` runs both on ifcOWL, and reports each fault once.

mod cross_record;
mod finding;
mod ifcowl;
mod model;
mod ontology;
mod records;

#[cfg(test)]
mod tests;

pub use self::finding::{Finding, FindingKind, Severity, Validation};
pub(crate) use self::ifcowl::validate_ifcowl;
pub(crate) use self::model::{new_findings, validate_model, warn_of_misfits};
pub(crate) use self::ontology::validate_graph;

/// Returns the part of an IRI after its namespace.
pub(crate) fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/', ':']).next().unwrap_or(iri)
}
