//! What the readers ensure for a file, checked for a version that arrives in its stored form.

use oxigraph::model::{BlankNodeRef, Literal, NamedNodeRef, Term};
use rustc_hash::FxHashSet;

use crate::history::diff::Item;
use crate::model::entities::{EntityId, Section};
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::TermId;
use crate::model::syntax::step;

/// Whether the item can be written as valid RDF, and a model also as STEP.
pub(crate) fn is_sound(item: &Item) -> bool {
    match item {
        Item::Graph(graph) => (0..graph.terms().len() as TermId).all(|id| is_valid(graph.term(id))),
        Item::Model(named) => {
            named.model.ids().all(|id| is_well_named(named, id))
                && step::check_spelling(&named.model).is_ok()
        }
    }
}

fn is_valid(term: &Term) -> bool {
    match term {
        Term::NamedNode(node) => NamedNodeRef::new(node.as_str()).is_ok(),
        Term::BlankNode(node) => BlankNodeRef::new(node.as_str()).is_ok(),
        Term::Literal(literal) => match literal.language() {
            Some(language) => Literal::new_language_tagged_literal("", language).is_ok(),
            None => NamedNodeRef::new(literal.datatype().as_str()).is_ok(),
        },
    }
}

/// Names and the keys of cells become IRIs without being escaped, and no two may give the same.
fn is_well_named(NamedModel { model, names }: &NamedModel, id: EntityId) -> bool {
    let name = names.get(id);
    let is_fit = |(at, byte): (usize, u8)| match byte {
        b'%' => {
            name.get(at + 1..at + 3).is_some_and(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()))
        }
        b'-' => at > 0,
        _ => byte.is_ascii_alphanumeric() || b"_$~".contains(&byte),
    };
    // Later versions count on from the highest key.
    let are_keys = |keys: &Vec<u32>| {
        let mut seen = FxHashSet::default();
        keys.iter().all(|key| (1..u32::MAX / 2).contains(key) && seen.insert(*key))
    };
    model.section_of(id) != Section::Outside
        && !name.is_empty()
        && name.bytes().enumerate().all(is_fit)
        && names.find(name) == Some(id)
        && names.cells(id).is_none_or(|cells| cells.values().all(are_keys))
}
