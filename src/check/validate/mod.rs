//! Findings against a schema, an ontology or shapes.

mod finding;
mod ifcowl;
mod model;
mod ontology;
mod records;
mod shacl;

#[cfg(test)]
mod tests;

pub use self::finding::{Finding, FindingKind, Validation};
pub(crate) use self::ifcowl::validate_ifcowl;
pub(crate) use self::model::{new_findings, validate_model, warn_of_misfits};
pub(crate) use self::ontology::validate_graph;
pub(crate) use self::shacl::shacl;

/// The part of an IRI after its namespace.
fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/', ':']).next().unwrap_or(iri)
}
