//! Refuses shapes that the engine would not evaluate in full, since it skips what it does not
//! understand.

use oxigraph::model::{self as ox, Term, TermRef, TripleRef};
use spargebra::SparqlParser;

use super::parameters::{Parameter, ValueKind, parameter, shacl_name};
use crate::graph::sparql::{SHACL, parse_with};
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::{Error, Result};

/// Fails at the first triple that would not be evaluated. The shapes must have passed
/// `expansion::check_limits`, since paths are followed recursively here.
pub fn check_shapes(shapes: &Graph, data: &Graph) -> Result<()> {
    let plain: ox::Graph = shapes.triples().collect();
    let mut statements: Vec<_> = shapes.rows().iter().zip(shapes.triples()).collect();
    // Queries come first. Checking other triples calls the engine, which must not get to parse a
    // query that has not been checked.
    statements
        .sort_by_key(|(row, _)| !matches!(shacl_name(shapes, row[1]), Some("select" | "ask")));
    for (&[subject, predicate, object], triple) in statements {
        let Some(name) = shacl_name(shapes, predicate) else { continue };
        let problem = why_malformed(shapes, subject, name, object)
            .or_else(|| why_unsupported(shapes, data, subject, name, object))
            .or_else(|| why_unparsable(&plain, name, triple));
        if let Some(problem) = problem {
            let place = shapes.iri(subject).map_or("a shape".into(), |iri| format!("<{iri}>"));
            return Err(Error::invalid(format!("sh:{name} of {place} {problem}")));
        }
    }
    Ok(())
}

/// Returns a subject's first value for the SHACL property with this local name.
fn shacl_value(shapes: &Graph, subject: TermId, name: &str) -> Option<TermId> {
    shapes.objects(subject, &format!("{SHACL}{name}")).next()
}

fn literal_text(shapes: &Graph, term: TermId) -> Option<&str> {
    if let Term::Literal(literal) = shapes.term(term) { Some(literal.value()) } else { None }
}

/// Says how a triple with the predicate `sh:{name}` breaks the syntax rules of SHACL, if it does.
/// Like the other `why_` functions, it returns the rest of a sentence about the property.
fn why_malformed(shapes: &Graph, subject: TermId, name: &str, object: TermId) -> Option<String> {
    let Some(Parameter { kind, repeats }) = parameter(name) else {
        return Some("is not part of SHACL Core or SHACL-SPARQL".into());
    };
    let is_single = !repeats || matches!(name, "in" | "languageIn" | "qualifiedValueShape");
    if is_single && shapes.objects(subject, &format!("{SHACL}{name}")).count() > 1 {
        return Some("has several values, and takes one".into());
    }
    let literal = literal_text(shapes, object);
    let (fits, wanted) = match kind {
        ValueKind::Count => (
            literal.is_some_and(|text| text.parse::<i32>().is_ok_and(|count| count >= 0)),
            "a count",
        ),
        ValueKind::Boolean => (matches!(literal, Some("true" | "false")), "true or false"),
        ValueKind::Literal => (literal.is_some(), "a literal"),
        ValueKind::Iri => (shapes.iri(object).is_some(), "an IRI"),
        ValueKind::Path => (literal.is_none(), "a path"),
        ValueKind::Node | ValueKind::Shape => (
            !shapes.about(object).is_empty() || shapes.term(object).is_blank_node(),
            "a node that the file describes",
        ),
        ValueKind::List => (shapes.list(object).is_some(), "a list"),
        ValueKind::Anything => (true, ""),
    };
    // The standard lets sh:prefixes name a resource without declarations.
    (!fits && name != "prefixes")
        .then(|| format!("has {} in place of {wanted}", shapes.term(object)))
}

/// Says why the engine would skip a well-formed triple or evaluate it wrongly, if it would.
fn why_unsupported(
    shapes: &Graph,
    data: &Graph,
    subject: TermId,
    name: &str,
    object: TermId,
) -> Option<String> {
    let has = |node, name| shacl_value(shapes, node, name).is_some();
    let problem = match name {
        "pattern" => {
            let error = regex::Regex::new(literal_text(shapes, object)?).err()?.to_string();
            return Some(format!("cannot be used: {}", error.lines().last()?));
        }
        "flags" if !literal_text(shapes, object)?.chars().all(|flag| "ims".contains(flag)) => {
            "is only supported with i, m and s"
        }
        "property" if !has(object, "path") => "has no sh:path",
        "path" if inverts_literals(shapes, data, &shapes.list(object)?) => {
            "goes back from a literal, which is not supported"
        }
        "closed" if has(subject, "path") => "is only supported on node shapes",
        "or" | "xone" | "in" if shapes.list(object)?.is_empty() => "is an empty list",
        "target" | "sparql" if !has(object, "select") => "is only supported with sh:select",
        "qualifiedMinCount" | "qualifiedMaxCount" if !has(subject, "qualifiedValueShape") => {
            "has no sh:qualifiedValueShape"
        }
        "qualifiedValueShape"
            if reaches_literals(shapes, data, shacl_value(shapes, subject, "path")?) =>
        {
            "is not supported on a path whose values are literals"
        }
        _ => return None,
    };
    Some(problem.into())
}

/// Whether a sequence path has an inverse step right after one that leads to literals.
fn inverts_literals(shapes: &Graph, data: &Graph, steps: &[TermId]) -> bool {
    let is_inverse = |step| shacl_value(shapes, step, "inversePath").is_some();
    steps.windows(2).any(|pair| is_inverse(pair[1]) && reaches_literals(shapes, data, pair[0]))
}

/// Whether a path can end with a property that has a literal anywhere in the data.
fn reaches_literals(shapes: &Graph, data: &Graph, path: TermId) -> bool {
    if let Some(iri) = shapes.iri(path) {
        let property = data.find_iri(iri);
        return data.rows().iter().any(|r| Some(r[1]) == property && data.term(r[2]).is_literal());
    }
    let ends: Vec<_> = if let Some(steps) = shapes.list(path) {
        steps.last().copied().into_iter().collect()
    } else if let Some(alternatives) = shacl_value(shapes, path, "alternativePath") {
        shapes.list(alternatives).unwrap_or_default()
    } else {
        let repetitions = ["zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"];
        repetitions.into_iter().filter_map(|name| shacl_value(shapes, path, name)).collect()
    };
    ends.into_iter().any(|end| reaches_literals(shapes, data, end))
}

/// Says why a query or a shape cannot be parsed, or that a query calls a service. The engine
/// reports its own parse errors only for a shape that no other one holds, so each is parsed here on
/// its own.
fn why_unparsable(shapes: &ox::Graph, name: &str, triple: TripleRef) -> Option<String> {
    if let ("select" | "ask", TermRef::Literal(query)) = (name, triple.object) {
        let prefixes = shacl_rust::utils::parse_shacl_prefixes(shapes, triple.subject);
        let declared: String =
            prefixes.iter().map(|(prefix, iri)| format!("PREFIX {prefix}: <{iri}> ")).collect();
        let query = declared + &query.value().replace("$PATH", "<urn:purlin:path>");
        return match parse_with(&query, None, SparqlParser::parse_query) {
            Ok(query) => query.to_sse().contains("(service ").then(|| "calls a service".into()),
            Err(error) => Some(format!("is no SPARQL query: {error}")),
        };
    }
    if !matches!(name, "path" | "sparql" | "nodeKind") {
        return None;
    }
    let error = shacl_rust::parser::parse_shape(shapes, triple.subject, None).err()?;
    Some(format!("is not supported: {error}"))
}
