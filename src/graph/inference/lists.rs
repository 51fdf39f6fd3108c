//! Builds the rules that have a triple for each member of a list: `prp-spo2`, `prp-key` and
//! `cls-int1`.

use oxigraph::model::vocab::rdf;

use super::facts::{FactId, Facts};
use super::rules::{Atom, FIRST, Head, ListAxiom, REST, Rule, SAME_AS, Slot, TYPE};
use crate::model::syntax::rdf::TermId;

/// The members of a list, and the facts that make it up. `None` if the list is broken or circular.
pub fn read_list(facts: &Facts, mut cell: TermId) -> Option<(Vec<TermId>, Vec<FactId>)> {
    let mut members = Vec::new();
    let mut premises = Vec::new();
    while facts.terms().get(cell).as_ref() != rdf::NIL.into() {
        // The oldest fact is the stated one. Others come from `owl:sameAs`.
        let first = facts.about(cell, FIRST).last()?;
        let rest = facts.about(cell, REST).last()?;
        members.push(facts.row(first)[2]);
        premises.extend([first, rest]);
        if members.len() > facts.len() as usize {
            return None;
        }
        cell = facts.row(rest)[2];
    }
    Some((members, premises))
}

/// `owner` is the subject of the axiom: the property of a chain, or the class.
pub fn list_rule(name: &'static str, axiom: ListAxiom, owner: TermId, members: &[TermId]) -> Rule {
    let [x, y] = [0, 1].map(Slot::Variable);
    let owner = Slot::Term(owner);
    let is_a = Slot::Term(TYPE);
    let terms = members.iter().copied().map(Slot::Term);
    let (body, head): (Vec<Atom>, Atom) = match axiom {
        ListAxiom::Chain => {
            let link = |(at, property)| [Slot::Variable(at), property, Slot::Variable(at + 1)];
            ((0..).zip(terms).map(link).collect(), [x, owner, Slot::Variable(members.len())])
        }
        ListAxiom::Key => {
            let mut body = vec![[x, is_a, owner], [y, is_a, owner]];
            for (at, property) in terms.enumerate() {
                let value = Slot::Variable(at + 2);
                body.extend([[x, property, value], [y, property, value]]);
            }
            (body, [x, Slot::Term(SAME_AS), y])
        }
        ListAxiom::Intersection => {
            (terms.map(|class| [x, is_a, class]).collect(), [x, is_a, owner])
        }
    };
    Rule {
        name,
        axioms: Vec::new(),
        body,
        different: matches!(axiom, ListAxiom::Key).then_some([0, 1]),
        head: Head::Triples(vec![head]),
        variable_count: members.len() + 2,
        is_linear: false,
    }
}
