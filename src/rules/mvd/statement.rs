//! One TemplateRule as leaves, with the words and probes that explain them.

use super::demands::{Check, Row, truth};
use super::expression::{Expression, Metric, Right, Term};
use super::rows::Rows;
use super::template::{Branch, Kind};
use crate::rules::logic::{
    Compiled, Condition, FOUND, Junction, Kinds, Leaf, Logic, Operator, Probe, Target,
};

/// The entities whose `Name` says which property or set is meant.
const NAMED: [&str; 3] = ["IfcProperty", "IfcPhysicalQuantity", "IfcPropertySetDefinition"];

pub struct Statement<'a> {
    pub rows: Rows<'a>,
    pub target: &'a Target<'a>,
    pub root: &'a Branch<'a>,
    pub kinds: &'a Kinds,
}

impl Statement<'_> {
    pub fn logic(&self, expression: &Expression) -> Compiled<Logic> {
        match expression {
            // Some row satisfies one of the sides, so each side can be a set of its own.
            Expression::Or(ways) => {
                let ways = ways.iter().map(|way| self.logic(way));
                Ok(Logic::Group(Junction::Any, ways.collect::<Compiled<_>>()?))
            }
            Expression::And(parts) => self.leaf(parts).map(Logic::Leaf),
            only => self.leaf(std::slice::from_ref(only)).map(Logic::Leaf),
        }
    }

    fn satisfy(&self, parts: &[Expression], also: Row) -> Compiled<Condition> {
        self.rows.satisfy(self.root, &Expression::And(parts.to_vec()), also, self.kinds)
    }

    fn leaf(&self, parts: &[Expression]) -> Compiled<Leaf> {
        let condition = self.satisfy(parts, Row::default())?;
        let (mut given, demands): (Vec<_>, Vec<_>) =
            parts.iter().cloned().partition(|part| self.name(part).is_some());
        let names = given.iter().filter_map(|part| self.name(part)).collect::<Vec<_>>().join(".");
        if demands.is_empty() {
            let probes = vec![Probe::of(&names, Condition::FALSE, "")];
            return Ok(Leaf { condition, statement: format!("{names} is present"), probes });
        }
        let mut names = Some(names).filter(|_| given.len() > 1);
        let (mut probes, mut statements) = (Vec::<Probe>::new(), Vec::new());
        let context = given.first().and_then(|part| self.name(part)).map(str::to_owned);
        for part in demands {
            if let Some(earlier) = probes.last_mut() {
                earlier.passes = self.satisfy(&given, Row::default())?;
            }
            probes.push(match &part {
                Expression::Term(term) => {
                    // The first demand on a named property is about its value.
                    let id = if term.left.id.is_empty() { "the element" } else { &term.left.id };
                    let subject = names.take().unwrap_or_else(|| match &context {
                        Some(context) => format!("{id} of {context}"),
                        None => id.to_owned(),
                    });
                    let probe = self.probe(term, subject, &given)?;
                    statements.push(format!("{} is {}", probe.subject, expectation(term)));
                    probe
                }
                other => {
                    let subject = format!("`{}`", other.spell());
                    statements.push(format!("{subject} holds"));
                    Probe { lack: "does not hold", ..Probe::of(subject, Condition::FALSE, "") }
                }
            });
            given.push(part);
        }
        Ok(Leaf { condition, statement: statements.join(" and "), probes })
    }

    fn probe(&self, term: &Term, subject: String, given: &[Expression]) -> Compiled<Probe> {
        let names_type = matches!(&term.right, Right::Quoted(text) | Right::Bare(text)
            if self.target.schema.find(text).is_some());
        let metric = match term.left.metric {
            Metric::Value if names_type => Metric::Type,
            Metric::Exists | Metric::Unique => Metric::Value,
            metric => metric,
        };
        let found =
            self.satisfy(given, Row::with(&term.left.id, metric, Check::Mark(FOUND), true))?;
        let (subject, lack) = match term.left.metric {
            Metric::Size => (format!("the size of {subject}"), "is 0"),
            Metric::Type => (format!("the type of {subject}"), "is missing"),
            _ => (subject, "is missing"),
        };
        let expected =
            Some(expectation(term)).filter(|words| words != "present").unwrap_or_default();
        Ok(Probe { lack, ..Probe::of(subject, found, expected) })
    }

    /// The name of the property, quantity or set that this part of a rule picks.
    fn name<'e>(&self, part: &'e Expression) -> Option<&'e str> {
        let Expression::Term(Term { left, operator: Operator::Equal, right, .. }) = part else {
            return None;
        };
        let (Right::Quoted(name) | Right::Bare(name)) = right else { return None };
        let is_named = |entity: &str| {
            let pairs = NAMED
                .map(|named| self.target.schema.find(entity).zip(self.target.schema.find(named)));
            pairs.into_iter().flatten().any(|(entity, named)| self.target.is_a(entity, named))
        };
        let is_name = |way: &Vec<&Branch>| {
            let mut kinds = way.iter().rev().map(|branch| &branch.kind);
            let attribute = kinds.find(|kind| matches!(kind, Kind::Attribute(_)));
            let entity = kinds.find(|kind| matches!(kind, Kind::Entity(_)));
            matches!((attribute, entity), (Some(Kind::Attribute("Name")), Some(Kind::Entity(e))) if is_named(e))
        };
        (left.metric == Metric::Value && self.root.places(&left.id).iter().any(is_name))
            .then_some(name)
    }
}

/// What a term wants its subject to be, to follow "is" or "expected".
fn expectation(term: &Term) -> String {
    let (is_equal, operator) = (term.operator == Operator::Equal, term.operator.words());
    let affirms = |text| truth(text).flatten() == Some(is_equal);
    match (term.left.metric, &term.right) {
        (Metric::Exists, Right::Quoted(text) | Right::Bare(text)) => {
            if affirms(text) { "present" } else { "absent" }.to_owned()
        }
        (Metric::Unique, Right::Quoted(text) | Right::Bare(text)) => {
            if affirms(text) { "unique" } else { "shared" }.to_owned()
        }
        (Metric::Value, Right::Quoted(text)) => format!("{operator}'{text}'"),
        (_, Right::Quoted(text) | Right::Bare(text)) => format!("{operator}{text}"),
        (_, Right::Pattern(source)) => format!("{operator}a match of '{source}'"),
        (_, Right::Parameter(other)) => {
            format!("{operator}the {} of {}", other.metric.name().to_lowercase(), other.id)
        }
    }
}
