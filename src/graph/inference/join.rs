//! Finds the matches of a rule's triples among the facts.

use std::sync::Arc;

use super::facts::{ANY, Candidates, FactId, Facts, NO_FACT, Row};
use super::rules::{Atom, Rule, Slot};
use crate::model::syntax::rdf::TermId;

/// A rule that waits for facts: for its axioms, or for its body with the terms of matched axioms.
pub struct Clause {
    pub rule: Arc<Rule>,
    pub awaits_axioms: bool,
    /// By variable.
    pub bindings: Vec<TermId>,
    /// The facts that its axioms matched.
    pub premises: Vec<FactId>,
}

impl Clause {
    pub fn atoms(&self) -> &[Atom] {
        if self.awaits_axioms { &self.rule.axioms } else { &self.rule.body }
    }

    /// Whether a match gives the head, and not another clause.
    pub fn concludes(&self) -> bool {
        !self.awaits_axioms || self.rule.body.is_empty()
    }
}

/// The atom with each variable replaced by its value, which may be [`ANY`].
#[inline]
pub fn substitute(atom: &Atom, bindings: &[TermId]) -> Row {
    let term = |slot| match slot {
        Slot::Term(term) => term,
        Slot::Variable(variable) => bindings[variable],
    };
    [term(atom[0]), term(atom[1]), term(atom[2])]
}

/// A backtracking search that always goes on with the atom that has the fewest candidates. Its
/// buffers are reused from clause to clause.
#[derive(Default)]
pub struct Join {
    bindings: Vec<TermId>,
    /// By atom: the fact that it has matched.
    matched: Vec<FactId>,
    /// The variables that have been bound, in order.
    trail: Vec<usize>,
    /// For each match: its bindings, and then its premises.
    found: Vec<u32>,
    premise_count: usize,
}

impl Join {
    /// Finds all matches, or with `given` those in which that atom matches that fact.
    pub fn run(&mut self, facts: &Facts, clause: &Clause, given: Option<(usize, FactId)>) {
        self.found.clear();
        self.trail.clear();
        self.bindings.clone_from(&clause.bindings);
        self.matched.clear();
        self.matched.resize(clause.atoms().len(), NO_FACT);
        self.premise_count = clause.premises.len() + self.matched.len();
        match given {
            Some((atom, fact)) => self.try_fact(facts, clause, atom, fact),
            None => self.search(facts, clause),
        }
    }

    /// The bindings and the premises of each match.
    pub fn matches(&self) -> impl Iterator<Item = (&[TermId], &[FactId])> {
        let width = self.bindings.len() + self.premise_count;
        self.found.chunks(width.max(1)).map(|found| found.split_at(self.bindings.len()))
    }

    fn search(&mut self, facts: &Facts, clause: &Clause) {
        let mut best: Option<(usize, Candidates)> = None;
        for (position, atom) in clause.atoms().iter().enumerate() {
            if self.matched[position] != NO_FACT {
                continue;
            }
            let candidates = facts.candidates(substitute(atom, &self.bindings));
            if candidates.count == 0 {
                return;
            }
            if best.is_none_or(|(_, fewest)| candidates.count < fewest.count) {
                best = Some((position, candidates));
            }
        }
        let Some((atom, candidates)) = best else {
            self.found.extend(self.bindings.iter().chain(&clause.premises).chain(&self.matched));
            return;
        };
        for fact in facts.each(candidates) {
            self.try_fact(facts, clause, atom, fact);
        }
    }

    fn try_fact(&mut self, facts: &Facts, clause: &Clause, atom: usize, fact: FactId) {
        let rule = &clause.rule;
        if atom == 0 && rule.is_linear && clause.concludes() && facts.rule(fact) == Some(rule.name)
        {
            return;
        }
        let bound_before = self.trail.len();
        if self.bind(facts, &clause.atoms()[atom], facts.row(fact)) && !self.repeats(facts, rule) {
            self.matched[atom] = fact;
            self.search(facts, clause);
            self.matched[atom] = NO_FACT;
        }
        for variable in self.trail.drain(bound_before..) {
            self.bindings[variable] = ANY;
        }
    }

    /// Binds the atom's variables to the row. False if the row does not fit.
    fn bind(&mut self, facts: &Facts, atom: &Atom, row: Row) -> bool {
        for at in 0..3 {
            let expected = match atom[at] {
                Slot::Variable(variable) if self.bindings[variable] == ANY => {
                    self.bindings[variable] = row[at];
                    self.trail.push(variable);
                    continue;
                }
                Slot::Variable(variable) => self.bindings[variable],
                Slot::Term(term) => term,
            };
            if expected != row[at] && facts.value(expected) != facts.value(row[at]) {
                return false;
            }
        }
        true
    }

    /// Whether two variables that must differ have the same value.
    fn repeats(&self, facts: &Facts, rule: &Rule) -> bool {
        let Some([left, right]) = rule.different else { return false };
        let left = facts.value(self.bindings[left]);
        left != ANY && left == facts.value(self.bindings[right])
    }
}
