//! Coordinate systems, as local placements state them.

use super::tolerance::{Measure, Tolerance};
use crate::model::entities::{EntityId, Model, Value};

/// The noise that chains of multiplications leave in map coordinates, whatever the model's
/// precision is.
const CALCULATION_NOISE: f64 = 1e-5;

pub type Vector = [f64; 3];

/// A coordinate system.
#[derive(Clone, Copy)]
pub struct Pose {
    pub origin: Vector,
    /// The directions of the x, y and z axes.
    pub axes: [Vector; 3],
}

impl Pose {
    pub const IDENTITY: Self =
        Self { origin: [0.0; 3], axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

    /// Returns the pose of a local placement relative to its parent. Returns `None` for any other
    /// placement, and for one whose axes make no sense.
    pub fn of_local_placement(model: &Model, placement: EntityId) -> Option<Self> {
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
        let [world_x, world_y, world_z] = Self::IDENTITY.axes;
        let z = normalise(vector("Axis", Some(world_z))?)?;
        let default_x = if z[1] == 0.0 && z[2] == 0.0 { world_y } else { world_x };
        let y = normalise(cross(z, vector("RefDirection", Some(default_x))?))?;
        Some(Self { origin: vector("Location", None)?, axes: [cross(y, z), y, z] })
    }

    fn rotate(&self, vector: Vector) -> Vector {
        [0, 1, 2].map(|row| (0..3).map(|axis| self.axes[axis][row] * vector[axis]).sum())
    }

    /// Returns where a pose is that is given relative to this one.
    pub fn compose(&self, inner: &Self) -> Self {
        let offset = self.rotate(inner.origin);
        Self {
            origin: [0, 1, 2].map(|row| self.origin[row] + offset[row]),
            axes: inner.axes.map(|axis| self.rotate(axis)),
        }
    }

    /// Returns this pose as it is seen from `frame`. It is the reverse of [`Self::compose`].
    pub fn relative_to(&self, frame: &Self) -> Self {
        let project = |vector: Vector| frame.axes.map(|axis| dot(axis, vector));
        let offset = [0, 1, 2].map(|row| self.origin[row] - frame.origin[row]);
        Self { origin: project(offset), axes: self.axes.map(project) }
    }

    /// Returns whether two poses differ by no more than noise.
    pub fn is_near(&self, other: &Self, tolerance: Tolerance) -> bool {
        let mut coordinates = self.origin.iter().zip(other.origin);
        let mut directions = self.axes.iter().flatten().zip(other.axes.iter().flatten());
        coordinates.all(|(a, b)| {
            (a - b).abs() <= CALCULATION_NOISE || tolerance.covers(*a, b, Measure::Length)
        }) && directions.all(|(a, b)| tolerance.covers(*a, *b, Measure::Geometric))
    }

    /// Returns the pose without the last digits that a calculation leaves.
    pub fn rounded(&self) -> Self {
        let round = |vector: Vector, scale: f64| vector.map(|v| (v * scale).round() / scale + 0.0);
        Self { origin: round(self.origin, 1e9), axes: self.axes.map(|axis| round(axis, 1e14)) }
    }
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Scales a vector to length 1. Returns `None` if it has no direction.
fn normalise(vector: Vector) -> Option<Vector> {
    let length = dot(vector, vector).sqrt();
    (length > 1e-12 && length.is_finite()).then(|| vector.map(|part| part / length))
}
