//! Cards, which draw the entities and attributes that lead to each value that a rule tests.
//!
//! A card is a tree of boxes. These types are serialized for the hub's rule viewer, so their JSON
//! names are fixed.

use std::collections::VecDeque;
use std::sync::Arc;

use serde::Serialize;

use super::{TargetSchema, TypeSet};

/// The most boxes on one card. A template for geometry has thousands.
const MAX_BOXES: usize = 60;

/// The drawing of one TemplateRule, facet or template.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Card {
    /// The box of the element that the rule applies to.
    pub start: Arc<DiagramNode>,
    /// What the rule file calls it.
    pub caption: Option<String>,
    /// A sentence on the other ways of meeting the rule, which are not drawn.
    pub note: Option<String>,
    /// Whether an element passes if it does not have the property or other subject at all.
    pub is_optional: bool,
}

/// A box on a card: an entity with its attributes, or a test of a value.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum DiagramNode {
    Entity {
        name: String,
        rows: Vec<AttributeRow>,
        /// The template's constraints on it.
        constraints: Vec<String>,
    },
    Value {
        /// The RuleID, or the facet's parameter.
        parameter: String,
        metric: Option<&'static str>,
        words: String,
        /// The expression that the test is part of, if the test need not hold by itself.
        within: Option<String>,
    },
}

/// An attribute in an entity's box. A row with an empty name stands for the entity itself.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct AttributeRow {
    pub name: String,
    #[serde(rename = "links")]
    pub edges: Vec<Edge>,
    /// How many of its edges were left out for lack of room.
    pub omitted: usize,
}

/// A line from an attribute to a box.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Edge {
    /// Whether another edge would satisfy the rule as well.
    pub is_alternative: bool,
    pub to: DiagramNode,
}

impl Card {
    /// Creates a card, pruned breadth first to the [`MAX_BOXES`] boxes that are nearest to the
    /// start.
    pub fn new(mut start: DiagramNode, caption: Option<&str>) -> Self {
        let mut room = MAX_BOXES;
        let mut pending = VecDeque::from([&mut start]);
        while let Some(node) = pending.pop_front() {
            let DiagramNode::Entity { rows, .. } = node else { continue };
            for row in rows {
                row.omitted += row.edges.len().saturating_sub(room);
                row.edges.truncate(room);
                room -= row.edges.len();
                pending.extend(row.edges.iter_mut().map(|edge| &mut edge.to));
            }
        }
        let caption = caption.map(str::to_owned);
        Self { start: Arc::new(start), caption, note: None, is_optional: false }
    }
}

impl DiagramNode {
    pub fn entity(name: impl Into<String>, rows: impl IntoIterator<Item = AttributeRow>) -> Self {
        Self::Entity { name: name.into(), rows: Vec::from_iter(rows), constraints: Vec::new() }
    }

    /// Whether every value below this box belongs to an entity that is reached through an attribute
    /// of this name. A test of that entity itself does not count, nor does a box without rows.
    pub fn leads_through(&self, attribute: &str) -> bool {
        let Self::Entity { rows, .. } = self else { return false };
        let leads = |row: &AttributeRow| {
            let is_beyond = |edge: &Edge| match &edge.to {
                Self::Entity { rows, .. } if row.name == attribute => {
                    rows.iter().all(|row| !row.name.is_empty())
                }
                to => to.leads_through(attribute),
            };
            !row.edges.is_empty() && row.edges.iter().all(is_beyond)
        };
        !rows.is_empty() && rows.iter().all(leads)
    }
}

impl AttributeRow {
    pub fn new(name: impl Into<String>, targets: impl IntoIterator<Item = DiagramNode>) -> Self {
        let edges = targets.into_iter().map(|to| Edge { is_alternative: false, to }).collect();
        Self { name: name.into(), edges, omitted: 0 }
    }

    /// Marks the row's edges as alternatives, if `is_alternative` is true.
    pub fn alternative(mut self, is_alternative: bool) -> Self {
        for edge in &mut self.edges {
            edge.is_alternative |= is_alternative;
        }
        self
    }
}

impl TargetSchema<'_> {
    /// Returns the names of the most general entities in the set, joined by "or", to head a box.
    pub fn heading(&self, type_set: &TypeSet) -> Option<String> {
        let is_top = |id: &_| {
            let ancestors = self.schema.entity(*id).map_or(&[][..], |entity| &entity.ancestors);
            !ancestors.iter().any(|above| above != id && type_set.entities.contains(above))
        };
        let names = type_set.entities.iter().copied().filter(is_top).map(|id| self.name(id));
        Some(names.collect::<Vec<_>>().join(" or ")).filter(|names| !names.is_empty())
    }
}
