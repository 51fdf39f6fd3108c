//! Triples of integers, sorted for every pattern by counting.

use std::sync::OnceLock;

use crate::model::syntax::rdf::TermId;

pub struct Index {
    /// By subject: predicate and object.
    forward: Buckets<[TermId; 2]>,
    /// By object: predicate and subject.
    backward: OnceLock<Buckets<[TermId; 2]>>,
    /// By predicate: each subject that has it.
    subjects: OnceLock<Buckets<TermId>>,
    /// By term, up to the last predicate.
    is_predicate: Vec<bool>,
    terms: usize,
}

struct Buckets<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Buckets<T> {
    /// `each` is called twice, and hands every key and item to its argument.
    fn new(keys: usize, each: impl Fn(&mut Filler<T>)) -> Self {
        let mut filler = Filler { starts: vec![0; keys + 2], items: Vec::new() };
        each(&mut filler);
        (1..keys + 2).for_each(|key| filler.starts[key] += filler.starts[key - 1]);
        filler.items = vec![T::default(); filler.starts[keys + 1] as usize];
        each(&mut filler);
        filler.starts.pop();
        Self { starts: filler.starts, items: filler.items }
    }

    fn range(&self, key: TermId) -> (u32, u32) {
        self.starts.get(key as usize..key as usize + 2).map_or((0, 0), |ends| (ends[0], ends[1]))
    }
}

/// Counts while it has no room for items, and then places them.
struct Filler<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Filler<T> {
    #[inline]
    fn add(&mut self, key: TermId, item: T) {
        if self.items.is_empty() {
            self.starts[key as usize + 2] += 1;
        } else {
            let next = &mut self.starts[key as usize + 1];
            self.items[*next as usize] = item;
            *next += 1;
        }
    }
}

impl Buckets<[TermId; 2]> {
    fn sorted(mut self) -> Self {
        for ends in self.starts.windows(2).filter(|ends| ends[1] - ends[0] > 1) {
            self.items[ends[0] as usize..ends[1] as usize].sort_unstable();
        }
        self
    }

    /// The positions of a key's pairs that start with `first` and, if so, end with `second`.
    fn narrow(&self, key: TermId, first: Option<TermId>, second: Option<TermId>) -> (u32, u32) {
        let (start, end) = self.range(key);
        let Some(first) = first else { return (start, end) };
        let items = &self.items[start as usize..end as usize];
        let low = items.partition_point(|item| *item < [first, second.unwrap_or(0)]);
        let high = items.partition_point(|item| *item <= [first, second.unwrap_or(TermId::MAX)]);
        (start + low as u32, start + high as u32)
    }

    #[inline]
    fn for_each(&self, mut visit: impl FnMut(TermId, [TermId; 2])) {
        for (key, ends) in (0..).zip(self.starts.windows(2)) {
            self.items[ends[0] as usize..ends[1] as usize]
                .iter()
                .for_each(|item| visit(key, *item));
        }
    }
}

impl Index {
    /// `rows` has no repeats, and its terms are below `terms`.
    pub fn new(rows: Vec<[TermId; 3]>, terms: usize) -> Self {
        let mut is_predicate =
            vec![false; rows.iter().map(|row| row[1] as usize + 1).max().unwrap_or(0)];
        rows.iter().for_each(|row| is_predicate[row[1] as usize] = true);
        let forward =
            Buckets::new(terms, |to| rows.iter().for_each(|&[s, p, o]| to.add(s, [p, o])));
        let (backward, subjects) = Default::default();
        Self { forward: forward.sorted(), backward, subjects, is_predicate, terms }
    }

    pub fn len(&self) -> usize {
        self.forward.items.len()
    }

    pub fn terms(&self) -> usize {
        self.terms
    }

    pub fn has_predicate(&self, term: TermId) -> bool {
        self.is_predicate.get(term as usize).is_some_and(|found| *found)
    }

    fn backward(&self) -> &Buckets<[TermId; 2]> {
        self.backward.get_or_init(|| {
            Buckets::new(self.terms, |to| self.forward.for_each(|s, [p, o]| to.add(o, [p, s])))
                .sorted()
        })
    }

    fn subjects(&self) -> &Buckets<TermId> {
        self.subjects.get_or_init(|| {
            Buckets::new(self.is_predicate.len(), |to| {
                let mut last = None;
                self.forward.for_each(|subject, [predicate, _]| {
                    if last.replace((subject, predicate)) != Some((subject, predicate)) {
                        to.add(predicate, subject);
                    }
                });
            })
        })
    }

    /// The triples that fit a pattern.
    pub fn matches(&self, pattern: [Option<TermId>; 3]) -> Matches {
        let mut found = Matches { pattern, key: 0, pairs: (0, 0), subjects: (0, 0) };
        match pattern {
            [Some(s), p, o] if p.is_some() || o.is_none() => {
                (found.key, found.pairs) = (s, self.forward.narrow(s, p, o));
            }
            [Some(s), ..] => (found.key, found.pairs) = (s, self.forward.range(s)),
            [None, p, Some(o)] => {
                (found.key, found.pairs) = (o, self.backward().narrow(o, p, None))
            }
            [None, Some(p), None] => found.subjects = self.subjects().range(p),
            [None, None, None] => found.subjects = (0, self.terms as u32),
        }
        found
    }
}

/// A position among the triples that fit a pattern.
pub struct Matches {
    pattern: [Option<TermId>; 3],
    /// The subject or object whose pairs are being listed.
    key: TermId,
    pairs: (u32, u32),
    /// What is still to be listed after those: subjects, or their positions under a predicate.
    subjects: (u32, u32),
}

impl Matches {
    #[inline]
    pub fn next(&mut self, index: &Index) -> Option<[TermId; 3]> {
        let [subject, predicate, object] = self.pattern;
        loop {
            if self.pairs.0 < self.pairs.1 {
                let at = self.pairs.0 as usize;
                self.pairs.0 += 1;
                if subject.is_none() && object.is_some() {
                    let [p, s] = index.backward().items[at];
                    return Some([s, p, self.key]);
                }
                let [p, o] = index.forward.items[at];
                if object.is_none_or(|object| object == o) {
                    return Some([self.key, p, o]);
                }
            } else if self.subjects.0 < self.subjects.1 {
                let at = self.subjects.0;
                self.subjects.0 += 1;
                self.key = predicate.map_or(at, |_| index.subjects().items[at as usize]);
                self.pairs = index.forward.narrow(self.key, predicate, None);
            } else {
                return None;
            }
        }
    }
}
