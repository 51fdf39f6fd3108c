//! Compares a value of the result with the three versions that it comes from.
//!
//! The result must have the value of the side that changed it. If both did, the same must hold for
//! each of its parts. Hashes answer this for all that at most one side has touched, so the parts
//! are only visited where the sides' changes meet.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::history::model_diff::compare::{Comparer, Version};
use crate::history::model_diff::merge::inputs::MergeInput;
use crate::history::model_diff::merge::values::unopposed_side;
use crate::history::model_diff::merge::{BASE, FIRST, RESULT, SECOND, other_side};
use crate::history::model_diff::tolerance::{Measure, Tolerance};
use crate::model::entities::{EntityId, Role, Value};
use crate::model::identity::hash_value;
use crate::support::hash::{self, mix};

/// Values that are nested deeper than this are not checked, so that no chain overflows the stack.
const MAX_DEPTH: usize = 64;

/// One thing in the base, on the two sides and in the result.
pub(super) type Four<T> = [Option<T>; 4];

/// An entity, with the position of its model among the four.
pub(super) type Located = (usize, EntityId);

/// A value of one of the four models.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub model: usize,
    pub value: Value<'a>,
    /// The entity and the position of the attribute that has the value, which give its measure.
    pub attribute: Option<(EntityId, usize)>,
}

/// What the user has decided about the entity that is being checked.
#[derive(Default)]
pub(super) struct Verdicts {
    /// The sides that won a conflict. Their values may stand where both sides changed one.
    pub winners: Vec<usize>,
    /// The sides that a ruling is for. Their values may stand anywhere.
    pub ruled: Vec<usize>,
}

/// `Err` has the path to a value that is not as it should be.
pub(super) type Outcome = Result<(), String>;

/// The ways to recognise a member of a list or set in another version.
#[derive(Clone, Copy)]
enum Keying {
    Label,
    LabelInBase,
    Name,
    ContentInBase,
}

pub(super) struct FourWay<'a> {
    inputs: &'a [MergeInput<'a>; 3],
    pub versions: [&'a Version<'a>; 4],
    restored: &'a FxHashSet<&'a str>,
    /// A comparer from each model to each.
    comparers: [[Comparer<'a>; 4]; 4],
    /// The shared resources that have passed without the help of a verdict.
    passed: FxHashSet<Four<Located>>,
    depth: usize,
}

impl<'a> FourWay<'a> {
    pub fn new(
        inputs: &'a [MergeInput<'a>; 3],
        result: &'a Version<'a>,
        restored: &'a FxHashSet<&'a str>,
        tolerance: Tolerance,
    ) -> Self {
        let versions =
            [inputs[BASE].version, inputs[FIRST].version, inputs[SECOND].version, result];
        let comparers =
            versions.map(|old| versions.map(|new| Comparer::new(old, new, tolerance, None)));
        Self { inputs, versions, restored, comparers, passed: FxHashSet::default(), depth: 0 }
    }

    /// Hashes a value by its content. Only objects count by their names.
    pub fn hash(&self, cell: Cell) -> u64 {
        let version = self.versions[cell.model];
        let hash_target = |id| match version.model().role(id) {
            Role::Object => hash::text(version.name(id)),
            _ => version.content(id),
        };
        hash_value(cell.value, &hash_target, &f64::to_bits)
    }

    /// Returns an attribute's value, or `None` if it is unset.
    pub fn cell(&self, (model, id): Located, position: usize) -> Option<Cell<'a>> {
        let value = self.versions[model].model().value(id, position);
        let cell = Cell { model, value, attribute: Some((id, position)) };
        (!matches!(value, Value::Unset)).then_some(cell)
    }

    /// Returns whether two values are the same but for noise.
    fn same(&mut self, a: Option<Cell>, b: Option<Cell>) -> bool {
        let (Some(a), Some(b)) = (a, b) else { return a.is_none() && b.is_none() };
        if self.hash(a) == self.hash(b) {
            return true;
        }
        let comparer = &mut self.comparers[a.model][b.model];
        let found = match b.attribute {
            Some((owner, position)) => {
                comparer.compare_attribute([a.value, b.value], owner, position)
            }
            None => comparer.compare_values(a.value, b.value, Measure::Other),
        };
        found.total == 0
    }

    /// Checks the class and the attributes of an entity, except those that `skip` holds for.
    pub fn record(
        &mut self,
        ids: Four<Located>,
        verdicts: &Verdicts,
        skip: impl Fn(&str, &Four<Cell>) -> bool,
    ) -> Outcome {
        let versions = self.versions;
        let Some((at, id)) = ids[RESULT].or(ids[BASE]) else { return Ok(()) };
        let model = versions[at].model();
        let class = model.class(id);
        let classes = ids.map(|id| id.map(|(at, id)| versions[at].model().class(id)));
        let hashes = classes.map(|class| class.map(|class| class.hash));
        let wanted = unopposed_side([hashes[BASE], hashes[FIRST], hashes[SECOND]]);
        let mut allowed = wanted.iter().chain(&verdicts.winners).chain(&verdicts.ruled);
        if !allowed.any(|side| hashes[*side] == hashes[RESULT]) {
            return Err(".Class".to_owned());
        }
        let attribute = |at: usize, position: usize| {
            Some(model.schema().slots(classes[at]?.declaration?).get(position)?.attribute)
        };
        let own = if ids[RESULT].is_some() { RESULT } else { BASE };
        for position in usize::from(model.global_id(id).is_some())..model.values(id).len() {
            let has_it = |at: usize| {
                hashes[at] == hashes[own] || attribute(at, position) == attribute(own, position)
            };
            let mut cells = [BASE, FIRST, SECOND, RESULT]
                .map(|at| self.cell(ids[at].filter(|_| has_it(at))?, position));
            // A side whose class lacks the attribute has no say in it.
            for side in [FIRST, SECOND] {
                if ids[side].is_some() && !has_it(side) {
                    cells[side] = cells[other_side(side)];
                }
            }
            let name = model.attribute_name(id, position);
            if class.owner_history != Some(position) && !skip(&name, &cells) {
                self.value(cells, verdicts).map_err(|path| format!(".{name}{path}"))?;
            }
        }
        Ok(())
    }

    pub fn value(&mut self, cells: Four<Cell<'a>>, verdicts: &Verdicts) -> Outcome {
        let [base, first, second, result] = cells;
        let hashes = cells.map(|cell| cell.map(|cell| self.hash(cell)));
        let by_content = unopposed_side([hashes[BASE], hashes[FIRST], hashes[SECOND]]);
        if by_content.is_some_and(|side| hashes[side] == hashes[RESULT]) || self.depth > MAX_DEPTH {
            return Ok(());
        }
        // What a side changed inside a material or a context is checked there, and not at its uses.
        let identities = [base, first, second]
            .map(|cell| cell.map(|cell| self.inputs[cell.model].hash(cell.value, false)));
        let mut wanted = Vec::from_iter(unopposed_side(identities));
        for side in [FIRST, SECOND] {
            if self.same(base, cells[other_side(side)]) || self.same(first, second) {
                wanted.push(side);
            }
        }
        let winners = if wanted.is_empty() { &verdicts.winners[..] } else { &[] };
        for side in wanted.iter().chain(winners).chain(&verdicts.ruled) {
            if self.same(cells[*side], result) {
                return Ok(());
            }
        }
        if self.follows_a_deletion(cells) {
            return Ok(());
        }
        // For a restored element, the base stands in for the side that deleted it. That side may
        // still have changed a material or a context that the element uses.
        let has_stand_in = [first, second].iter().flatten().any(|cell| cell.model == BASE);
        let is_untouched = !has_stand_in
            && base.is_some_and(|cell| cell.model == BASE)
            && hashes[FIRST] == hashes[BASE]
            && hashes[SECOND] == hashes[BASE];
        if is_untouched {
            return Err(String::new());
        }
        self.depth += 1;
        let mut outcome = Err(String::new());
        if wanted.is_empty() {
            outcome = self.parts(cells, verdicts);
        }
        let mut sides: Vec<_> = wanted.iter().chain(winners).chain(&verdicts.ruled).collect();
        sides.dedup();
        for side in sides {
            if outcome.is_err() {
                let chosen = cells[*side];
                outcome = self.parts([chosen, chosen, chosen, result], &Verdicts::default());
            }
        }
        self.depth -= 1;
        outcome
    }

    /// Returns whether a reference differs because its target is gone, or has been restored.
    fn follows_a_deletion(&mut self, cells: Four<Cell>) -> bool {
        let target = |cell: Option<Cell>| {
            let version = self.versions[cell?.model];
            let id = cell?.value.as_entity()?;
            Some((version.name(id), version.model().role(id)))
        };
        let is_gone = |side: usize| {
            target(cells[side]).is_some_and(|(name, role)| {
                matches!(role, Role::Object | Role::Relationship)
                    && self.versions[RESULT].named.own(name).is_none()
            })
        };
        let is_restored = |at: usize| {
            target(cells[at]).is_some_and(|(name, role)| {
                self.restored.contains(name)
                    && (role == Role::Object || self.versions[RESULT].model().schema().is_xml())
            })
        };
        (is_gone(FIRST) || is_gone(SECOND) || is_restored(BASE) || is_restored(RESULT))
            && (cells[RESULT].is_none()
                || self.same(cells[FIRST], cells[RESULT])
                || self.same(cells[SECOND], cells[RESULT]))
    }

    fn parts(&mut self, cells: Four<Cell<'a>>, verdicts: &Verdicts) -> Outcome {
        let present = || cells.iter().flatten();
        if present().all(|cell| cell.value.members().is_some()) {
            let members = cells.map(|cell| {
                let Some(cell) = cell else { return Vec::new() };
                let members = cell.value.members().into_iter().flatten();
                members.map(|value| Cell { value, attribute: None, ..cell }).collect::<Vec<_>>()
            });
            let is_list = present().any(|cell| matches!(cell.value.plain(), Value::List(_)));
            if is_list && members.iter().flatten().any(|member| member.value.as_entity().is_none())
            {
                return Err(String::new());
            }
            return self.members(&members, is_list, verdicts);
        }
        let mut ids = cells.map(|cell| Some((cell?.model, cell?.value.as_entity()?)));
        let (Some(first), Some(second)) = (ids[FIRST], ids[SECOND]) else {
            return Err(String::new());
        };
        let Some(result) = ids[RESULT] else {
            return if self.is_emptied(ids) { Ok(()) } else { Err(String::new()) };
        };
        let versions = self.versions;
        let name = |(at, id): Located| versions[at].name(id);
        if [first, second].iter().any(|(at, id)| self.inputs[*at].is_anchor[*id]) {
            let is_kept = name(first) == name(result) && name(second) == name(result);
            return if is_kept { Ok(()) } else { Err(String::new()) };
        }
        let class = |(at, id): Located| versions[at].model().class(id).hash;
        ids[BASE] = ids[BASE].filter(|base| class(*base) == class(result));
        if !self.passed.contains(&ids) {
            self.record(ids, verdicts, |_, _| false)?;
            if verdicts.winners.is_empty() && verdicts.ruled.is_empty() {
                self.passed.insert(ids);
            }
        }
        Ok(())
    }

    /// Returns whether the sides have between them removed all the members of a property set.
    fn is_emptied(&self, ids: Four<Located>) -> bool {
        let labels = |at: usize| -> Option<FxHashSet<&str>> {
            let (at, id) = ids[at]?;
            let model = self.versions[at].model();
            let labels = model.references(id).filter_map(|member| model.label(member));
            (model.role(id) == Role::Definition).then(|| labels.collect())
        };
        let [Some(base), Some(first), Some(second)] = [BASE, FIRST, SECOND].map(labels) else {
            return false;
        };
        first.is_disjoint(&second) && first.is_subset(&base) && second.is_subset(&base)
    }

    /// Checks a list or set member by member. It passes if it does so under any [`Keying`].
    pub fn members(
        &mut self,
        members: &[Vec<Cell<'a>>; 4],
        is_list: bool,
        verdicts: &Verdicts,
    ) -> Outcome {
        let outcome = self.keyed_members(members, Keying::Label, is_list, verdicts);
        let others = [Keying::LabelInBase, Keying::Name, Keying::ContentInBase];
        let keys = |this: &Self, keying| -> Vec<_> {
            members.iter().flatten().map(|member| this.key(*member, keying)).collect()
        };
        let mut tried = Vec::new();
        if outcome.is_err() {
            tried.push(keys(self, Keying::Label));
            for keying in others {
                let keys = keys(self, keying);
                if !tried.contains(&keys)
                    && self.keyed_members(members, keying, is_list, verdicts).is_ok()
                {
                    return Ok(());
                }
                tried.push(keys);
            }
        }
        outcome
    }

    fn keyed_members(
        &mut self,
        members: &[Vec<Cell<'a>>; 4],
        keying: Keying,
        is_list: bool,
        verdicts: &Verdicts,
    ) -> Outcome {
        // Members with equal keys are told apart by their order.
        let mut by_key = BTreeMap::<(u64, usize), Four<Cell>>::new();
        let mut orders: [Vec<_>; 4] = Default::default();
        for (at, members) in members.iter().enumerate() {
            let mut counts = BTreeMap::<u64, usize>::new();
            for member in members {
                let key = self.key(*member, keying);
                let count = counts.entry(key).or_default();
                by_key.entry((key, *count)).or_default()[at] = Some(*member);
                orders[at].push((key, *count));
                *count += 1;
            }
        }
        for cells in by_key.values() {
            self.value(*cells, verdicts).map_err(|path| {
                let label = cells.iter().flatten().find_map(|cell| {
                    self.versions[cell.model].model().label(cell.value.as_entity()?)
                });
                label.map_or_else(|| path.clone(), |label| format!(".{label}{path}"))
            })?;
        }
        let [base, first, second, result] = orders.map(|order| {
            let common = order.iter().filter(|key| by_key[*key].iter().all(Option::is_some));
            Some(common.map(|(key, _)| *key).fold(0, mix))
        });
        let wanted = unopposed_side([base, first, second]).map(|side| [base, first, second][side]);
        if is_list && wanted != Some(result) { Err(String::new()) } else { Ok(()) }
    }

    fn key(&self, member: Cell, keying: Keying) -> u64 {
        let Some(id) = member.value.as_entity() else { return self.hash(member) };
        let version = self.versions[member.model];
        if matches!(version.model().role(id), Role::Object | Role::Relationship) {
            return hash::text(version.name(id));
        }
        // A copy of an entity has the original's name, followed by a tilde and a number.
        let name = version.name(id).split('~').next().unwrap_or_default();
        let base = self.versions[BASE];
        let in_base = || base.named.own(version.name(id)).or_else(|| base.named.own(name));
        let label = version.model().label(id);
        match keying {
            Keying::Label => hash::text(label.unwrap_or(name)),
            Keying::LabelInBase => hash::text(
                in_base().and_then(|old| base.model().label(old)).or(label).unwrap_or(name),
            ),
            Keying::Name => hash::text(name),
            Keying::ContentInBase => in_base().map_or(version.content(id), |old| base.content(old)),
        }
    }
}
