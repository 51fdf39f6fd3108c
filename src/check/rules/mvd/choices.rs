//! Which children of a branch give a row its columns.

use std::collections::BTreeSet;

use super::demands::{ALTERNATIVES, Row};
use super::template::{Branch, Id};

/// Choices that come to nothing count too, and there may be exponentially many.
const TRIES: usize = 32 * ALTERNATIVES;

/// The columns of a row that a branch has.
pub fn part(row: &Row, branch: &Branch) -> Row {
    let bound = row.bound.iter().filter(|(id, _)| branch.reaches.contains(*id));
    Row {
        bound: bound.map(|(id, tests)| (id.clone(), tests.clone())).collect(),
        unbound: row.unbound.iter().filter(|id| branch.reaches.contains(*id)).cloned().collect(),
        links: Vec::new(),
    }
}

/// Each choice of a branch's children, by position, through which a row gets all these columns.
pub fn choices(parent: &Branch, ids: &BTreeSet<Id>) -> Vec<Vec<usize>> {
    let row =
        Row { bound: ids.iter().map(|id| (id.clone(), Vec::new())).collect(), ..Row::default() };
    let parts: Vec<_> = parent.children.iter().map(|child| part(&row, child)).collect();
    covers(&row, &parts).unwrap_or_default()
}

/// `None` if there are too many, or finding them takes too many tries.
pub fn covers(row: &Row, parts: &[Row]) -> Option<Vec<Vec<usize>>> {
    let ids = row.bound.keys().collect();
    let mut search = Search { ids, parts, tries: 0, chosen: Vec::new(), all: Vec::new() };
    search.extend(true)?;
    if search.all.is_empty() {
        search.extend(false)?;
    }
    Some(search.all)
}

/// Lists the choices of parts that have every id between them.
struct Search<'a> {
    ids: Vec<&'a Id>,
    parts: &'a [Row],
    tries: usize,
    chosen: Vec<usize>,
    all: Vec<Vec<usize>>,
}

impl Search<'_> {
    fn is_taken(&self, id: &Id) -> bool {
        self.chosen.iter().any(|at| self.parts[*at].bound.contains_key(id))
    }

    /// With `exact`, no id is taken twice.
    fn extend(&mut self, exact: bool) -> Option<()> {
        let Some(next) = self.ids.iter().copied().find(|id| !self.is_taken(id)) else {
            self.all.push(self.chosen.clone());
            return (self.all.len() <= ALTERNATIVES).then_some(());
        };
        let having =
            self.parts.iter().enumerate().filter(|(_, part)| part.bound.contains_key(next));
        for (at, part) in having {
            self.tries = Some(self.tries + 1).filter(|tries| *tries <= TRIES)?;
            if !(exact && part.bound.keys().any(|id| self.is_taken(id))) {
                self.chosen.push(at);
                self.extend(exact)?;
                self.chosen.pop();
            }
        }
        Some(())
    }
}
