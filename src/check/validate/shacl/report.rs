//! From the engine's results to findings and to the standard validation report.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{BlankNode, Literal, NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef};
use shacl_rust::{PathElement, ValidationResult, sh};

use super::ShapeResults;
use super::rewrite::component;
use crate::check::validate::{Finding, FindingKind, local_name};
use crate::graph::sparql::SHACL;
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::error::{Error, Result};

pub fn describe(results: &[ValidationResult], shapes: &Graph) -> Result<ShapeResults> {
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
    let (mut graph, root) = (GraphBuilder::default(), BlankNode::new_unchecked("report"));
    graph.add(&root, rdf::TYPE, sh::VALIDATION_REPORT);
    graph.add(&root, sh::CONFORMS, &Literal::from(results.is_empty()));
    for ((_, result), number) in described.iter().zip(1..) {
        let node = BlankNode::new_unchecked(format!("result{number}"));
        graph.add(&root, sh::RESULT, &node);
        add_result(&node, result, shapes, &mut graph);
    }
    let findings = described.into_iter().map(|(finding, _)| finding).collect();
    Ok(ShapeResults { findings, report: graph.finish() })
}

/// The shape's own messages, or else the engine's.
fn messages(result: &ValidationResult, shapes: &Graph) -> Vec<Literal> {
    let shape = shapes.terms().find(result.source_shape());
    let own = shape.into_iter().flat_map(|shape| shapes.objects(shape, sh::MESSAGE.as_str()));
    let own: Vec<_> = own.filter_map(|id| shapes.term(id).clone().try_into().ok()).collect();
    match component(result, shapes) {
        // The engine has filled in the variables of a query's messages.
        (component, _) if !own.is_empty() && component != sh::SPARQL_CONSTRAINT_COMPONENT => own,
        (_, Some(message)) => vec![message.into()],
        _ => result.messages().iter().map(|text| text.as_str().into()).collect(),
    }
}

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
    message.extend(path.iter().map(|path| format!(" {path}")));
    let value = result.value().filter(|value| *value != focus);
    message.extend(value.map(|value| format!(" {value}")));
    let texts: Vec<_> = messages(result, shapes).iter().map(|m| m.value().to_owned()).collect();
    let name = local_name(component(result, shapes).0.as_str());
    let name = name.trim_end_matches("ConstraintComponent");
    let severity = result.severity().as_str().trim_start_matches(SHACL);
    message += &format!(": {} ({name}, {severity})", texts.join("; "));
    Finding { attribute: path, ..Finding::new(FindingKind::Shape, message) }.about(focus)
}

fn add_result(
    node: &BlankNode,
    result: &ValidationResult,
    shapes: &Graph,
    graph: &mut GraphBuilder,
) {
    graph.add(node, rdf::TYPE, sh::VALIDATION_RESULT);
    graph.add(node, sh::FOCUS_NODE, result.focus_node());
    graph.add(node, sh::RESULT_SEVERITY, result.severity());
    graph.add(node, sh::SOURCE_SHAPE, &of_shapes(result.source_shape().into()));
    let (component, _) = component(result, shapes);
    graph.add(node, sh::SOURCE_CONSTRAINT_COMPONENT, component);
    // A query that binds no value is about its focus node.
    let is_query = component == sh::SPARQL_CONSTRAINT_COMPONENT;
    let value = result.value().or(is_query.then(|| result.focus_node()));
    value.into_iter().for_each(|value| graph.add(node, sh::VALUE, value));
    messages(result, shapes).iter().for_each(|text| graph.add(node, sh::RESULT_MESSAGE, text));
    match result.result_path().map(|path| (path.get_source(), path.get_elements())) {
        Some((Some(source), _)) => {
            graph.add(node, sh::RESULT_PATH, &of_shapes(source.into()));
            copy_path(source, shapes, graph);
        }
        Some((None, [PathElement::Iri(property)])) => graph.add(node, sh::RESULT_PATH, *property),
        _ => {}
    }
}

/// Keeps the blank nodes of the shapes apart from those of the data.
fn of_shapes(term: TermRef) -> Term {
    match term {
        TermRef::BlankNode(node) => {
            BlankNode::new_unchecked(format!("shape{}", node.as_str())).into()
        }
        _ => term.into_owned(),
    }
}

fn copy_path(path: NamedOrBlankNodeRef, shapes: &Graph, graph: &mut GraphBuilder) {
    let mut pending: Vec<_> = shapes.terms().find(path).into_iter().collect();
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(id) = pending.pop() {
        let Term::BlankNode(node) = of_shapes(shapes.term(id).as_ref()) else { continue };
        for &[_, predicate, object] in &shapes.rows()[shapes.about(id)] {
            let predicate = NamedNodeRef::new_unchecked(shapes.iri(predicate).unwrap_or_default());
            graph.add(&node, predicate, &of_shapes(shapes.term(object).as_ref()));
            pending.extend(seen.insert(object).then_some(object));
        }
    }
}
