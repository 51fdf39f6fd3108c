//! What is found out about a shapes graph as a whole, before any shape is read.

use std::collections::BTreeSet;

use oxigraph::model::vocab::rdfs;

use super::triples::Triples;
use crate::graph::ifcowl::OWL;
use crate::graph::sparql::SHACL;
use crate::model::syntax::rdf::TermId;
use crate::support::error::{Error, Result};

/// The properties that declare a target.
pub const TARGETS: [&str; 5] =
    ["targetNode", "targetClass", "targetSubjectsOf", "targetObjectsOf", "target"];

/// The properties that declare a constraint.
pub const CONSTRAINTS: [&str; 30] = [
    "and",
    "class",
    "closed",
    "datatype",
    "disjoint",
    "equals",
    "expression",
    "hasValue",
    "in",
    "languageIn",
    "lessThan",
    "lessThanOrEquals",
    "maxCount",
    "maxExclusive",
    "maxInclusive",
    "maxLength",
    "minCount",
    "minExclusive",
    "minInclusive",
    "minLength",
    "node",
    "nodeKind",
    "not",
    "or",
    "pattern",
    "property",
    "qualifiedValueShape",
    "sparql",
    "uniqueLang",
    "xone",
];

pub fn classes(triples: &Triples) -> BTreeSet<TermId> {
    let mut classes = triples.instances(rdfs::CLASS.as_str());
    classes.extend(triples.instances(&format!("{OWL}Class")));
    // DASH and SHACL 1.2 have a type for what is both a class and a shape.
    classes.extend(triples.instances("http://datashapes.org/dash#ShapeClass"));
    classes.extend(triples.instances(&format!("{SHACL}ShapeClass")));
    classes
}

/// The nodes that have the type of a shape, a target, a constraint or a rule.
pub fn declared_shapes(triples: &Triples) -> BTreeSet<TermId> {
    let mut shapes = triples.instances(&format!("{SHACL}NodeShape"));
    shapes.extend(triples.instances(&format!("{SHACL}PropertyShape")));
    for name in TARGETS.into_iter().chain(CONSTRAINTS).chain(["rule"]) {
        shapes.extend(triples.with_property(name).iter().map(|(shape, _)| *shape));
    }
    shapes
}

/// Fails if a shape without a target was meant to have one, since it would never be read.
pub fn check_target_spelling(triples: &Triples, shape: TermId) -> Result<()> {
    for (name, _) in triples.properties(shape) {
        let is_meant = |target: &&str| strsim::osa_distance(name, target) <= 2;
        if name.to_ascii_lowercase().starts_with("target") || TARGETS.iter().any(is_meant) {
            return Err(unknown_property(name));
        }
    }
    Ok(())
}

pub fn unknown_property(name: &str) -> Error {
    let error = Error::invalid(format!("sh:{name} is not a property of a shape that Purlin knows"));
    let mut known = TARGETS.into_iter().chain(CONSTRAINTS);
    match known.find(|known| name.len() > 4 && strsim::osa_distance(name, known) == 1) {
        Some(nearest) => error.with_hint(format!("Did you mean sh:{nearest}?")),
        None => error,
    }
}

/// Fails for a property of SHACL that is written with `https`, since it would be ignored.
pub fn check_namespace(triples: &Triples) -> Result<()> {
    let mut predicates = triples.graph.rows().iter().filter_map(|row| triples.graph.iri(row[1]));
    match predicates.find(|iri| iri.starts_with("https://www.w3.org/ns/shacl#")) {
        Some(iri) => Err(Error::invalid(format!(
            "<{iri}> is no term of SHACL, whose namespace is <{SHACL}>"
        ))),
        None => Ok(()),
    }
}

/// Warnings about the entailments that the shapes rely on. An unknown one is an error.
pub fn notices(triples: &Triples) -> Result<Vec<String>> {
    let graph = triples.graph;
    let mut notices = Vec::new();
    for (_, regime) in triples.with_property("entailment") {
        let iri = graph.iri(*regime).unwrap_or_default();
        let regime = graph.term(*regime);
        match iri.strip_prefix("http://www.w3.org/ns/entailment/") {
            _ if iri.strip_prefix(SHACL) == Some("Rules") => {}
            Some("Simple") => {}
            Some("RDFS" | "OWL-RDF-Based") => notices.push(format!(
                "the shapes rely on the entailment {regime}, which they only get if inference is asked for"
            )),
            _ => return Err(Error::invalid(format!("the entailment {regime} is not supported"))),
        }
    }
    Ok(notices)
}
