//! Boxes along the axes.

use super::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    /// `None` without points.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(|point| Self { min: point, max: point }).reduce(Self::union)
    }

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

    /// How much of each axis the boxes share. It is negative where there is a gap between them.
    pub fn shared(self, other: Self) -> Point {
        [0, 1, 2]
            .map(|axis| self.max[axis].min(other.max[axis]) - self.min[axis].max(other.min[axis]))
    }
}
