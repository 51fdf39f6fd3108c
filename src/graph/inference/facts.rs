//! The triples that a reasoner knows, with their indexes and their derivations.
//!
//! A *fact* is a triple of term ids. Unlike RDF, it may have a literal as its subject or a blank
//! node as its predicate, since the rules need such steps. Facts are numbered in the order they
//! arrive. A fact is *pending* until the reasoner takes it, and only then do look-ups find it.

use std::collections::hash_map::Entry;

use oxigraph::model::{Term, TermRef};
use rustc_hash::FxHashMap;

use super::literals::canonical;
use crate::model::syntax::rdf::{TermId, Terms};

pub type FactId = u32;
pub type Row = [TermId; 3];

/// An open position of a pattern, or a variable without a value.
pub const ANY: TermId = TermId::MAX;
pub const NO_FACT: FactId = FactId::MAX;

/// The positions that each index is keyed by.
const INDEXES: [[bool; 3]; 5] = [
    [true, true, false],
    [false, true, true],
    [true, false, false],
    [false, false, true],
    [false, true, false],
];

struct Fact {
    row: Row,
    /// The rule that derived it, or `None` if it was stated.
    rule: Option<&'static str>,
    /// Where its premises start in [`Facts::premises`].
    first_premise: usize,
    /// For each index, the fact before this one with the same key.
    previous: [FactId; INDEXES.len()],
}

/// The facts that may fit a pattern: a linked list through one index, or a single fact.
#[derive(Clone, Copy)]
pub struct Candidates {
    next: FactId,
    index: Option<usize>,
    pub count: u32,
}

impl Candidates {
    const NONE: Self = Self { next: NO_FACT, index: None, count: 0 };
}

#[derive(Default)]
pub struct Facts {
    terms: Terms,
    /// For each term: the one that stands for its value. Only for a literal can that be another.
    values: Vec<TermId>,
    facts: Vec<Fact>,
    ids: FxHashMap<Row, FactId>,
    premises: Vec<FactId>,
    /// For each key of each index: the newest fact, and the number of facts.
    newest: FxHashMap<Row, (FactId, u32)>,
    first_pending: FactId,
}

impl Facts {
    /// No facts yet. The terms keep their ids.
    pub fn with_terms(terms: &Terms) -> Self {
        let values = (0..terms.len() as TermId).collect();
        let mut facts = Self { terms: terms.clone(), values, ..Self::default() };
        for id in 0..terms.len() as TermId {
            facts.find_value(id);
        }
        facts
    }

    pub fn intern(&mut self, term: TermRef) -> TermId {
        let id = self.terms.add(term);
        if id as usize == self.values.len() {
            self.values.push(id);
            self.find_value(id);
        }
        id
    }

    fn find_value(&mut self, id: TermId) {
        if let Term::Literal(literal) = self.terms.get(id)
            && let Some(value) = canonical(literal.as_ref())
        {
            let value = self.terms.add(value.as_ref().into());
            self.values.resize(self.terms.len(), value);
            self.values[id as usize] = value;
        }
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// Literals of equal value, such as `1` and `"01"^^xsd:int`, have the same id here.
    #[inline]
    pub fn value(&self, term: TermId) -> TermId {
        if term == ANY { ANY } else { self.values[term as usize] }
    }

    pub fn is_literal(&self, term: TermId) -> bool {
        matches!(self.terms.get(term), Term::Literal(_))
    }

    pub fn len(&self) -> FactId {
        self.facts.len() as FactId
    }

    #[inline]
    pub fn row(&self, fact: FactId) -> Row {
        self.facts[fact as usize].row
    }

    #[inline]
    pub fn rule(&self, fact: FactId) -> Option<&'static str> {
        self.facts[fact as usize].rule
    }

    pub fn premises(&self, fact: FactId) -> &[FactId] {
        let next = self.facts.get(fact as usize + 1);
        let end = next.map_or(self.premises.len(), |next| next.first_premise);
        &self.premises[self.facts[fact as usize].first_premise..end]
    }

    /// Adds a pending fact, unless it is known.
    pub fn add(&mut self, row: Row, rule: Option<&'static str>, premises: &[FactId]) {
        if let Entry::Vacant(entry) = self.ids.entry(row) {
            entry.insert(self.facts.len() as FactId);
            let first_premise = self.premises.len();
            self.facts.push(Fact { row, rule, first_premise, previous: [NO_FACT; INDEXES.len()] });
            self.premises.extend_from_slice(premises);
        }
    }

    /// The key of a row in each index.
    pub fn keys(&self, row: Row) -> [Row; INDEXES.len()] {
        let values = row.map(|term| self.value(term));
        INDEXES.map(|keyed| [0, 1, 2].map(|at| if keyed[at] { values[at] } else { ANY }))
    }

    /// The most selective key that all facts which fit a pattern have.
    pub fn key_of_pattern(&self, pattern: Row) -> Row {
        let index = index_for(pattern);
        [0, 1, 2].map(|at| if INDEXES[index][at] { self.value(pattern[at]) } else { ANY })
    }

    /// Takes the oldest pending fact, which look-ups find from now on.
    pub fn take_pending(&mut self) -> Option<FactId> {
        let id = self.first_pending;
        let row = self.facts.get(id as usize)?.row;
        for (index, key) in self.keys(row).into_iter().enumerate() {
            let (newest, count) = self.newest.entry(key).or_insert((NO_FACT, 0));
            self.facts[id as usize].previous[index] = std::mem::replace(newest, id);
            *count += 1;
        }
        self.first_pending += 1;
        Some(id)
    }

    pub fn has_pending(&self) -> bool {
        self.first_pending < self.len()
    }

    /// `pattern` must have at least one term.
    pub fn candidates(&self, pattern: Row) -> Candidates {
        let [subject, _, object] = pattern;
        if !pattern.contains(&ANY) && !self.is_literal(subject) && !self.is_literal(object) {
            return match self.ids.get(&pattern) {
                Some(&id) if id < self.first_pending => {
                    Candidates { next: id, index: None, count: 1 }
                }
                _ => Candidates::NONE,
            };
        }
        match self.newest.get(&self.key_of_pattern(pattern)) {
            Some(&(next, count)) => Candidates { next, index: Some(index_for(pattern)), count },
            None => Candidates::NONE,
        }
    }

    /// Goes through the candidates, from the newest to the oldest.
    #[inline]
    pub fn each(&self, candidates: Candidates) -> impl Iterator<Item = FactId> {
        let existing = |fact: FactId| Some(fact).filter(|fact| *fact != NO_FACT);
        std::iter::successors(existing(candidates.next), move |fact| {
            existing(self.facts[*fact as usize].previous[candidates.index?])
        })
    }

    /// The facts with this subject and predicate, from the newest to the oldest.
    pub fn about(&self, subject: TermId, predicate: TermId) -> impl Iterator<Item = FactId> {
        self.each(self.candidates([subject, predicate, ANY]))
    }

    /// Forgets all but the first `length` facts.
    pub fn truncate(&mut self, length: FactId) {
        while self.len() > length {
            let Some(fact) = self.facts.pop() else { break };
            self.ids.remove(&fact.row);
            self.premises.truncate(fact.first_premise);
            if self.len() >= self.first_pending {
                continue;
            }
            self.first_pending = self.len();
            for (key, previous) in self.keys(fact.row).into_iter().zip(fact.previous) {
                if let Some((newest, count)) = self.newest.get_mut(&key) {
                    *newest = previous;
                    *count -= 1;
                }
            }
        }
    }
}

/// The position in [`INDEXES`] of the first index whose key the pattern has.
#[inline]
fn index_for(pattern: Row) -> usize {
    match pattern.map(|term| term != ANY) {
        [true, true, _] => 0,
        [false, true, true] => 1,
        [true, false, _] => 2,
        [false, false, true] => 3,
        [false, _, false] => 4,
    }
}
