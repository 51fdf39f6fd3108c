//! Finds slips in a lowered query: patterns that are valid, and whose terms all exist, but which
//! cannot mean what their author thinks. It reads no data beyond counts, and only ever warns.

mod classes;
mod operands;
mod steps;
mod variables;

use super::terms::TermResolver;
use crate::graph::algebra::{
    Expression, Group, Operand, Pattern, Select, Slot, Slots, TriplePattern, Values,
};
use crate::graph::mount::Id;

struct Linter<'a, 'b> {
    terms: &'a mut TermResolver<'b>,
    slot_names: &'a [String],
    /// The variables that the caller binds.
    given: &'a [(Slot, Id)],
    /// Each class that the query asks for the direct instances of, with its pattern.
    classes: Vec<(Id, TriplePattern)>,
}

/// What a group gets from those around it.
#[derive(Clone, Default)]
struct Surroundings<'a> {
    /// The variables that `EXISTS`, `LATERAL` or the caller pass in.
    passed_in: Slots,
    /// The variables before an `OPTIONAL`, which its own filters see.
    seen_by_filters: Slots,
    triples: Vec<&'a TriplePattern>,
    values: Vec<&'a Values>,
    is_in_union: bool,
}

impl Surroundings<'_> {
    /// The terms that the query gives for an operand.
    fn terms_of(&self, operand: Operand) -> Vec<Id> {
        match operand {
            Operand::Constant(id) => vec![id],
            Operand::Variable(slot) => {
                self.values.iter().flat_map(|values| column(values, slot)).collect()
            }
        }
    }
}

fn column(values: &Values, slot: Slot) -> impl Iterator<Item = Id> {
    let position = values.slots.iter().position(|own| *own == slot);
    values.rows.iter().filter_map(move |row| row[position?])
}

fn triples_of(group: &Group) -> impl Iterator<Item = &TriplePattern> {
    group.steps.iter().filter_map(|step| {
        if let Pattern::Triple(triple) = &step.pattern { Some(triple) } else { None }
    })
}

/// Adds its warnings to the resolver's advice. `passed_in` are all variables that the caller binds,
/// and `given` those whose values are known already.
pub(super) fn check(
    query: &Select,
    given: &[(Slot, Id)],
    passed_in: Slots,
    slot_names: &[String],
    terms: &mut TermResolver,
) {
    let mut linter = Linter { terms, slot_names, given, classes: Vec::new() };
    linter.check_select(query, &Surroundings { passed_in, ..Surroundings::default() });
    linter.check_classes();
}

impl Linter<'_, '_> {
    fn check_select<'a>(&mut self, select: &'a Select, around: &Surroundings<'a>) {
        let inside = self.check_group(&select.body, around);
        let bound = select.body.variables.possible.union(&around.passed_in);
        self.check_bound(select.projection.iter().copied(), &bound);
        for key in &select.order {
            self.check_expression(&key.expression, &bound, &inside);
        }
    }

    /// Returns the surroundings of an expression on the group's solutions.
    fn check_group<'a>(&mut self, group: &'a Group, around: &Surroundings<'a>) -> Surroundings<'a> {
        let mut inside = Surroundings { seen_by_filters: Slots::default(), ..around.clone() };
        for step in &group.steps {
            match &step.pattern {
                Pattern::Triple(triple) => inside.triples.push(triple),
                Pattern::Optional(inner) => inside.triples.extend(triples_of(inner)),
                Pattern::Values(values) => inside.values.push(values),
                _ => {}
            }
        }
        let mut bound = around.passed_in.clone();
        for step in &group.steps {
            match &step.pattern {
                Pattern::Triple(triple) => self.check_triple(triple, group, &inside),
                Pattern::Filter(condition) => {
                    self.check_expression(condition, &bound.union(&around.seen_by_filters), &inside)
                }
                Pattern::Bind(_, expression) => self.check_expression(expression, &bound, &inside),
                other => self.check_nested(other, &bound, &inside),
            }
            bound.add_all(&step.variables.possible);
        }
        inside
    }

    /// `bound` are the variables of the steps before this one.
    fn check_nested<'a>(&mut self, pattern: &'a Pattern, bound: &Slots, around: &Surroundings<'a>) {
        match pattern {
            Pattern::Union(branches) => {
                let around = Surroundings { is_in_union: true, ..around.clone() };
                for branch in branches {
                    self.check_group(branch, &around);
                }
            }
            Pattern::Group(inner)
            | Pattern::InGraph { inner, .. }
            | Pattern::Minus { inner, .. } => {
                self.check_group(inner, around);
            }
            Pattern::Optional(inner) => {
                self.check_group(
                    inner,
                    &Surroundings { seen_by_filters: bound.clone(), ..around.clone() },
                );
            }
            Pattern::Lateral(inner) => {
                self.check_group(
                    inner,
                    &Surroundings { passed_in: bound.clone(), ..around.clone() },
                );
            }
            Pattern::Select(select) => self.check_select(select, around),
            Pattern::Aggregation(aggregation) => {
                let inside = self.check_group(&aggregation.body, around);
                let bound = aggregation.body.variables.possible.union(&around.passed_in);
                self.check_bound(aggregation.keys.iter().copied(), &bound);
                for aggregate in &aggregation.aggregates {
                    self.check_aggregate(aggregate, &inside);
                    if let Some(argument) = &aggregate.argument {
                        self.check_expression(argument, &bound, &inside);
                    }
                }
            }
            _ => {}
        }
    }

    fn check_expression<'a>(
        &mut self,
        expression: &'a Expression,
        bound: &Slots,
        around: &Surroundings<'a>,
    ) {
        self.check_bound(variables::used_in(&expression.root), bound);
        self.check_operands(&expression.root, around);
        for group in &expression.exists {
            self.check_group(group, &Surroundings { passed_in: bound.clone(), ..around.clone() });
        }
    }
}
