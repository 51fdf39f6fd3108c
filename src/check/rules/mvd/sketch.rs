//! The part of a template's tree that a rule reads, as boxes.

use std::collections::BTreeSet;

use super::choices::choices;
use super::expression::{Expression, Metric, Right, Term};
use super::rows::Rows;
use super::statement::expectation;
use super::template::{Branch, Id, Kind};
use crate::check::rules::logic::{Figure, Joint, Kinds, Line, Sketch, Target};

/// How many entities deep a whole template is drawn.
const TEMPLATE_DEPTH: usize = 6;

pub struct Sketcher<'a> {
    rows: &'a Rows<'a>,
    target: &'a Target<'a>,
    /// Each term, with the expression around it unless it must hold by itself. None for a template.
    terms: Option<Vec<(&'a Term, Option<String>)>>,
}

impl<'a> Sketcher<'a> {
    pub fn of_template(rows: &'a Rows<'a>, target: &'a Target<'a>) -> Self {
        Self { rows, target, terms: None }
    }

    /// For parts that must all hold.
    pub fn of_rule(rows: &'a Rows<'a>, target: &'a Target<'a>, parts: &'a [Expression]) -> Self {
        let terms = parts.iter().flat_map(|part| {
            let within = (!matches!(part, Expression::Term(_))).then(|| part.spell());
            part.terms().into_iter().map(move |term| (term, within.clone()))
        });
        Self { rows, target, terms: Some(terms.collect()) }
    }

    pub fn sketch(&self, root: &Branch, kinds: &Kinds, caption: Option<&str>) -> Sketch {
        let name = self.target.heading(kinds).unwrap_or_else(|| "Element".to_owned());
        let ids = self.terms.iter().flatten().flat_map(|(term, _)| term.ids()).map(Id::from);
        Sketch::new(self.entity(&name, root, kinds, &ids.collect(), 0), caption)
    }

    fn entity(
        &self,
        name: &str,
        branch: &Branch,
        kinds: &Kinds,
        ids: &BTreeSet<Id>,
        depth: usize,
    ) -> Figure {
        let own = self.values(branch, ids);
        let mut rows = Vec::from_iter((!own.is_empty()).then(|| Line::new("", own)));
        let mut constraints = Vec::new();
        rows.extend(self.lines(branch, kinds, ids, depth, &mut constraints));
        Figure::Entity { name: name.to_owned(), rows, constraints }
    }

    /// The attributes of an entity rule, with those of the templates that it refers to.
    fn lines(
        &self,
        branch: &Branch,
        kinds: &Kinds,
        ids: &BTreeSet<Id>,
        depth: usize,
        constraints: &mut Vec<String>,
    ) -> Vec<Line> {
        constraints.extend(branch.guards.iter().flatten().map(Expression::spell));
        let mut lines = Vec::new();
        for (child, ids, is_alternative) in self.children(branch, kinds, ids) {
            let found = match child.kind {
                Kind::Attribute(name) => vec![self.attribute(name, child, kinds, &ids, depth)],
                _ => self.lines(child, &self.rows.narrowed(child, kinds), &ids, depth, constraints),
            };
            lines.extend(found.into_iter().map(|line| line.alternative(is_alternative)));
        }
        lines
    }

    fn attribute(
        &self,
        name: &str,
        branch: &Branch,
        holders: &Kinds,
        ids: &BTreeSet<Id>,
        depth: usize,
    ) -> Line {
        let mut line = Line::new(name, self.values(branch, ids));
        let mut kinds = Kinds::default();
        self.target.attribute(holders, name).iter().for_each(|access| kinds.absorb(&access.kinds));
        for (child, ids, is_alternative) in self.children(branch, &kinds, ids) {
            let narrowed = self.rows.narrowed(child, &kinds);
            let name = match child.kind {
                Kind::Entity(name) => name.to_owned(),
                _ => self.target.heading(&narrowed).unwrap_or_else(|| child.node.label().into()),
            };
            if self.terms.is_none() {
                // A box for each IfcLabel would bury the entities.
                let is_plain = child.children.is_empty() && narrowed.entities.is_empty();
                if is_plain && child.ids.is_empty() {
                    continue;
                } else if depth == TEMPLATE_DEPTH {
                    line.omitted += 1;
                    continue;
                }
            }
            let to = self.entity(&name, child, &narrowed, &ids, depth + 1);
            line.links.push(Joint { is_alternative, to });
        }
        line
    }

    /// The branches that the check follows, each with its RuleIDs and whether it has rivals.
    fn children<'b>(
        &self,
        branch: &'b Branch<'b>,
        kinds: &Kinds,
        ids: &BTreeSet<Id>,
    ) -> Vec<(&'b Branch<'b>, BTreeSet<Id>, bool)> {
        let fits = |child: &Branch| {
            !matches!(child.kind, Kind::Variant(_))
                || kinds.entities.is_empty()
                || !self.rows.narrowed(child, kinds).entities.is_empty()
        };
        let Some(terms) = &self.terms else {
            let fitting = branch.children.iter().filter(|child| fits(child));
            return fitting.map(|child| (child, BTreeSet::new(), false)).collect();
        };
        let is_below = |id: &&Id| branch.children.iter().any(|child| child.reaches.contains(*id));
        let below: BTreeSet<_> = ids.iter().filter(is_below).cloned().collect();
        let mut ways = choices(branch, &below);
        ways.retain(|way| way.iter().all(|at| fits(&branch.children[*at])));
        // Terms that need not all hold may each take a branch of their own.
        let is_loose = terms.iter().any(|(_, within)| within.is_some());
        let each = branch.children.iter().enumerate().filter_map(|(at, child)| {
            let own: BTreeSet<_> = below.intersection(&child.reaches).cloned().collect();
            let uses = ways.iter().filter(|way| way.contains(&at)).count();
            let is_used = uses > 0 || is_loose && fits(child) && !own.is_empty();
            is_used.then_some((child, own, uses < ways.len()))
        });
        each.collect()
    }

    /// What is asked of the branch's own value.
    fn values(&self, branch: &Branch, ids: &BTreeSet<Id>) -> Vec<Figure> {
        let Some(terms) = &self.terms else {
            // Constraints and the instance itself have RuleIDs that no file spells.
            let named = branch.ids.iter().filter(|id| !id.is_empty() && !id.starts_with('\0'));
            let value = |id: &Id| Figure::Value {
                parameter: id.to_string(),
                metric: None,
                words: "any value".to_owned(),
                within: None,
            };
            return named.map(value).collect();
        };
        let is_here = |id: &str| ids.contains(id) && branch.ids.iter().any(|own| **own == *id);
        let mut all = Vec::new();
        for (term, within) in terms {
            let mut add = |id: &str, metric: Metric, words| {
                let (parameter, metric) = (id.to_owned(), Some(metric.name()));
                all.push(Figure::Value { parameter, metric, words, within: within.clone() });
            };
            if is_here(&term.left.id) {
                add(&term.left.id, term.left.metric, expectation(term));
            }
            if let Right::Parameter(other) = &term.right
                && is_here(&other.id)
            {
                add(&other.id, other.metric, format!("compared with {}", term.left.id));
            }
        }
        all
    }
}
