//! Variables that are used where nothing binds them.

use super::Linter;
use crate::graph::algebra::{Expr, Operation, Slot, Slots};

/// The variables whose values an expression needs, outside its `EXISTS`.
pub(super) fn used_in(expression: &Expr) -> Vec<Slot> {
    match expression {
        Expr::Variable(slot) | Expr::Bound(slot) => vec![*slot],
        // `IF(test, value, ?nothing)` is the usual way to leave a variable unbound.
        Expr::Call(Operation::If, operands) => {
            let is_bare_branch =
                |position: usize| position > 0 && matches!(operands[position], Expr::Variable(_));
            (0..operands.len())
                .filter(|position| !is_bare_branch(*position))
                .flat_map(|position| used_in(&operands[position]))
                .collect()
        }
        Expr::Call(_, operands) => operands.iter().flat_map(used_in).collect(),
        Expr::Constant(_) | Expr::Exists(_) => Vec::new(),
    }
}

impl Linter<'_, '_> {
    pub(super) fn check_bound(&mut self, used: impl IntoIterator<Item = Slot>, bound: &Slots) {
        for slot in used.into_iter().filter(|slot| !bound.contains(*slot)) {
            let name = &self.slot_names[slot];
            if !name.starts_with('?') {
                continue;
            }
            let others = bound
                .iter()
                .map(|other| &self.slot_names[other])
                .filter(|other| other.len() > 3 && other.starts_with('?'));
            let help = match others.min_by_key(|other| strsim::damerau_levenshtein(other, name)) {
                Some(near) if strsim::damerau_levenshtein(near, name) == 1 => format!("the nearest is {near}"),
                _ => "a BIND sees only what comes before it, and a nested group or a subquery only its own variables".to_owned(),
            };
            self.terms
                .advice
                .add(format!("nothing binds {name} where it is used, so it has no value; {help}"));
        }
    }
}
