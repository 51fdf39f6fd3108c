//! What shapes find.

use crate::check::validate::Finding;
use crate::model::syntax::rdf::Graph;

/// The outcome of validating a dataset against shapes.
pub struct ShapeResults {
    /// The results of every severity, in the same order on every run.
    pub results: Vec<ShapeResult>,
    /// The active shapes that declare a target, sorted by name.
    pub shapes: Vec<TargetedShape>,
    pub(crate) report: Graph,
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
    /// The IRI of the constraint component.
    pub component: String,
    /// The IRI of the severity.
    pub severity: String,
}

impl ShapeResults {
    /// The focus nodes of all shapes together. With none, nothing was checked.
    pub fn focus_nodes(&self) -> usize {
        self.shapes.iter().map(|shape| shape.focus_nodes).sum()
    }

    /// Builds the standard validation report.
    pub fn report(&self) -> Graph {
        self.report.clone()
    }

    pub fn into_findings(self) -> Vec<Finding> {
        self.results.into_iter().map(|result| result.finding).collect()
    }
}
