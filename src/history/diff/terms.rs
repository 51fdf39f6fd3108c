//! Short forms of RDF terms, for summaries and conflicts.

use oxigraph::model::Term;
use serde_json::{Value as Json, json};

pub use crate::support::text::local_name;

/// Shows a literal as its text, a blank node as `[]`, and an IRI in angle brackets.
pub fn term_to_json(term: &Term) -> Json {
    match term {
        Term::Literal(literal) => json!(literal.value()),
        Term::BlankNode(_) => json!("[]"),
        term => json!(term.to_string()),
    }
}

/// Shows no value as null, one value as itself, and several as an array.
pub fn one_or_many(mut values: Vec<Json>) -> Json {
    if values.len() > 1 { values.into() } else { values.pop().unwrap_or_default() }
}
