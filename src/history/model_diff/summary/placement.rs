//! Compares where elements are in the world, whatever they are placed relative to.

use rustc_hash::FxHashMap;
use serde_json::json;

use super::{ChangeKind, ElementChange, Summariser};
use crate::history::model_diff::compare::Differences;
use crate::history::model_diff::pose::{Pose, Vector};
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Model, Value};

/// Computes and caches the poses of one model's placements in the world.
pub struct Poses<'a> {
    model: &'a Model,
    /// `None` marks a placement that is not a chain of valid local placements.
    cache: FxHashMap<EntityId, Option<Pose>>,
}

impl<'a> Poses<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, cache: FxHashMap::default() }
    }

    /// Returns where a placement is in the world.
    pub fn origin(&mut self, placement: EntityId) -> Option<Vector> {
        self.world(placement).map(|pose| pose.origin)
    }

    /// Returns the pose of a placement in the world, by following `PlacementRelTo`.
    fn world(&mut self, placement: EntityId) -> Option<Pose> {
        let mut chain = Vec::new();
        let mut next = Some(placement);
        while let Some(id) = next.filter(|id| !self.cache.contains_key(id)) {
            // If the chain is a cycle, the loop ends at this entry, and there is no pose.
            self.cache.insert(id, None);
            chain.push(id);
            next = self.model.get(id, "PlacementRelTo").as_entity();
        }
        let mut pose = next.map_or(Some(Pose::IDENTITY), |id| self.cache[&id]);
        for id in chain.into_iter().rev() {
            let local = Pose::of_local_placement(self.model, id);
            pose = pose.zip(local).map(|(outer, inner)| outer.compose(&inner));
            self.cache.insert(id, pose);
        }
        pose
    }
}

impl Summariser<'_> {
    /// Adds the changes in an element's location and axes in the world. Returns false if either
    /// pose cannot be computed. The caller must then compare the placements like other values.
    pub(super) fn add_placement_changes(
        &mut self,
        values: [Value; 2],
        element: &mut ElementChange,
    ) -> bool {
        let [Some(old), Some(new)] =
            [0, 1].map(|side| self.poses[side].world(values[side].as_entity()?))
        else {
            return false;
        };
        for (path, a, b, measure) in [
            ("Location", old.origin, new.origin, Measure::Length),
            ("RefDirection", old.axes[0], new.axes[0], Measure::Geometric),
            ("Axis", old.axes[2], new.axes[2], Measure::Geometric),
        ] {
            if !(0..3).all(|at| self.comparer.tolerance.covers(a[at], b[at], measure)) {
                // The multiplications leave noise of their own.
                let [rounded_a, rounded_b] =
                    [a, b].map(|v| v.map(|part| (part * 1e9).round() / 1e9 + 0.0));
                let [a, b] = if rounded_a == rounded_b { [a, b] } else { [rounded_a, rounded_b] };
                element.add(ChangeKind::Placement, path, &Differences::one(json!(a), json!(b)));
            }
        }
        true
    }
}
