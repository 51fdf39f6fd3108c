//! Reads edited triples back into a model, without mapping the whole model to triples.

use std::collections::BTreeSet;

use oxigraph::model::{Term, Triple};

use crate::graph::ifcowl::{self, ModelGraph, Vocabulary};
use crate::history::model_diff::Delta;
use crate::model::entities::EntityId;
use crate::model::identity::{NamedModel, Names};
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;
use crate::support::warning::Warnings;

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
