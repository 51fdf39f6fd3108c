//! One TemplateRule as leaves, with the words and probes that explain them.

use super::demands::{Check, Row, truth};
use super::expression::{Expression, Metric, Right, Term};
use super::rows::Rows;
use super::sketch::Sketcher;
use super::template::{Branch, Kind};
use crate::check::rules::logic::{
    Compiled, Condition, FOUND, Junction, Kinds, Leaf, Logic, Operator, Probe, Target,
};
use crate::check::rules::source::Node;

/// The entities whose `Name` says which property or set is meant.
const NAMED: [&str; 3] = ["IfcProperty", "IfcPhysicalQuantity", "IfcPropertySetDefinition"];

/// How many parts of a rule a reason tells apart. Each probe repeats those before it.
const PROBES: usize = 24;

pub struct Statement<'a> {
    pub rows: Rows<'a>,
    pub target: &'a Target<'a>,
    pub root: &'a Branch<'a>,
    pub kinds: &'a Kinds,
    /// The rule's node, if its leaves are to be drawn.
    pub drawn: Option<&'a Node>,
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
        let (mut given, mut demands): (Vec<_>, Vec<_>) =
            parts.iter().cloned().partition(|part| self.name(part).is_some());
        if demands.len() > PROBES {
            let rest = demands.split_off(PROBES - 1);
            demands.push(Expression::And(rest));
        }
        let names = given.iter().filter_map(|part| self.name(part)).collect::<Vec<_>>().join(".");
        let (mut probes, mut statements) = (Vec::new(), Vec::new());
        if !names.is_empty() && !demands.first().is_some_and(|first| self.is_value(first)) {
            probes.push(Probe::of(&names, Condition::FALSE, ""));
            statements.push(format!("{names} is present"));
        }
        for part in demands {
            if let Some(earlier) = probes.last_mut() {
                earlier.passes = self.satisfy(&given, Row::default())?;
            }
            probes.push(match &part {
                Expression::Term(term) => {
                    let subject = match &*term.left.id {
                        _ if !names.is_empty() && self.is_value(&part) => &names,
                        "" => "the element",
                        id => id,
                    };
                    let probe = self.probe(term, subject.to_owned(), &given)?;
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
        let sketch = self.drawn.map(|node| {
            let sketcher = Sketcher::of_rule(&self.rows, self.target, parts);
            sketcher.sketch(self.root, self.kinds, node.get("Description"))
        });
        Ok(Leaf { condition, statement: statements.join(" and "), probes, sketch })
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
        let is_name = self.reads(&left.id, &NAMED, |attribute| attribute == "Name");
        (left.metric == Metric::Value && is_name).then_some(name)
    }

    /// Whether this part of a rule is about the value of a property or quantity.
    fn is_value(&self, part: &Expression) -> bool {
        let holds_value = |attribute: &str| attribute.trim_end_matches('s').ends_with("Value");
        matches!(part, Expression::Term(term) if self.reads(&term.left.id, &NAMED[..2], holds_value))
    }

    /// Whether the RuleID is somewhere that of such an attribute of one of the entities.
    fn reads(&self, id: &str, entities: &[&str], accept: impl Fn(&str) -> bool) -> bool {
        let schema = self.target.schema;
        let is_holder = |own: &str| {
            let mut pairs =
                entities.iter().filter_map(|name| schema.find(own).zip(schema.find(name)));
            pairs.any(|(own, wanted)| self.target.is_a(own, wanted))
        };
        self.root.places(id).iter().any(|way| {
            let mut kinds = way.iter().rev().map(|branch| &branch.kind);
            let attribute = kinds.find(|kind| matches!(kind, Kind::Attribute(_)));
            let entity = kinds.find(|kind| matches!(kind, Kind::Entity(_)));
            matches!(attribute, Some(Kind::Attribute(name)) if accept(name))
                && matches!(entity, Some(Kind::Entity(name)) if is_holder(name))
        })
    }
}

/// What a term wants its subject to be, to follow "is" or "expected".
pub fn expectation(term: &Term) -> String {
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
