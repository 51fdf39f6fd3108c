//! Compares where elements are in the world, whatever they are placed relative to.

use rustc_hash::FxHashMap;
use serde_json::json;

use super::{ChangeKind, ElementChange, Summariser};
use crate::history::model_diff::compare::Differences;
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Model, Value};

type Vector = [f64; 3];

/// A coordinate system.
#[derive(Clone, Copy)]
struct Pose {
    origin: Vector,
    /// The directions of the x, y and z axes.
    axes: [Vector; 3],
}

const WORLD: Pose =
    Pose { origin: [0.0; 3], axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

impl Pose {
    fn rotate(&self, vector: Vector) -> Vector {
        [0, 1, 2].map(|row| (0..3).map(|axis| self.axes[axis][row] * vector[axis]).sum())
    }

    /// Returns where a pose is that is given relative to this one.
    fn compose(&self, inner: &Self) -> Self {
        let offset = self.rotate(inner.origin);
        Self {
            origin: [0, 1, 2].map(|row| self.origin[row] + offset[row]),
            axes: inner.axes.map(|axis| self.rotate(axis)),
        }
    }
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Scales a vector to length 1. Returns `None` if it has no direction.
fn normalise(vector: Vector) -> Option<Vector> {
    let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
    (length > 1e-12 && length.is_finite()).then(|| vector.map(|part| part / length))
}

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
        let mut pose = next.map_or(Some(WORLD), |id| self.cache[&id]);
        for id in chain.into_iter().rev() {
            pose = pose.zip(self.local(id)).map(|(outer, inner)| outer.compose(&inner));
            self.cache.insert(id, pose);
        }
        pose
    }

    /// Returns the pose of a local placement relative to its parent.
    fn local(&self, placement: EntityId) -> Option<Pose> {
        let model = self.model;
        let axes = model.get(placement, "RelativePlacement").as_entity();
        let axes = axes.filter(|_| &*model.class(placement).keyword == "IFCLOCALPLACEMENT")?;
        let vector = |attribute, default: Option<Vector>| match model.get(axes, attribute) {
            Value::Unset => default,
            value => {
                let parts: Option<Vec<_>> =
                    model.value(value.as_entity()?, 0).members()?.map(Value::as_number).collect();
                parts.map(|parts| [0, 1, 2].map(|at| parts.get(at).copied().unwrap_or(0.0)))
            }
        };
        let z = normalise(vector("Axis", Some(WORLD.axes[2]))?)?;
        let default_x = if z[1] == 0.0 && z[2] == 0.0 { WORLD.axes[1] } else { WORLD.axes[0] };
        let y = normalise(cross(z, vector("RefDirection", Some(default_x))?))?;
        Some(Pose { origin: vector("Location", None)?, axes: [cross(y, z), y, z] })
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
