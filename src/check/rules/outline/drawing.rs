//! A rule's logic as frames inside one another, with a card for each condition.

use serde::Serialize;

use crate::check::rules::logic::{Junction, Leaf, Logic, Sketch};

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Part<'a> {
    Frame { operator: Operator, parts: Vec<Part<'a>> },
    Card { statement: String, sketch: Option<&'a Sketch> },
}

/// The operators of mvdXML.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Operator {
    And,
    Or,
    Xor,
    Nand,
    Nor,
    Nxor,
    Not,
}

impl<'a> Part<'a> {
    /// One frame around parts that must all hold, unless there are none.
    pub fn all(parts: &'a [Logic]) -> Option<Self> {
        match parts {
            [] => None,
            [only @ (Logic::Group(..) | Logic::Not(_))] => Some(Self::of(only)),
            _ => Some(Self::frame(Operator::And, parts)),
        }
    }

    fn frame(operator: Operator, parts: &'a [Logic]) -> Self {
        Self::Frame { operator, parts: parts.iter().map(Self::of).collect() }
    }

    fn of(logic: &'a Logic) -> Self {
        let operators = |junction: &Junction| match junction {
            Junction::All => (Operator::And, Operator::Nand),
            Junction::Any => (Operator::Or, Operator::Nor),
            Junction::ExactlyOne => (Operator::Xor, Operator::Nxor),
        };
        match logic {
            Logic::Leaf(leaf) => Self::card(leaf),
            Logic::Group(junction, parts) => Self::frame(operators(junction).0, parts),
            Logic::Not(inner) => match &**inner {
                Logic::Group(junction, parts) => Self::frame(operators(junction).1, parts),
                other => Self::frame(Operator::Not, std::slice::from_ref(other)),
            },
        }
    }

    fn card(leaf: &'a Leaf) -> Self {
        let (sketch, mut statement) = (leaf.sketch.as_ref(), leaf.statement.clone());
        // A leaf names a property alike whether it is the element's or its type's.
        if sketch.is_some_and(|sketch| sketch.start.leads_through("RelatingType")) {
            statement.push_str(" on its type");
        }
        if sketch.is_some_and(|sketch| sketch.is_optional) {
            statement.push_str(", if it has one at all");
        }
        Self::Card { statement, sketch }
    }
}
