//! Turns the engine's results into findings and into the standard validation report.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{BlankNode, Literal, NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef};
use rustc_hash::FxHashSet;
use shacl_rust::{PathElement, ValidationResult, sh};

use super::rewrite::original_component;
use crate::check::shacl::{ShapeResult, ShapeResults};
use crate::check::validate::{Finding, FindingKind, local_name};
use crate::graph::sparql::SHACL;
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::error::{Error, Result};

/// Sorts the results by their messages and reports them. Fails if a query of the shapes has failed.
pub fn to_results(results: &[ValidationResult], shapes: &Graph) -> Result<ShapeResults> {
    // The engine gives a query that fails as a violation by the data.
    let failed = |text: &&String| {
        text.starts_with("SPARQL execution error") || text.starts_with("SPARQL parse error")
    };
    if let Some(failure) = results.iter().flat_map(|result| result.messages()).find(failed) {
        return Err(Error::invalid(format!("the shapes cannot be evaluated: {failure}")));
    }
    let mut described: Vec<_> = results.iter().map(|r| (finding(r, shapes), r)).collect();
    described.sort_by_cached_key(|(finding, result)| {
        (finding.message.clone(), result.source_shape().to_string())
    });
    let mut graph = GraphBuilder::default();
    let root = BlankNode::new_unchecked("report");
    graph.add(&root, rdf::TYPE, sh::VALIDATION_REPORT);
    graph.add(&root, sh::CONFORMS, &Literal::from(results.is_empty()));
    for ((_, result), number) in described.iter().zip(1..) {
        let node = BlankNode::new_unchecked(format!("result{number}"));
        graph.add(&root, sh::RESULT, &node);
        add_result(&node, result, shapes, &mut graph);
    }
    let results = described.into_iter().map(|(finding, result)| ShapeResult {
        finding,
        targeted_shape: 0,
        source_shape: result.source_shape().to_string(),
        component: original_component(result, shapes).iri.as_str().to_owned(),
        severity: result.severity().as_str().to_owned(),
    });
    Ok(ShapeResults { results: results.collect(), shapes: Vec::new(), report: graph.finish() })
}

/// Returns the shape's own messages, or else the engine's.
fn messages(result: &ValidationResult, shapes: &Graph) -> Vec<Literal> {
    let shape = shapes.terms().find(result.source_shape());
    let own = shape.into_iter().flat_map(|shape| shapes.objects(shape, sh::MESSAGE.as_str()));
    let own: Vec<_> = own.filter_map(|id| shapes.term(id).clone().try_into().ok()).collect();
    let component = original_component(result, shapes);
    // For a query, the engine's messages are the shape's own with their variables filled in.
    if !own.is_empty() && component.iri != sh::SPARQL_CONSTRAINT_COMPONENT {
        own
    } else if let Some(message) = component.message {
        vec![message.into()]
    } else {
        result.messages().iter().map(|text| text.as_str().into()).collect()
    }
}

/// Words a result as `focus path value: messages (component, severity)`.
fn finding(result: &ValidationResult, shapes: &Graph) -> Finding {
    let short = |element: &PathElement| match element {
        PathElement::Iri(iri) => local_name(iri.as_str()).to_owned(),
        PathElement::Inverse(iri) => format!("^{}", local_name(iri.as_str())),
        other => other.to_string(),
    };
    let path = result.result_path().map(|path| path.get_elements().iter().map(short));
    let path = path.map(|steps| steps.collect::<Vec<_>>().join("/"));
    let focus = result.focus_node();
    let mut message = focus.to_string();
    if let Some(path) = &path {
        message += &format!(" {path}");
    }
    if let Some(value) = result.value()
        && value != focus
    {
        message += &format!(" {value}");
    }
    let texts: Vec<_> = messages(result, shapes).iter().map(|m| m.value().to_owned()).collect();
    let name = local_name(original_component(result, shapes).iri.as_str());
    let name = name.trim_end_matches("ConstraintComponent");
    let severity = result.severity().as_str().trim_start_matches(SHACL);
    message += &format!(": {} ({name}, {severity})", texts.join("; "));
    Finding { attribute: path, ..Finding::new(FindingKind::Shape, message) }.about(focus)
}

/// Adds the triples of one `sh:ValidationResult` to the report.
fn add_result(
    node: &BlankNode,
    result: &ValidationResult,
    shapes: &Graph,
    graph: &mut GraphBuilder,
) {
    graph.add(node, rdf::TYPE, sh::VALIDATION_RESULT);
    graph.add(node, sh::FOCUS_NODE, result.focus_node());
    graph.add(node, sh::RESULT_SEVERITY, result.severity());
    graph.add(node, sh::SOURCE_SHAPE, &relabel_for_report(result.source_shape().into()));
    let component = original_component(result, shapes).iri;
    graph.add(node, sh::SOURCE_CONSTRAINT_COMPONENT, component);
    // A query that binds no value is about its focus node.
    let is_query = component == sh::SPARQL_CONSTRAINT_COMPONENT;
    let value = result.value().or(is_query.then(|| result.focus_node()));
    if let Some(value) = value {
        graph.add(node, sh::VALUE, value);
    }
    for text in &messages(result, shapes) {
        graph.add(node, sh::RESULT_MESSAGE, text);
    }
    match result.result_path().map(|path| (path.get_source(), path.get_elements())) {
        Some((Some(source), _)) => {
            graph.add(node, sh::RESULT_PATH, &relabel_for_report(source.into()));
            copy_path(source, shapes, graph);
        }
        Some((None, [PathElement::Iri(property)])) => graph.add(node, sh::RESULT_PATH, *property),
        _ => {}
    }
}

/// Gives a blank node of the shapes a prefix, which keeps it apart from those of the data.
fn relabel_for_report(term: TermRef) -> Term {
    match term {
        TermRef::BlankNode(node) => {
            BlankNode::new_unchecked(format!("shape{}", node.as_str())).into()
        }
        _ => term.into_owned(),
    }
}

/// Copies the blank nodes that a complex path consists of from the shapes to the report.
fn copy_path(path: NamedOrBlankNodeRef, shapes: &Graph, graph: &mut GraphBuilder) {
    let mut pending: Vec<_> = shapes.terms().find(path).into_iter().collect();
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop() {
        let Term::BlankNode(node) = relabel_for_report(shapes.term(id).as_ref()) else { continue };
        for &[_, predicate, object] in &shapes.rows()[shapes.about(id)] {
            let predicate = NamedNodeRef::new_unchecked(shapes.iri(predicate).unwrap_or_default());
            graph.add(&node, predicate, &relabel_for_report(shapes.term(object).as_ref()));
            if seen.insert(object) {
                pending.push(object);
            }
        }
    }
}
