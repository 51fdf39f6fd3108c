//! Puts shapes into forms with the same meaning where the engine departs from the standard.

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{
    self as ox, BlankNode, NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef, TripleRef,
};
use rustc_hash::FxHashSet;
use shacl_rust::{ValidationResult, sh};

use crate::formats::rdf::Graph;
use crate::ifcowl::OWL;

const BOUNDS: [(NamedNodeRef, NamedNodeRef); 4] = [
    (sh::MIN_INCLUSIVE, sh::MIN_INCLUSIVE_CONSTRAINT_COMPONENT),
    (sh::MAX_INCLUSIVE, sh::MAX_INCLUSIVE_CONSTRAINT_COMPONENT),
    (sh::MIN_EXCLUSIVE, sh::MIN_EXCLUSIVE_CONSTRAINT_COMPONENT),
    (sh::MAX_EXCLUSIVE, sh::MAX_EXCLUSIVE_CONSTRAINT_COMPONENT),
];
/// What the name of the shape starts with that stands in for one of the bounds.
const NUMERIC_TEXT: &str = "numericText";

pub fn for_engine(shapes: &Graph) -> ox::Graph {
    let is_off = |triple: &TripleRef| {
        triple.predicate == sh::DEACTIVATED
            && matches!(triple.object, TermRef::Literal(flag) if flag.value() == "true")
    };
    let off: FxHashSet<_> = shapes.triples().filter(is_off).map(|triple| triple.subject).collect();
    let owl_class = ox::NamedNode::new_unchecked([OWL, "Class"].concat());
    let mut graph = ox::Graph::new();
    for (index, triple) in shapes.triples().enumerate() {
        let TripleRef { subject, predicate, object } = triple;
        let mut add = |subject: NamedOrBlankNodeRef, predicate: NamedNodeRef, object: TermRef| {
            graph.insert(TripleRef::new(subject, predicate, object));
        };
        // The engine evaluates a deactivated shape where another one holds it.
        if off.contains(&subject) && ![sh::PATH, sh::DEACTIVATED, rdf::TYPE].contains(&predicate) {
            continue;
        }
        // Its sh:node refuses every literal. Exactly one of one shape means the same.
        if predicate == sh::NODE && !has_xone(shapes, subject) {
            let cell = BlankNode::new_unchecked(format!("xone{index}"));
            add(subject, sh::XONE, cell.as_ref().into());
            add(cell.as_ref().into(), rdf::FIRST, object);
            add(cell.as_ref().into(), rdf::REST, rdf::NIL.into());
            continue;
        }
        // It compares a string of digits as a number, where the two cannot be compared.
        if let Some(bound) = BOUNDS.iter().position(|(parameter, _)| *parameter == predicate)
            && matches!(object, TermRef::Literal(bound) if bound.datatype() != xsd::STRING)
        {
            let text = BlankNode::new_unchecked(format!("{NUMERIC_TEXT}{bound}x{index}"));
            add(subject, sh::NOT, text.as_ref().into());
            add(text.as_ref().into(), sh::DATATYPE, xsd::STRING.into());
            add(text.as_ref().into(), predicate, object);
        }
        if predicate == rdf::TYPE && object == owl_class.as_ref().into() {
            add(subject, rdf::TYPE, rdfs::CLASS.into());
        }
        add(subject, predicate, object);
    }
    unroll_paths(shapes, &mut graph);
    graph
}

/// The engine's `p+` never comes back to its start, and `p/p*` does.
fn unroll_paths(shapes: &Graph, graph: &mut ox::Graph) {
    let repeated = |step| shapes.objects(step, sh::ONE_OR_MORE_PATH.as_str()).next();
    let predicate = shapes.find_iri(sh::PATH.as_str());
    for path in shapes.rows().iter().filter(|row| Some(row[1]) == predicate).map(|row| row[2]) {
        let steps = shapes.list(path).unwrap_or_else(|| vec![path]);
        let Term::BlankNode(start) = shapes.term(path) else { continue };
        if !steps.iter().any(|step| repeated(*step).is_some()) {
            continue;
        }
        let mut unrolled = Vec::new();
        for step in steps {
            unrolled.push(shapes.term(repeated(step).unwrap_or(step)).clone());
            if let Some(inner) = repeated(step) {
                let more = BlankNode::new_unchecked(format!("more{step}"));
                graph.insert(TripleRef::new(&more, sh::ZERO_OR_MORE_PATH, shapes.term(inner)));
                unrolled.push(more.into());
            }
        }
        // The new list keeps the path's node, by which the report finds the path as it was written.
        let old: Vec<_> = graph.triples_for_subject(start).map(TripleRef::into_owned).collect();
        old.iter()
            .filter(|old| old.predicate != sh::ONE_OR_MORE_PATH)
            .for_each(|old| _ = graph.remove(old));
        let cell = |at| {
            if at == 0 {
                start.clone()
            } else {
                BlankNode::new_unchecked(format!("path{path}x{at}"))
            }
        };
        for (at, step) in unrolled.iter().enumerate() {
            let rest: Term =
                if at + 1 == unrolled.len() { rdf::NIL.into() } else { cell(at + 1).into() };
            graph.insert(TripleRef::new(&cell(at), rdf::FIRST, step));
            graph.insert(TripleRef::new(&cell(at), rdf::REST, &rest));
        }
    }
}

fn has_xone(shapes: &Graph, shape: NamedOrBlankNodeRef) -> bool {
    let shape = shapes.terms().find(shape);
    shape.is_some_and(|shape| shapes.objects(shape, sh::XONE.as_str()).next().is_some())
}

/// The component of the constraint as it was written, with a message if it was rewritten.
pub fn component<'a>(
    result: &ValidationResult<'a>,
    shapes: &Graph,
) -> (NamedNodeRef<'a>, Option<&'static str>) {
    let bound = || {
        let (_, rest) = result.constraint_detail()?.split_once(&format!("_:{NUMERIC_TEXT}"))?;
        BOUNDS.get(rest.get(..1)?.parse::<usize>().ok()?)
    };
    match result.source_constraint_component().unwrap_or(sh::SPARQL_CONSTRAINT_COMPONENT) {
        sh::XONE_CONSTRAINT_COMPONENT if !has_xone(shapes, result.source_shape()) => {
            (sh::NODE_CONSTRAINT_COMPONENT, Some("Value does not conform to the node shape"))
        }
        sh::NOT_CONSTRAINT_COMPONENT if let Some((_, component)) = bound() => {
            (*component, Some("Value is a string, which cannot be compared with the bound"))
        }
        component => (component, None),
    }
}
