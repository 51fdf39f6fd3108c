//! Finds out whether a class can have members, by supposing one and looking for a contradiction.
//!
//! OWL RL makes up no individuals, so it draws nothing from `owl:someValuesFrom` in a superclass.
//! Here the supposed member is also given the values that such restrictions demand: its *witnesses*.

use oxigraph::model::{NamedNodeRef, TermRef};

use super::facts::{FactId, Facts};
use super::justification::Justification;
use super::reasoner::Reasoner;
use super::rules::{ON_PROPERTY, SOME_VALUES_FROM, TYPE};
use crate::model::syntax::rdf::TermId;
use crate::support::cancellation::Cancellation;
use crate::support::error::Result;

/// The member has witnesses, and so have they, down to this depth.
const WITNESS_DEPTH: usize = 2;
const MOST_WITNESSES: usize = 200;

impl Reasoner {
    /// The triples by which a class can have no members, if there are such. The reasoner must have
    /// been run, and is left as it was.
    pub fn why_empty(&mut self, class: TermRef) -> Result<Option<Justification>> {
        let Some(mut cause) = self.suppose_member(class)? else { return Ok(None) };
        cause.minimise(|reasoner| Ok(reasoner.suppose_member(class)?.is_some()))?;
        Ok(Some(cause))
    }

    fn suppose_member(&mut self, class: TermRef) -> Result<Option<Justification>> {
        let class = self.facts.intern(class);
        let cancellation = Cancellation::new();
        self.tentatively(|reasoner| {
            let mut first_unseen = reasoner.facts.len();
            let member = individual(&mut reasoner.facts, 0);
            reasoner.derive([member, TYPE, class], "supposed", &[]);
            reasoner.run(&cancellation)?;
            let mut witnesses = 0;
            for _ in 0..WITNESS_DEPTH {
                if !reasoner.contradictions.is_empty() {
                    break;
                }
                let unseen = first_unseen..reasoner.facts.len();
                first_unseen = unseen.end;
                for fact in unseen {
                    if witnesses < MOST_WITNESSES && reasoner.add_witness(fact, witnesses + 1) {
                        witnesses += 1;
                    }
                }
                reasoner.run(&cancellation)?;
            }
            let first = reasoner.contradictions.first();
            Ok(first.map(|found| Justification::of(&reasoner.facts, &found.premises)))
        })
    }

    /// False if the fact demands no witness.
    fn add_witness(&mut self, fact: FactId, number: usize) -> bool {
        let [node, TYPE, restriction] = self.facts.row(fact) else { return false };
        let Some(values) = self.facts.about(restriction, SOME_VALUES_FROM).last() else {
            return false;
        };
        let Some(property) = self.facts.about(restriction, ON_PROPERTY).last() else {
            return false;
        };
        let witness = individual(&mut self.facts, number);
        let premises = [fact, values, property];
        self.derive([node, self.facts.row(property)[2], witness], "witness", &premises);
        self.derive([witness, TYPE, self.facts.row(values)[2]], "witness", &premises);
        true
    }
}

fn individual(facts: &mut Facts, number: usize) -> TermId {
    let iri = format!("urn:purlin:inference#individual{number}");
    facts.intern(NamedNodeRef::new_unchecked(&iri).into())
}
