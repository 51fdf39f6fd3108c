//! Finds the changes to a graph that cannot both be taken.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::vocab::rdf;
use oxigraph::model::{TermRef, TripleRef};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

use super::versions::{BASE, Decisions, OURS, THEIRS, Versions, other};
use crate::history::diff::resources::{local_name, shown};
use crate::history::model_diff::{ConflictKind, ConflictResolver};
use crate::model::syntax::rdf::Graph;

/// The triples with one subject and predicate in the base, in ours and in theirs.
type Slot<'a> = [Vec<TripleRef<'a>>; 3];

/// The kind, the path and the three values.
type Clash = (ConflictKind, String, [Json; 3]);

/// Reports the first clash of each owner.
pub fn decide<'v>(versions: &'v Versions, referee: &mut ConflictResolver) -> Decisions<'v> {
    let mut slots = BTreeMap::<_, Slot>::new();
    let mut finder =
        Finder { versions, repeatable: FxHashSet::default(), needed: FxHashMap::default() };
    for (side, graph) in versions.graphs.into_iter().enumerate() {
        let mut filled = FxHashSet::default();
        for triple in graph.triples().filter(|triple| !versions.is_order(*triple)) {
            let ((about, target), predicate) = (versions.ends(triple), triple.predicate.as_str());
            let owner = versions.owner(about).unwrap_or_default();
            slots.entry((owner, about.to_string(), predicate)).or_default()[side].push(triple);
            if !filled.insert((about, predicate, language(&triple))) {
                finder.repeatable.insert(predicate);
            }
            if !versions.has(BASE, triple)
                && versions.describes(side, target)
                && versions.deleter(target).is_some()
            {
                finder.needed.insert(target, (side, triple));
            }
        }
    }
    let mut decisions = Decisions::new();
    for ((owner, ..), slot) in &slots {
        if !decisions.contains_key(owner)
            && let Some((kind, path, values)) = finder.clash(slot)
        {
            decisions.insert(*owner, versions.ask(referee, owner, kind, &path, values));
        }
    }
    decisions
}

fn language<'a>(triple: &TripleRef<'a>) -> Option<&'a str> {
    if let TermRef::Literal(literal) = triple.object { literal.language() } else { None }
}

struct Finder<'v, 'a> {
    versions: &'v Versions<'a>,
    /// The predicates of which some subject has several values in one language.
    repeatable: FxHashSet<&'a str>,
    /// What one side has deleted and the other has come to refer to, with that side and its triple.
    needed: FxHashMap<TermRef<'a>, (usize, TripleRef<'a>)>,
}

impl<'a> Finder<'_, 'a> {
    fn clash(&self, slot: &Slot<'a>) -> Option<Clash> {
        let (versions, any) = (self.versions, *slot.iter().flatten().next()?);
        let about = versions.ends(any).0;
        if let Some(&(side, link)) = self.needed.get(&about) {
            let mut values = [Json::Null, Json::Null, Json::Null];
            let (user, property) = (versions.ends(link).0, local_name(link.predicate.as_str()));
            values[side] = format!("{user} refers to it").into();
            return Some((ConflictKind::ReferenceToDeleted, property.to_owned(), values));
        }
        let kind = match versions.deleter(about) {
            Some(side) => (slot[other(side)].iter().any(|triple| !versions.has(BASE, *triple)))
                .then_some(ConflictKind::ModifiedDeleted),
            None => self.of_lists(slot, any).or_else(|| self.of_values(slot, any)),
        }?;
        let values = [BASE, OURS, THEIRS].map(|side| self.shown(side, &slot[side]));
        Some((kind, versions.path(about, local_name(any.predicate.as_str())), values))
    }

    fn of_values(&self, slot: &Slot<'a>, any: TripleRef<'a>) -> Option<ConflictKind> {
        let versions = self.versions;
        let added = [OURS, THEIRS].map(|side| {
            slot[side].iter().copied().filter(|t| !versions.has(BASE, *t)).collect::<Vec<_>>()
        });
        let is_shared = |t: &TripleRef| versions.has(OURS, *t) && versions.has(THEIRS, *t);
        let disputed: BTreeSet<_> =
            added.iter().flatten().filter(|t| !is_shared(t)).map(language).collect();
        if disputed.is_empty() {
            return None;
        }
        let is_replaced = |old: &TripleRef| {
            !versions.has(OURS, *old)
                && !versions.has(THEIRS, *old)
                && (slot[BASE].len() == 1 || disputed.contains(&language(old)))
        };
        if slot[BASE].iter().any(is_replaced) {
            return Some(ConflictKind::BothModified);
        }
        // Two new rules of one name must not blend into a third that nobody wrote.
        let about = versions.ends(any).0;
        let is_new_part = versions.are_rules
            && [BASE, OURS, THEIRS].map(|side| versions.describes(side, about))
                == [false, true, true];
        let is_single = |wanted: &Option<&str>| {
            let fills = |t: &TripleRef| t.object.is_literal() && language(t) == *wanted;
            !slot[BASE].iter().any(fills) && added.iter().all(|new| new.iter().any(fills))
        };
        let is_repeatable = self.repeatable.contains(any.predicate.as_str());
        (is_new_part || !is_repeatable && disputed.iter().any(is_single))
            .then_some(ConflictKind::BothAdded)
    }

    /// The cells of a list have no identity but their position, so a list is one value.
    fn of_lists(&self, slot: &Slot<'a>, any: TripleRef) -> Option<ConflictKind> {
        if [rdf::FIRST, rdf::REST].contains(&any.predicate) {
            return None;
        }
        let [base, ours, theirs] =
            [BASE, OURS, THEIRS].map(|side| in_lists(self.versions.graphs[side], &slot[side]));
        let kind =
            if base.is_empty() { ConflictKind::BothAdded } else { ConflictKind::BothModified };
        (base != ours && base != theirs && ours != theirs).then_some(kind)
    }

    /// The values of one side, without those that all versions have.
    fn shown(&self, side: usize, triples: &[TripleRef<'a>]) -> Json {
        let (versions, graph) = (self.versions, self.versions.graphs[side]);
        let value = |triple: &TripleRef<'a>| {
            let target = versions.ends(*triple).1;
            match graph.terms().find(target).and_then(|head| graph.list(head)) {
                Some(members) => Some(members.iter().map(|id| shown(graph.term(*id))).collect()),
                None => (![BASE, OURS, THEIRS].iter().all(|side| versions.has(*side, *triple)))
                    .then(|| shown(&target.into_owned())),
            }
        };
        let mut values: Vec<Json> = triples.iter().filter_map(value).collect();
        if values.len() > 1 { values.into() } else { values.pop().unwrap_or_default() }
    }
}

/// All that the lists among the triples' objects consist of, with the blank nodes in them.
fn in_lists<'a>(graph: &'a Graph, triples: &[TripleRef]) -> FxHashSet<[TermRef<'a>; 3]> {
    let heads = triples.iter().filter(|triple| triple.object.is_blank_node());
    let mut pending: Vec<_> = heads
        .filter_map(|triple| graph.terms().find(triple.object))
        .filter(|head| graph.objects(*head, rdf::FIRST.as_str()).next().is_some())
        .collect();
    let mut found = FxHashSet::default();
    while let Some(node) = pending.pop() {
        for row in &graph.rows()[graph.about(node)] {
            if found.insert(row.map(|id| graph.term(id).as_ref()))
                && graph.term(row[2]).is_blank_node()
            {
                pending.push(row[2]);
            }
        }
    }
    found
}
