//! Axis-aligned bounding boxes.

use super::Point;

/// An axis-aligned box, by its two extreme corners.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    /// Returns the smallest box around the points, or `None` if there are none.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(|point| Self { min: point, max: point }).reduce(Self::union)
    }

    /// Returns the smallest box around both.
    pub fn union(self, other: Self) -> Self {
        Self {
            min: [0, 1, 2].map(|axis| self.min[axis].min(other.min[axis])),
            max: [0, 1, 2].map(|axis| self.max[axis].max(other.max[axis])),
        }
    }

    pub fn centre(self) -> Point {
        [0, 1, 2].map(|axis| self.min[axis].midpoint(self.max[axis]))
    }

    pub fn size(self) -> Point {
        [0, 1, 2].map(|axis| self.max[axis] - self.min[axis])
    }

    pub fn diagonal(self) -> f64 {
        self.size().into_iter().fold(0.0, f64::hypot)
    }

    /// Returns the length by which the boxes overlap on each axis. It is negative for a gap.
    pub fn shared(self, other: Self) -> Point {
        [0, 1, 2]
            .map(|axis| self.max[axis].min(other.max[axis]) - self.min[axis].max(other.min[axis]))
    }
}
