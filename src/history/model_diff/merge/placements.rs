//! Merges placements by where things are, and not by the numbers in their records.
//!
//! The position of a placement is merged in the nearest frame in which at most one side has changed
//! it. For a door that one side slid along a wall that the other moved, that frame is the wall. For
//! a wall that one side moved while the other shifted the storey's datum, it is the building. The
//! parent is merged on its own. Where no side has a record with that parent and that position, a
//! new one is calculated.

use std::collections::BTreeMap;

use serde_json::json;

use super::frames::{Frame, Position, Positions};
use super::rulings::Aspect;
use super::values::{MergedRecord, MergedValue, ValueContext, unopposed_side};
use super::{
    BASE, COMPARISONS, ConflictKind, FIRST, InputEntity, Merger, PerInput, SECOND, first_present,
    only_side, other_side,
};
use crate::history::model_diff::display::title;
use crate::history::model_diff::pose::Pose;
use crate::model::entities::Value;
use crate::support::hash;

/// The name of one placement in each input. They differ where a side has given a product a
/// placement of its own in place of a shared one.
type Versions<'a> = PerInput<&'a str>;

impl<'a> Merger<'a, '_, '_> {
    /// Decides the record of each placement, and fills in `placements`.
    pub(super) fn merge_placements(&mut self) {
        let positions = &self.motions.positions;
        let mut names: Vec<_> = positions[FIRST].names().chain(positions[SECOND].names()).collect();
        // Frames come before what is in them, which depends on how their conflicts were settled.
        names.sort_by_cached_key(|name| {
            let depths = positions.each_ref().map(|positions| positions.depth(name));
            (depths[BASE].is_none(), depths[BASE].or(depths[FIRST]).or(depths[SECOND]), *name)
        });
        names.dedup();

        let mut merged = BTreeMap::new();
        let mut local_placements = Vec::new();
        for name in names {
            let is_opaque = |of: &Positions| of.depth(name).is_some() && of.local(name).is_none();
            if positions.iter().any(is_opaque) {
                let side = self.merge_opaque(name);
                merged.insert(name, positions[side].local(name));
            } else {
                let versions = self.placement_versions(name);
                merged.insert(name, self.merge_position(name, versions));
                local_placements.push((name, versions));
            }
        }
        let merged = Positions::new(&merged);
        for (name, versions) in local_placements {
            if let Some(record) = self.placement_record(name, versions, &merged) {
                self.placements.insert(name, record);
            }
        }
    }

    fn placement_versions(&self, name: &'a str) -> Versions<'a> {
        let is_new = self.inputs[BASE].find(name).is_none();
        [BASE, FIRST, SECOND].map(|side| {
            let input = &self.inputs[side];
            if input.find(name).is_some() {
                return Some(name);
            }
            let product = input.find(self.motions.product(name).filter(|_| is_new)?)?;
            let other = input.name(input.model().get(product, "ObjectPlacement").as_entity()?);
            self.motions.positions[side].local(other).map(|_| other)
        })
    }

    /// Takes an opaque placement whole from one side, and returns that side.
    fn merge_opaque(&mut self, name: &'a str) -> usize {
        let ids = self.find(name);
        let Some(subject) = InputEntity::first_of(ids) else { return FIRST };
        let ruled = self.rulings.side(name, &Aspect::Whole).filter(|side| ids[*side].is_some());
        let side = if let Some(side) = ruled {
            side
        } else if ids[FIRST].is_none() || ids[SECOND].is_none() {
            subject.side
        } else {
            let attributes = [BASE, FIRST, SECOND].map(|side| {
                let model = self.inputs[side].model();
                ids[side].map(|id| Value::List(model.values(id)))
            });
            unopposed_side(self.hashes(attributes, false))
                .unwrap_or_else(|| self.choose_record(subject))
        };
        if self.winner(name).is_some() && self.sides_differ_below(side, name) {
            let product = self.product_title(name);
            self.warn(|| format!("{product} follows its grid or alignment, which differs by side"));
        }
        if let Some(record) = self.copy_record(only_side(ids, side)) {
            self.placements.insert(name, record);
        }
        side
    }

    /// Returns whether the other side has changed a grid, an axis or a placement that the winner's
    /// opaque placement rests on.
    fn sides_differ_below(&self, winner: usize, name: &str) -> bool {
        let input = &self.inputs[winner];
        let other = &self.inputs[other_side(winner)];
        let model = input.model();
        let Some(id) = input.find(name) else { return false };
        let mut supports: Vec<_> = model.references(id).collect();
        for part in model.references(id).filter(|part| !input.is_anchor[*part]) {
            for axis in model.references(part).filter(|axis| model.is_a(*axis, "IFCGRIDAXIS")) {
                let users = input.version.references().to(axis).iter();
                supports.push(axis);
                supports.extend(
                    users.filter_map(|grid| model.get(grid.other, "ObjectPlacement").as_entity()),
                );
            }
        }
        supports.into_iter().filter(|support| input.is_anchor[*support]).any(|support| {
            let namesake = other.find(input.name(support));
            namesake.is_some_and(|id| other.version.content(id) != input.version.content(support))
        })
    }

    /// Chooses between two changed records of a placement.
    fn choose_record(&mut self, subject: InputEntity) -> usize {
        let ids = self.find(self.name(subject));
        let found = COMPARISONS.map(|(from, to)| self.record_differences(ids, from, to));
        let references = ids.map(|id| id.map(Value::Reference));
        self.choose_side(&found, references, &ValueContext::new(subject).descend("ObjectPlacement"))
    }

    /// Returns where a local placement is in the result.
    fn merge_position(&mut self, name: &'a str, versions: Versions<'a>) -> Option<Position<'a>> {
        let motions = self.motions;
        let (Some(first), Some(second)) = (versions[FIRST], versions[SECOND]) else {
            let (side, name) = first_present(&versions)?;
            return self.position_as_placed_by(side, name);
        };
        let winner = match self.rulings.side(name, &Aspect::Whole) {
            Some(side) => side,
            None => {
                if let Some(old) = versions[BASE]
                    && let names = [old, first, second]
                    && let Some(position) =
                        motions.common_move(names).or_else(|| self.unopposed_position(names))
                {
                    return Some(position);
                }
                for frame in motions.positions[FIRST].frames_above(first) {
                    let pose = motions.positions[FIRST].seen_from(first, frame);
                    if motions.are_near(pose, motions.positions[SECOND].seen_from(second, frame)) {
                        return Some(Position { frame, pose: pose? });
                    }
                }
                self.decide_position(name, versions)?
            }
        };
        // The element goes where the winner has it. Only a part of another element follows that.
        let chosen = versions[winner]?;
        let parent = motions.positions[winner].local(chosen)?.frame;
        let input = &self.inputs[winner];
        let host = parent.and_then(|parent| input.find(motions.product(parent)?));
        if host.is_some_and(|host| input.model().is_a(host, "IFCELEMENT")) {
            return self.position_as_placed_by(winner, chosen);
        }
        motions.positions[winner].global(Some(chosen))
    }

    /// Merges a position in the nearest frame in which one side has left it alone.
    fn unopposed_position(&self, names: [&'a str; 3]) -> Option<Position<'a>> {
        let motions = self.motions;
        let parent = |side: usize| motions.positions[side].local(names[side]).map(|at| at.frame);
        for frame in motions.positions[BASE].frames_above(names[BASE]) {
            let resting = |side: usize| motions.resting_frame(side, names[BASE], names[side]);
            let poses = [BASE, FIRST, SECOND].map(|side| {
                let held = self.has_lost(side, frame).then(|| resting(side)).flatten();
                let is_outer = |held: &Frame| {
                    let mut above = frame.into_iter();
                    above.any(|name| motions.positions[BASE].frames_above(name).any(|f| f == *held))
                };
                self.pose_in_frame(side, names[side], frame, held.filter(is_outer))
            });
            for side in [FIRST, SECOND] {
                if !motions.are_near(poses[BASE], poses[other_side(side)]) {
                    continue;
                }
                // Where both sides have moved the frame alike, holding a thing in place is no change.
                if resting(side).is_some_and(|outer| motions.have_both_moved(frame, outer)) {
                    continue;
                }
                // What a side has put into a new place under a new parent has left the old one.
                if parent(side) != parent(BASE) && resting(side).is_none() {
                    return self.position_as_placed_by(side, names[side]);
                }
                if let Some(pose) = poses[side] {
                    return Some(Position { frame, pose });
                }
            }
        }
        None
    }

    /// Returns the position of a placement that only one side has a say in. It follows its parent,
    /// unless the other side has merely shifted that datum.
    fn position_as_placed_by(&self, side: usize, name: &str) -> Option<Position<'a>> {
        let positions = &self.motions.positions[side];
        let frame = positions.local(name)?.frame;
        if !self.has_lost(other_side(side), frame)
            && let Some(outer) = self.motions.shifted_datum(other_side(side), frame)
            && let Some(pose) = positions.seen_from(name, outer)
        {
            return Some(Position { frame: outer, pose });
        }
        Some(Position { frame, pose: self.pose_in_frame(side, name, frame, None)? })
    }

    /// Returns a side's pose in a frame. If the side's move of that frame has lost a conflict, what
    /// it did to make up for that move is left out. `held` is the frame in which it holds the
    /// placement, if it does.
    fn pose_in_frame(
        &self,
        side: usize,
        name: &str,
        frame: Frame<'a>,
        held: Option<Frame<'a>>,
    ) -> Option<Pose> {
        let positions = &self.motions.positions;
        if self.has_lost(side, frame)
            && let Some(outer) = held.or(self.motions.shifted_datum(side, frame))
            && let Some(old_frame) = positions[BASE].seen_from(frame?, outer)
            && let Some(pose) = positions[side].seen_from(name, outer)
        {
            return Some(pose.relative_to(&old_frame));
        }
        positions[side].seen_from(name, frame)
    }

    fn has_lost(&self, side: usize, frame: Frame) -> bool {
        side != BASE && frame.and_then(|name| self.winner(name)) == Some(other_side(side))
    }

    /// Reports that the sides have put a placement into different places, and returns the winner.
    fn decide_position(&mut self, name: &'a str, versions: Versions<'a>) -> Option<usize> {
        let motions = self.motions;
        let subject = InputEntity::first_of(self.find(name))?;
        let parents = [BASE, FIRST, SECOND].map(|side| {
            let frame = motions.positions[side].local(versions[side]?)?.frame;
            Some((frame, motions.positions[side].global(frame)?.pose))
        });
        let (parent, parent_pose) = parents[FIRST]?;
        let is_same = |(frame, pose): &(Frame, Pose)| {
            *frame == parent && pose.is_near(&parent_pose, motions.tolerance)
        };
        let has_one_name = versions.iter().flatten().all(|version| *version == name);
        if has_one_name && parents.iter().flatten().all(is_same) {
            return Some(self.choose_record(subject));
        }
        // Numbers that are measured from different places say nothing, so the world's are shown.
        let poses = [BASE, FIRST, SECOND].map(|side| {
            Some(motions.positions[side].global(Some(versions[side]?))?.pose.rounded())
        });
        let origins = poses.map(|pose| json!(pose.map(|pose| pose.origin)));
        let (path, values) = if origins[FIRST] == origins[SECOND] {
            ("ObjectPlacement.Axes", poses.map(|pose| json!(pose.map(|pose| pose.axes))))
        } else {
            ("ObjectPlacement.Location", origins)
        };
        let is_new = versions[BASE].is_none();
        let kind = if is_new { ConflictKind::BothAdded } else { ConflictKind::BothModified };
        Some(self.decide(subject, kind, path, values))
    }

    /// Returns the side whose parent a placement gets.
    fn parent_side(&self, name: &str, parents: PerInput<Frame<'a>>) -> Option<usize> {
        if parents[FIRST].is_none() || parents[SECOND].is_none() {
            return Some(first_present(&parents)?.0);
        }
        let hashes = parents.map(|parent| parent.map(|frame| hash::text(frame.unwrap_or(""))));
        // Two new parents come with two new containers, and follow the choice between those.
        let side = (self.rulings.side(name, &Aspect::Whole))
            .or(unopposed_side(hashes))
            .or_else(|| self.winner(self.motions.product(name)?))
            .or(self.winner(name))
            .unwrap_or(FIRST);
        let is_deleted = |side: usize| {
            let product = parents[side].flatten().and_then(|parent| self.motions.product(parent));
            product.is_some_and(|product| self.deleted.contains(product))
        };
        Some(if is_deleted(side) && !is_deleted(other_side(side)) {
            other_side(side)
        } else {
            side
        })
    }

    /// Returns the record that puts a local placement at its merged position.
    fn placement_record(
        &mut self,
        name: &'a str,
        versions: Versions<'a>,
        merged: &Positions<'a>,
    ) -> Option<MergedRecord<'a>> {
        let motions = self.motions;
        let ids = self.find(name);
        let locals =
            [BASE, FIRST, SECOND].map(|side| motions.positions[side].local(versions[side]?));
        let mut parent_side = self.parent_side(name, locals.map(|local| Some(local?.frame)))?;
        if merged.seen_from(name, locals[parent_side]?.frame).is_none() {
            // That parent is below an opaque placement that the position is not, or the reverse.
            parent_side = other_side(parent_side);
        }
        let parent = locals[parent_side]?.frame;
        let pose = merged.seen_from(name, parent)?;

        // Of two records that fit, the changed one is taken, since it may be the more exact.
        let contents = [BASE, FIRST, SECOND]
            .map(|side| ids[side].map(|id| self.inputs[side].version.content(id)));
        let preferred = unopposed_side(contents).unwrap_or(FIRST);
        for side in [preferred, other_side(preferred)] {
            if ids[side].is_some()
                && let Some(local) = locals[side]
                && local.frame == parent
                && local.pose.is_near(&pose, motions.tolerance)
            {
                return self.copy_record(only_side(ids, side));
            }
        }
        if let Some(winner) = self.winner(name)
            && locals[winner].is_some_and(|local| local.frame == parent)
            && motions.shifted_datum(other_side(winner), parent).is_none()
        {
            let product = self.product_title(name);
            self.warn(|| {
                format!(
                    "{product} is where the chosen side has it, but its surroundings have moved"
                )
            });
        }
        let parent = parent.and_then(|parent| self.inputs[parent_side].find(parent));
        let parent =
            MergedValue::Copied(parent_side, parent.map_or(Value::Unset, Value::Reference));
        let values = vec![parent, MergedValue::Axes(name, Box::new(pose.rounded()))];
        Some(MergedRecord { origin: InputEntity::first_of(ids)?, values, sources: ids })
    }

    fn product_title(&self, placement: &str) -> String {
        let name = self.motions.product(placement).unwrap_or(placement);
        let entity = InputEntity::first_of(self.find(name));
        entity.map(|entity| title(self.inputs[entity.side].model(), entity.id)).unwrap_or_default()
    }
}
