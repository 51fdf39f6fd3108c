//! Compares where elements are in the world, whatever they are placed relative to.

use rustc_hash::FxHashMap;
use serde_json::json;

use super::{ChangeKind, ElementChange, Walk};
use crate::history::model_diff::compare::Differences;
use crate::history::model_diff::tolerance::Measure;
use crate::model::entities::{EntityId, Model, Value};

type Vector = [f64; 3];

/// An origin, and the directions of the x, y and z axes.
#[derive(Clone, Copy)]
struct Pose(Vector, [Vector; 3]);

const WORLD: Pose = Pose([0.0; 3], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);

impl Pose {
    fn turn(&self, vector: Vector) -> Vector {
        [0, 1, 2].map(|row| (0..3).map(|axis| self.1[axis][row] * vector[axis]).sum())
    }

    fn then(&self, inner: &Self) -> Self {
        let offset = self.turn(inner.0);
        Self([0, 1, 2].map(|row| self.0[row] + offset[row]), inner.1.map(|axis| self.turn(axis)))
    }
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn unit(vector: Vector) -> Option<Vector> {
    let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
    (length > 1e-12 && length.is_finite()).then(|| vector.map(|part| part / length))
}

pub struct Poses<'a> {
    model: &'a Model,
    /// `None` for what is not a chain of local placements.
    known: FxHashMap<EntityId, Option<Pose>>,
}

impl<'a> Poses<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, known: FxHashMap::default() }
    }

    fn world(&mut self, placement: EntityId) -> Option<Pose> {
        let (mut chain, mut next) = (Vec::new(), Some(placement));
        while let Some(id) = next.filter(|id| !self.known.contains_key(id)) {
            // This stays if the chain is a cycle.
            self.known.insert(id, None);
            chain.push(id);
            next = self.model.get(id, "PlacementRelTo").as_entity();
        }
        let mut pose = next.map_or(Some(WORLD), |id| self.known[&id]);
        for id in chain.into_iter().rev() {
            pose = pose.zip(self.local(id)).map(|(outer, inner)| outer.then(&inner));
            self.known.insert(id, pose);
        }
        pose
    }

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
        let z = unit(vector("Axis", Some(WORLD.1[2]))?)?;
        let default_x = if z[1] == 0.0 && z[2] == 0.0 { WORLD.1[1] } else { WORLD.1[0] };
        let y = unit(cross(z, vector("RefDirection", Some(default_x))?))?;
        Some(Pose(vector("Location", None)?, [cross(y, z), y, z]))
    }
}

impl Walk<'_> {
    /// Returns false if the placements cannot be worked out, and have to be compared as they are.
    pub(super) fn placement(&mut self, values: [Value; 2], element: &mut ElementChange) -> bool {
        let [Some(old), Some(new)] =
            [0, 1].map(|side| self.poses[side].world(values[side].as_entity()?))
        else {
            return false;
        };
        for (path, a, b, measure) in [
            ("Location", old.0, new.0, Measure::Length),
            ("RefDirection", old.1[0], new.1[0], Measure::Geometric),
            ("Axis", old.1[2], new.1[2], Measure::Geometric),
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
