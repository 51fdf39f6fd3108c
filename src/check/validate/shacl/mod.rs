//! SHACL validation. Only this module knows the engine, which is the crate `shacl-rust`.
//!
//! The engine skips what it does not understand, and departs from the standard in places. So
//! `precheck` first refuses shapes that would not be evaluated in full, `rewrite` replaces
//! constraints by equivalent ones that the engine gets right, and `report` presents the results in
//! terms of the shapes as they were written.

mod bounds;
mod expansion;
mod parameters;
mod precheck;
mod report;
mod rewrite;

use oxigraph::model::{NamedOrBlankNodeRef, TripleRef};
use shacl_rust::validation::build_target_cache;
use shacl_rust::validation::dataset::ValidationDataset;
use shacl_rust::{ShaclError, Target};

use crate::check::shacl::{ShapeResults, TargetedShape};
use crate::graph::ifcowl::{OWL, schema_of_namespace};
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};
use crate::support::stack::with_large_stack;
use crate::support::warning::{WarningKind, Warnings};

/// Validates `data`, which must hold any class hierarchy that the shapes rely on.
///
/// Shapes that cannot be evaluated are an error. Errors and warnings are about the shapes.
pub fn shacl(data: &Graph, shapes: &Graph, warnings: &mut Warnings) -> Result<ShapeResults> {
    with_large_stack(|| evaluate(data, shapes, warnings))
}

fn evaluate(data: &Graph, shapes: &Graph, warnings: &mut Warnings) -> Result<ShapeResults> {
    expansion::check_limits(shapes)?;
    precheck::check_shapes(shapes, data)?;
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
    for &[_, predicate, imported] in shapes.rows() {
        if Some(predicate) == imports && shapes.about(imported).is_empty() {
            notice(format!("{} is imported; imports are never fetched", shapes.term(imported)));
        }
    }
    let check = |shape| shacl_rust::Shape::validate_with_target_cache(shape, &dataset, &targets);
    let results: Vec<_> = parsed.iter().flat_map(|shape| check(shape).into_results()).collect();
    let focus_nodes = targets.values().map(|nodes| nodes.len()).sum();
    let all = TargetedShape { name: "all shapes".into(), focus_nodes };
    Ok(ShapeResults { shapes: vec![all], ..report::to_results(&results, shapes)? })
}

/// Returns the class of a target, if it is in an ifcOWL namespace and the data lacks it. Since the
/// data has its schema's hierarchy, such a class is mistyped or belongs to another release.
fn foreign_class<'a>(target: &Target<'a>, data: &Graph) -> Option<&'a str> {
    let Target::Class(NamedOrBlankNodeRef::NamedNode(class)) = target else { return None };
    let iri = class.as_str();
    schema_of_namespace(&iri[..=iri.rfind('#')?])?;
    data.find_iri(iri).is_none().then_some(iri)
}

fn unsupported(error: ShaclError) -> Error {
    Error::invalid(format!("the shapes cannot be evaluated: {error}")).with_cause(error)
}
