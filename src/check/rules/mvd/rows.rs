//! Compiles "the template gives the instance a row that matches this pattern" to a condition on the
//! instance.
//!
//! A row's columns lie on the branches of the template's tree. The condition follows that tree by
//! recursion, and only along the branches that lead to the pattern's columns.

use std::cell::Cell;

use super::branch::{Branch, BranchKind, RuleId};
use super::expression::{Expression, Metric};
use super::metrics::{MetricCompiler, size};
use super::row_patterns::{
    ColumnTest, PatternBuilder, RowPattern, ValueRelation, product, too_many_alternatives,
};
use super::set_cover::{covers, projection};
use crate::check::rules::logic::{
    AttributeAccess, Compiled, Condition, Diagnostic, FOUND, NodeName, Operand, Operator, TypeSet,
};
use crate::check::rules::source::Node;

/// The name of the instance that a rule is about.
const INSTANCE: NodeName = FOUND + 1;
/// The most branches that compiling one rule may visit.
const MAX_STEPS: usize = 200_000;
/// The longest chain of path steps in a condition. Each step is a query inside the previous one,
/// and so needs room on the stack.
const MAX_DEPTH: usize = 36;

/// Compiles the row patterns of one rule, and holds that work to its limits.
pub struct RowCompiler<'a> {
    metrics: MetricCompiler<'a>,
    /// The rule that is being compiled, for messages.
    node: &'a Node,
    /// What an instance must meet to count for `[Unique]`.
    population: &'a Condition,
    last_name: Cell<NodeName>,
    steps: Cell<usize>,
}

impl<'a> RowCompiler<'a> {
    pub fn new(metrics: MetricCompiler<'a>, node: &'a Node, population: &'a Condition) -> Self {
        Self { metrics, node, population, last_name: Cell::new(INSTANCE), steps: Cell::new(0) }
    }

    /// Returns an unused name.
    fn fresh(&self) -> NodeName {
        let name = self.last_name.get() + 1;
        self.last_name.set(name);
        name
    }

    fn fault(&self, message: String) -> Diagnostic {
        Diagnostic::new(self.node, message)
    }

    /// Returns notes on the doubtful values that have been compiled so far, or fails on one that is
    /// surely a typo.
    pub fn typo_notes(&self) -> Compiled<Vec<Diagnostic>> {
        self.metrics.typos.diagnostics(self.metrics.target, self.node)
    }

    fn rows(&self, expression: &Expression) -> Compiled<Vec<RowPattern>> {
        let demands = PatternBuilder { options: self.metrics.options, fresh: &|| self.fresh() };
        demands.rows(expression, true).map_err(|message| self.fault(message))
    }

    /// Returns the condition that an instance has a row which satisfies the expression and also
    /// matches the pattern `also`.
    pub fn satisfy(
        &self,
        root: &Branch,
        expression: &Expression,
        also: RowPattern,
        type_set: &TypeSet,
    ) -> Compiled<Condition> {
        self.last_name.set(INSTANCE);
        let rows = product(&self.rows(expression)?, &[also]).map_err(|m| self.fault(m))?;
        let needs_instance =
            |relation: &ValueRelation| matches!(relation, ValueRelation::Unique { .. });
        let mut alternatives = Vec::new();
        for row in rows {
            let alternative =
                self.with_relations(self.has_row(root, &row, type_set)?, &row.relations)?;
            let is_named = row.relations.iter().any(needs_instance);
            alternatives.push(if is_named {
                Condition::named(INSTANCE, alternative)
            } else {
                alternative
            });
        }
        let condition = Condition::any(alternatives);
        if condition.depth() > MAX_DEPTH { Err(self.too_deep()) } else { Ok(condition) }
    }

    fn too_deep(&self) -> Diagnostic {
        self.fault(format!("the rule exceeds the limit of {MAX_DEPTH} steps in a row"))
    }

    /// Adds the demands between marked values to the condition that marks them.
    fn with_relations(
        &self,
        condition: Condition,
        relations: &[ValueRelation],
    ) -> Compiled<Condition> {
        if relations.is_empty() {
            return Ok(condition);
        }
        // The paths to the related values are nested inside one another, so their depths add up.
        // The limit is checked first, because a much deeper condition could not even be built.
        if condition.depth() * relations.len() > 2 * MAX_DEPTH {
            return Err(self.too_deep());
        }
        let mut names = Vec::new();
        let mut demands = Vec::new();
        for relation in relations {
            demands.push(match *relation {
                ValueRelation::Compare { left, operator, right, wanted } => {
                    names.extend([left, right]);
                    Condition::at(
                        left,
                        Condition::relate(operator, Operand::Named(right)).is(wanted),
                    )
                }
                ValueRelation::Unique { value, wanted } => {
                    names.push(value);
                    // Walk back from the value, to find another instance that has it too.
                    let other = Condition::relate(Operator::NotEqual, Operand::Named(INSTANCE));
                    let duplicate = condition.seen_from(value, other.and(self.population.clone()));
                    Condition::at(value, duplicate.is(!wanted))
                }
            });
        }
        Ok(condition.with_marked(&names, &Condition::all(demands), &|| self.fresh()))
    }

    /// Returns the condition that the branch has a row which matches the pattern and satisfies the
    /// branch's guards.
    pub fn has_row(
        &self,
        branch: &Branch,
        row: &RowPattern,
        type_set: &TypeSet,
    ) -> Compiled<Condition> {
        if self.steps.replace(self.steps.get() + 1) > MAX_STEPS {
            return Err(self.fault(format!("the rule exceeds the limit of {MAX_STEPS} steps")));
        }
        let mut rows = vec![RowPattern { relations: Vec::new(), ..row.clone() }];
        for guard in &branch.guards {
            let guard = self.rows(guard.as_ref().map_err(Diagnostic::clone)?)?;
            if guard
                .iter()
                .flat_map(|row| &row.relations)
                .any(|l| matches!(l, ValueRelation::Unique { .. }))
            {
                return Err(self.fault("[Unique] is not supported in a constraint".to_owned()));
            }
            rows = product(&rows, &guard).map_err(|message| self.fault(message))?;
        }
        let mut alternatives = Vec::new();
        for row in rows.iter().filter(|row| branch.ids.iter().all(|id| !row.unbound.contains(id))) {
            let mut below = row.clone();
            let tests: Vec<_> = branch.ids.iter().filter_map(|id| below.bound.remove(id)).collect();
            let mut alternative = self.enter(branch, tests.concat(), below, type_set)?;
            // A RuleID may come again further down, as an alternative.
            let is_below =
                |id: &RuleId| branch.children.iter().any(|child| child.subtree_ids.contains(id));
            if !tests.is_empty() && row.bound.keys().all(is_below) {
                alternative =
                    alternative.or(self.enter(branch, Vec::new(), row.clone(), type_set)?);
            }
            alternatives.push(self.with_relations(alternative, &row.relations)?);
        }
        Ok(Condition::any(alternatives))
    }

    /// Returns the condition that the branch's own value passes the tests, and that its children
    /// have a row which matches `below`.
    fn enter(
        &self,
        branch: &Branch,
        tests: Vec<ColumnTest>,
        below: RowPattern,
        type_set: &TypeSet,
    ) -> Compiled<Condition> {
        let here = |tests: &[ColumnTest], below: &RowPattern, type_set: &TypeSet| {
            let own = Condition::all(tests.iter().map(|test| self.metrics.test(test, type_set)));
            Ok(own.and(self.children(branch, below, type_set)?))
        };
        let BranchKind::Attribute(name) = branch.kind else {
            return self.inside(branch, type_set, |type_set| here(&tests, &below, type_set));
        };
        let mut alternatives = Vec::new();
        for access in self.metrics.target.attribute(type_set, name) {
            let mut tests = tests.clone();
            let mut below = below.clone();
            let sizes = take_sizes(&access, branch, &mut tests, &mut below);
            let counts = sizes.iter().map(|test| access.count(Condition::TRUE, size(test)));
            let counts = Condition::all(counts);
            let value = here(&tests, &below, &access.type_set)?;
            alternatives.push(counts.and(access.some(value)));
        }
        Ok(Condition::any(alternatives))
    }

    /// Returns the condition that an entity rule or template applies to the node, and that the node
    /// meets what `inner` builds for the narrowed types.
    pub fn inside(
        &self,
        branch: &Branch,
        type_set: &TypeSet,
        inner: impl FnOnce(&TypeSet) -> Compiled<Condition>,
    ) -> Compiled<Condition> {
        let narrowed = self.narrowed(branch, type_set);
        let size = |type_set: &TypeSet| type_set.entities.len() + type_set.types.len();
        match size(&narrowed) {
            all if all == size(type_set) => inner(type_set),
            0 => Ok(Condition::FALSE),
            _ => Ok(self.metrics.target.instance(&narrowed, inner(&narrowed)?)),
        }
    }

    /// Returns the members of `type_set` that an entity rule or template applies to.
    pub fn narrowed(&self, branch: &Branch, type_set: &TypeSet) -> TypeSet {
        let target = self.metrics.target;
        match &branch.kind {
            BranchKind::Entity(name) => {
                let named = target.schema.find(name);
                target.narrowed(type_set, |id| named.is_some_and(|named| target.is_a(id, named)))
            }
            BranchKind::Variant(candidates) => self.nearest_to(branch.node, candidates, type_set),
            _ => type_set.clone(),
        }
    }

    /// Returns the classes for which `template` is the candidate with the most specific
    /// `applicableEntity`. The earlier candidate wins a tie.
    fn nearest_to(&self, template: &Node, candidates: &[&Node], type_set: &TypeSet) -> TypeSet {
        let target = self.metrics.target;
        let entities_of = |candidate: &&Node| {
            let names = super::words(candidate, "applicableEntity");
            names.filter_map(|name| target.schema.find(name)).collect()
        };
        let entities: Vec<Vec<_>> = candidates.iter().map(entities_of).collect();
        let depth = |id| target.schema.entity(id).map_or(0, |entity| entity.ancestors.len());
        // A class that no candidate applies to keeps the template that was referred to.
        let is_candidate = |node: &Node| candidates.iter().any(|known| std::ptr::eq(*known, node));
        let parent =
            candidates.iter().position(|node| node.all("ConceptTemplate").any(is_candidate));
        target.narrowed(type_set, |id| {
            let specificity = |at: &usize| {
                let supertypes = entities[*at].iter().filter(|entity| target.is_a(id, **entity));
                supertypes.map(|entity| depth(*entity)).max()
            };
            // Reversed, because `max_by_key` takes the last of equals.
            let applying = (0..candidates.len()).rev().filter(|at| specificity(at).is_some());
            let nearest = applying.max_by_key(specificity).or(parent);
            nearest.is_some_and(|at| std::ptr::eq(candidates[at], template))
        })
    }

    /// Returns the condition that the branch's children together have a matching row. Children with
    /// different columns are joined, and those that share one are alternatives.
    fn children(
        &self,
        parent: &Branch,
        row: &RowPattern,
        type_set: &TypeSet,
    ) -> Compiled<Condition> {
        let parts: Vec<_> = parent.children.iter().map(|child| projection(row, child)).collect();
        let covers = covers(row, &parts).ok_or_else(|| self.fault(too_many_alternatives()))?;
        let mut rest = Vec::new();
        for (child, part) in parent.children.iter().zip(&parts) {
            if part.bound.is_empty() && !part.unbound.is_empty() {
                rest.push(self.lacks_columns(child, part, type_set)?);
            }
        }
        let mut alternatives = Vec::new();
        for chosen in covers {
            let each =
                chosen.iter().map(|at| self.has_row(&parent.children[*at], &parts[*at], type_set));
            alternatives.push(Condition::all(each.collect::<Compiled<Vec<_>>>()?));
        }
        Ok(Condition::any(alternatives).and(Condition::all(rest)))
    }

    /// Returns the condition that the branch gives no row at all, or one in which the pattern's
    /// unbound columns are indeed unbound.
    fn lacks_columns(
        &self,
        branch: &Branch,
        row: &RowPattern,
        type_set: &TypeSet,
    ) -> Compiled<Condition> {
        let BranchKind::Attribute(name) = branch.kind else {
            let found = self.has_row(branch, &RowPattern::default(), type_set)?;
            return Ok((!found).or(self.has_row(branch, row, type_set)?));
        };
        let is_own = branch.ids.iter().any(|id| row.unbound.contains(id));
        let mut finds = Vec::new();
        let mut lacks = Vec::new();
        for access in self.metrics.target.attribute(type_set, name) {
            if is_own {
                finds.push(access.some(Condition::TRUE));
                continue;
            }
            // A value that fits no rule on the way to these columns gives no row.
            let leading = branch.children.iter().filter(|c| !projection(row, c).unbound.is_empty());
            let fits =
                leading.map(|child| self.has_row(child, &RowPattern::default(), &access.type_set));
            let fits = Condition::any(fits.collect::<Compiled<Vec<_>>>()?);
            lacks.push(access.some(fits.clone().and(self.children(
                branch,
                row,
                &access.type_set,
            )?)));
            finds.push(access.some(fits));
        }
        Ok((!Condition::any(finds)).or(Condition::any(lacks)))
    }
}

/// Removes and returns the `[Size]` tests of a collection. They may be on the attribute's own
/// RuleID or on those of its entity rules, and either way they count all its members.
fn take_sizes(
    access: &AttributeAccess,
    branch: &Branch,
    own: &mut Vec<ColumnTest>,
    below: &mut RowPattern,
) -> Vec<ColumnTest> {
    let is_size = |test: &mut ColumnTest| access.is_collection && test.metric == Metric::Size;
    let mut sizes: Vec<_> = own.extract_if(.., is_size).collect();
    for (id, tests) in &mut below.bound {
        if branch.children.iter().any(|child| child.ids.contains(id)) {
            sizes.extend(tests.extract_if(.., is_size));
        }
    }
    sizes
}
