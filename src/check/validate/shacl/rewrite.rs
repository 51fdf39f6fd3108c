//! Puts shapes into forms with the same meaning where the engine departs from the standard.

use std::collections::BTreeSet;

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{
    self as ox, BlankNode, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef, TripleRef,
};
use rustc_hash::FxHashSet;
use shacl_rust::{ValidationResult, sh};

use crate::graph::ifcowl::{OWL, XSD};
use crate::model::syntax::rdf::Graph;

const BOUNDS: [(NamedNodeRef, NamedNodeRef); 4] = [
    (sh::MIN_INCLUSIVE, sh::MIN_INCLUSIVE_CONSTRAINT_COMPONENT),
    (sh::MAX_INCLUSIVE, sh::MAX_INCLUSIVE_CONSTRAINT_COMPONENT),
    (sh::MIN_EXCLUSIVE, sh::MIN_EXCLUSIVE_CONSTRAINT_COMPONENT),
    (sh::MAX_EXCLUSIVE, sh::MAX_EXCLUSIVE_CONSTRAINT_COMPONENT),
];
/// What the name of the shape starts with that stands in for a bound or an `sh:not`.
const STAND_IN: &str = "standIn";

pub fn for_engine(shapes: &Graph, data: &Graph) -> ox::Graph {
    let is_off = |triple: &TripleRef| {
        triple.predicate == sh::DEACTIVATED
            && matches!(triple.object, TermRef::Literal(flag) if flag.value() == "true")
    };
    let off: FxHashSet<_> = shapes.triples().filter(is_off).map(|triple| triple.subject).collect();
    let owl_class = ox::NamedNode::new_unchecked([OWL, "Class"].concat());
    let (mut graph, mut literals) = (ox::Graph::new(), None);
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
        if predicate == sh::NOT && has_several_nots(shapes, subject) {
            forbid(subject, &format!("{STAND_IN}n{index}"), object, &mut add);
            continue;
        }
        // It compares whatever looks like a number as a double, and takes NaN for equal to all.
        if let Some(kind) = BOUNDS.iter().position(|(parameter, _)| *parameter == predicate)
            && let TermRef::Literal(bound) = object
        {
            let literals = literals.get_or_insert_with(|| Literals::of(data));
            let mut refuse = |name: String, parameter, value: TermRef| {
                let shape = BlankNode::new_unchecked(format!("{name}shape"));
                forbid(subject, &name, shape.as_ref().into(), &mut add);
                add(shape.as_ref().into(), parameter, value);
                add(shape.as_ref().into(), predicate, object);
            };
            for (at, datatype) in literals.incomparable_types(bound).enumerate() {
                refuse(format!("{STAND_IN}{kind}t{index}x{at}"), sh::DATATYPE, datatype.into());
            }
            for (at, value) in literals.misjudged(bound, kind % 2 == 0).enumerate() {
                refuse(format!("{STAND_IN}{kind}v{index}x{at}"), sh::HAS_VALUE, value.into());
            }
        }
        if predicate == rdf::TYPE && object == owl_class.as_ref().into() {
            add(subject, rdf::TYPE, rdfs::CLASS.into());
        }
        add(subject, predicate, object);
    }
    unroll_paths(shapes, &mut graph);
    graph
}

/// Adds `sh:and ([ sh:not forbidden ])`, since the engine reads only one `sh:not` of a shape.
fn forbid(
    shape: NamedOrBlankNodeRef,
    name: &str,
    forbidden: TermRef,
    add: &mut impl FnMut(NamedOrBlankNodeRef, NamedNodeRef, TermRef),
) {
    let [member, cell] = [name.to_owned(), format!("{name}cell")].map(BlankNode::new_unchecked);
    add(shape, sh::AND, cell.as_ref().into());
    add(cell.as_ref().into(), rdf::FIRST, member.as_ref().into());
    add(cell.as_ref().into(), rdf::REST, rdf::NIL.into());
    add(member.as_ref().into(), sh::NOT, forbidden);
}

fn has_several_nots(shapes: &Graph, shape: NamedOrBlankNodeRef) -> bool {
    let shape = shapes.terms().find(shape);
    shape.is_some_and(|shape| shapes.objects(shape, sh::NOT.as_str()).count() > 1)
}

/// What the data has that the engine may wrongly let pass a bound.
struct Literals<'a> {
    datatypes: BTreeSet<NamedNodeRef<'a>>,
    /// NaN, and integers that a double may not hold exactly.
    inexact: Vec<LiteralRef<'a>>,
}

impl<'a> Literals<'a> {
    fn of(data: &'a Graph) -> Self {
        let mut found = Self { datatypes: [xsd::STRING].into(), inexact: Vec::new() };
        for id in 0..data.terms().len() as u32 {
            let TermRef::Literal(literal) = data.term(id).as_ref() else { continue };
            found.datatypes.insert(literal.datatype());
            let is_large = |whole: i128| whole.unsigned_abs() >= 1 << f64::MANTISSA_DIGITS;
            if double(literal).is_some_and(f64::is_nan) || whole(literal).is_some_and(is_large) {
                found.inexact.push(literal);
            }
        }
        found
    }

    fn incomparable_types(&self, bound: LiteralRef) -> impl Iterator<Item = NamedNodeRef<'a>> {
        let own = family(bound.datatype());
        self.datatypes.iter().copied().filter(move |datatype| family(*datatype) != own)
    }

    /// The numbers that the engine takes for equal to the bound, though they break it.
    fn misjudged(&self, bound: LiteralRef, is_lower: bool) -> impl Iterator<Item = LiteralRef<'a>> {
        let (near, exact) = (double(bound), whole(bound));
        self.inexact.iter().copied().filter(move |value| match (whole(*value), exact) {
            (Some(a), Some(b)) => double(*value) == near && if is_lower { a < b } else { a > b },
            (whole, _) => whole.is_none() && near.is_some(),
        })
    }
}

/// One datatype for all that can be compared with each other.
fn family(datatype: NamedNodeRef) -> NamedNodeRef {
    const NUMBERS: &str = "decimal float double integer long int short byte nonNegativeInteger \
        positiveInteger nonPositiveInteger negativeInteger unsignedLong unsignedInt unsignedShort \
        unsignedByte";
    match datatype.as_str().strip_prefix(XSD) {
        Some(name) if NUMBERS.split(' ').any(|number| number == name) => xsd::DECIMAL,
        Some("dateTimeStamp") => xsd::DATE_TIME,
        _ => datatype,
    }
}

fn double(literal: LiteralRef) -> Option<f64> {
    literal.value().parse().ok().filter(|_| family(literal.datatype()) == xsd::DECIMAL)
}

fn whole(literal: LiteralRef) -> Option<i128> {
    let is_exact = ![xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype());
    literal.value().parse().ok().filter(|_| is_exact && double(literal).is_some())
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
    let stand_in = || {
        let start = format!("(failed: _:{STAND_IN}");
        let (_, name) = result.messages().iter().find_map(|text| text.split_once(&start))?;
        Some(match name.as_bytes() {
            [kind @ b'0'..=b'3', cause, ..] => {
                let message = match cause {
                    b't' => "Value is of a type that cannot be compared with the bound",
                    _ => "Value is NaN, or lies beyond the bound",
                };
                (BOUNDS[usize::from(kind - b'0')].1, Some(message))
            }
            _ => (sh::NOT_CONSTRAINT_COMPONENT, Some("Value conforms to a shape in sh:not")),
        })
    };
    match result.source_constraint_component().unwrap_or(sh::SPARQL_CONSTRAINT_COMPONENT) {
        sh::XONE_CONSTRAINT_COMPONENT if !has_xone(shapes, result.source_shape()) => {
            (sh::NODE_CONSTRAINT_COMPONENT, Some("Value does not conform to the node shape"))
        }
        sh::AND_CONSTRAINT_COMPONENT if let Some(written) = stand_in() => written,
        component => (component, None),
    }
}
