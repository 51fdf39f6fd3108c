//! What shapes find, as findings.

use super::report::{ValidationResult, report};
use crate::check::validate::{Finding, FindingKind, Severity, local_name};
use crate::graph::sparql::{GraphSet, SHACL};
use crate::model::syntax::rdf::Graph;

/// The outcome of validating a dataset against shapes.
pub struct ShapeResults {
    /// The results of every severity, in the same order on every run.
    pub results: Vec<ShapeResult>,
    /// The active shapes that declare a target, sorted by name. Those with only rules are left out.
    pub shapes: Vec<TargetedShape>,
    /// A sentence for each term of the shapes that the model's schema lacks, and that so matches nothing.
    pub unknown_terms: Vec<String>,
}

/// A shape that declares a target.
pub struct TargetedShape {
    /// Its IRI, or for a blank node a description.
    pub name: String,
    /// How many nodes of the data it was checked on.
    pub focus_nodes: usize,
}

/// One validation result.
pub struct ShapeResult {
    /// Its severity is `Warning` for `sh:Warning`, `Info` for `sh:Info`, and otherwise `Error`.
    pub finding: Finding,
    /// The position in [`ShapeResults::shapes`] of the shape whose target led to the result.
    pub targeted_shape: usize,
    /// The name of the shape that has the constraint, which may be a property shape of that one.
    pub source_shape: String,
    /// The result as SHACL defines it, with its component and the IRI of its severity.
    pub standard: ValidationResult,
}

impl ShapeResults {
    /// Builds the standard validation report.
    pub fn report(&self) -> Graph {
        report(self.results.iter().map(|result| &result.standard))
    }
}

impl ShapeResult {
    pub(super) fn new(result: ValidationResult, targeted_shape: usize, dataset: &GraphSet) -> Self {
        let mut finding = finding(&result);
        for graph in dataset.models() {
            if let Some((entity, _)) = finding.subject.as_deref().and_then(|iri| graph.owner(iri)) {
                finding.set_entity(&graph.named.model, entity);
            }
        }
        Self {
            finding,
            targeted_shape,
            source_shape: result.source_shape_name.clone(),
            standard: result,
        }
    }

    pub(super) fn sort_key(&self) -> impl Ord {
        (&self.finding.message, &self.source_shape, self.targeted_shape)
    }
}

/// Words a result as `focus path value: messages (component, severity)`.
fn finding(result: &ValidationResult) -> Finding {
    let path = result.path.as_ref().map(|path| path.short());
    let mut message = result.focus.to_string();
    if let Some(path) = &path {
        message += &format!(" {path}");
    }
    if let Some(value) = result.value.as_ref().filter(|value| **value != result.focus) {
        message += &format!(" {value}");
    }
    let texts: Vec<_> = result.messages.iter().map(|text| text.value()).collect();
    let component = local_name(result.component.as_str());
    let short = component.strip_suffix("ConstraintComponent").filter(|short| !short.is_empty());
    let severity_name = result.severity.as_str().trim_start_matches(SHACL);
    message += &format!(": {} ({}, {severity_name})", texts.join("; "), short.unwrap_or(component));
    let severity = match severity_name {
        "Warning" => Severity::Warning,
        "Info" => Severity::Info,
        _ => Severity::Error,
    };
    let finding =
        Finding { attribute: path, severity, ..Finding::new(FindingKind::Shape, message) };
    finding.about(result.focus.as_ref())
}
