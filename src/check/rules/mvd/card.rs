//! Draws a card from a template's tree: either the part that one rule reads, or all of it.

use std::collections::BTreeSet;

use super::branch::{Branch, BranchKind, RuleId};
use super::expression::{Expression, Metric, RightSide, Term};
use super::rows::RowCompiler;
use super::set_cover::covering_children;
use super::wording::expectation;
use crate::check::rules::logic::{AttributeRow, Card, DiagramNode, Edge, TargetSchema, TypeSet};

/// How many entities deep a whole template is drawn.
const TEMPLATE_DEPTH: usize = 6;

pub struct CardBuilder<'a> {
    rows: &'a RowCompiler<'a>,
    target: &'a TargetSchema<'a>,
    /// The terms of the rule, or `None` to draw the whole template.
    terms: Option<Vec<DrawnTerm<'a>>>,
}

struct DrawnTerm<'a> {
    term: &'a Term,
    /// The text of the expression around it, unless it must hold by itself.
    within: Option<String>,
}

/// A child of a branch that is drawn.
struct DrawnChild<'a> {
    child: &'a Branch<'a>,
    /// The rule's RuleIDs that it leads to.
    ids: BTreeSet<RuleId>,
    /// Whether the rule can be satisfied without it.
    is_alternative: bool,
}

impl<'a> CardBuilder<'a> {
    pub fn of_template(rows: &'a RowCompiler<'a>, target: &'a TargetSchema<'a>) -> Self {
        Self { rows, target, terms: None }
    }

    /// Creates a builder for the parts of a rule, which must all hold.
    pub fn of_rule(
        rows: &'a RowCompiler<'a>,
        target: &'a TargetSchema<'a>,
        parts: &'a [Expression],
    ) -> Self {
        let terms = parts.iter().flat_map(|part| {
            let within = (!matches!(part, Expression::Term(_))).then(|| part.spell());
            part.terms().into_iter().map(move |term| DrawnTerm { term, within: within.clone() })
        });
        Self { rows, target, terms: Some(terms.collect()) }
    }

    pub fn card(&self, root: &Branch, type_set: &TypeSet, caption: Option<&str>) -> Card {
        let name = self.target.heading(type_set).unwrap_or_else(|| "Element".to_owned());
        let ids = self.terms.iter().flatten().flat_map(|drawn| drawn.term.ids()).map(RuleId::from);
        Card::new(self.entity(&name, root, type_set, &ids.collect(), 0), caption)
    }

    /// Returns the box of an entity, with the rows that lead to `ids`.
    fn entity(
        &self,
        name: &str,
        branch: &Branch,
        type_set: &TypeSet,
        ids: &BTreeSet<RuleId>,
        depth: usize,
    ) -> DiagramNode {
        let own = self.values(branch, ids);
        let mut rows = Vec::new();
        if !own.is_empty() {
            rows.push(AttributeRow::new("", own));
        }
        let mut constraints = Vec::new();
        rows.extend(self.attribute_rows(branch, type_set, ids, depth, &mut constraints));
        DiagramNode::Entity { name: name.to_owned(), rows, constraints }
    }

    /// Returns the rows for an entity rule's attributes, including those of the templates that it
    /// refers to, and adds their guards to `constraints`.
    fn attribute_rows(
        &self,
        branch: &Branch,
        type_set: &TypeSet,
        ids: &BTreeSet<RuleId>,
        depth: usize,
        constraints: &mut Vec<String>,
    ) -> Vec<AttributeRow> {
        constraints.extend(branch.guards.iter().flatten().map(Expression::spell));
        let mut attribute_rows = Vec::new();
        for DrawnChild { child, ids, is_alternative } in self.children(branch, type_set, ids) {
            let found = match child.kind {
                BranchKind::Attribute(name) => {
                    vec![self.attribute(name, child, type_set, &ids, depth)]
                }
                _ => self.attribute_rows(
                    child,
                    &self.rows.narrowed(child, type_set),
                    &ids,
                    depth,
                    constraints,
                ),
            };
            attribute_rows.extend(found.into_iter().map(|row| row.alternative(is_alternative)));
        }
        attribute_rows
    }

    fn attribute(
        &self,
        name: &str,
        branch: &Branch,
        holders: &TypeSet,
        ids: &BTreeSet<RuleId>,
        depth: usize,
    ) -> AttributeRow {
        let mut row = AttributeRow::new(name, self.values(branch, ids));
        let mut type_set = TypeSet::default();
        for access in self.target.attribute(holders, name).iter() {
            type_set.add_all(&access.type_set);
        }
        for DrawnChild { child, ids, is_alternative } in self.children(branch, &type_set, ids) {
            let narrowed = self.rows.narrowed(child, &type_set);
            let name = match child.kind {
                BranchKind::Entity(name) => name.to_owned(),
                _ => self.target.heading(&narrowed).unwrap_or_else(|| child.node.label().into()),
            };
            if self.terms.is_none() {
                // A box for each IfcLabel would bury the entities.
                let is_plain = child.children.is_empty() && narrowed.entities.is_empty();
                if is_plain && child.ids.is_empty() {
                    continue;
                } else if depth == TEMPLATE_DEPTH {
                    row.omitted += 1;
                    continue;
                }
            }
            let to = self.entity(&name, child, &narrowed, &ids, depth + 1);
            row.edges.push(Edge { is_alternative, to });
        }
        row
    }

    /// Returns the children that the check follows on its way to `ids`.
    fn children<'b>(
        &self,
        branch: &'b Branch<'b>,
        type_set: &TypeSet,
        ids: &BTreeSet<RuleId>,
    ) -> Vec<DrawnChild<'b>> {
        let fits = |child: &Branch| {
            !matches!(child.kind, BranchKind::Variant(_))
                || type_set.entities.is_empty()
                || !self.rows.narrowed(child, type_set).entities.is_empty()
        };
        let Some(terms) = &self.terms else {
            let fitting = branch.children.iter().filter(|child| fits(child));
            return fitting
                .map(|child| DrawnChild { child, ids: BTreeSet::new(), is_alternative: false })
                .collect();
        };
        let is_below =
            |id: &&RuleId| branch.children.iter().any(|child| child.subtree_ids.contains(*id));
        let below: BTreeSet<_> = ids.iter().filter(is_below).cloned().collect();
        let mut covers = covering_children(branch, &below);
        covers.retain(|cover| cover.iter().all(|at| fits(&branch.children[*at])));
        // Terms that need not all hold may each take a branch of their own.
        let has_optional_terms = terms.iter().any(|drawn| drawn.within.is_some());
        let each = branch.children.iter().enumerate().filter_map(|(at, child)| {
            let own: BTreeSet<_> = below.intersection(&child.subtree_ids).cloned().collect();
            let uses = covers.iter().filter(|cover| cover.contains(&at)).count();
            let is_used = uses > 0 || has_optional_terms && fits(child) && !own.is_empty();
            is_used.then_some(DrawnChild { child, ids: own, is_alternative: uses < covers.len() })
        });
        each.collect()
    }

    /// Returns a box for each test of the branch's own value.
    fn values(&self, branch: &Branch, ids: &BTreeSet<RuleId>) -> Vec<DiagramNode> {
        let Some(terms) = &self.terms else {
            // The ids of constraints and of the instance itself are made up, and are not shown.
            let named = branch.ids.iter().filter(|id| !id.is_empty() && !id.starts_with('\0'));
            let value = |id: &RuleId| DiagramNode::Value {
                parameter: id.to_string(),
                metric: None,
                words: "any value".to_owned(),
                within: None,
            };
            return named.map(value).collect();
        };
        let is_here = |id: &str| ids.contains(id) && branch.ids.iter().any(|own| **own == *id);
        let mut all = Vec::new();
        for DrawnTerm { term, within } in terms {
            let mut add = |id: &str, metric: Metric, words| {
                let parameter = id.to_owned();
                let metric = Some(metric.name());
                all.push(DiagramNode::Value { parameter, metric, words, within: within.clone() });
            };
            if is_here(&term.left.id) {
                add(&term.left.id, term.left.metric, expectation(term));
            }
            if let RightSide::Parameter(other) = &term.right
                && is_here(&other.id)
            {
                add(&other.id, other.metric, format!("compared with {}", term.left.id));
            }
        }
        all
    }
}
