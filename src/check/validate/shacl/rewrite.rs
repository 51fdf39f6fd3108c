//! Rewrites shapes into equivalent ones where the engine departs from the standard.
//!
//! Some rewrites add a *stand-in*: a shape of the form `[ sh:not … ]` that is joined to the
//! original with `sh:and`. The engine's message names the member of an `sh:and` that failed. So a
//! stand-in's label says which constraint it stands for, and [`original_component`] reads that
//! back. The label is `standIn`, followed by `n` for an `sh:not`, or by a position in [`BOUNDS`]
//! and then `t` for a datatype or `v` for a value. The rest makes it unique.

use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{
    self as ox, BlankNode, NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef, TripleRef,
};
use rustc_hash::FxHashSet;
use shacl_rust::{ValidationResult, sh};

use super::bounds::SuspectLiterals;
use crate::graph::ifcowl::OWL;
use crate::model::syntax::rdf::Graph;

/// A constraint that compares values with a literal.
struct Bound {
    parameter: NamedNodeRef<'static>,
    component: NamedNodeRef<'static>,
    is_lower: bool,
}

const BOUNDS: [Bound; 4] = [
    Bound {
        parameter: sh::MIN_INCLUSIVE,
        component: sh::MIN_INCLUSIVE_CONSTRAINT_COMPONENT,
        is_lower: true,
    },
    Bound {
        parameter: sh::MAX_INCLUSIVE,
        component: sh::MAX_INCLUSIVE_CONSTRAINT_COMPONENT,
        is_lower: false,
    },
    Bound {
        parameter: sh::MIN_EXCLUSIVE,
        component: sh::MIN_EXCLUSIVE_CONSTRAINT_COMPONENT,
        is_lower: true,
    },
    Bound {
        parameter: sh::MAX_EXCLUSIVE,
        component: sh::MAX_EXCLUSIVE_CONSTRAINT_COMPONENT,
        is_lower: false,
    },
];
/// What the label of a stand-in starts with.
const STAND_IN: &str = "standIn";

/// Returns the shapes to give to the engine. They are equivalent to `shapes` on this data only.
pub fn for_engine(shapes: &Graph, data: &Graph) -> ox::Graph {
    let deactivates = |triple: &TripleRef| {
        triple.predicate == sh::DEACTIVATED
            && matches!(triple.object, TermRef::Literal(flag) if flag.value() == "true")
    };
    let deactivated: FxHashSet<_> =
        shapes.triples().filter(deactivates).map(|triple| triple.subject).collect();
    let owl_class = ox::NamedNode::new_unchecked([OWL, "Class"].concat());
    let mut graph = ox::Graph::new();
    let mut suspects = None;
    for (number, triple) in shapes.triples().enumerate() {
        let TripleRef { subject, predicate, object } = triple;
        // The engine evaluates a deactivated shape that another one holds, so its constraints go.
        if deactivated.contains(&subject)
            && ![sh::PATH, sh::DEACTIVATED, rdf::TYPE].contains(&predicate)
        {
            continue;
        }
        // The engine's sh:node refuses every literal. An sh:xone of one shape means the same.
        if predicate == sh::NODE && !has_xone(shapes, subject) {
            let cell = BlankNode::new_unchecked(format!("xone{number}"));
            add_list_of_one(&mut graph, subject, sh::XONE, &cell, object);
            continue;
        }
        if predicate == sh::NOT && has_several_nots(shapes, subject) {
            add_stand_in(&mut graph, subject, &format!("{STAND_IN}n{number}"), object);
            continue;
        }
        // A bound stays, and gets a stand-in for each datatype or value that would wrongly pass it.
        if let Some(position) = BOUNDS.iter().position(|bound| bound.parameter == predicate)
            && let TermRef::Literal(limit) = object
        {
            let suspects = suspects.get_or_insert_with(|| SuspectLiterals::of(data));
            // The forbidden shape has the bound too, so that what fails it is not reported twice.
            let mut forbid = |label: String, parameter: NamedNodeRef, value: TermRef| {
                let forbidden = BlankNode::new_unchecked(format!("{label}shape"));
                add_stand_in(&mut graph, subject, &label, forbidden.as_ref().into());
                graph.insert(TripleRef::new(&forbidden, parameter, value));
                graph.insert(TripleRef::new(&forbidden, predicate, object));
            };
            for (at, datatype) in suspects.incomparable_types(limit).enumerate() {
                forbid(
                    format!("{STAND_IN}{position}t{number}x{at}"),
                    sh::DATATYPE,
                    datatype.into(),
                );
            }
            for (at, value) in suspects.misjudged(limit, BOUNDS[position].is_lower).enumerate() {
                forbid(format!("{STAND_IN}{position}v{number}x{at}"), sh::HAS_VALUE, value.into());
            }
        }
        // A shape that is a class targets its instances, but the engine only looks for rdfs:Class.
        if predicate == rdf::TYPE && object == owl_class.as_ref().into() {
            graph.insert(TripleRef::new(subject, rdf::TYPE, rdfs::CLASS));
        }
        graph.insert(triple);
    }
    unroll_paths(shapes, &mut graph);
    graph
}

/// Adds `sh:and ([ sh:not forbidden ])` to a shape, since the engine reads only one `sh:not` of it.
fn add_stand_in(
    graph: &mut ox::Graph,
    shape: NamedOrBlankNodeRef,
    label: &str,
    forbidden: TermRef,
) {
    let stand_in = BlankNode::new_unchecked(label);
    let cell = BlankNode::new_unchecked(format!("{label}cell"));
    add_list_of_one(graph, shape, sh::AND, &cell, stand_in.as_ref().into());
    graph.insert(TripleRef::new(&stand_in, sh::NOT, forbidden));
}

/// Adds `shape parameter (member)`, with `cell` as the list's node.
fn add_list_of_one(
    graph: &mut ox::Graph,
    shape: NamedOrBlankNodeRef,
    parameter: NamedNodeRef,
    cell: &BlankNode,
    member: TermRef,
) {
    graph.insert(TripleRef::new(shape, parameter, cell));
    graph.insert(TripleRef::new(cell, rdf::FIRST, member));
    graph.insert(TripleRef::new(cell, rdf::REST, rdf::NIL));
}

fn has_several_nots(shapes: &Graph, shape: NamedOrBlankNodeRef) -> bool {
    let shape = shapes.terms().find(shape);
    shape.is_some_and(|shape| shapes.objects(shape, sh::NOT.as_str()).count() > 1)
}

/// Rewrites `p+` as `p/p*`, where it is a whole path or a step of a sequence. The engine's `p+`
/// never comes back to its start through a cycle, and `p/p*` does.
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
        for triple in &old {
            if triple.predicate != sh::ONE_OR_MORE_PATH {
                graph.remove(triple);
            }
        }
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

/// The constraint component of a result, as the author of the shapes wrote it.
pub struct OriginalComponent<'a> {
    pub iri: NamedNodeRef<'a>,
    /// If the constraint was rewritten, a message to use in place of the engine's.
    pub message: Option<&'static str>,
}

/// Traces a result back through the rewrites of [`for_engine`].
pub fn original_component<'a>(
    result: &ValidationResult<'a>,
    shapes: &Graph,
) -> OriginalComponent<'a> {
    match result.source_constraint_component().unwrap_or(sh::SPARQL_CONSTRAINT_COMPONENT) {
        sh::XONE_CONSTRAINT_COMPONENT if !has_xone(shapes, result.source_shape()) => {
            OriginalComponent {
                iri: sh::NODE_CONSTRAINT_COMPONENT,
                message: Some("Value does not conform to the node shape"),
            }
        }
        sh::AND_CONSTRAINT_COMPONENT if let Some(original) = failed_stand_in(result) => original,
        iri => OriginalComponent { iri, message: None },
    }
}

/// Returns what a stand-in stands for, if the engine's message says that one has failed.
fn failed_stand_in(result: &ValidationResult) -> Option<OriginalComponent<'static>> {
    let start = format!("(failed: _:{STAND_IN}");
    let (_, label) = result.messages().iter().find_map(|text| text.split_once(&start))?;
    let (iri, message) = match label.as_bytes() {
        [position @ b'0'..=b'3', cause, ..] => {
            let message = match cause {
                b't' => "Value is of a type that cannot be compared with the bound",
                _ => "Value is NaN, or lies beyond the bound",
            };
            (BOUNDS[usize::from(position - b'0')].component, message)
        }
        _ => (sh::NOT_CONSTRAINT_COMPONENT, "Value conforms to a shape in sh:not"),
    };
    Some(OriginalComponent { iri, message: Some(message) })
}
