//! The properties of SHACL that a file of shapes may use.

use crate::graph::sparql::SHACL;
use crate::model::syntax::rdf::{Graph, TermId};

/// What a SHACL property takes as its value.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum ValueKind {
    Count,
    Boolean,
    Literal,
    Iri,
    /// A blank node, or an IRI that the file describes.
    Node,
    /// A node that is evaluated as a shape.
    Shape,
    Path,
    List,
    Anything,
}

/// The SHACL properties that are evaluated or mean nothing to validation. Each row has the fields
/// of a [`Parameter`], and then the local names.
const PARAMETERS: [(ValueKind, bool, &str); 13] = [
    (ValueKind::Count, false, "minCount maxCount minLength maxLength"),
    (ValueKind::Count, false, "qualifiedMinCount qualifiedMaxCount"),
    (
        ValueKind::Boolean,
        false,
        "closed deactivated uniqueLang qualifiedValueShapesDisjoint optional",
    ),
    (
        ValueKind::Literal,
        false,
        "minInclusive maxInclusive minExclusive maxExclusive pattern flags",
    ),
    (ValueKind::Literal, false, "select ask prefix namespace"),
    (ValueKind::Iri, false, "datatype nodeKind severity"),
    (ValueKind::Iri, true, "class equals disjoint lessThan lessThanOrEquals"),
    (ValueKind::Iri, true, "targetClass targetSubjectsOf targetObjectsOf"),
    (ValueKind::Node, true, "sparql target prefixes declare parameter validator nodeValidator"),
    (ValueKind::Shape, true, "property node not qualifiedValueShape"),
    (ValueKind::Path, false, "path inversePath zeroOrMorePath oneOrMorePath zeroOrOnePath"),
    (ValueKind::List, true, "and or xone in languageIn ignoredProperties alternativePath"),
    (
        ValueKind::Anything,
        true,
        "hasValue targetNode message name description order group defaultValue labelTemplate \
         propertyValidator shapesGraph suggestedShapesGraph",
    ),
];

pub struct Parameter {
    pub kind: ValueKind,
    /// Whether a shape may have several values.
    pub repeats: bool,
}

/// Looks up a SHACL property by its local name.
pub fn parameter(name: &str) -> Option<Parameter> {
    let &(kind, repeats, _) =
        PARAMETERS.iter().find(|(.., names)| names.split(' ').any(|known| known == name))?;
    Some(Parameter { kind, repeats })
}

/// Returns the local name of a term in the SHACL namespace.
pub fn shacl_name(shapes: &Graph, term: TermId) -> Option<&str> {
    shapes.iri(term)?.strip_prefix(SHACL)
}
