//! A graph of an Oxigraph store, in memory or on disk. A store holds each number, boolean and time
//! in one canonical form, whatever form it was given.

use std::fs::File;
use std::sync::Arc;

use oxigraph::model::{NamedNode, NamedOrBlankNode, Term, Triple};
use oxigraph::store::{QuadIter, Store};

use super::{Cursor, Estimate, GraphName, Progress, Statistic};
use crate::support::error::Result;

pub struct SharedStore {
    pub store: Store,
    /// Keeps writers away from a store on disk for as long as an answer reads it.
    pub _lock: Option<File>,
}

#[derive(Clone)]
pub struct StoredMount {
    pub shared: Arc<SharedStore>,
    pub name: GraphName,
}

impl StoredMount {
    /// `None` if the pattern has a term in a position that no triple can have it in.
    fn quads(&self, [subject, predicate, object]: [Option<Term>; 3]) -> Option<QuadIter<'static>> {
        let subject = subject.map(NamedOrBlankNode::try_from).transpose().ok()?;
        let predicate = predicate.map(NamedNode::try_from).transpose().ok()?;
        Some(self.shared.store.quads_for_pattern(
            subject.as_ref().map(NamedOrBlankNode::as_ref),
            predicate.as_ref().map(NamedNode::as_ref),
            object.as_ref().map(Term::as_ref),
            Some(self.name.as_ref().into()),
        ))
    }

    /// Hands over some more triples that fit.
    pub(super) fn find(
        &self,
        pattern: [Option<Term>; 3],
        cursor: &mut Cursor,
        mut add: impl FnMut(Triple),
    ) -> Result<Progress> {
        const TRIPLES_PER_BATCH: usize = 64;
        if cursor.stored.is_none() {
            cursor.stored = self.quads(pattern).map(Box::new);
        }
        let Some(quads) = &mut cursor.stored else { return Ok(Progress::Done) };
        for _ in 0..TRIPLES_PER_BATCH {
            let Some(quad) = quads.next() else { return Ok(Progress::Done) };
            add(quad?.into());
        }
        Ok(Progress::More)
    }

    /// A store keeps no counts, so this counts triples up to a limit. `object` is that of
    /// [`Statistic::WithObject`].
    pub(super) fn statistic(
        &self,
        predicate: Option<Term>,
        statistic: Statistic,
        object: Option<Term>,
    ) -> Estimate {
        const MOST_COUNTED: usize = 5000;
        let count =
            |pattern| self.quads(pattern).into_iter().flatten().take(MOST_COUNTED).count() as f64;
        let first = || self.quads([None, predicate.clone(), None])?.next()?.ok();
        Estimate::indexed(match statistic {
            Statistic::PerSubject => first()
                .map_or(0.0, |quad| count([Some(quad.subject.into()), predicate.clone(), None])),
            Statistic::PerObject => {
                first().map_or(0.0, |quad| count([None, predicate.clone(), Some(quad.object)]))
            }
            _ => {
                let counted = count([None, predicate.clone(), object]);
                // The true number may be far above the limit.
                if counted == MOST_COUNTED as f64 { 20.0 * counted } else { counted }
            }
        })
    }
}
