//! Applies rules to facts until nothing new follows.
//!
//! The evaluation is semi-naive: each fact is taken once, and joined with the facts taken before it
//! in each clause that has an atom for it. A new clause is run once on all the facts taken so far.

use std::sync::Arc;

use oxigraph::model::{Term, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Inference;
use super::facts::{ANY, FactId, Facts, Row};
use super::join::{Clause, Join, substitute};
use super::lists::{list_rule, read_list};
use super::literals::{are_different, is_value_of, may_be_datatype};
use super::rules::{FIRST, Head, ListAxiom, REST, RULE_BOOK, Rule, SAME_AS, TYPE, WANTED};
use crate::model::syntax::rdf::{Graph, TermId};
use crate::support::cancellation::Cancellation;
use crate::support::error::Result;
use crate::support::limits::{AXIOM_MEMBERS, exceeded};

/// Further contradictions are not kept.
const MOST_CONTRADICTIONS: usize = 100_000;

/// Facts that cannot all be true.
pub struct Contradiction {
    pub rule: &'static str,
    pub premises: Vec<FactId>,
}

/// What a reasoner has asked for, where it is given triples only on request.
#[derive(Default)]
struct Demand {
    asked: FxHashSet<Row>,
    unanswered: Vec<Row>,
    inherits_every_type: bool,
}

pub struct Reasoner {
    pub facts: Facts,
    pub contradictions: Vec<Contradiction>,
    /// The axioms that are not applied, since their list is broken or empty.
    pub broken_lists: Vec<FactId>,
    inference: Inference,
    clauses: Vec<Arc<Clause>>,
    /// The clauses before this one have their triggers, and have been run.
    first_new_clause: usize,
    /// By the key of an index: the clauses, and their atoms, that a fact with this key may match.
    triggers: FxHashMap<Row, Vec<(u32, u32)>>,
    /// Lists are read once all their cells have been taken.
    unread_lists: Vec<(&'static str, ListAxiom, FactId)>,
    /// The datatypes whose values a clause asks for, and how many terms were looked at for each.
    wanted_datatypes: Vec<(TermId, TermId)>,
    demand: Option<Demand>,
}

impl Reasoner {
    /// For triples that are all stated beforehand.
    pub fn new(inference: Inference) -> Self {
        Self::with(inference, None, &RULE_BOOK.every_type)
    }

    /// For triples that are stated in answer to [`Self::take_requests`]. Types are only inherited
    /// where another rule needs them, so the caller must follow `rdfs:subClassOf` for the rest.
    pub fn on_request(inference: Inference) -> Self {
        let mut demand = Demand::default();
        for predicate in [FIRST, REST] {
            demand.asked.insert([ANY, predicate, ANY]);
            demand.unanswered.push([ANY, predicate, ANY]);
        }
        Self::with(inference, Some(demand), &RULE_BOOK.wanted_types)
    }

    fn with(inference: Inference, demand: Option<Demand>, inheritance: &Arc<Rule>) -> Self {
        let mut reasoner = Self {
            facts: Facts::with_terms(&RULE_BOOK.terms),
            contradictions: Vec::new(),
            broken_lists: Vec::new(),
            inference,
            clauses: Vec::new(),
            first_new_clause: 0,
            triggers: FxHashMap::default(),
            unread_lists: Vec::new(),
            wanted_datatypes: Vec::new(),
            demand,
        };
        for rule in RULE_BOOK.rules(inference).chain([inheritance]) {
            reasoner.add_rule(rule);
        }
        reasoner
    }

    fn add_rule(&mut self, rule: &Arc<Rule>) {
        if rule.axioms.is_empty() {
            return self.conclude(rule, &[], &[]);
        }
        self.clauses.push(Arc::new(Clause {
            rule: rule.clone(),
            awaits_axioms: true,
            bindings: vec![ANY; rule.variable_count],
            premises: Vec::new(),
        }));
    }

    pub fn state(&mut self, triple: [TermRef; 3]) {
        let row = triple.map(|term| self.facts.intern(term));
        self.facts.add(row, None, &[]);
    }

    pub fn state_graph(&mut self, graph: &Graph) {
        let terms = 0..graph.terms().len() as TermId;
        let ids: Vec<_> = terms.map(|term| self.facts.intern(graph.term(term).as_ref())).collect();
        for row in graph.rows() {
            self.facts.add(row.map(|term| ids[term as usize]), None, &[]);
        }
    }

    /// The patterns whose triples a rule needs, and that have not been asked for before.
    pub fn take_requests(&mut self) -> Vec<Row> {
        self.demand
            .as_mut()
            .map(|demand| std::mem::take(&mut demand.unanswered))
            .unwrap_or_default()
    }

    /// Derives all that follows from the facts so far.
    pub fn run(&mut self, cancellation: &Cancellation) -> Result<()> {
        let mut join = Join::default();
        let mut triggered = Vec::new();
        loop {
            cancellation.check()?;
            if self.first_new_clause < self.clauses.len() {
                self.start_next_clause(&mut join);
            } else if let Some(fact) = self.facts.take_pending() {
                self.check_datatype(fact);
                for key in self.facts.keys(self.facts.row(fact)) {
                    triggered.extend(self.triggers.get(&key).into_iter().flatten());
                }
                for (clause, atom) in triggered.drain(..) {
                    self.apply(clause as usize, Some((atom as usize, fact)), &mut join);
                }
            } else if let Some((name, axiom, fact)) = self.unread_lists.pop() {
                self.add_list_rule(name, axiom, fact)?;
            } else {
                self.type_literals();
                if !self.facts.has_pending() {
                    return Ok(());
                }
            }
        }
    }

    /// Lets `experiment` add facts and run, and then forgets all that it added. The reasoner must
    /// have been run before.
    pub fn tentatively<T>(&mut self, experiment: impl FnOnce(&mut Self) -> T) -> T {
        let fact_count = self.facts.len();
        let clause_count = self.clauses.len();
        let broken_count = self.broken_lists.len();
        let contradictions = std::mem::take(&mut self.contradictions);
        let wanted_datatypes = self.wanted_datatypes.clone();

        let result = experiment(self);

        self.clauses.truncate(self.first_new_clause);
        for clause in self.clauses.drain(clause_count..) {
            for atom in clause.atoms() {
                let key = self.facts.key_of_pattern(substitute(atom, &clause.bindings));
                self.triggers.get_mut(&key).and_then(Vec::pop);
            }
        }
        self.first_new_clause = clause_count;
        self.facts.truncate(fact_count);
        self.unread_lists.clear();
        self.broken_lists.truncate(broken_count);
        self.contradictions = contradictions;
        self.wanted_datatypes = wanted_datatypes;
        result
    }

    fn start_next_clause(&mut self, join: &mut Join) {
        let position = self.first_new_clause;
        self.first_new_clause += 1;
        let clause = self.clauses[position].clone();
        for (number, atom) in (0..).zip(clause.atoms()) {
            let pattern = substitute(atom, &clause.bindings);
            let key = self.facts.key_of_pattern(pattern);
            self.triggers.entry(key).or_default().push((position as u32, number));
            self.want_values(pattern);
            self.request(pattern, &clause.rule);
        }
        self.apply(position, None, join);
    }

    fn request(&mut self, mut pattern: Row, rule: &Rule) {
        let Some(demand) = &mut self.demand else { return };
        // The data may spell the same value in another way.
        if pattern[2] != ANY && pattern[1] != ANY && self.facts.is_literal(pattern[2]) {
            pattern[2] = ANY;
        }
        if demand.asked.insert(pattern) {
            demand.unanswered.push(pattern);
        }
        let [_, predicate, class] = pattern;
        if predicate != TYPE || rule.name == RULE_BOOK.wanted_types.name {
            return;
        }
        if class != ANY {
            self.facts.add([class, WANTED, class], Some(rule.name), &[]);
        } else if !std::mem::replace(&mut demand.inherits_every_type, true) {
            self.add_rule(&RULE_BOOK.every_type);
        }
    }

    fn apply(&mut self, position: usize, given: Option<(usize, FactId)>, join: &mut Join) {
        join.run(&self.facts, &self.clauses[position], given);
        if join.matches().next().is_none() {
            return;
        }
        let clause = self.clauses[position].clone();
        for (bindings, premises) in join.matches() {
            if clause.concludes() {
                self.conclude(&clause.rule, bindings, premises);
            } else if !is_tautology(&clause.rule, bindings) {
                self.add_body(clause.rule.clone(), bindings.to_vec(), premises.to_vec());
            }
        }
    }

    fn add_body(&mut self, rule: Arc<Rule>, bindings: Vec<TermId>, premises: Vec<FactId>) {
        self.clauses.push(Arc::new(Clause { rule, awaits_axioms: false, bindings, premises }));
    }

    fn conclude(&mut self, rule: &Rule, bindings: &[TermId], premises: &[FactId]) {
        match &rule.head {
            Head::Contradiction => self.contradict(rule.name, premises),
            Head::List(axiom) => self.unread_lists.push((rule.name, *axiom, premises[0])),
            Head::Triples(atoms) => {
                for atom in atoms {
                    self.derive(substitute(atom, bindings), rule.name, premises);
                }
            }
        }
    }

    /// Adds a fact that follows from others. Two literals are never made the same: they have one
    /// value already, or contradict each other by `dt-diff`.
    pub fn derive(&mut self, row: Row, rule: &'static str, premises: &[FactId]) {
        let terms = self.facts.terms();
        if row[1] == SAME_AS
            && let (Term::Literal(first), Term::Literal(second)) =
                (terms.get(row[0]), terms.get(row[2]))
        {
            if are_different(first.as_ref(), second.as_ref()) {
                self.contradict("dt-diff", premises);
            }
            return;
        }
        self.facts.add(row, Some(rule), premises);
    }

    fn contradict(&mut self, rule: &'static str, premises: &[FactId]) {
        if self.contradictions.len() < MOST_CONTRADICTIONS {
            self.contradictions.push(Contradiction { rule, premises: premises.to_vec() });
        }
    }

    fn add_list_rule(&mut self, name: &'static str, axiom: ListAxiom, fact: FactId) -> Result<()> {
        let [owner, _, list] = self.facts.row(fact);
        let Some((members, mut premises)) =
            read_list(&self.facts, list).filter(|(members, _)| !members.is_empty())
        else {
            self.broken_lists.push(fact);
            return Ok(());
        };
        if members.len() > AXIOM_MEMBERS {
            return Err(exceeded("a property chain, a key or an intersection", AXIOM_MEMBERS));
        }
        premises.push(fact);
        let rule = list_rule(name, axiom, owner, &members);
        let bindings = vec![ANY; rule.variable_count];
        self.add_body(Arc::new(rule), bindings, premises);
        Ok(())
    }

    /// Notes a pattern that asks for the values of a datatype.
    fn want_values(&mut self, [_, predicate, class]: Row) {
        if self.inference == Inference::OwlRl
            && predicate == TYPE
            && class != ANY
            && let Term::NamedNode(datatype) = self.facts.terms().get(class)
            && may_be_datatype(datatype.as_str())
            && self.wanted_datatypes.iter().all(|(known, _)| *known != class)
        {
            self.wanted_datatypes.push((class, 0));
        }
    }

    /// `dt-type2`, for the datatypes that are wanted.
    fn type_literals(&mut self) {
        let term_count = self.facts.terms().len() as TermId;
        for position in 0..self.wanted_datatypes.len() {
            let (datatype, first_new) = self.wanted_datatypes[position];
            self.wanted_datatypes[position].1 = term_count;
            for term in first_new..term_count {
                if self.is_value(term, datatype) == Some(true) {
                    self.facts.add([term, TYPE, datatype], Some("dt-type2"), &[]);
                }
            }
        }
    }

    /// `dt-not-type`.
    fn check_datatype(&mut self, fact: FactId) {
        let [subject, predicate, object] = self.facts.row(fact);
        if self.inference == Inference::OwlRl
            && predicate == TYPE
            && self.is_value(subject, object) == Some(false)
        {
            self.contradict("dt-not-type", &[fact]);
        }
    }

    fn is_value(&self, term: TermId, datatype: TermId) -> Option<bool> {
        match (self.facts.terms().get(term), self.facts.terms().get(datatype)) {
            (Term::Literal(literal), Term::NamedNode(datatype)) => {
                is_value_of(literal.as_ref(), datatype.as_str())
            }
            _ => None,
        }
    }
}

/// Whether the rule would only conclude its own body, as for a class that is its own subclass.
fn is_tautology(rule: &Rule, bindings: &[TermId]) -> bool {
    let Head::Triples(head) = &rule.head else { return false };
    let ([body], [head]) = (&rule.body[..], &head[..]) else { return false };
    let (before, after) = (substitute(body, bindings), substitute(head, bindings));
    (0..3).all(|at| body[at] == head[at] || before[at] != ANY && before[at] == after[at])
}
