//! Merges one value: from one side, by its parts, or as the referee decides.

use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::{BASE, ConflictKind, FIRST, Merger, SECOND, Three, other};
use crate::history::model_diff::compare::Differences;
use crate::history::model_diff::shown::shown;
use crate::history::model_diff::spell;
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Role, Value};

/// Values nested deeper than this conflict as wholes.
const DEEPEST: usize = 24;

/// A merged value.
#[derive(Clone)]
pub enum Out<'a> {
    /// As one input has it.
    Copy(usize, Value<'a>),
    Members(Vec<Out<'a>>),
    /// An index into the merger's nodes.
    Node(usize),
}

#[derive(Clone)]
pub struct Record<'a> {
    /// The entity that gives the name and the class.
    pub like: (usize, EntityId),
    pub values: Vec<Out<'a>>,
    /// The entities that it was made from.
    pub sources: Three<EntityId>,
}

/// Where in the merge a value is.
#[derive(Clone)]
pub struct Place {
    /// What conflicts are reported for.
    pub subject: (usize, EntityId),
    pub path: String,
    /// Whether references into elements count by name; see [`Input::hash`](super::sides::Input::hash).
    pub weak: bool,
    pub depth: usize,
    /// Whether the value must come from one side.
    pub whole: bool,
    /// The entities and the position of the attribute that the value is in.
    pub attribute: Option<(Three<EntityId>, usize)>,
}

impl Place {
    pub fn new(subject: (usize, EntityId), path: &str, weak: bool) -> Self {
        Self { subject, path: path.to_owned(), weak, depth: 0, whole: false, attribute: None }
    }

    pub fn then(&self, step: &str) -> Self {
        let path =
            if step.is_empty() { self.path.clone() } else { format!("{}.{step}", self.path) };
        Self { path, depth: self.depth + 1, ..self.clone() }
    }
}

/// The side to take if at most one has changed, by hashes that are `None` for what is absent.
pub fn unopposed(hashes: Three<u64>) -> Option<usize> {
    match hashes {
        [base, first, second] if second == base || second == first => Some(FIRST),
        [base, first, _] if first == base => Some(SECOND),
        _ => None,
    }
}

impl<'a> Merger<'a, '_, '_> {
    /// The side to take a value from whole. There is none if a deletion in it has been undone.
    pub(super) fn plain_choice(&self, values: Three<Value>, place: &Place) -> Option<usize> {
        let mut held = values[BASE]
            .filter(|_| !self.revived.is_empty())
            .into_iter()
            .flat_map(Value::references);
        let is_undone = held.any(|id| self.revived.contains(self.inputs[BASE].name(id)));
        unopposed(self.hashes(values, place.weak)).filter(|_| !is_undone)
    }

    pub(super) fn hashes(&self, values: Three<Value>, weak: bool) -> Three<u64> {
        [BASE, FIRST, SECOND]
            .map(|side| values[side].map(|value| self.inputs[side].hash(value, weak)))
    }

    pub(super) fn differences(
        &mut self,
        values: Three<Value>,
        from: usize,
        to: usize,
        attribute: Option<(Three<EntityId>, usize)>,
    ) -> Differences {
        let hashes = self.hashes(values, false);
        let show = |side: usize| {
            values[side].map_or(Json::Null, |value| shown(self.inputs[side].model(), value))
        };
        let comparer = &mut self.comparers[if from == BASE { to } else { BASE }];
        match (
            values[from],
            values[to],
            attribute.and_then(|(ids, position)| Some((ids[from]?, ids[to]?, position))),
        ) {
            _ if hashes[from] == hashes[to] => Differences::default(),
            (Some(old), Some(new), Some((a, b, position))) => {
                comparer.attribute((a, old), (b, new), position)
            }
            (Some(old), Some(new), None) => comparer.values(old, new, Measure::Other),
            _ => Differences::one(show(from), show(to)),
        }
    }

    /// Merges a value. `None` if the result has none.
    pub(super) fn value(&mut self, values: Three<Value<'a>>, place: &Place) -> Option<Out<'a>> {
        let copy = |side: usize| values[side].map(|value| Out::Copy(side, value));
        if let Some(side) = self.plain_choice(values, place) {
            return copy(side);
        }
        // A side that deletes a shape may leave its style behind, pointing at nothing.
        if place.weak
            && let Some(Value::Reference(_)) = values[BASE]
            && let Some(side) = unopposed(self.hashes(values, true))
        {
            return copy(if matches!(values[side], Some(Value::Unset)) {
                other(side)
            } else {
                side
            });
        }
        if !place.whole
            && place.depth < DEEPEST
            && let Some(parts) = self.by_parts(values, place)
        {
            return Some(parts);
        }
        let found = [(FIRST, SECOND), (BASE, FIRST), (BASE, SECOND)]
            .map(|(a, b)| self.differences(values, a, b, place.attribute));
        copy(self.choose(&found, values, place))
    }

    /// The side whose change is more than noise, or the referee's if both are.
    pub(super) fn choose(
        &mut self,
        found: &[Differences; 3],
        values: Three<Value>,
        place: &Place,
    ) -> usize {
        if found[BASE].total == 0 || found[SECOND].total == 0 {
            return FIRST;
        }
        if found[FIRST].total == 0 {
            return SECOND;
        }
        // A layer lists the parts of a shape too, and their conflict is the shape's.
        let part = values[BASE].and_then(Value::as_entity).filter(|_| place.weak);
        let has_lost = |side: &usize| {
            let base = &self.inputs[BASE];
            let mut items = part.into_iter().flat_map(|id| base.model().references(id));
            items.any(|item| self.overruled.contains(&(*side, base.name(item))))
        };
        if let Some(loser) = [FIRST, SECOND].into_iter().find(has_lost) {
            return other(loser);
        }
        let is_there = |side: usize| values[side].is_some();
        let kind = match [BASE, FIRST, SECOND].map(is_there) {
            [false, ..] => ConflictKind::BothAdded,
            [true, true, true] => ConflictKind::BothModified,
            _ => ConflictKind::ModifiedDeleted,
        };
        let mut pairs =
            found[FIRST].first.iter().flat_map(|a| found[SECOND].first.iter().map(move |b| (a, b)));
        let (path, shown) = match (
            kind,
            pairs.find(|(a, b)| a.path == b.path && a.new != b.new),
            found[BASE].first.first(),
        ) {
            (ConflictKind::BothAdded, _, Some(between)) => {
                (&*between.path, [Json::Null, between.old.clone(), between.new.clone()])
            }
            (_, Some((a, b)), _) => (&*a.path, [a.old.clone(), a.new.clone(), b.new.clone()]),
            // They changed different parts, so each is told by its first change.
            _ => {
                let tell = |side: usize| match (
                    values[side],
                    found[side].first.first().filter(|_| side != BASE),
                ) {
                    (None, _) => Json::Null,
                    (_, Some(change)) if !change.path.is_empty() => {
                        json!(format!(
                            "{}: {} → {}",
                            change.path.trim_start_matches('.'),
                            spell(&change.old, true),
                            spell(&change.new, true)
                        ))
                    }
                    (Some(value), _) => shown(self.inputs[side].model(), value),
                };
                ("", [BASE, FIRST, SECOND].map(tell))
            }
        };
        let winner = self.decide(place.subject, kind, &format!("{}{path}", place.path), shown);
        if place.whole {
            self.overrule(other(winner), values);
        }
        winner
    }

    /// Notes all that is in a shape that lost, before and after the loser's change.
    fn overrule(&mut self, loser: usize, values: Three<Value>) {
        for side in [BASE, loser] {
            let (input, mut seen) = (&self.inputs[side], FxHashSet::default());
            let mut todo: Vec<_> = values[side].into_iter().flat_map(Value::references).collect();
            while let Some(id) = todo.pop() {
                if !input.anchor[id] && seen.insert(id) {
                    self.overruled.insert((loser, input.name(id)));
                    todo.extend(input.model().references(id));
                }
            }
        }
    }

    /// Whether it is a property set from which the two sides have removed all between them.
    pub(super) fn is_emptied(&self, value: &Out) -> bool {
        let Out::Node(node) = value else { return false };
        let Record { like: (side, id), values, .. } = &self.nodes[*node];
        self.inputs[*side].model().role(*id) == Role::Definition
            && values.iter().any(|value| matches!(value, Out::Members(left) if left.is_empty()))
    }

    fn by_parts(&mut self, values: Three<Value<'a>>, place: &Place) -> Option<Out<'a>> {
        let base = values[BASE].filter(|value| !matches!(value, Value::Unset));
        match (base, values[FIRST]?, values[SECOND]?) {
            (
                None | Some(Value::Reference(_)),
                Value::Reference(first),
                Value::Reference(second),
            ) => self.node([base.and_then(Value::as_entity), Some(first), Some(second)], place),
            (
                None | Some(Value::Set(_)),
                Value::Set(_) | Value::Unset,
                Value::Set(_) | Value::Unset,
            ) => self.members(values, false, place),
            (
                None | Some(Value::List(_)),
                Value::List(_) | Value::Unset,
                Value::List(_) | Value::Unset,
            ) => self.members(values, true, place),
            _ => None,
        }
    }

    /// Merges values of one class that are no geometry, such as two versions of a property set.
    fn node(&mut self, ids: Three<EntityId>, place: &Place) -> Option<Out<'a>> {
        let present = || {
            [BASE, FIRST, SECOND]
                .into_iter()
                .filter_map(|side| Some((&self.inputs[side], ids[side]?)))
        };
        let (model, id) = (self.inputs[FIRST].model(), ids[FIRST]?);
        let is_mergeable = present().all(|(input, own)| {
            input.is_value(own, place.weak) && input.model().class(own).hash == model.class(id).hash
        });
        if !is_mergeable
            || ["IFCREPRESENTATIONITEM", "IFCREPRESENTATION", "IFCPROFILEDEF", "IFCNAMEDUNIT"]
                .iter()
                .any(|class| model.is_a(id, class))
        {
            return None;
        }
        if let Some(known) = self.known_nodes.get(&ids) {
            return Some(Out::Node(*known));
        }
        let record = self.record(ids, &Place { attribute: None, ..place.clone() }, &[])?;
        self.nodes.push(record);
        self.known_nodes.insert(ids, self.nodes.len() - 1);
        Some(Out::Node(self.nodes.len() - 1))
    }
}
