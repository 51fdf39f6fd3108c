//! Finds the sets of a branch's children that together bind all the columns of a row.
//!
//! Siblings with different RuleIDs are joined, and siblings with the same RuleID are alternatives.
//! Listing the ways to get every column is therefore a set cover problem, solved by backtracking.
//! Exact covers, which bind no column twice, are preferred.

use std::collections::BTreeSet;

use super::branch::{Branch, RuleId};
use super::row_patterns::{MAX_ALTERNATIVES, RowPattern};

/// The most steps of a search. Dead ends count too, because there may be exponentially many.
const MAX_TRIES: usize = 32 * MAX_ALTERNATIVES;

/// Returns the row pattern restricted to the columns in the branch's subtree.
pub fn projection(row: &RowPattern, branch: &Branch) -> RowPattern {
    let bound = row.bound.iter().filter(|(id, _)| branch.subtree_ids.contains(*id));
    RowPattern {
        bound: bound.map(|(id, tests)| (id.clone(), tests.clone())).collect(),
        unbound: row
            .unbound
            .iter()
            .filter(|id| branch.subtree_ids.contains(*id))
            .cloned()
            .collect(),
        relations: Vec::new(),
    }
}

/// Returns each set of the branch's children, by position, that binds all of `ids`. It returns none
/// if the search exceeds its limits.
pub fn covering_children(parent: &Branch, ids: &BTreeSet<RuleId>) -> Vec<Vec<usize>> {
    let row = RowPattern {
        bound: ids.iter().map(|id| (id.clone(), Vec::new())).collect(),
        ..RowPattern::default()
    };
    let projections: Vec<_> = parent.children.iter().map(|child| projection(&row, child)).collect();
    covers(&row, &projections).unwrap_or_default()
}

/// Returns each set of `projections`, by position, that has all the row's bound columns. It returns
/// `None` if there are too many sets, or if finding them takes too many steps.
pub fn covers(row: &RowPattern, projections: &[RowPattern]) -> Option<Vec<Vec<usize>>> {
    let ids = row.bound.keys().collect();
    let mut search =
        CoverSearch { ids, projections, tries: 0, chosen: Vec::new(), all: Vec::new() };
    search.extend(true)?;
    if search.all.is_empty() {
        search.extend(false)?;
    }
    Some(search.all)
}

/// The state of the backtracking search.
struct CoverSearch<'a> {
    ids: Vec<&'a RuleId>,
    projections: &'a [RowPattern],
    tries: usize,
    /// The positions of the parts in the cover that is being built.
    chosen: Vec<usize>,
    /// The complete covers so far.
    all: Vec<Vec<usize>>,
}

impl CoverSearch<'_> {
    fn is_taken(&self, id: &RuleId) -> bool {
        self.chosen.iter().any(|at| self.projections[*at].bound.contains_key(id))
    }

    /// Completes the current cover in every way, or returns `None` at a limit. With `exact`, no
    /// column is bound twice.
    fn extend(&mut self, exact: bool) -> Option<()> {
        let Some(next) = self.ids.iter().copied().find(|id| !self.is_taken(id)) else {
            self.all.push(self.chosen.clone());
            return (self.all.len() <= MAX_ALTERNATIVES).then_some(());
        };
        let having = self
            .projections
            .iter()
            .enumerate()
            .filter(|(_, projection)| projection.bound.contains_key(next));
        for (at, projection) in having {
            self.tries += 1;
            if self.tries > MAX_TRIES {
                return None;
            }
            if !(exact && projection.bound.keys().any(|id| self.is_taken(id))) {
                self.chosen.push(at);
                self.extend(exact)?;
                self.chosen.pop();
            }
        }
        Some(())
    }
}
