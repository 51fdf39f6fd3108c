//! Merges one record, attribute by attribute, and what lies in its attributes.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::{BASE, ConflictKind, FIRST, Merger, SECOND, Three, any, other};
use crate::delta::compare::{Differences, SILENT};
use crate::delta::shown::{main_attribute, shown};
use crate::delta::spell;
use crate::delta::tolerance::Measure;
use crate::model::{EntityId, Section, Value};
use crate::support::hash;

/// Attributes that are a shape, of which halves from two sides make no sense together.
const SHAPES: [&str; 4] =
    ["Representation", "MappedRepresentation", "ConnectionGeometry", "ObjectPlacement"];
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
    depth: usize,
    /// Whether the value must come from one side.
    whole: bool,
    /// The entities and the position of the attribute that the value is in.
    attribute: Option<(Three<EntityId>, usize)>,
}

impl Place {
    pub fn new(subject: (usize, EntityId), path: &str, weak: bool) -> Self {
        Self { subject, path: path.to_owned(), weak, depth: 0, whole: false, attribute: None }
    }

    fn then(&self, step: &str) -> Self {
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
    /// Merges entities of which at least one side has one. A side without one counts as the base.
    pub(super) fn record(
        &mut self,
        ids: Three<EntityId>,
        place: &Place,
        skip: &[usize],
    ) -> Option<Record<'a>> {
        let inputs = self.inputs;
        let (Some(_), Some(_)) = (ids[FIRST], ids[SECOND]) else {
            let (side, id) = any(&ids)?;
            return Some(Record {
                like: (side, id),
                values: inputs[side]
                    .model()
                    .values(id)
                    .map(|value| Out::Copy(side, value))
                    .collect(),
                sources: ids,
            });
        };
        let classes =
            [BASE, FIRST, SECOND].map(|side| ids[side].map(|id| inputs[side].model().class(id)));
        let side =
            unopposed(classes.map(|class| class.map(|class| class.hash))).unwrap_or_else(|| {
                self.decide(
                    place.subject,
                    ConflictKind::BothModified,
                    &place.then("Class").path,
                    classes.map(|class| json!(class.map(|class| class.name()))),
                )
            });
        let (model, id) = (inputs[side].model(), ids[side]?);
        if model.is_a(id, "IFCOBJECTPLACEMENT") {
            return self.placement(ids, place);
        }
        let same_class = classes.iter().flatten().all(|class| class.hash == model.class(id).hash);
        let is_bookkeeping = model.section_of(id) == Section::Header
            || &*model.class(id).keyword == "IFCAPPLICATION";
        let count = [FIRST, SECOND]
            .into_iter()
            .filter(|_| same_class)
            .filter_map(|side| Some(inputs[side].model().values(ids[side]?).len()))
            .max();
        let mut values = Vec::new();
        for position in 0..count.unwrap_or(model.values(id).len()) {
            let name = || model.attribute_name(id, position);
            let get = |side: usize| {
                let (model, id) = (inputs[side].model(), ids[side]?);
                Some(if same_class { model.value(id, position) } else { model.get(id, &name()) })
            };
            let three = [BASE, FIRST, SECOND].map(get);
            let renews_id = position == 0 && model.global_id(id).is_some();
            let quiet = is_bookkeeping
                || renews_id
                || skip.contains(&position)
                || model.class(id).owner_history == Some(position);
            values.push(
                match self.plain_choice(three, place).or_else(|| quiet.then(|| self.later(three))) {
                    Some(side) => Out::Copy(side, three[side].unwrap_or(Value::Unset)),
                    None => {
                        let name = name();
                        let silent = SILENT.contains(&&*name)
                            || name == "HasPropertySets"
                            || main_attribute(model, id) == Some(position);
                        let step = place.then(if silent { "" } else { &name });
                        let inner = Place {
                            whole: SHAPES.contains(&&*name),
                            attribute: Some((ids, position)),
                            ..step
                        };
                        self.value(three, &inner).unwrap_or(Out::Copy(side, Value::Unset))
                    }
                },
            );
        }
        Some(Record { like: (side, id), values, sources: ids })
    }

    /// Of two owner histories, the one with the later date. Otherwise simply the first.
    fn later(&self, values: Three<Value>) -> usize {
        let date = |side: usize| {
            let (model, id) = (self.inputs[side].model(), values[side]?.as_entity()?);
            ["LastModifiedDate", "CreationDate"]
                .into_iter()
                .find_map(|name| model.get(id, name).as_number())
        };
        if date(SECOND) > date(FIRST) { SECOND } else { FIRST }
    }

    /// What a placement is relative to and where it is in that are one value.
    fn placement(&mut self, ids: Three<EntityId>, place: &Place) -> Option<Record<'a>> {
        let inputs = self.inputs;
        let all = [BASE, FIRST, SECOND]
            .map(|side| ids[side].map(|id| Value::List(inputs[side].model().values(id))));
        let side = unopposed(self.hashes(all, false)).unwrap_or_else(|| {
            let found = [(FIRST, SECOND), (BASE, FIRST), (BASE, SECOND)]
                .map(|(a, b)| self.record_differences(ids, a, b));
            self.choose(
                &found,
                ids.map(|id| id.map(Value::Reference)),
                &place.then("ObjectPlacement"),
            )
        });
        let mut only = [None; 3];
        only[side] = ids[side];
        self.record(only, place, &[])
    }

    /// The side to take a value from whole. There is none if a deletion in it has been undone.
    fn plain_choice(&self, values: Three<Value>, place: &Place) -> Option<usize> {
        let mut held = values[BASE]
            .filter(|_| !self.revived.is_empty())
            .into_iter()
            .flat_map(Value::references);
        let is_undone = held.any(|id| self.revived.contains(self.inputs[BASE].name(id)));
        unopposed(self.hashes(values, place.weak)).filter(|_| !is_undone)
    }

    fn hashes(&self, values: Three<Value>, weak: bool) -> Three<u64> {
        [BASE, FIRST, SECOND]
            .map(|side| values[side].map(|value| self.inputs[side].hash(value, weak)))
    }

    /// The differences of two records that are neither bookkeeping nor noise, nor inside an anchor.
    pub(super) fn record_differences(
        &mut self,
        ids: Three<EntityId>,
        from: usize,
        to: usize,
    ) -> Differences {
        let (Some(old), Some(new)) = (ids[from], ids[to]) else {
            return Differences::one(Json::Null, Json::Null);
        };
        let (before, after) = (self.inputs[from].model(), self.inputs[to].model());
        if before.class(old).hash != after.class(new).hash {
            let mut found = Differences::default();
            found.nest(
                &Differences::one(json!(before.class(old).name()), json!(after.class(new).name())),
                || ".Class".into(),
            );
            return found;
        }
        let mut found = Differences::default();
        let first = usize::from(after.global_id(new).is_some());
        for position in (first..after.values(new).len())
            .filter(|at| after.class(new).owner_history != Some(*at))
        {
            let mut values = [None; 3];
            (values[from], values[to]) =
                (Some(before.value(old, position)), Some(after.value(new, position)));
            let part = self.differences(values, from, to, Some((ids, position)));
            found.nest(&part, || format!(".{}", after.attribute_name(new, position)));
        }
        found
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
    fn choose(&mut self, found: &[Differences; 3], values: Three<Value>, place: &Place) -> usize {
        if found[BASE].total == 0 || found[SECOND].total == 0 {
            return FIRST;
        }
        if found[FIRST].total == 0 {
            return SECOND;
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
        self.decide(place.subject, kind, &format!("{}{path}", place.path), shown)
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

    /// Merges a set, or a list of entities, member by member.
    fn members(
        &mut self,
        values: Three<Value<'a>>,
        ordered: bool,
        place: &Place,
    ) -> Option<Out<'a>> {
        let inputs = self.inputs;
        let lists = values
            .map(|value| value.and_then(Value::members).into_iter().flatten().collect::<Vec<_>>());
        let label = |side: usize, member: &Value| {
            let id = member.as_entity().filter(|id| inputs[side].is_value(*id, place.weak))?;
            inputs[side].model().label(id)
        };
        let name = |side: usize, member: &Value| {
            member.as_entity().map_or_else(
                || inputs[side].hash(*member, place.weak),
                |id| hash::text(inputs[side].name(id)),
            )
        };
        let distinct = |keys: &Vec<u64>| keys.iter().collect::<FxHashSet<_>>().len() == keys.len();
        let keys_by = |key: &dyn Fn(usize, &Value) -> u64| {
            [BASE, FIRST, SECOND]
                .map(|side| lists[side].iter().map(|member| key(side, member)).collect::<Vec<_>>())
        };
        let by_label = keys_by(&|side, member| {
            label(side, member).filter(|_| !ordered).map_or_else(|| name(side, member), hash::text)
        });
        let keys = [by_label, keys_by(&name)].into_iter().find(|keys| keys.iter().all(distinct))?;
        if ordered && lists.iter().flatten().any(|member| member.as_entity().is_none()) {
            return None;
        }
        let mut by_key = BTreeMap::<u64, Three<Value>>::new();
        for side in [BASE, FIRST, SECOND] {
            keys[side]
                .iter()
                .zip(&lists[side])
                .for_each(|(key, member)| by_key.entry(*key).or_default()[side] = Some(*member));
        }
        let order = if ordered { merged_order(&keys)? } else { by_key.keys().copied().collect() };
        let (mut members, mut added) =
            (Vec::new(), [FxHashSet::default(), FxHashSet::default(), FxHashSet::default()]);
        for three in order.into_iter().map(|key| by_key[&key]) {
            let (side, member) = any(&three)?;
            let entity = member.as_entity();
            let is_deleted = three[FIRST].is_none() || three[SECOND].is_none();
            if is_deleted && entity.is_some_and(|id| self.revived.contains(inputs[side].name(id))) {
                members.push(Out::Copy(side, member));
                continue;
            }
            // The same new value counts once, even under two names.
            if let (None, Some(id)) =
                (three[BASE], entity.filter(|id| inputs[side].is_value(*id, place.weak)))
            {
                let content = inputs[side].version.profile.content(id);
                if added[other(side)].remove(&content) {
                    continue;
                }
                added[side].insert(content);
            }
            members.extend(self.value(
                three,
                &Place { attribute: None, ..place.then(label(side, &member).unwrap_or_default()) },
            ));
        }
        Some(if members.is_empty() && self.is_optional(place) {
            Out::Copy(FIRST, Value::Unset)
        } else {
            Out::Members(members)
        })
    }

    fn is_optional(&self, place: &Place) -> bool {
        let slot = |(ids, position): (Three<EntityId>, usize)| {
            let (side, id) = any(&ids)?;
            let model = self.inputs[side].model();
            Some(
                model
                    .schema()
                    .attribute(
                        model.schema().slots(model.class(id).declaration?).get(position)?.attribute,
                    )
                    .optional,
            )
        };
        place.attribute.and_then(slot).unwrap_or(false)
    }
}

/// All the keys of both sides, each addition after the member that it followed. `None` if the
/// sides have reordered the old members in different ways.
fn merged_order(keys: &[Vec<u64>; 3]) -> Option<Vec<u64>> {
    let sets = keys.each_ref().map(|keys| keys.iter().collect::<FxHashSet<_>>());
    let common = |side: usize| {
        keys[side]
            .iter()
            .filter(|key| sets.iter().all(|set| set.contains(key)))
            .copied()
            .fold(0, hash::mix)
    };
    let lead = unopposed([BASE, FIRST, SECOND].map(|side| Some(common(side))))?;
    let (mut following, mut last) = (BTreeMap::<Option<u64>, Vec<u64>>::new(), None);
    for key in &keys[other(lead)] {
        if sets[lead].contains(key) {
            last = Some(*key)
        } else {
            following.entry(last).or_default().push(*key)
        }
    }
    let mut order = following.remove(&None).unwrap_or_default();
    for key in &keys[lead] {
        order.push(*key);
        order.extend(following.remove(&Some(*key)).unwrap_or_default());
    }
    Some(order)
}
