//! How a rule looks: the entities and attributes that lead to each value that it tests.

use std::collections::VecDeque;
use std::sync::Arc;

use serde::Serialize;

use super::{Kinds, Logic, Target};

/// The most boxes in one sketch. A template for geometry has thousands.
const BOXES: usize = 60;

/// What a rule's picture needs besides its logic. Only filled for drawing.
#[derive(Clone, Default)]
pub struct Picture {
    /// The name of its model view.
    pub view: Option<String>,
    /// The position of its concept root in the file, and the root's name.
    pub root: Option<(usize, String)>,
    /// The classes that it is about, in words.
    pub classes: String,
    /// What else an element must meet for the rule to apply.
    pub applicability: Vec<Logic>,
    /// Whether another concept takes its place for some elements.
    pub is_overridden: bool,
    /// Its whole template, where its logic has no sketch to show.
    pub template: Option<Sketch>,
    /// Its conditions as the file has them, where they could not be compiled.
    pub written: Vec<String>,
}

/// The boxes of one TemplateRule, facet or template.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Sketch {
    pub start: Arc<Figure>,
    /// What the rule file calls it.
    pub caption: Option<String>,
    /// What counts as well, and is not drawn.
    pub note: Option<String>,
    /// Whether an element that lacks the thing altogether passes.
    pub is_optional: bool,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Figure {
    Entity {
        name: String,
        rows: Vec<Line>,
        /// The template's constraints on it.
        constraints: Vec<String>,
    },
    Value {
        /// The RuleID, or the facet's parameter.
        parameter: String,
        metric: Option<&'static str>,
        words: String,
        /// The expression that it is a part of, if it need not hold by itself.
        within: Option<String>,
    },
}

/// An attribute in an entity's box. The one without a name stands for the entity itself.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Line {
    pub name: String,
    pub links: Vec<Joint>,
    /// How many of its links were left out for lack of room.
    pub omitted: usize,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Joint {
    /// Whether another way would do as well.
    pub is_alternative: bool,
    pub to: Figure,
}

impl Sketch {
    /// Keeps the boxes that are nearest to the start.
    pub fn new(mut start: Figure, caption: Option<&str>) -> Self {
        let (mut room, mut pending) = (BOXES, VecDeque::from([&mut start]));
        while let Some(figure) = pending.pop_front() {
            let Figure::Entity { rows, .. } = figure else { continue };
            for row in rows {
                row.omitted += row.links.len().saturating_sub(room);
                row.links.truncate(room);
                room -= row.links.len();
                pending.extend(row.links.iter_mut().map(|link| &mut link.to));
            }
        }
        let caption = caption.map(str::to_owned);
        Self { start: Arc::new(start), caption, note: None, is_optional: false }
    }
}

impl Figure {
    pub fn entity(name: impl Into<String>, rows: impl IntoIterator<Item = Line>) -> Self {
        Self::Entity { name: name.into(), rows: Vec::from_iter(rows), constraints: Vec::new() }
    }

    /// Whether it has values, and each belongs to what an attribute of this name leads to.
    pub fn leads_through(&self, attribute: &str) -> bool {
        let Self::Entity { rows, .. } = self else { return false };
        let leads = |row: &Line| {
            let is_beyond = |link: &Joint| match &link.to {
                Self::Entity { rows, .. } if row.name == attribute => {
                    rows.iter().all(|row| !row.name.is_empty())
                }
                to => to.leads_through(attribute),
            };
            !row.links.is_empty() && row.links.iter().all(is_beyond)
        };
        !rows.is_empty() && rows.iter().all(leads)
    }
}

impl Line {
    pub fn new(name: impl Into<String>, targets: impl IntoIterator<Item = Figure>) -> Self {
        let links = targets.into_iter().map(|to| Joint { is_alternative: false, to }).collect();
        Self { name: name.into(), links, omitted: 0 }
    }

    /// The same attribute, as one of several ways.
    pub fn alternative(mut self, is_alternative: bool) -> Self {
        self.links.iter_mut().for_each(|link| link.is_alternative |= is_alternative);
        self
    }
}

impl Target<'_> {
    /// The most general of the entities, to stand for all of them.
    pub fn heading(&self, kinds: &Kinds) -> Option<String> {
        let is_top = |id: &_| {
            let ancestors = self.schema.entity(*id).map_or(&[][..], |entity| &entity.ancestors);
            !ancestors.iter().any(|above| above != id && kinds.entities.contains(above))
        };
        let names = kinds.entities.iter().copied().filter(is_top).map(|id| self.name(id));
        Some(names.collect::<Vec<_>>().join(" or ")).filter(|names| !names.is_empty())
    }
}
