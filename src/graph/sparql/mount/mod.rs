//! A graph that is queried where it lies, as integers, without being loaded into the store.

mod index;
mod model_terms;

use std::sync::Arc;

use oxigraph::model::{Term, TermRef};

pub use self::index::Index;
use self::model_terms::ModelTerms;
use super::view::canonical_literal;
use crate::graph::ifcowl::ModelGraph;
use crate::model::syntax::rdf::{Graph, TermId, Terms};

pub struct Mount {
    dictionary: Dictionary,
    pub index: Index,
}

enum Dictionary {
    Model(Box<ModelTerms>),
    Plain(Terms),
}

/// Where another mounted graph has a term.
pub enum Twin {
    At(TermId),
    Absent,
    /// Only spelling the term out and looking for it will tell.
    Unknown,
}

impl Mount {
    pub fn of_model(graph: ModelGraph) -> Arc<Self> {
        let names = graph.named.names.clone();
        let mount = || {
            let (terms, rows) = ModelTerms::number(graph);
            let index = Index::new(rows, terms.len());
            Arc::new(Self { dictionary: Dictionary::Model(Box::new(terms)), index })
        };
        // Numbering rarely needs a name, so the two go side by side. A thread of rayon's could
        // take up other work while it waits, and ask for the very cache that is being filled.
        std::thread::scope(|scope| {
            // Without a thread, the names are worked out when they are first used.
            _ = std::thread::Builder::new().spawn_scoped(scope, || names.settle());
            mount()
        })
    }

    pub fn of_graph(graph: &Graph) -> Arc<Self> {
        let mut terms = Terms::default();
        let all =
            (0..graph.terms().len() as TermId).map(|id| canonical_literal(graph.term(id).clone()));
        let ids: Vec<_> = all.map(|term| terms.add(term.as_ref())).collect();
        let mut rows: Vec<_> =
            graph.rows().iter().map(|row| row.map(|id| ids[id as usize])).collect();
        // Two spellings of one number have become one term.
        rows.sort_unstable();
        rows.dedup();
        Arc::new(Self {
            index: Index::new(rows, terms.len()),
            dictionary: Dictionary::Plain(terms),
        })
    }

    pub fn term(&self, id: TermId) -> Term {
        match &self.dictionary {
            Dictionary::Model(terms) => terms.term(id),
            Dictionary::Plain(terms) => terms.get(id).clone(),
        }
    }

    /// The number of a term in the form that a store gives it.
    pub fn find(&self, term: TermRef) -> Option<TermId> {
        match &self.dictionary {
            Dictionary::Model(terms) => terms.find(term),
            Dictionary::Plain(terms) => terms.find(term),
        }
    }

    /// The value of a term if it is a double, which spares printing and parsing it.
    pub fn double(&self, id: TermId) -> Option<f64> {
        if let Dictionary::Model(terms) = &self.dictionary { terms.double(id) } else { None }
    }

    /// This term in `other`, as far as their numbers tell.
    #[inline]
    pub fn twin(&self, id: TermId, other: &Self) -> Twin {
        match (&self.dictionary, &other.dictionary) {
            (Dictionary::Model(own), Dictionary::Model(other)) => own.twin(id, other),
            _ => Twin::Unknown,
        }
    }
}
