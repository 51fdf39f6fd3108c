//! From "the template gives the instance a row like this" to a condition on the instance.
//!
//! A row's columns lie on the branches of a tree, so the condition follows the tree, and only
//! where it leads to those columns.

use std::cell::Cell;

use super::choices::{covers, part};
use super::demands::{Demands, Link, Row, Test, product, too_many_alternatives};
use super::expression::{Expression, Metric};
use super::metrics::{Metrics, size};
use super::template::{Branch, Id, Kind};
use crate::check::rules::logic::{
    Access, Compiled, Condition, FOUND, Kinds, Name, Operand, Operator, Remark,
};
use crate::check::rules::source::Node;

/// The name of the instance that a rule is about.
const INSTANCE: Name = FOUND + 1;
/// The most steps that one rule may take through its template.
const STEPS: usize = 200_000;
/// The most steps in a row. Each is a query inside the last, and so needs room on the stack.
const DEPTH: usize = 36;

pub struct Rows<'a> {
    metrics: Metrics<'a>,
    /// The rule that is being compiled, for messages.
    node: &'a Node,
    /// What an instance must meet to count for `[Unique]`.
    population: &'a Condition,
    last_name: Cell<Name>,
    steps: Cell<usize>,
}

impl<'a> Rows<'a> {
    pub fn new(metrics: Metrics<'a>, node: &'a Node, population: &'a Condition) -> Self {
        Self { metrics, node, population, last_name: Cell::new(INSTANCE), steps: Cell::new(0) }
    }

    fn fresh(&self) -> Name {
        self.last_name.replace(self.last_name.get() + 1) + 1
    }

    fn fault(&self, message: String) -> Remark {
        Remark::new(self.node, message)
    }

    /// What is doubtful about the values that have been compiled, or else what is surely wrong.
    pub fn misspellings(&self) -> Compiled<Vec<Remark>> {
        self.metrics.spellings.remarks(self.metrics.target, self.node)
    }

    fn rows(&self, expression: &Expression) -> Compiled<Vec<Row>> {
        let demands = Demands { options: self.metrics.options, fresh: &|| self.fresh() };
        demands.rows(expression, true).map_err(|message| self.fault(message))
    }

    /// An instance of `kinds` has a row that satisfies the expression and is like `also`.
    pub fn satisfy(
        &self,
        root: &Branch,
        expression: &Expression,
        also: Row,
        kinds: &Kinds,
    ) -> Compiled<Condition> {
        self.last_name.set(INSTANCE);
        let rows = product(&self.rows(expression)?, &[also]).map_err(|m| self.fault(m))?;
        let needs_instance = |link: &Link| matches!(link, Link::Unique { .. });
        let mut ways = Vec::new();
        for row in rows {
            let way = self.linked(self.reach(root, &row, kinds)?, &row.links)?;
            let is_named = row.links.iter().any(needs_instance);
            ways.push(if is_named { Condition::named(INSTANCE, way) } else { way });
        }
        let condition = Condition::any(ways);
        if condition.depth() > DEPTH { Err(self.too_deep()) } else { Ok(condition) }
    }

    fn too_deep(&self) -> Remark {
        self.fault(format!("the rule exceeds the limit of {DEPTH} steps in a row"))
    }

    fn linked(&self, condition: Condition, links: &[Link]) -> Compiled<Condition> {
        if links.is_empty() {
            return Ok(condition);
        }
        // The ways to the linked values go one inside the other. So many could not even be built.
        if condition.depth() * links.len() > 2 * DEPTH {
            return Err(self.too_deep());
        }
        let (mut names, mut demands) = (Vec::new(), Vec::new());
        for link in links {
            demands.push(match *link {
                Link::Compare { left, operator, right, wanted } => {
                    names.extend([left, right]);
                    Condition::at(
                        left,
                        Condition::relate(operator, Operand::Named(right)).is(wanted),
                    )
                }
                Link::Unique { value, wanted } => {
                    names.push(value);
                    let other = Condition::relate(Operator::NotEqual, Operand::Named(INSTANCE));
                    let twin = condition.seen_from(value, other.and(self.population.clone()));
                    Condition::at(value, twin.is(!wanted))
                }
            });
        }
        Ok(condition.with_marked(&names, &Condition::all(demands), &|| self.fresh()))
    }

    /// The branch has a row like this one, which also meets the branch's constraints.
    pub fn reach(&self, branch: &Branch, row: &Row, kinds: &Kinds) -> Compiled<Condition> {
        if self.steps.replace(self.steps.get() + 1) > STEPS {
            return Err(self.fault(format!("the rule exceeds the limit of {STEPS} steps")));
        }
        let mut rows = vec![Row { links: Vec::new(), ..row.clone() }];
        for guard in &branch.guards {
            let guard = self.rows(guard.as_ref().map_err(Remark::clone)?)?;
            if guard.iter().flat_map(|row| &row.links).any(|l| matches!(l, Link::Unique { .. })) {
                return Err(self.fault("[Unique] is not supported in a constraint".to_owned()));
            }
            rows = product(&rows, &guard).map_err(|message| self.fault(message))?;
        }
        let mut ways = Vec::new();
        for row in rows.iter().filter(|row| branch.ids.iter().all(|id| !row.unbound.contains(id))) {
            let mut below = row.clone();
            let tests: Vec<_> = branch.ids.iter().filter_map(|id| below.bound.remove(id)).collect();
            let mut way = self.enter(branch, tests.concat(), below, kinds)?;
            // A RuleID may come again further down, as an alternative.
            let is_below = |id: &Id| branch.children.iter().any(|child| child.reaches.contains(id));
            if !tests.is_empty() && row.bound.keys().all(is_below) {
                way = way.or(self.enter(branch, Vec::new(), row.clone(), kinds)?);
            }
            ways.push(self.linked(way, &row.links)?);
        }
        Ok(Condition::any(ways))
    }

    /// The branch's own value passes the tests, and its children have a row like `below`.
    fn enter(
        &self,
        branch: &Branch,
        tests: Vec<Test>,
        below: Row,
        kinds: &Kinds,
    ) -> Compiled<Condition> {
        let here = |tests: &[Test], below: &Row, kinds: &Kinds| {
            let own = Condition::all(tests.iter().map(|test| self.metrics.test(test, kinds)));
            Ok(own.and(self.children(branch, below, kinds)?))
        };
        let Kind::Attribute(name) = branch.kind else {
            return self.inside(branch, kinds, |kinds| here(&tests, &below, kinds));
        };
        let mut ways = Vec::new();
        for access in self.metrics.target.attribute(kinds, name) {
            let (mut tests, mut below) = (tests.clone(), below.clone());
            let sizes = take_sizes(&access, branch, &mut tests, &mut below);
            let counts = sizes.iter().map(|test| access.count(Condition::TRUE, size(test)));
            ways.push(Condition::all(counts).and(access.some(here(
                &tests,
                &below,
                &access.kinds,
            )?)));
        }
        Ok(Condition::any(ways))
    }

    /// The node is one that an entity rule or template is for, and meets what `inner` gives.
    pub fn inside(
        &self,
        branch: &Branch,
        kinds: &Kinds,
        inner: impl FnOnce(&Kinds) -> Compiled<Condition>,
    ) -> Compiled<Condition> {
        let narrowed = self.narrowed(branch, kinds);
        let size = |kinds: &Kinds| kinds.entities.len() + kinds.types.len();
        match size(&narrowed) {
            all if all == size(kinds) => inner(kinds),
            0 => Ok(Condition::FALSE),
            _ => Ok(self.metrics.target.instance(&narrowed, inner(&narrowed)?)),
        }
    }

    /// Those of `kinds` that an entity rule or template is for.
    pub fn narrowed(&self, branch: &Branch, kinds: &Kinds) -> Kinds {
        let target = self.metrics.target;
        match &branch.kind {
            Kind::Entity(name) => {
                let named = target.schema.find(name);
                target.narrowed(kinds, |id| named.is_some_and(|named| target.is_a(id, named)))
            }
            Kind::Variant(rivals) => {
                let entities = |rival: &&Node| {
                    super::words(rival, "applicableEntity")
                        .filter_map(|n| target.schema.find(n))
                        .collect()
                };
                let entities: Vec<Vec<_>> = rivals.iter().map(entities).collect();
                let depth =
                    |id| target.schema.entity(id).map_or(0, |entity| entity.ancestors.len());
                // Where none fits, the template that was referred to stays.
                let is_parent = |rival: &Node| {
                    rival
                        .all("ConceptTemplate")
                        .any(|sub| rivals.iter().any(|r| std::ptr::eq(*r, sub)))
                };
                let parent = rivals.iter().position(|rival| is_parent(rival));
                target.narrowed(kinds, |id| {
                    let nearness = |at: &usize| {
                        entities[*at]
                            .iter()
                            .filter(|e| target.is_a(id, **e))
                            .map(|e| depth(*e))
                            .max()
                    };
                    let fitting = (0..rivals.len()).rev().filter(|at| nearness(at).is_some());
                    let nearest = fitting.max_by_key(nearness).or(parent);
                    nearest.is_some_and(|at| std::ptr::eq(rivals[at], branch.node))
                })
            }
            _ => kinds.clone(),
        }
    }

    /// Children with different columns are joined. Those that share one are alternatives.
    fn children(&self, parent: &Branch, row: &Row, kinds: &Kinds) -> Compiled<Condition> {
        let parts: Vec<_> = parent.children.iter().map(|child| part(row, child)).collect();
        let covers = covers(row, &parts).ok_or_else(|| self.fault(too_many_alternatives()))?;
        let mut rest = Vec::new();
        for (child, part) in parent.children.iter().zip(&parts) {
            if part.bound.is_empty() && !part.unbound.is_empty() {
                rest.push(self.lack(child, part, kinds)?);
            }
        }
        let mut ways = Vec::new();
        for chosen in covers {
            let each =
                chosen.iter().map(|at| self.reach(&parent.children[*at], &parts[*at], kinds));
            ways.push(Condition::all(each.collect::<Compiled<Vec<_>>>()?));
        }
        Ok(Condition::any(ways).and(Condition::all(rest)))
    }

    /// The branch finds nothing, or has a row without the unbound columns.
    fn lack(&self, branch: &Branch, row: &Row, kinds: &Kinds) -> Compiled<Condition> {
        let Kind::Attribute(name) = branch.kind else {
            let found = self.reach(branch, &Row::default(), kinds)?;
            return Ok((!found).or(self.reach(branch, row, kinds)?));
        };
        let is_own = branch.ids.iter().any(|id| row.unbound.contains(id));
        let (mut finds, mut lacks) = (Vec::new(), Vec::new());
        for access in self.metrics.target.attribute(kinds, name) {
            if is_own {
                finds.push(access.some(Condition::TRUE));
                continue;
            }
            // A value that fits no rule on the way to these columns gives no row.
            let leading = branch.children.iter().filter(|c| !part(row, c).unbound.is_empty());
            let fits = leading.map(|child| self.reach(child, &Row::default(), &access.kinds));
            let fits = Condition::any(fits.collect::<Compiled<Vec<_>>>()?);
            lacks.push(access.some(fits.clone().and(self.children(branch, row, &access.kinds)?)));
            finds.push(access.some(fits));
        }
        Ok((!Condition::any(finds)).or(Condition::any(lacks)))
    }
}

/// The tests of a collection's size, which its entity rules' RuleIDs may have too.
fn take_sizes(access: &Access, branch: &Branch, own: &mut Vec<Test>, below: &mut Row) -> Vec<Test> {
    let is_size = |test: &mut Test| access.is_collection && test.metric == Metric::Size;
    let mut sizes: Vec<_> = own.extract_if(.., is_size).collect();
    for (id, tests) in &mut below.bound {
        if branch.children.iter().any(|child| child.ids.contains(id)) {
            sizes.extend(tests.extract_if(.., is_size));
        }
    }
    sizes
}
