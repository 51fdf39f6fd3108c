//! The stated triples that a contradiction follows from, and their text.

use std::collections::BTreeSet;

use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{Term, TermRef};
use rustc_hash::FxHashSet;

use super::Inference;
use super::facts::{FactId, Facts};
use super::reasoner::Reasoner;
use crate::graph::ifcowl::{OWL, RDF, RDFS, XSD};
use crate::support::cancellation::Cancellation;
use crate::support::error::Result;
use crate::support::text::excerpt;

/// A larger justification is kept as it was derived, since each triple costs a run of the reasoner.
const MOST_TRIPLES_TO_MINIMISE: usize = 80;
const MOST_STATEMENTS_SHOWN: usize = 20;
/// How deep blank nodes are written inside one another.
const MOST_NESTING: usize = 8;

#[derive(Clone, Eq, Hash, PartialEq)]
pub struct Justification {
    pub triples: Vec<[Term; 3]>,
}

impl Justification {
    /// The stated facts that these facts were derived from.
    pub fn of(facts: &Facts, conclusions: &[FactId]) -> Self {
        let mut seen = BTreeSet::new();
        let mut open = conclusions.to_vec();
        while let Some(fact) = open.pop() {
            if seen.insert(fact) {
                open.extend(facts.premises(fact));
            }
        }
        let stated = seen.into_iter().filter(|fact| facts.rule(*fact).is_none());
        let terms = |fact| facts.row(fact).map(|term| facts.terms().get(term).clone());
        Self { triples: stated.map(terms).collect() }
    }

    /// The different justifications of a reasoner's contradictions, each with the name of its rule.
    pub fn of_contradictions(reasoner: &Reasoner) -> impl Iterator<Item = (&'static str, Self)> {
        let mut seen = FxHashSet::default();
        (reasoner.contradictions.iter())
            .map(|found| (found.rule, Self::of(&reasoner.facts, &found.premises)))
            .filter(move |(_, justification)| seen.insert(justification.clone()))
    }

    /// Drops each triple without which `still_follows`. That is given a reasoner that has been run
    /// on the other triples.
    pub fn minimise(
        &mut self,
        mut still_follows: impl FnMut(&mut Reasoner) -> Result<bool>,
    ) -> Result<()> {
        if self.triples.len() > MOST_TRIPLES_TO_MINIMISE {
            return Ok(());
        }
        for position in (0..self.triples.len()).rev() {
            // A list is shown whole or not at all, so its cells go with the axiom that has it.
            if is_list_triple(&self.triples[position]) {
                continue;
            }
            let candidate = self.triples.remove(position);
            let mut reasoner = Reasoner::new(Inference::OwlRl);
            for triple in &self.triples {
                reasoner.state(triple.each_ref().map(Term::as_ref));
            }
            reasoner.run(&Cancellation::new())?;
            if !still_follows(&mut reasoner)? {
                self.triples.insert(position, candidate);
            }
        }
        Ok(())
    }

    /// Minimises the justification of a contradiction.
    pub fn minimise_contradiction(&mut self) -> Result<()> {
        self.minimise(|reasoner| Ok(!reasoner.contradictions.is_empty()))
    }

    /// The triples on one line in the manner of Turtle, with blank nodes and lists written in place.
    pub fn text(&self) -> String {
        let mut writer = TurtleLine { triples: &self.triples, written: FxHashSet::default() };
        let is_object = |term: &Term| self.triples.iter().any(|triple| triple[2] == *term);
        let is_nested = |triple: &[Term; 3]| triple[0].is_blank_node() && is_object(&triple[0]);
        let mut statements = Vec::new();
        // The second pass writes blank nodes that only lead to one another.
        for writes_nested in [false, true] {
            for (position, triple) in self.triples.iter().enumerate() {
                if statements.len() == MOST_STATEMENTS_SHOWN {
                    return format!("{} . …", statements.join(" . "));
                }
                if writer.written.contains(&position)
                    || is_list_triple(triple)
                    || !writes_nested && is_nested(triple)
                {
                    continue;
                }
                statements.push(if triple[0].is_blank_node() {
                    writer.node(&triple[0], 0)
                } else {
                    format!("{} {}", show_term(triple[0].as_ref()), writer.property(position, 0))
                });
            }
        }
        statements.join(" . ")
    }
}

fn is_list_triple([subject, predicate, _]: &[Term; 3]) -> bool {
    subject.is_blank_node()
        && [rdf::FIRST, rdf::REST].iter().any(|link| predicate.as_ref() == (*link).into())
}

struct TurtleLine<'a> {
    triples: &'a [[Term; 3]],
    /// The positions of the triples that have been written.
    written: FxHashSet<usize>,
}

impl<'a> TurtleLine<'a> {
    fn property(&mut self, position: usize, depth: usize) -> String {
        self.written.insert(position);
        let [_, predicate, object] = &self.triples[position];
        let verb = match predicate.as_ref() {
            TermRef::NamedNode(rdf::TYPE) => "a".to_owned(),
            other => show_term(other),
        };
        format!("{verb} {}", self.node(object, depth))
    }

    fn object(&self, subject: &Term, predicate: TermRef) -> Option<&'a Term> {
        let mut triples = self.triples.iter();
        let found = triples.find(|triple| triple[0] == *subject && triple[1].as_ref() == predicate);
        found.map(|triple| &triple[2])
    }

    fn node(&mut self, node: &'a Term, depth: usize) -> String {
        if !node.is_blank_node() || depth > MOST_NESTING {
            return show_term(node.as_ref());
        }
        let about = (0..self.triples.len()).filter(|at| self.triples[*at][0] == *node);
        let about: Vec<_> = about.collect();
        if let Some(link) = about.iter().find(|at| is_list_triple(&self.triples[**at])) {
            // A list may be a member of itself, so each is written once.
            let is_new = self.written.insert(*link);
            return if is_new { self.list(node, depth) } else { "( … )".to_owned() };
        }
        let mut properties = Vec::new();
        for position in about {
            if !self.written.contains(&position) {
                properties.push(self.property(position, depth + 1));
            }
        }
        if properties.is_empty() {
            "[]".to_owned()
        } else {
            format!("[ {} ]", properties.join(" ; "))
        }
    }

    /// Members that play no part are left out, and `…` stands for them.
    fn list(&mut self, first_cell: &'a Term, depth: usize) -> String {
        let mut members = Vec::new();
        let mut cell = Some(first_cell);
        for _ in 0..=self.triples.len() {
            if cell.is_some_and(|cell| cell.as_ref() == rdf::NIL.into()) {
                break;
            }
            match cell.and_then(|cell| self.object(cell, rdf::FIRST.into())) {
                Some(member) => members.push(self.node(member, depth + 1)),
                None if members.last().is_some_and(|last| last == "…") => {}
                None => members.push("…".to_owned()),
            }
            cell = cell.and_then(|cell| self.object(cell, rdf::REST.into()));
        }
        format!("( {} )", members.join(" "))
    }
}

/// A term for a message, with the prefixes of the W3C's vocabularies.
pub fn show_term(term: TermRef) -> String {
    match term {
        TermRef::NamedNode(node) => {
            let prefixes = [("rdf", RDF), ("rdfs", RDFS), ("owl", OWL), ("xsd", XSD)];
            let prefixed = prefixes.into_iter().find_map(|(prefix, namespace)| {
                Some(format!("{prefix}:{}", node.as_str().strip_prefix(namespace)?))
            });
            prefixed.unwrap_or_else(|| node.to_string())
        }
        TermRef::Literal(literal) => {
            let text = excerpt(literal.value());
            match (literal.language(), literal.datatype()) {
                (Some(language), _) => format!("\"{text}\"@{language}"),
                (None, xsd::STRING) => format!("\"{text}\""),
                (None, datatype) => format!("\"{text}\"^^{}", show_term(datatype.into())),
            }
        }
        _ => "[]".to_owned(),
    }
}
