//! Checks that the result has each side's changes, and none of its own.
//!
//! It goes through the objects, relationships and definitions of the two sides. Each must exist if
//! and only if neither side deleted it, and must have the right values, memberships and position.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::four_way::{Cell, Four, FourWay, Located, Outcome, Verdicts};
use super::positions::is_in_place;
use crate::history::model_diff::compare::Version;
use crate::history::model_diff::merge::frames::Positions;
use crate::history::model_diff::merge::inputs::MergeInput;
use crate::history::model_diff::merge::memberships::Grouping;
use crate::history::model_diff::merge::motions::Motions;
use crate::history::model_diff::merge::rulings::{Aspect, Disclosures, Fault, Rulings};
use crate::history::model_diff::merge::values::unopposed_side;
use crate::history::model_diff::merge::{BASE, FIRST, RESULT, SECOND};
use crate::model::entities::{EntityId, Role, Section, Value};
use crate::support::hash::{self, mix};

/// The classes that are not checked for their own sake: bookkeeping, and geometry, which counts
/// only as a part of a product.
const UNCHECKED: [&str; 8] = [
    "IFCOWNERHISTORY",
    "IFCAPPLICATION",
    "IFCOBJECTPLACEMENT",
    "IFCGEOMETRICREPRESENTATIONITEM",
    "IFCTOPOLOGICALREPRESENTATIONITEM",
    "IFCMAPPEDITEM",
    "IFCREPRESENTATION",
    "IFCPRODUCTDEFINITIONSHAPE",
];

/// For each object of a model, the class and the target of each grouping that it is a member of.
type Memberships<'a> = FxHashMap<EntityId, Vec<(&'a str, Value<'a>)>>;

struct Checker<'a> {
    inputs: &'a [MergeInput<'a>; 3],
    motions: &'a Motions<'a>,
    disclosures: &'a Disclosures<'a>,
    rulings: &'a Rulings,
    values: FourWay<'a>,
    memberships: [Memberships<'a>; 4],
    result_positions: Positions<'a>,
}

pub(super) fn unfaithful_parts<'a>(
    inputs: &'a [MergeInput<'a>; 3],
    motions: &'a Motions<'a>,
    result: &'a Version<'a>,
    disclosures: &'a Disclosures<'a>,
    rulings: &'a Rulings,
) -> Vec<Fault> {
    let values = FourWay::new(inputs, result, &disclosures.restored, motions.tolerance);
    let versions = values.versions;
    let memberships = versions.map(memberships);
    let result_positions = Positions::of_model(result.named);
    let mut checker =
        Checker { inputs, motions, disclosures, rulings, values, memberships, result_positions };
    let mut faults = Vec::new();
    for side in [FIRST, SECOND] {
        let input = &inputs[side];
        let model = input.model();
        let mut is_unchecked = FxHashMap::default();
        for id in model.section(Section::Data) {
            if !(input.is_anchor[id] || input.is_unreferenced[id])
                || model.role(id) == Role::Definition
                || *is_unchecked
                    .entry(model.class(id).hash)
                    .or_insert_with(|| UNCHECKED.iter().any(|class| model.is_a(id, class)))
            {
                continue;
            }
            let name = input.name(id);
            if side == SECOND && inputs[FIRST].find(name).is_some() {
                continue;
            }
            let ids =
                [BASE, FIRST, SECOND, RESULT].map(|at| Some((at, versions[at].named.own(name)?)));
            if let Err(path) = checker.entity(name, (side, id), ids) {
                let mut scope = vec![(name.to_owned(), Aspect::Whole)];
                for (at, id) in ids.into_iter().flatten().filter(|_| path == ".ObjectPlacement") {
                    let placement = versions[at].model().get(id, "ObjectPlacement").as_entity();
                    scope.extend(
                        placement.map(|id| (versions[at].name(id).to_owned(), Aspect::Whole)),
                    );
                }
                let message =
                    "the result would differ here from what the two sides made of it".into();
                faults.push(Fault { model: side, id, path, message, scope });
            }
        }
    }
    faults.extend(invented_entities(inputs, result));
    faults
}

/// Finds the objects, and the resources without a user, that neither side has.
fn invented_entities(inputs: &[MergeInput; 3], result: &Version) -> Vec<Fault> {
    let model = result.model();
    let mut faults = Vec::new();
    for id in model.section(Section::Data) {
        let name = result.name(id);
        let original = match model.role(id) {
            Role::Object => name,
            // A style is copied with its shape, and the copy's name has a tilde and a number.
            Role::Resource if result.references().to(id).is_empty() => {
                name.rsplit_once('~').map_or(name, |(original, _)| original)
            }
            _ => continue,
        };
        if inputs[FIRST..].iter().all(|side| side.find(name).or(side.find(original)).is_none()) {
            let message = "neither side has it".to_owned();
            faults.push(Fault {
                model: RESULT,
                id,
                path: String::new(),
                message,
                scope: Vec::new(),
            });
        }
    }
    faults
}

fn memberships<'a>(version: &'a Version<'a>) -> Memberships<'a> {
    let model = version.model();
    let mut memberships = Memberships::default();
    for grouping in model.ids().filter_map(|id| Grouping::of(model, id)) {
        for member in grouping.members(model) {
            let class = model.class(grouping.id).name();
            memberships.entry(member).or_default().push((class, grouping.target));
        }
    }
    memberships
}

impl<'a> Checker<'a> {
    fn verdicts(&self, name: &str) -> Verdicts {
        let winners = self.disclosures.winners.get(name).cloned().unwrap_or_default();
        Verdicts { winners, ruled: self.rulings.sides(name).collect() }
    }

    /// Checks one entity. `sample` is its version on a side.
    fn entity(&mut self, name: &str, sample: Located, mut ids: Four<Located>) -> Outcome {
        let versions = self.values.versions;
        let is_grouping = |(at, id): &Located| Grouping::of(versions[*at].model(), *id).is_some();
        if ids.iter().flatten().any(is_grouping) {
            return Ok(());
        }
        let verdicts = self.verdicts(name);
        let is_decided = !verdicts.winners.is_empty() || !verdicts.ruled.is_empty();
        let role = versions[sample.0].model().role(sample.1);
        let is_deleted = ids[BASE].is_some() && (ids[FIRST].is_none() || ids[SECOND].is_none());
        if is_deleted == ids[RESULT].is_some()
            && !is_decided
            && !self.may_differ_in_existence(name, sample, ids)
        {
            return Err(String::new());
        }
        if ids[RESULT].is_none() {
            // The side that kept a deleted object must not have changed it.
            if is_deleted
                && !is_decided
                && role == Role::Object
                && !versions[BASE].model().schema().is_xml()
            {
                return self.values.record(ids, &verdicts, |name, _| name == "ObjectPlacement");
            }
            return Ok(());
        }
        if is_deleted {
            for side in [FIRST, SECOND] {
                ids[side] = ids[side].or(ids[BASE]);
            }
        }
        if role == Role::Resource {
            return self.resource(sample, ids, &verdicts);
        }
        self.values.record(ids, &verdicts, |name, _| name == "ObjectPlacement")?;
        self.memberships(ids, &verdicts)?;
        self.placement(ids, &verdicts).map_err(|_| ".ObjectPlacement".to_owned())
    }

    /// Returns whether an entity may be missing though no side deleted it, or the reverse.
    fn may_differ_in_existence(&self, name: &str, (side, id): Located, ids: Four<Located>) -> bool {
        let Disclosures { restored, left_out, .. } = self.disclosures;
        let input = &self.inputs[side];
        let result = self.values.versions[RESULT];
        let role = input.model().role(id);
        let mut targets = input.model().references(id);
        let depends_on_shape = role == Role::Resource && self.refers_to_shape((side, id));
        if let Some((_, kept)) = ids[RESULT] {
            let is_used = role == Role::Resource && !result.references().to(kept).is_empty();
            return restored.contains(name)
                || is_used
                || depends_on_shape
                || (role != Role::Object && targets.any(|id| restored.contains(input.name(id))));
        }
        // A resource goes with its last user, and a relationship or a style with what it is about.
        let has_users = |(at, id): Located| !self.inputs[at].is_unreferenced[id];
        let is_gone = |target: EntityId| {
            let is_end = role == Role::Resource || input.model().role(target) == Role::Object;
            is_end && input.is_owned[target] && result.named.own(input.name(target)).is_none()
        };
        left_out.contains(name)
            || (role == Role::Resource
                && [ids[FIRST], ids[SECOND]].into_iter().flatten().any(has_users))
            || (role != Role::Object && targets.any(is_gone))
            || (depends_on_shape && (ids[BASE].is_some() || self.has_decisions()))
    }

    fn has_decisions(&self) -> bool {
        !self.disclosures.winners.is_empty() || !self.rulings.is_empty()
    }

    /// Returns whether an entity refers to something that an element owns, as a layer does.
    fn refers_to_shape(&self, (side, id): Located) -> bool {
        let input = &self.inputs[side];
        input.is_unreferenced[id]
            && input.model().references(id).any(|id| is_owned_value(input, id))
    }

    /// Checks a definition, such as a material, or a resource that nothing refers to.
    fn resource(&mut self, sample: Located, ids: Four<Located>, verdicts: &Verdicts) -> Outcome {
        let inputs = self.inputs;
        if inputs[sample.0].is_anchor[sample.1] {
            return self.values.record(ids, verdicts, |_, _| false);
        }
        let result = self.values.versions[RESULT];
        let is_used = ids[RESULT].is_some_and(|(_, id)| !result.references().to(id).is_empty());
        // What describes a shape comes from the side whose shape has won.
        if is_used || (self.has_decisions() && self.refers_to_shape(sample)) {
            return Ok(());
        }
        self.values.record(ids, verdicts, |_, cells| {
            let mut cells = cells[..RESULT].iter().flatten();
            cells.any(|cell| {
                cell.value.references().any(|id| is_owned_value(&inputs[cell.model], id))
            })
        })
    }

    fn memberships(&mut self, ids: Four<Located>, verdicts: &Verdicts) -> Outcome {
        let cells_of = |id: Option<Located>| {
            let found = id.and_then(|(model, id)| Some((model, self.memberships[model].get(&id)?)));
            found.into_iter().flat_map(|(model, memberships)| {
                let cell = move |value| Cell { model, value, attribute: None };
                memberships.iter().map(move |(class, target)| (*class, cell(*target)))
            })
        };
        let [base, first, second, result] = ids.map(|id| {
            let hashes =
                cells_of(id).map(|(class, cell)| mix(hash::text(class), self.values.hash(cell)));
            Some(hashes.fold(0, u64::wrapping_add))
        });
        let sums = [base, first, second];
        if unopposed_side(sums).is_some_and(|side| sums[side] == result) {
            return Ok(());
        }
        let mut by_class = BTreeMap::<&str, [Vec<Cell<'a>>; 4]>::new();
        for (at, id) in ids.into_iter().enumerate() {
            for (class, cell) in cells_of(id) {
                by_class.entry(class).or_default()[at].push(cell);
            }
        }
        for (class, targets) in by_class {
            // A lone target, such as a container or a material, is a value that can be replaced.
            let is_single = targets.iter().all(|targets| targets.len() <= 1);
            let singles = targets.each_ref().map(|targets| targets.first().copied());
            if !is_single || self.values.value(singles, verdicts).is_err() {
                let outcome = self.values.members(&targets, false, verdicts);
                outcome.map_err(|path| format!(".{class}{path}"))?;
            }
        }
        Ok(())
    }

    fn placement(&mut self, products: Four<Located>, verdicts: &Verdicts) -> Outcome {
        let versions = self.values.versions;
        let ids = products.map(|product| {
            let (at, id) = product?;
            Some((at, versions[at].model().get(id, "ObjectPlacement").as_entity()?))
        });
        // A placement's content includes that of all the placements above it.
        let [base, first, second, result] =
            ids.map(|id| id.map(|(at, id)| versions[at].content(id)));
        let contents = [base, first, second];
        if unopposed_side(contents).is_some_and(|side| contents[side] == result) {
            return Ok(());
        }
        let names = ids.map(|id| id.map(|(at, id)| (at, versions[at].name(id))));
        let mut chosen = verdicts.ruled.clone();
        let mut is_opaque = false;
        for &(at, name) in names[..RESULT].iter().flatten() {
            let own = self.verdicts(name);
            chosen.extend(own.winners.into_iter().chain(own.ruled));
            is_opaque |= self.motions.positions[at].local(name).is_none();
        }
        if result.is_none() {
            let is_removed = base.is_some() && (first.is_none() || second.is_none());
            return if is_removed { Ok(()) } else { Err(String::new()) };
        }
        if is_opaque {
            if first.is_none() || second.is_none() {
                let kept = ids[FIRST].or(ids[SECOND]);
                return self.values.record([kept, kept, kept, ids[RESULT]], verdicts, |_, _| false);
            }
            let verdicts = Verdicts { winners: Vec::new(), ruled: chosen };
            return self.values.record(ids, &verdicts, |_, _| false);
        }
        if is_in_place(self.motions, &self.result_positions, names, &chosen) {
            return Ok(());
        }
        // Below a frame that a conflict was about, the loser's positions no longer hold.
        let is_below_conflict = names[..RESULT].iter().flatten().any(|(at, name)| {
            self.motions.positions[*at].frames_above(name).flatten().any(|frame| {
                self.disclosures.winners.contains_key(frame)
                    || self.rulings.sides(frame).next().is_some()
            })
        });
        if is_below_conflict { Ok(()) } else { Err(String::new()) }
    }
}

fn is_owned_value(input: &MergeInput, id: EntityId) -> bool {
    input.is_owned[id] && !input.is_anchor[id]
}
