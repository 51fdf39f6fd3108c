//! Finds the elements of two models whose bounding boxes overlap, by a spatial join on an R-tree.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashSet;

use super::{ElementPair, MeshedModel};
use crate::model::entities::{EntityId, Model};
use crate::model::geometry::{Bounds, Geometry, MapConversion, Point};
use crate::support::warning::{WarningKind, Warnings};

/// The tolerance in metres. Boxes that overlap by no more than this on some axis only touch.
const TOUCHING: f64 = 0.005;
/// The share of their joint extent that two boxes of the same thing have in common on every axis.
/// It leaves room for a finish, or for a column that has grown from 30 to 40 cm in one model.
const NEARLY_THE_SAME: f64 = 0.7;
/// Groups of classes among which disciplines choose differently for the same thing.
const KINDRED: [&[&str]; 6] = [
    &["IfcWall", "IfcFooting"],
    &["IfcSlab", "IfcFooting"],
    &["IfcSlab", "IfcRoof", "IfcPlate"],
    &["IfcBeam", "IfcMember"],
    &["IfcColumn", "IfcMember", "IfcPile"],
    &["IfcStair", "IfcStairFlight"],
];

/// Two elements whose boxes overlap, or nearly coincide.
pub struct Overlap {
    pub pair: ElementPair,
    /// Whether the classes and the boxes could be those of one thing.
    pub is_alike: bool,
    /// The product over the three axes of the shared part of the joint extent. Equal boxes have 1.
    likeness: f64,
}

/// Returns a test for the entities whose boxes are compared: built elements and spaces that have
/// a GlobalId.
pub fn compared_elements(model: &Model) -> impl Fn(&EntityId) -> bool + use<> {
    let all = model.built_elements().chain(model.instances("IfcSpace"));
    let all: FxHashSet<_> = all.filter(|id| model.global_id(*id).is_some()).collect();
    move |id| all.contains(id)
}

/// Returns the overlaps between two models' elements, with the most alike first.
pub fn overlaps(models: [&MeshedModel; 2], warnings: &mut Warnings) -> Vec<Overlap> {
    let maps = common_map(models, warnings);
    // Boxes along the building's own axes stay tight, however it is turned on its site.
    let (sin, cos) = main_direction(&models[0].geometry).sin_cos();
    let to_building_axes = |[x, y, z]: Point| [cos * x + sin * y, cos * y - sin * x, z];
    let to_first_model = |point| maps.map_or(point, |[to, from]| to.to_model(from.to_map(point)));
    let first = boxes(models[0], to_building_axes);
    let second = boxes(models[1], |point| to_building_axes(to_first_model(point)));
    warn_if_apart(models, [&first, &second], warnings);

    let tree_entry = |(id, bounds): (EntityId, Bounds)| {
        GeomWithData::new(Rectangle::from_corners(bounds.min, bounds.max), (id, bounds))
    };
    let tree = RTree::bulk_load(second.into_iter().map(tree_entry).collect());
    let mut found = Vec::new();
    for (id, bounds) in first {
        for near in tree.locate_in_envelope_intersecting(AABB::from_corners(bounds.min, bounds.max))
        {
            let (other_id, other_bounds) = near.data;
            let pair = [id, other_id];
            let shared = bounds.shared(other_bounds);
            let joint = bounds.union(other_bounds).size();
            // Adding the tolerance keeps the ratio defined for flat boxes.
            let ratios = [0, 1, 2].map(|axis| (shared[axis] + TOUCHING) / (joint[axis] + TOUCHING));
            let is_alike = ratios.iter().all(|ratio| *ratio >= NEARLY_THE_SAME)
                && have_kindred_classes(models, pair);
            if is_alike || penetrate(bounds, other_bounds) {
                found.push(Overlap { pair, is_alike, likeness: ratios.iter().product() });
            }
        }
    }
    let names = |overlap: &Overlap| [0, 1].map(|at| models[at].named.names.get(overlap.pair[at]));
    found.sort_by(|a, b| b.likeness.total_cmp(&a.likeness).then_with(|| names(a).cmp(&names(b))));
    found
}

/// Warns if the two models as a whole do not even touch, which suggests different origins.
fn warn_if_apart(
    models: [&MeshedModel; 2],
    boxes: [&[(EntityId, Bounds)]; 2],
    warnings: &mut Warnings,
) {
    let extents = boxes.map(|boxes| boxes.iter().map(|(_, bounds)| *bounds).reduce(Bounds::union));
    let [Some(first), Some(second)] = extents else { return };
    let gap = first.shared(second).iter().map(|shared| shared.min(0.0).powi(2)).sum::<f64>().sqrt();
    if gap > TOUCHING {
        let [a, b] = models.map(|model| model.name);
        let message = format!(
            "{a} and {b} do not overlap at all, but lie {gap:.2} m apart; \
             check that they share an origin, or that both have a map conversion"
        );
        warnings.push(WarningKind::Notice, 0_u32, message);
    }
}

/// Returns whether each box reaches into the other by more than the tolerance on every axis. Unlike
/// a test of the shared extent, this also holds for a thin sheet that cuts through a box.
fn penetrate(a: Bounds, b: Bounds) -> bool {
    (0..3).all(|axis| (a.max[axis] - b.min[axis]).min(b.max[axis] - a.min[axis]) > TOUCHING)
}

/// Returns the bounding box of each compared element, after `transform` has moved its points.
fn boxes(model: &MeshedModel, transform: impl Fn(Point) -> Point) -> Vec<(EntityId, Bounds)> {
    let is_compared = compared_elements(&model.named.model);
    let shapes = model.geometry.shapes.iter().filter(|shape| is_compared(&shape.product));
    let boxes = shapes
        .filter_map(|shape| Some((shape.product, Bounds::around(shape.points().map(&transform))?)));
    // The tree cannot order boxes whose volumes overflow.
    boxes
        .filter(|(_, bounds)| bounds.min.iter().chain(&bounds.max).all(|at| at.abs() < 1e50))
        .collect()
}

/// Returns both models' map conversions, unless one is missing or their reference systems differ.
fn common_map<'a>(
    models: [&'a MeshedModel; 2],
    warnings: &mut Warnings,
) -> Option<[&'a MapConversion; 2]> {
    let [Some(first), Some(second)] = models.map(|model| model.geometry.map_conversion.as_ref())
    else {
        return None;
    };
    let plain = |name: &str| name.replace(' ', "").to_uppercase();
    if let (Some(a), Some(b)) = (&first.system, &second.system)
        && plain(a) != plain(b)
    {
        let message = format!(
            "{} is placed in {a} and {} in {b}, so they are compared in their own coordinates",
            models[0].name, models[1].name
        );
        warnings.push(WarningKind::Notice, 0_u32, message);
        return None;
    }
    Some([first, second])
}

/// The horizontal edges that have nearly the same direction.
#[derive(Default)]
struct DirectionBin {
    length: f64,
    /// The sum of each edge's angle times its length.
    weighted_angle: f64,
}

/// Returns the angle of the building's main axes, between -45° and 45°, in radians.
///
/// It is the peak of a histogram of the directions of horizontal edges, weighted by length.
/// Directions are taken modulo 90°, so that walls at right angles count for the same axes.
fn main_direction(geometry: &Geometry) -> f64 {
    const BINS: f64 = 900.0;
    let mut bins = BTreeMap::<u32, DirectionBin>::new();
    for part in geometry.shapes.iter().flat_map(|shape| &shape.parts) {
        for &[a, b, c] in part.indices.as_chunks().0 {
            for ends in [[a, b], [b, c], [c, a]] {
                let [from, to] = ends.map(|index| part.positions[index as usize]);
                let [x, y, z] = [0, 1, 2].map(|axis| f64::from(to[axis] - from[axis]));
                let length = x.hypot(y);
                if z.abs() < TOUCHING && length > 0.1 {
                    let angle = y.atan2(x);
                    let angle = angle - (angle / FRAC_PI_2).round() * FRAC_PI_2;
                    let bin = ((angle / FRAC_PI_2 + 0.5) * BINS).round() as u32;
                    let bin = bins.entry(bin).or_default();
                    bin.length += length;
                    bin.weighted_angle += length * angle;
                }
            }
        }
    }
    let peak = bins.into_values().max_by(|a, b| a.length.total_cmp(&b.length));
    peak.map_or(0.0, |bin| bin.weighted_angle / bin.length)
}

/// Returns whether two elements' classes could describe the same thing: one is a subtype of the
/// other, one is a proxy, or both are in a group of [`KINDRED`].
fn have_kindred_classes(models: [&MeshedModel; 2], pair: ElementPair) -> bool {
    let is_a = |at: usize, class: &str| models[at].named.model.is_a(pair[at], class);
    let is_like = |at: usize, other: usize| {
        is_a(at, models[other].named.model.class(pair[other]).name())
            || (is_a(at, "IfcBuildingElementProxy") && is_a(other, "IfcElement"))
    };
    let has_both = |kin: &&[&str]| (0..2).all(|at| kin.iter().any(|class| is_a(at, class)));
    is_like(0, 1) || is_like(1, 0) || KINDRED.iter().any(has_both)
}
