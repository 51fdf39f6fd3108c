//! Refuses shapes that are recursive, too deep or too large.
//!
//! The engine copies a shape into each one that uses it. Recursion would overflow its stack, and a
//! few shapes that each use the next twice would fill the memory. A depth-first walk measures each
//! node once.

use oxigraph::model::vocab::rdf;
use rustc_hash::FxHashMap;

use super::parameters::{ValueKind, parameter, shacl_name};
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::error::{Error, Result};
use crate::support::limits;

/// The measures of a node once all that it uses is copied into it.
#[derive(Clone, Copy)]
struct Expansion {
    /// The number of shapes and paths, counting each use and the node itself.
    size: usize,
    /// The number of levels below the node.
    levels: usize,
}

pub fn check_limits(shapes: &Graph) -> Result<()> {
    let mut measured = FxHashMap::default();
    for &[subject, ..] in shapes.rows() {
        measure(shapes, subject, &mut measured, 0)?;
    }
    Ok(())
}

/// Measures a node that lies `depth` levels down. In `measured`, `None` marks the nodes that the
/// walk is still inside of.
fn measure(
    shapes: &Graph,
    node: TermId,
    measured: &mut FxHashMap<TermId, Option<Expansion>>,
    depth: usize,
) -> Result<Expansion> {
    let known = match measured.get(&node) {
        Some(None) => return Err(recursion_error(shapes, node)),
        Some(known) => *known,
        None => None,
    };
    if depth + known.map_or(0, |known| known.levels) > limits::VALUE_DEPTH {
        return Err(limits::exceeded("the nesting of shapes", limits::VALUE_DEPTH));
    }
    if let Some(known) = known {
        return Ok(known);
    }
    measured.insert(node, None);
    let mut expansion = Expansion { size: 1, levels: 0 };
    for &row in &shapes.rows()[shapes.about(node)] {
        for part in used_nodes(shapes, row)? {
            let inner = measure(shapes, part, measured, depth + 1)?;
            expansion.size += inner.size;
            expansion.levels = expansion.levels.max(inner.levels + 1);
        }
    }
    if expansion.size > limits::EXPANDED_SHAPES {
        return Err(limits::exceeded("the expansion of one shape", limits::EXPANDED_SHAPES));
    }
    measured.insert(node, Some(expansion));
    Ok(expansion)
}

/// Returns the shapes and paths that one triple makes a part of its subject.
fn used_nodes(shapes: &Graph, [subject, predicate, object]: [TermId; 3]) -> Result<Vec<TermId>> {
    let name = shacl_name(shapes, predicate).unwrap_or_default();
    Ok(match (name, parameter(name).map(|parameter| parameter.kind)) {
        ("and" | "or" | "xone" | "alternativePath", _) => shapes.list(object).unwrap_or_default(),
        // An IRI in a path is a property, even if it is a shape too.
        (_, Some(ValueKind::Path)) if shapes.iri(object).is_some() => Vec::new(),
        (_, Some(ValueKind::Shape | ValueKind::Path)) => vec![object],
        _ if shapes.iri(predicate) == Some(rdf::FIRST.as_str()) => {
            let members = shapes.list(subject).ok_or_else(|| recursion_error(shapes, subject))?;
            members.into_iter().filter(|member| shapes.iri(*member).is_none()).collect()
        }
        _ => Vec::new(),
    })
}

fn recursion_error(shapes: &Graph, node: TermId) -> Error {
    let place = shapes.iri(node).map_or("a shape or list".into(), |iri| format!("<{iri}>"));
    Error::invalid(format!("{place} refers to itself; recursive shapes are not supported"))
}
