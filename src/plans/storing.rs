//! Reads the register of a revision, and stages a changed one.

use std::sync::Arc;

use super::register::Register;
use super::triples::ITEM;
use crate::changes::Item;
use crate::formats::rdf::Graph;
use crate::repo::Revision;
use crate::support::error::Result;

impl Register {
    pub fn at(revision: &Revision) -> Result<Self> {
        Self::from_graph(&*revision.graph(ITEM)?)
    }

    /// Changes the register and stages it, if it differs then. Statements in other terms stay.
    pub fn edit<T>(
        next: &mut Revision,
        edit: impl FnOnce(&mut Self, &Revision) -> Result<T>,
    ) -> Result<T> {
        let stored = next.graph(ITEM)?;
        let before = Self::from_graph(&stored)?;
        let mut register = before.clone();
        let result = edit(&mut register, next)?;
        if register != before {
            let mut graph = register.to_graph(next.base());
            let mut foreign = stored.triples().filter(|triple| !is_ours(triple)).peekable();
            if foreign.peek().is_some() {
                graph = graph.triples().chain(foreign).collect::<Graph>();
            }
            next.stage(ITEM, &Item::Graph(Arc::new(graph)))?;
        }
        Ok(result)
    }
}

fn is_ours(triple: &oxigraph::model::TripleRef) -> bool {
    let in_namespace = |iri: &str| iri.starts_with(crate::rdf::PLAN);
    in_namespace(triple.predicate.as_str())
        || matches!(triple.object, oxigraph::model::TermRef::NamedNode(class) if in_namespace(class.as_str()))
}
