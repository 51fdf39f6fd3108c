//! Merges the RDF lists that both sides have changed.
//!
//! The triples of cells cannot be merged one by one, since the result might be no list. A list is
//! known by its head. Its members are merged as a sequence, and its cells are made anew.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{BlankNode, Term, TermRef, Triple};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sequences::{merge_sequences, merge_sets};
use super::versions::{BASE, OURS, THEIRS, Versions};
use crate::model::identity::{ListCell, plain_lists};
use crate::support::hash::{self, mix};

/// The predicates of OWL and SHACL whose lists stand for sets.
const UNORDERED: [(&str, &[&str]); 2] = [
    (
        "http://www.w3.org/2002/07/owl#",
        &[
            "unionOf",
            "intersectionOf",
            "oneOf",
            "disjointUnionOf",
            "members",
            "distinctMembers",
            "hasKey",
        ],
    ),
    (
        "http://www.w3.org/ns/shacl#",
        &["in", "and", "or", "xone", "languageIn", "ignoredProperties", "alternativePath"],
    ),
];

/// A list that all three versions have, and whose cells both sides have changed.
pub struct ChangedList<'a> {
    pub head: TermRef<'a>,
    /// The members in the base, in ours and in theirs.
    pub members: [Vec<TermRef<'a>>; 3],
    /// `None` if the changes overlap.
    pub merged: Option<Vec<TermRef<'a>>>,
}

/// The lists of a merge.
#[derive(Default)]
pub struct Lists<'a> {
    /// The heads of the lists that all three versions have.
    pub common_heads: FxHashSet<TermRef<'a>>,
    pub changed: Vec<ChangedList<'a>>,
    /// The cells that the changed lists have in any version.
    pub cells: FxHashSet<TermRef<'a>>,
}

impl<'a> Lists<'a> {
    pub fn of(versions: &Versions<'a>) -> Self {
        let [base, mut ours, mut theirs] = versions.graphs.map(|graph| {
            let terms =
                |cell: &ListCell| [cell.node, cell.member].map(|id| graph.term(id).as_ref());
            let mut by_head = FxHashMap::<_, Vec<_>>::default();
            for cells in plain_lists(graph) {
                by_head.insert(terms(&cells[0])[0], cells.iter().map(terms).collect());
            }
            by_head
        });
        let triples = versions.graphs[BASE].triples();
        let unordered: FxHashSet<_> =
            triples.filter(|t| is_unordered(t.predicate.as_str())).map(|t| t.object).collect();
        let mut lists = Self::default();
        for (head, base) in base {
            let (Some(ours), Some(theirs)) = (ours.remove(&head), theirs.remove(&head)) else {
                continue;
            };
            lists.common_heads.insert(head);
            if ours == base || theirs == base || ours == theirs {
                continue;
            }
            let cells = [base, ours, theirs];
            lists.cells.extend(cells.iter().flatten().map(|[node, _]| *node));
            let members = cells.map(|cells| cells.into_iter().map(|[_, member]| member).collect());
            let merged = merge_members(&members, unordered.contains(&head));
            lists.changed.push(ChangedList { head, members, merged });
        }
        lists.changed.sort_by_cached_key(|list| list.head.to_string());
        lists
    }
}

fn is_unordered(predicate: &str) -> bool {
    UNORDERED.iter().any(|(namespace, names)| {
        predicate.strip_prefix(namespace).is_some_and(|name| names.contains(&name))
    })
}

fn merge_members<'a>(
    members: &[Vec<TermRef<'a>>; 3],
    is_unordered: bool,
) -> Option<Vec<TermRef<'a>>> {
    let lists = [BASE, OURS, THEIRS].map(|side| &members[side][..]);
    // A list without any of its old members is another list, and the other side's edit is not for it.
    let old: FxHashSet<_> = lists[BASE].iter().collect();
    let is_replaced = |side: usize| !lists[side].iter().any(|member| old.contains(member));
    if lists[OURS] != lists[THEIRS]
        && [OURS, THEIRS].iter().all(|side| lists[*side] != lists[BASE])
        && (is_replaced(OURS) || is_replaced(THEIRS))
    {
        return None;
    }
    let merged = match merge_sequences(lists) {
        None if is_unordered => merge_sets(lists, TermRef::to_string),
        merged => merged,
    };
    // Each side wants something to be left, and an empty list has no head.
    merged.filter(|members| !members.is_empty())
}

/// Returns the triples of a list with this head and these members. `is_taken` says which blank
/// nodes exist already.
pub fn list_triples(
    head: TermRef,
    members: &[TermRef],
    is_taken: impl Fn(&BlankNode) -> bool,
) -> Vec<Triple> {
    let TermRef::BlankNode(head) = head else { return Vec::new() };
    let seed = hash::text(head.as_str());
    let labels = (0..).map(|number| format!("n{:016x}", mix(seed, number)));
    let mut free = labels.map(BlankNode::new_unchecked).filter(|node| !is_taken(node));
    let mut triples = Vec::new();
    let mut cell = head.into_owned();
    for (at, member) in members.iter().enumerate() {
        triples.push(Triple::new(cell.clone(), rdf::FIRST, member.into_owned()));
        let next = if at + 1 < members.len() { free.next() } else { None };
        let rest = next.clone().map_or(Term::from(rdf::NIL), Term::from);
        triples.push(Triple::new(cell.clone(), rdf::REST, rest));
        cell = next.unwrap_or(cell);
    }
    triples
}
