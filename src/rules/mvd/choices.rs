//! Which children of a branch give a row its columns.

use std::collections::BTreeSet;

use super::demands::{ALTERNATIVES, Row};
use super::template::{Branch, Id};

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
    covers(&row, &parent.children.iter().map(|child| part(&row, child)).collect::<Vec<_>>())
}

pub fn covers(row: &Row, parts: &[Row]) -> Vec<Vec<usize>> {
    let (ids, mut all) = (row.bound.keys().collect::<Vec<_>>(), Vec::new());
    cover(&ids, parts, true, &mut Vec::new(), &mut all);
    if all.is_empty() {
        cover(&ids, parts, false, &mut Vec::new(), &mut all);
    }
    all
}

/// Lists the choices of parts that have every id between them, with `exact` only once each.
fn cover(
    ids: &[&Id],
    parts: &[Row],
    exact: bool,
    chosen: &mut Vec<usize>,
    all: &mut Vec<Vec<usize>>,
) {
    let taken =
        |chosen: &[usize], id: &Id| chosen.iter().any(|at| parts[*at].bound.contains_key(id));
    let Some(next) = ids.iter().find(|id| !taken(chosen, id)) else {
        return all.push(chosen.clone());
    };
    for (at, part) in parts.iter().enumerate().filter(|(_, part)| part.bound.contains_key(*next)) {
        if all.len() <= ALTERNATIVES && !(exact && part.bound.keys().any(|id| taken(chosen, id))) {
            chosen.push(at);
            cover(ids, parts, exact, chosen, all);
            chosen.pop();
        }
    }
}
