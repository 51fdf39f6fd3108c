//! A rule's logic as the viewer draws it: nested frames for the groups, and a card for each leaf.

use serde::Serialize;

use crate::check::rules::logic::{Card, Junction, Leaf, Logic};

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum DrawnLogic<'a> {
    Frame {
        operator: Operator,
        parts: Vec<DrawnLogic<'a>>,
    },
    Card {
        statement: String,
        #[serde(rename = "sketch")]
        card: Option<&'a Card>,
    },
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

impl<'a> DrawnLogic<'a> {
    /// Returns one frame around parts that must all hold, or `None` if there are no parts.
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
        // The operator of a group, and that of its negation.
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
        let card = leaf.card.as_ref();
        let mut statement = leaf.statement.clone();
        // A leaf's statement does not say whether the property is the element's or its type's.
        if card.is_some_and(|card| card.start.leads_through("RelatingType")) {
            statement.push_str(" on its type");
        }
        if card.is_some_and(|card| card.is_optional) {
            statement.push_str(", if it has one at all");
        }
        Self::Card { statement, card }
    }
}
