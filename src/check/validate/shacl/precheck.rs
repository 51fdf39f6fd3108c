//! Guards the engine, which passes over what it does not understand and overflows on recursion.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{self as ox, Term, TermRef, TripleRef};
use rustc_hash::FxHashMap;
use spargebra::SparqlParser;

use crate::graph::sparql::{SHACL, parse_with};
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::{Error, Result};
use crate::support::limits;

#[derive(Clone, Copy, Eq, PartialEq)]
enum Takes {
    Count,
    Boolean,
    Literal,
    Iri,
    Node,
    Shape,
    Path,
    List,
    Anything,
}

/// The SHACL properties that are evaluated or mean nothing to validation: what they take, and
/// whether a shape may have several values.
const PARAMETERS: [(Takes, bool, &str); 13] = [
    (Takes::Count, false, "minCount maxCount minLength maxLength"),
    (Takes::Count, false, "qualifiedMinCount qualifiedMaxCount"),
    (Takes::Boolean, false, "closed deactivated uniqueLang qualifiedValueShapesDisjoint optional"),
    (Takes::Literal, false, "minInclusive maxInclusive minExclusive maxExclusive pattern flags"),
    (Takes::Literal, false, "select ask prefix namespace"),
    (Takes::Iri, false, "datatype nodeKind severity"),
    (Takes::Iri, true, "class equals disjoint lessThan lessThanOrEquals"),
    (Takes::Iri, true, "targetClass targetSubjectsOf targetObjectsOf"),
    (Takes::Node, true, "sparql target prefixes declare parameter validator nodeValidator"),
    (Takes::Shape, true, "property node not qualifiedValueShape"),
    (Takes::Path, false, "path inversePath zeroOrMorePath oneOrMorePath zeroOrOnePath"),
    (Takes::List, true, "and or xone in languageIn ignoredProperties alternativePath"),
    (
        Takes::Anything,
        true,
        "hasValue targetNode message name description order group defaultValue labelTemplate \
         propertyValidator shapesGraph suggestedShapesGraph",
    ),
];

fn parameter(name: &str) -> Option<(Takes, bool)> {
    let found = PARAMETERS.iter().find(|(.., names)| names.split(' ').any(|known| known == name));
    found.map(|(takes, repeats, _)| (*takes, *repeats))
}

/// Refuses shapes of which any part would not be evaluated.
pub fn check(shapes: &Graph, data: &Graph) -> Result<()> {
    let mut sizes = FxHashMap::default();
    for &[subject, ..] in shapes.rows() {
        expanded_size(shapes, subject, &mut sizes, 0)?;
    }
    let plain: ox::Graph = shapes.triples().collect();
    let mut statements: Vec<_> = shapes.rows().iter().zip(shapes.triples()).collect();
    // The engine must not get to parse a query that has not been checked.
    statements.sort_by_key(|(row, _)| !matches!(local(shapes, row[1]), Some("select" | "ask")));
    for (&[subject, predicate, object], triple) in statements {
        let Some(name) = local(shapes, predicate) else { continue };
        let problem = malformed(shapes, subject, name, object)
            .or_else(|| beyond_engine(shapes, data, subject, name, object))
            .or_else(|| unparsed(&plain, name, triple));
        if let Some(problem) = problem {
            let place = shapes.iri(subject).map_or("a shape".into(), |iri| format!("<{iri}>"));
            return Err(Error::invalid(format!("sh:{name} of {place} {problem}")));
        }
    }
    Ok(())
}

fn local(shapes: &Graph, term: TermId) -> Option<&str> {
    shapes.iri(term)?.strip_prefix(SHACL)
}

fn value(shapes: &Graph, subject: TermId, name: &str) -> Option<TermId> {
    shapes.objects(subject, &format!("{SHACL}{name}")).next()
}

fn text(shapes: &Graph, term: TermId) -> Option<&str> {
    if let Term::Literal(literal) = shapes.term(term) { Some(literal.value()) } else { None }
}

/// The number of shapes, paths and list cells below a node, counting each use, and their levels.
fn expanded_size(
    shapes: &Graph,
    node: TermId,
    sizes: &mut FxHashMap<TermId, Option<(usize, usize)>>,
    depth: usize,
) -> Result<(usize, usize)> {
    let recursive = || {
        let place = shapes.iri(node).map_or("a shape or list".into(), |iri| format!("<{iri}>"));
        Error::invalid(format!("{place} refers to itself; recursive shapes are not supported"))
    };
    let known = sizes.get(&node).map(|known| known.ok_or_else(recursive)).transpose()?;
    if depth + known.map_or(0, |(_, levels)| levels) > limits::VALUE_DEPTH {
        return Err(limits::exceeded("the nesting of shapes", limits::VALUE_DEPTH));
    }
    if let Some(known) = known {
        return Ok(known);
    }
    sizes.insert(node, None);
    let (mut size, mut levels) = (1, 0);
    for &[_, predicate, object] in &shapes.rows()[shapes.about(node)] {
        let name = local(shapes, predicate).unwrap_or_default();
        let parts = match (name, parameter(name)) {
            ("and" | "or" | "xone" | "alternativePath", _) => shapes.list(object),
            (_, Some((Takes::Path, _))) if shapes.iri(object).is_some() => None,
            (_, Some((Takes::Shape | Takes::Path, _))) => Some(vec![object]),
            _ if shapes.iri(predicate) == Some(rdf::FIRST.as_str()) => {
                let all = shapes.list(node).ok_or_else(recursive)?;
                Some(all.into_iter().filter(|member| shapes.iri(*member).is_none()).collect())
            }
            _ => None,
        };
        for part in parts.into_iter().flatten() {
            let (below, inner) = expanded_size(shapes, part, sizes, depth + 1)?;
            (size, levels) = (size + below, levels.max(inner + 1));
        }
    }
    if size > limits::EXPANDED_SHAPES {
        return Err(limits::exceeded("the expansion of one shape", limits::EXPANDED_SHAPES));
    }
    sizes.insert(node, Some((size, levels)));
    Ok((size, levels))
}

fn malformed(shapes: &Graph, subject: TermId, name: &str, object: TermId) -> Option<String> {
    let Some((takes, repeats)) = parameter(name) else {
        return Some("is not part of SHACL Core or SHACL-SPARQL".into());
    };
    let is_single = !repeats || matches!(name, "in" | "languageIn" | "qualifiedValueShape");
    if is_single && shapes.objects(subject, &format!("{SHACL}{name}")).count() > 1 {
        return Some("has several values, and takes one".into());
    }
    let literal = text(shapes, object);
    let (fits, wanted) = match takes {
        Takes::Count => (
            literal.is_some_and(|text| text.parse::<i32>().is_ok_and(|count| count >= 0)),
            "a count",
        ),
        Takes::Boolean => (matches!(literal, Some("true" | "false")), "true or false"),
        Takes::Literal => (literal.is_some(), "a literal"),
        Takes::Iri => (shapes.iri(object).is_some(), "an IRI"),
        Takes::Path => (literal.is_none(), "a path"),
        Takes::Node | Takes::Shape => (
            !shapes.about(object).is_empty() || shapes.term(object).is_blank_node(),
            "a node that the file describes",
        ),
        Takes::List => (shapes.list(object).is_some(), "a list"),
        Takes::Anything => (true, ""),
    };
    // The standard lets sh:prefixes name a resource without declarations.
    (!fits && name != "prefixes")
        .then(|| format!("has {} in place of {wanted}", shapes.term(object)))
}

fn beyond_engine(
    shapes: &Graph,
    data: &Graph,
    subject: TermId,
    name: &str,
    object: TermId,
) -> Option<String> {
    let has = |node, name| value(shapes, node, name).is_some();
    let problem = match name {
        "pattern" => {
            let error = regex::Regex::new(text(shapes, object)?).err()?.to_string();
            return Some(format!("cannot be used: {}", error.lines().last()?));
        }
        "flags" if !text(shapes, object)?.chars().all(|flag| "ims".contains(flag)) => {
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
            if reaches_literals(shapes, data, value(shapes, subject, "path")?) =>
        {
            "is not supported on a path whose values are literals"
        }
        _ => return None,
    };
    Some(problem.into())
}

fn inverts_literals(shapes: &Graph, data: &Graph, steps: &[TermId]) -> bool {
    let is_inverse = |step| value(shapes, step, "inversePath").is_some();
    steps.windows(2).any(|pair| is_inverse(pair[1]) && reaches_literals(shapes, data, pair[0]))
}

fn reaches_literals(shapes: &Graph, data: &Graph, path: TermId) -> bool {
    if let Some(iri) = shapes.iri(path) {
        let property = data.find_iri(iri);
        return data.rows().iter().any(|r| Some(r[1]) == property && data.term(r[2]).is_literal());
    }
    let ends = match (shapes.list(path), value(shapes, path, "alternativePath")) {
        (Some(steps), _) => steps.last().copied().into_iter().collect(),
        (_, Some(list)) => shapes.list(list).unwrap_or_default(),
        _ => ["zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"]
            .into_iter()
            .filter_map(|name| value(shapes, path, name))
            .collect::<Vec<_>>(),
    };
    ends.into_iter().any(|end| reaches_literals(shapes, data, end))
}

/// The engine only reports what it cannot parse in a shape that no other one holds.
fn unparsed(shapes: &ox::Graph, name: &str, triple: TripleRef) -> Option<String> {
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
