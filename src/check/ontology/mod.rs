//! Checks of an ontology itself, as opposed to checks of data against it.
//!
//! `catalogue` lists the checks. `source` is the file with its imports, and `report` collects
//! the findings. The checks are in `terms` (what is declared and how it is spelled), `axioms` (their
//! form), `hierarchy` (cycles and equivalences), `logic` (what the reasoner finds) and `annotations`
//! (labels and definitions).

mod annotations;
mod axioms;
mod built_in;
mod catalogue;
mod hierarchy;
mod logic;
mod report;
mod source;
mod terms;

#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use self::catalogue::ontology_checks;
use self::report::Report;
use self::source::Ontology;
pub use self::source::is_ontology;
use super::validate::Finding;
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;

/// Runs each check whose code is not in `skipped`. `imported` are all the ontologies that `own`
/// imports, directly or not. They are read for their declarations and axioms, and are not faulted.
pub fn check_ontology(
    own: &Graph,
    imported: &[Arc<Graph>],
    skipped: &[String],
) -> Result<Vec<Finding>> {
    let ontology = Ontology::new(own, imported);
    let mut report = Report::new(&ontology, skipped);
    terms::check(&ontology, &mut report);
    axioms::check(&ontology, &mut report);
    hierarchy::check(&ontology, &mut report);
    logic::check(&ontology, &mut report)?;
    annotations::check(&ontology, &mut report);
    Ok(report.findings)
}
