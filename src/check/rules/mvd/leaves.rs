//! Compiles one TemplateRule to leaves, with the statements and probes that explain them.
//!
//! Most rules pick a property by name and then test its value. The terms that pick it become the
//! subject of the sentence, as in "Pset_WallCommon.FireRating is 'F30'". Each other term gets a
//! probe, which assumes the terms before it.

use super::branch::{Branch, BranchKind};
use super::card::CardBuilder;
use super::expression::{Expression, Metric, RightSide, Term};
use super::row_patterns::{Predicate, RowPattern};
use super::rows::RowCompiler;
use super::wording::expectation;
use crate::check::rules::logic::{
    Compiled, Condition, FOUND, Junction, Leaf, Logic, Operator, Probe, TargetSchema, TypeSet,
};
use crate::check::rules::source::Node;

/// The entities whose `Name` says which property or set is meant.
const NAMED_ENTITIES: [&str; 3] =
    ["IfcProperty", "IfcPhysicalQuantity", "IfcPropertySetDefinition"];

/// The most probes for one leaf. Each repeats the terms of those before it, so their cost is
/// quadratic.
const MAX_PROBES: usize = 24;

/// Builds the leaves of one TemplateRule.
pub struct LeafBuilder<'a> {
    pub rows: RowCompiler<'a>,
    pub target: &'a TargetSchema<'a>,
    pub root: &'a Branch<'a>,
    pub type_set: &'a TypeSet,
    /// The rule's node, if its leaves are to be drawn.
    pub drawn: Option<&'a Node>,
}

impl LeafBuilder<'_> {
    /// Compiles an expression to one leaf, or to one for each side of a top-level OR.
    pub fn logic(&self, expression: &Expression) -> Compiled<Logic> {
        match expression {
            // "Some row satisfies A or B" is the same as "some row satisfies A, or some row
            // satisfies B".
            Expression::Or(sides) => {
                let sides = sides.iter().map(|side| self.logic(side));
                Ok(Logic::Group(Junction::Any, sides.collect::<Compiled<_>>()?))
            }
            Expression::And(parts) => self.leaf(parts).map(Logic::Leaf),
            only => self.leaf(std::slice::from_ref(only)).map(Logic::Leaf),
        }
    }

    fn satisfy(&self, parts: &[Expression], also: RowPattern) -> Compiled<Condition> {
        self.rows.satisfy(self.root, &Expression::And(parts.to_vec()), also, self.type_set)
    }

    /// Builds the leaf for parts that must all hold in one row.
    fn leaf(&self, parts: &[Expression]) -> Compiled<Leaf> {
        let condition = self.satisfy(parts, RowPattern::default())?;
        let (mut given, mut demands): (Vec<_>, Vec<_>) =
            parts.iter().cloned().partition(|part| self.name(part).is_some());
        if demands.len() > MAX_PROBES {
            let rest = demands.split_off(MAX_PROBES - 1);
            demands.push(Expression::And(rest));
        }
        let names = given.iter().filter_map(|part| self.name(part)).collect::<Vec<_>>().join(".");
        let mut probes = Vec::new();
        let mut statements = Vec::new();
        if !names.is_empty() && !demands.first().is_some_and(|first| self.is_value(first)) {
            probes.push(Probe::of(&names, Condition::FALSE, ""));
            statements.push(format!("{names} is present"));
        }
        for part in demands {
            if let Some(earlier) = probes.last_mut() {
                earlier.passes = self.satisfy(&given, RowPattern::default())?;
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
        let card = self.drawn.map(|node| {
            let builder = CardBuilder::of_rule(&self.rows, self.target, parts);
            builder.card(self.root, self.type_set, node.get("Description"))
        });
        Ok(Leaf { condition, statement: statements.join(" and "), probes, card })
    }

    /// Builds the probe that finds what the term's column has in the rows that satisfy `given`.
    fn probe(&self, term: &Term, subject: String, given: &[Expression]) -> Compiled<Probe> {
        let names_type = matches!(&term.right, RightSide::Quoted(text) | RightSide::Bare(text)
            if self.target.schema.find(text).is_some());
        let metric = match term.left.metric {
            Metric::Value if names_type => Metric::Type,
            Metric::Exists | Metric::Unique => Metric::Value,
            metric => metric,
        };
        let found = self.satisfy(
            given,
            RowPattern::with(&term.left.id, metric, Predicate::Mark(FOUND), true),
        )?;
        let (subject, lack) = match term.left.metric {
            Metric::Size => (format!("the size of {subject}"), "is 0"),
            Metric::Type => (format!("the type of {subject}"), "is missing"),
            _ => (subject, "is missing"),
        };
        let expected =
            Some(expectation(term)).filter(|words| words != "present").unwrap_or_default();
        Ok(Probe { lack, ..Probe::of(subject, found, expected) })
    }

    /// Returns the name of the property, quantity or set, if this part of a rule picks one.
    fn name<'e>(&self, part: &'e Expression) -> Option<&'e str> {
        let Expression::Term(Term { left, operator: Operator::Equal, right, .. }) = part else {
            return None;
        };
        let (RightSide::Quoted(name) | RightSide::Bare(name)) = right else { return None };
        let is_name =
            self.binds_attribute(&left.id, &NAMED_ENTITIES, |attribute| attribute == "Name");
        (left.metric == Metric::Value && is_name).then_some(name)
    }

    /// Whether this part of a rule is about the value of a property or quantity.
    fn is_value(&self, part: &Expression) -> bool {
        let holds_value = |attribute: &str| attribute.trim_end_matches('s').ends_with("Value");
        matches!(part, Expression::Term(term) if self.binds_attribute(&term.left.id, &NAMED_ENTITIES[..2], holds_value))
    }

    /// Whether the template binds the RuleID, anywhere, to an attribute that `accept` allows, of
    /// one of `entities` or a subtype.
    fn binds_attribute(&self, id: &str, entities: &[&str], accept: impl Fn(&str) -> bool) -> bool {
        let schema = self.target.schema;
        let is_holder = |own: &str| {
            let mut pairs =
                entities.iter().filter_map(|name| schema.find(own).zip(schema.find(name)));
            pairs.any(|(own, wanted)| self.target.is_a(own, wanted))
        };
        self.root.paths_to(id).iter().any(|path| {
            let mut upwards = path.iter().rev().map(|branch| &branch.kind);
            let attribute = upwards.find(|kind| matches!(kind, BranchKind::Attribute(_)));
            let entity = upwards.find(|kind| matches!(kind, BranchKind::Entity(_)));
            matches!(attribute, Some(BranchKind::Attribute(name)) if accept(name))
                && matches!(entity, Some(BranchKind::Entity(name)) if is_holder(name))
        })
    }
}
