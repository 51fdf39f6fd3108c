//! Reads edited triples back into a model, without mapping the whole model to triples.

use std::collections::BTreeSet;

use oxigraph::model::{Term, TermRef, Triple, TripleRef};

use crate::graph::ifcowl::{self, EXPRESS, ModelGraph, Vocabulary, XSD};
use crate::history::model_diff::Delta;
use crate::model::entities::EntityId;
use crate::model::identity::{NamedModel, Names};
use crate::model::syntax::rdf::{Graph, Sign};
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

/// Replaces the entities `replaced` of a model by those that `triples` describe. Returns the new
/// model, and the triples that are no part of any entity.
///
/// An entity whose IRI has the form of the model's own takes its name from that IRI. Any other
/// gets a provisional name, which starts with `!new`.
pub fn replace_records(
    base: &ModelGraph,
    replaced: &BTreeSet<EntityId>,
    triples: &Graph,
    vocabulary: &Vocabulary,
) -> Result<(NamedModel, Vec<Triple>)> {
    let is_untouched_entity = |iri: &str| {
        base.owner(iri).is_some_and(|(id, steps)| steps.is_empty() && !replaced.contains(&id))
    };
    let (part, terms, unused) =
        ifcowl::read_part(triples, vocabulary, &is_untouched_entity, &mut Warnings::new())?;
    let mut names = Names::default();
    for term in terms {
        let local_name = match triples.term(term) {
            Term::NamedNode(node) => node.as_str().strip_prefix(&base.prefix),
            _ => None,
        };
        let name = match local_name {
            // With a full stop, it would be the name of a value node or a list cell.
            Some(name) if !name.contains('.') => name.to_owned(),
            _ => format!("!new{term}"),
        };
        let cells = base.named.own(&name).and_then(|id| base.named.names.cells(id));
        names.push(&name, cells);
    }
    let replaced: Vec<_> = replaced.iter().copied().collect();
    let delta = Delta { before: base.named.part(&replaced)?, after: NamedModel::new(part, names) };
    Ok((Delta::apply_all(&base.named, &[delta])?, unused))
}

/// Warns of adding a literal with another datatype than ifcOWL has for its property. A model keeps
/// only the value, and writes each kind of value with one datatype.
pub fn warn_of_other_datatype(
    sign: Sign,
    triple: TripleRef,
    line: impl Into<u64>,
    warnings: &mut Warnings,
) {
    let (Sign::Added, TermRef::Literal(literal)) = (sign, triple.object) else { return };
    let kind = triple.predicate.as_str().strip_prefix(EXPRESS).and_then(|p| p.strip_prefix("has"));
    let datatype = literal.datatype().as_str().strip_prefix(XSD).unwrap_or_default();
    // `2.5` and `3` are how people write a real.
    let is_plain_real = kind == Some("Double") && matches!(datatype, "decimal" | "integer");
    if !is_plain_real && kind.is_some_and(|kind| !kind.eq_ignore_ascii_case(datatype)) {
        warnings.add(WarningKind::LeftOut, line, || {
            format!("the model keeps the value of {literal}, but not its datatype or language")
        });
    }
}
