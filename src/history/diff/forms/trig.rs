//! The exact difference as TriG, with a removed and an added graph.

use std::io::Write;

use oxigraph::io::RdfFormat;
use oxigraph::model::{NamedNode, Triple};

use crate::graph::ifcowl::{self, Space};
use crate::graph::sparql::HISTORY;
use crate::history::diff::{Diff, Item, Sign};
use crate::model::syntax::rdf;
use crate::support::error::Result;

/// The default graph says which graph is which, in the terms of the history.
pub fn write(diff: &Diff, out: &mut dyn Write) -> Result<()> {
    let mut prefixes =
        vec![("history".to_owned(), HISTORY.to_owned()), ("xsd".into(), ifcowl::XSD.into())];
    if let Some(Item::Model(named)) =
        diff.items.first().and_then(|item| item.new.as_ref().or(item.old.as_ref()))
    {
        let namespace = ifcowl::default_namespace(named.model.schema());
        prefixes.extend(
            Space::ALL.map(|space| (space.prefix().into(), space.namespace(&namespace).into())),
        );
    }
    rdf::write(RdfFormat::TriG, &prefixes, out, |emit| {
        for item in &diff.items {
            let node =
                |ending: &str| NamedNode::new_unchecked(format!("{}/~change{ending}", item.iri));
            let term = |local: &str| NamedNode::new_unchecked(format!("{HISTORY}{local}"));
            let links = [
                ("item", NamedNode::new_unchecked(&item.iri)),
                ("removed", node("/removed")),
                ("added", node("/added")),
            ];
            for (link, object) in links {
                let triple = Triple::new(node(""), term(link), object);
                emit(triple.as_ref().in_graph(oxigraph::model::GraphNameRef::DefaultGraph))?;
            }
            for (sign, graph) in [(Sign::Deleted, node("/removed")), (Sign::Added, node("/added"))]
            {
                item.rows()
                    .filter(|row| row.0 == sign)
                    .try_for_each(|row| emit(row.1.as_ref().in_graph(&graph)))?;
            }
        }
        Ok(())
    })
}
