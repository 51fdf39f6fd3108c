//! An RDF graph in memory, with the indexes that patterns without a subject need.

use std::sync::{Arc, OnceLock};

use oxigraph::model::vocab::rdf;

use super::{Estimate, Progress, Statistic};
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::column::Buckets;

/// A look-up gives this many triples at a time.
const TRIPLES_PER_BATCH: usize = 256;

pub struct PlainMount {
    pub graph: Arc<Graph>,
    /// Whether it was generated from a schema, and so names no entity of any model.
    pub(super) is_vocabulary: bool,
    /// The positions of the triples for each predicate, sorted by subject.
    by_predicate: OnceLock<Buckets<u32>>,
    /// The positions of the triples for each object, sorted by predicate.
    by_object: OnceLock<Buckets<u32>>,
}

impl PlainMount {
    pub fn new(graph: Arc<Graph>) -> Arc<Self> {
        Arc::new(Self {
            graph,
            is_vocabulary: false,
            by_predicate: OnceLock::new(),
            by_object: OnceLock::new(),
        })
    }

    /// Mounts the ontology or the class hierarchy of a schema.
    pub fn of_vocabulary(graph: Graph) -> Arc<Self> {
        Arc::new(Self {
            graph: Arc::new(graph),
            is_vocabulary: true,
            by_predicate: OnceLock::new(),
            by_object: OnceLock::new(),
        })
    }

    fn row(&self, position: u32) -> [TermId; 3] {
        self.graph.rows()[position as usize]
    }

    fn predicate_index(&self) -> &Buckets<u32> {
        self.by_predicate.get_or_init(|| {
            Buckets::new(self.graph.terms().len(), |sort| {
                for (position, [_, predicate, _]) in (0..).zip(self.graph.rows()) {
                    sort.add(*predicate as usize, position);
                }
            })
        })
    }

    fn with_predicate(&self, predicate: TermId) -> &[u32] {
        self.predicate_index().get(predicate as usize)
    }

    fn with_object(&self, predicate: Option<TermId>, object: TermId) -> &[u32] {
        let index = self.by_object.get_or_init(|| {
            let terms = self.graph.terms().len();
            Buckets::new(terms, |sort| {
                for position in (0..terms as TermId).flat_map(|term| self.with_predicate(term)) {
                    sort.add(self.row(*position)[2] as usize, *position);
                }
            })
        });
        let positions = index.get(object as usize);
        let Some(predicate) = predicate else { return positions };
        let start = positions.partition_point(|position| self.row(*position)[1] < predicate);
        let end = positions.partition_point(|position| self.row(*position)[1] <= predicate);
        &positions[start..end]
    }

    fn about(
        &self,
        subject: TermId,
        predicate: Option<TermId>,
        object: Option<TermId>,
    ) -> &[[TermId; 3]] {
        let rows = &self.graph.rows()[self.graph.about(subject)];
        let Some(predicate) = predicate else { return rows };
        let start = rows.partition_point(|row| *row < [subject, predicate, object.unwrap_or(0)]);
        let end =
            rows.partition_point(|row| *row <= [subject, predicate, object.unwrap_or(TermId::MAX)]);
        &rows[start..end]
    }

    pub fn has_predicate(&self, term: TermId) -> bool {
        !self.with_predicate(term).is_empty()
    }

    /// Hands over some more triples that fit. `position` starts at 0, and says where to go on.
    pub(super) fn find(
        &self,
        pattern: [Option<TermId>; 3],
        position: &mut usize,
        mut add: impl FnMut([TermId; 3]),
    ) -> Progress {
        let [subject, predicate, object] = pattern;
        let start = *position;
        *position += TRIPLES_PER_BATCH;
        let positions = match pattern {
            [None, _, Some(object)] => self.with_object(predicate, object),
            [None, Some(predicate), None] => self.with_predicate(predicate),
            _ => {
                let rows = subject
                    .map_or(self.graph.rows(), |subject| self.about(subject, predicate, object));
                for row in rows[start..].iter().take(TRIPLES_PER_BATCH) {
                    if object.is_none_or(|object| object == row[2]) {
                        add(*row);
                    }
                }
                return Progress::until(*position, rows.len());
            }
        };
        for found in positions[start..].iter().take(TRIPLES_PER_BATCH) {
            add(self.row(*found));
        }
        Progress::until(*position, positions.len())
    }

    pub(super) fn count_with_object(&self, predicate: Option<TermId>, object: TermId) -> Estimate {
        Estimate::indexed(self.with_object(predicate, object).len() as f64)
    }

    /// Any statistic but [`Statistic::WithObject`], from a sample of the predicate's triples.
    pub(super) fn statistic(&self, predicate: Option<TermId>, statistic: Statistic) -> Estimate {
        const SAMPLE: usize = 32;
        let total =
            predicate.map_or(self.graph.len(), |predicate| self.with_predicate(predicate).len());
        if statistic == Statistic::Total || total == 0 {
            return Estimate::indexed(total as f64);
        }
        let sample = (0..total).step_by(total.div_ceil(SAMPLE)).map(|at| match predicate {
            Some(predicate) => self.row(self.with_predicate(predicate)[at]),
            None => self.row(at as u32),
        });
        let size = sample.len() as f64;
        Estimate::indexed(if statistic == Statistic::PerSubject {
            // A subject is sampled as often as it has triples, which the harmonic mean undoes.
            size / sample
                .map(|row| 1.0 / self.about(row[0], predicate, None).len() as f64)
                .sum::<f64>()
        } else if predicate.is_some() && predicate == self.graph.terms().find(rdf::TYPE) {
            // A class that a query looks up comes from an ontology, so it is no typical triple's object.
            size / sample
                .map(|row| 1.0 / self.with_object(predicate, row[2]).len() as f64)
                .sum::<f64>()
        } else {
            sample.map(|row| self.with_object(predicate, row[2]).len() as f64).sum::<f64>() / size
        })
    }
}
