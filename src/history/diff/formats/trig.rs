//! The exact difference as TriG, with a removed and an added graph.

use std::io::Write;

use oxigraph::io::RdfFormat;
use oxigraph::model::{GraphNameRef, NamedNode, Triple};

use crate::graph::ifcowl::{self, Space};
use crate::graph::sparql::HISTORY;
use crate::history::diff::{Item, ItemDiff, Sign};
use crate::model::syntax::rdf;
use crate::support::error::Result;

/// Writes a graph of removed and a graph of added triples for each item. The default graph says
/// which is which, in the vocabulary of the history.
pub fn write(items: &[ItemDiff], out: &mut dyn Write) -> Result<()> {
    rdf::write(RdfFormat::TriG, &prefixes(items), out, |emit| {
        for item in items {
            let change = NamedNode::new_unchecked(format!("{}/~change", item.iri));
            let removed = NamedNode::new_unchecked(format!("{}/removed", change.as_str()));
            let added = NamedNode::new_unchecked(format!("{}/added", change.as_str()));
            for (property, object) in [
                ("item", NamedNode::new_unchecked(&item.iri)),
                ("removed", removed.clone()),
                ("added", added.clone()),
            ] {
                let predicate = NamedNode::new_unchecked(format!("{HISTORY}{property}"));
                let triple = Triple::new(change.clone(), predicate, object);
                emit(triple.as_ref().in_graph(GraphNameRef::DefaultGraph))?;
            }
            for (sign, graph) in [(Sign::Deleted, removed), (Sign::Added, added)] {
                for triple in item.triples(sign) {
                    emit(triple.as_ref().in_graph(&graph))?;
                }
            }
        }
        Ok(())
    })
}

/// Returns the prefixes to declare. They include those of ifcOWL if the first item is a model.
fn prefixes(items: &[ItemDiff]) -> Vec<(String, String)> {
    let mut prefixes =
        vec![("history".to_owned(), HISTORY.to_owned()), ("xsd".into(), ifcowl::XSD.into())];
    let first = items.first().and_then(|item| item.new.as_ref().or(item.old.as_ref()));
    if let Some(Item::Model(named)) = first {
        let namespace = ifcowl::default_namespace(named.model.schema());
        for space in Space::ALL {
            prefixes.push((space.prefix().into(), space.namespace(&namespace).into()));
        }
    }
    prefixes
}
