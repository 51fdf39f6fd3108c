//! Tells which points belong to a shape, and spreads sample points over its surface.
//!
//! Nothing here depends on the direction in which triangles are wound, since exporters get it wrong.

use std::collections::BTreeMap;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::{Bounds, Point, Shape};

/// The steps of a low-discrepancy sequence in the unit square, which come from the plastic number.
const SAMPLE_STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
/// How far a ray starts from its point, in metres, so that it runs along no face and hits no edge.
const RAY_OFFSET: [f64; 2] = [1.234_567e-5, 2.718_281e-5];

/// The space that a shape takes up.
pub struct Solid {
    bounds: Bounds,
    triangles: Vec<Triangle>,
    /// The position of each triangle, by its box.
    index: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

struct Triangle {
    corners: [Point; 3],
    /// The position of its part in the shape. Parts are closed, and may overlap each other.
    part: usize,
}

impl Solid {
    pub fn new(shape: &Shape) -> Self {
        let mut triangles = Vec::new();
        for (position, part) in shape.parts.iter().enumerate() {
            for indices in part.indices.as_chunks::<3>().0 {
                let corners = indices.map(|index| {
                    let vertex = part.positions[index as usize];
                    [0, 1, 2].map(|axis| part.origin[axis] + f64::from(vertex[axis]))
                });
                let triangle = Triangle { corners, part: position };
                if triangle.area().is_normal() {
                    triangles.push(triangle);
                }
            }
        }
        let boxes = triangles.iter().enumerate().filter_map(|(position, triangle)| {
            let Bounds { min, max } = Bounds::around(triangle.corners)?;
            Some(GeomWithData::new(Rectangle::from_corners(min, max), position))
        });
        let index = RTree::bulk_load(boxes.collect());
        Self { bounds: shape.bounds, triangles, index }
    }

    /// Returns the extent at right angles to the largest triangle, in metres. For a wall or a slab
    /// that is its thickness, and for a pipe its diameter, however it is turned.
    pub fn thickness(&self) -> f64 {
        let largest = self.triangles.iter().max_by(|a, b| a.area().total_cmp(&b.area()));
        let Some(largest) = largest else { return 0.0 };
        let normal = largest.normal();
        let corners = self.triangles.iter().flat_map(|triangle| triangle.corners);
        let heights = corners.map(|corner| dot(minus(corner, largest.corners[0]), normal));
        (heights.clone().fold(0.0, f64::max) - heights.fold(0.0, f64::min)) / length(normal)
    }

    /// Returns about `count` points that are spread evenly over the surface, always the same ones.
    pub fn samples(&self, count: usize) -> Vec<Point> {
        let area_per_sample = self.triangles.iter().map(Triangle::area).sum::<f64>() / count as f64;
        let mut samples = Vec::with_capacity(count);
        let mut area_so_far = 0.0;
        for triangle in &self.triangles {
            area_so_far += triangle.area();
            while (samples.len() as f64 + 0.5) * area_per_sample < area_so_far {
                let [u, v] = SAMPLE_STEPS.map(|step| (0.5 + step * samples.len() as f64).fract());
                // The half of the unit square that lies outside the triangle is folded back.
                let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
                let [a, b, c] = triangle.corners;
                samples.push([0, 1, 2].map(|i| a[i] + u * (b[i] - a[i]) + v * (c[i] - a[i])));
            }
        }
        samples
    }

    /// Returns whether a point is inside the solid, or within `slack` metres of its surface.
    pub fn holds(&self, point: Point, slack: f64) -> bool {
        let around = Bounds { min: point.map(|at| at - slack), max: point.map(|at| at + slack) };
        if self.bounds.shared(around).iter().any(|length| *length < 0.0) {
            return false;
        }
        self.triangles_in(around).any(|triangle| triangle.distance(point) <= slack)
            || self.encloses(point)
    }

    /// Applies the even-odd rule to each part. Both the ray upwards and the ray downwards must
    /// cross the part an odd number of times, so that an open sheet encloses nothing.
    fn encloses(&self, [x, y, z]: Point) -> bool {
        let x = x + RAY_OFFSET[0];
        let y = y + RAY_OFFSET[1];
        let line = Bounds { min: [x, y, self.bounds.min[2]], max: [x, y, self.bounds.max[2]] };
        let mut is_odd = BTreeMap::<usize, [bool; 2]>::new();
        for triangle in self.triangles_in(line) {
            if let Some(height) = triangle.height_at(x, y) {
                is_odd.entry(triangle.part).or_default()[usize::from(height > z)] ^= true;
            }
        }
        is_odd.into_values().any(|[below, above]| below && above)
    }

    fn triangles_in(&self, Bounds { min, max }: Bounds) -> impl Iterator<Item = &Triangle> {
        let found = self.index.locate_in_envelope_intersecting(AABB::from_corners(min, max));
        found.map(|entry| &self.triangles[entry.data])
    }
}

impl Triangle {
    /// Returns a normal whose length is twice the area.
    fn normal(&self) -> Point {
        let [a, b, c] = self.corners;
        cross(minus(b, a), minus(c, a))
    }

    fn area(&self) -> f64 {
        length(self.normal()) / 2.0
    }

    fn edges(&self) -> [(Point, Point); 3] {
        let [a, b, c] = self.corners;
        [(a, b), (b, c), (c, a)]
    }

    /// Returns whether a point of the triangle's plane is in the triangle. Any other point counts
    /// as its foot on that plane.
    fn spans(&self, point: Point) -> bool {
        let normal = self.normal();
        let is_inside = |(from, to)| dot(cross(minus(to, from), minus(point, from)), normal) >= 0.0;
        self.edges().into_iter().all(is_inside)
    }

    fn distance(&self, point: Point) -> f64 {
        if self.spans(point) {
            let normal = self.normal();
            return dot(minus(point, self.corners[0]), normal).abs() / length(normal);
        }
        let to_edge = |(from, to)| {
            let edge = minus(to, from);
            let offset = minus(point, from);
            let along = (dot(offset, edge) / dot(edge, edge)).clamp(0.0, 1.0);
            length(minus(offset, edge.map(|part| part * along)))
        };
        self.edges().into_iter().map(to_edge).fold(f64::INFINITY, f64::min)
    }

    /// Returns the height at which a vertical line crosses the triangle, if it does.
    fn height_at(&self, x: f64, y: f64) -> Option<f64> {
        let normal = self.normal();
        let corner = self.corners[0];
        let z = corner[2] - (normal[0] * (x - corner[0]) + normal[1] * (y - corner[1])) / normal[2];
        (z.is_finite() && self.spans([x, y, z])).then_some(z)
    }
}

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn length(vector: Point) -> f64 {
    dot(vector, vector).sqrt()
}
