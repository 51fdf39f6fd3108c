//! SHACL validation. Only this module knows the engine.

mod report;
mod rewrite;
mod shapes;

#[cfg(test)]
mod tests;

use oxigraph::model::{NamedOrBlankNodeRef, TripleRef};
use shacl_rust::validation::build_target_cache;
use shacl_rust::validation::dataset::ValidationDataset;
use shacl_rust::{ShaclError, Target};

use super::Finding;
use crate::graph::ifcowl::{OWL, schema_of_namespace};
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};
use crate::support::stack::with_large_stack;
use crate::support::warning::{WarningKind, Warnings};

/// What the shapes found.
pub struct ShapeResults {
    /// One for each result of any severity, in the same order on every run.
    pub findings: Vec<Finding>,
    /// The standard validation report.
    pub report: Graph,
}

/// Validates `data`, which must hold any class hierarchy that the shapes rely on.
///
/// Shapes that cannot be evaluated are an error. Errors and warnings are about the shapes.
pub fn shacl(data: &Graph, shapes: &Graph, warnings: &mut Warnings) -> Result<ShapeResults> {
    with_large_stack(|| evaluate(data, shapes, warnings))
}

fn evaluate(data: &Graph, shapes: &Graph, warnings: &mut Warnings) -> Result<ShapeResults> {
    shapes::check(shapes, data)?;
    let dataset = ValidationDataset::from_triples_with_experimental_index(
        data.triples().map(TripleRef::into_owned),
        rewrite::for_engine(shapes, data),
    )
    .map_err(unsupported)?;
    let parsed = shacl_rust::parse_shapes(dataset.shapes_graph()).map_err(unsupported)?;
    if parsed.is_empty() {
        return Err(Error::invalid("the file has no SHACL shape"));
    }
    let targets = build_target_cache(&dataset, &parsed);
    let mut notice = |message| warnings.push(WarningKind::Notice, 0_u32, message);
    if targets.values().all(|nodes| nodes.is_empty()) {
        notice("no shape has a target in the data, so nothing was checked".into());
    }
    if let Some(class) = targets.keys().filter_map(|target| foreign_class(target, data)).min() {
        notice(format!("the target class <{class}> is not in the data's schema and namespace"));
    }
    let imports = shapes.find_iri(&format!("{OWL}imports"));
    for row in shapes.rows().iter().filter(|row| Some(row[1]) == imports) {
        if shapes.about(row[2]).is_empty() {
            notice(format!("{} is imported; imports are never fetched", shapes.term(row[2])));
        }
    }
    let check = |shape| shacl_rust::Shape::validate_with_target_cache(shape, &dataset, &targets);
    let results: Vec<_> = parsed.iter().flat_map(|shape| check(shape).into_results()).collect();
    report::describe(&results, shapes)
}

/// An ifcOWL class that the data cannot have: it is misspelled, or of another release.
fn foreign_class<'a>(target: &Target<'a>, data: &Graph) -> Option<&'a str> {
    let Target::Class(NamedOrBlankNodeRef::NamedNode(class)) = target else { return None };
    let iri = class.as_str();
    schema_of_namespace(&iri[..=iri.rfind('#')?])?;
    data.find_iri(iri).is_none().then_some(iri)
}

fn unsupported(error: ShaclError) -> Error {
    Error::invalid(format!("the shapes cannot be evaluated: {error}"))
}
