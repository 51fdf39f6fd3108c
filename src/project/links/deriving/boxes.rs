//! Elements of two models whose bounding boxes overlap.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashSet;

use super::{Pair, Side};
use crate::model::entities::{EntityId, Model};
use crate::model::geometry::{Bounds, Geometry, MapConversion, Point};
use crate::support::warning::{WarningKind, Warnings};

/// Boxes that share no more than this of some axis only touch. In metres.
const TOUCHING: f64 = 0.005;
/// How much of their joint extent the boxes of one thing share on every axis. It leaves room for
/// a finish, or for a column that has grown from 30 to 40 cm in one model.
const NEARLY_THE_SAME: f64 = 0.7;
/// Classes that disciplines choose differently for one thing.
const KINDRED: [&[&str]; 6] = [
    &["IfcWall", "IfcFooting"],
    &["IfcSlab", "IfcFooting"],
    &["IfcSlab", "IfcRoof", "IfcPlate"],
    &["IfcBeam", "IfcMember"],
    &["IfcColumn", "IfcMember", "IfcPile"],
    &["IfcStair", "IfcStairFlight"],
];

pub struct Overlap {
    pub pair: Pair,
    /// Whether the classes and the boxes could be those of one thing.
    pub is_alike: bool,
    likeness: f64,
}

/// Whether an entity is something that is built, or a space.
pub fn takes_part(model: &Model) -> impl Fn(&EntityId) -> bool + use<> {
    let all = model.built_elements().chain(model.instances("IfcSpace"));
    let all: FxHashSet<_> = all.filter(|id| model.global_id(*id).is_some()).collect();
    move |id| all.contains(id)
}

/// The most alike first.
pub fn overlaps(sides: [&Side; 2], warnings: &mut Warnings) -> Vec<Overlap> {
    let maps = common_map(sides, warnings);
    // Along the building's own axes, boxes stay tight however it is turned on its site.
    let (sin, cos) = main_direction(&sides[0].geometry).sin_cos();
    let turn = |[x, y, z]: Point| [cos * x + sin * y, cos * y - sin * x, z];
    let moved = |point| maps.map_or(point, |[to, from]| to.to_model(from.to_map(point)));
    let (first, second) = (boxes(sides[0], turn), boxes(sides[1], |point| turn(moved(point))));
    let whole = |all: &[(EntityId, Bounds)]| all.iter().map(|own| own.1).reduce(Bounds::union);
    if let Some((a, b)) = whole(&first).zip(whole(&second)) {
        let gap = a.shared(b).iter().map(|shared| shared.min(0.0).powi(2)).sum::<f64>().sqrt();
        if gap > TOUCHING {
            let [a, b] = sides.map(|side| side.name);
            let message = format!(
                "{a} and {b} do not overlap at all, but lie {gap:.2} m apart; \
                 check that they share an origin, or that both have a map conversion"
            );
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
    }
    let entry = |(id, bounds): (EntityId, Bounds)| {
        GeomWithData::new(Rectangle::from_corners(bounds.min, bounds.max), (id, bounds))
    };
    let (tree, mut found) = (RTree::bulk_load(second.into_iter().map(entry).collect()), Vec::new());
    for (id, own) in first {
        for near in tree.locate_in_envelope_intersecting(AABB::from_corners(own.min, own.max)) {
            let (pair, other) = ([id, near.data.0], near.data.1);
            let (shared, joint) = (own.shared(other), own.union(other).size());
            let parts = [0, 1, 2].map(|axis| (shared[axis] + TOUCHING) / (joint[axis] + TOUCHING));
            let is_alike = parts.iter().all(|part| *part >= NEARLY_THE_SAME)
                && have_kindred_classes(sides, pair);
            if is_alike || penetrate(own, other) {
                found.push(Overlap { pair, is_alike, likeness: parts.iter().product() });
            }
        }
    }
    let names = |own: &Overlap| [0, 1].map(|at| sides[at].named.names.get(own.pair[at]));
    found.sort_by(|a, b| b.likeness.total_cmp(&a.likeness).then_with(|| names(a).cmp(&names(b))));
    found
}

/// Whether on every axis each box reaches into the other, which a thin sheet can do too.
fn penetrate(a: Bounds, b: Bounds) -> bool {
    (0..3).all(|axis| (a.max[axis] - b.min[axis]).min(b.max[axis] - a.min[axis]) > TOUCHING)
}

fn boxes(side: &Side, place: impl Fn(Point) -> Point) -> Vec<(EntityId, Bounds)> {
    let is_linked = takes_part(&side.named.model);
    let shapes = side.geometry.shapes.iter().filter(|shape| is_linked(&shape.product));
    let boxes = shapes.filter_map(|s| Some((s.product, Bounds::around(s.points().map(&place))?)));
    // The tree cannot order boxes whose volumes overflow.
    boxes.filter(|(_, own)| own.min.iter().chain(&own.max).all(|at| at.abs() < 1e50)).collect()
}

/// The map conversions, if both models have one and they lead to the same map.
fn common_map<'a>(sides: [&'a Side; 2], warnings: &mut Warnings) -> Option<[&'a MapConversion; 2]> {
    let [Some(first), Some(second)] = sides.map(|side| side.geometry.map_conversion.as_ref())
    else {
        return None;
    };
    let plain = |name: &str| name.replace(' ', "").to_uppercase();
    if let (Some(a), Some(b)) = (&first.system, &second.system)
        && plain(a) != plain(b)
    {
        let message = format!(
            "{} is placed in {a} and {} in {b}, so they are compared in their own coordinates",
            sides[0].name, sides[1].name
        );
        warnings.push(WarningKind::Notice, 0_u32, message);
        return None;
    }
    Some([first, second])
}

/// The angle, up to a right one, that the greatest length of level edges has.
fn main_direction(geometry: &Geometry) -> f64 {
    const BINS: f64 = 900.0;
    let mut bins = BTreeMap::<u32, (f64, f64)>::new();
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
                    let (total, weighted) = bins.entry(bin).or_default();
                    (*total, *weighted) = (*total + length, *weighted + length * angle);
                }
            }
        }
    }
    let longest = bins.into_values().max_by(|a, b| a.0.total_cmp(&b.0));
    longest.map_or(0.0, |(total, weighted)| weighted / total)
}

fn have_kindred_classes(sides: [&Side; 2], pair: Pair) -> bool {
    let is_a = |at: usize, class: &str| sides[at].named.model.is_a(pair[at], class);
    let is_like = |at: usize, other: usize| {
        is_a(at, sides[other].named.model.class(pair[other]).name())
            || is_a(at, "IfcBuildingElementProxy") && is_a(other, "IfcElement")
    };
    let has_both = |kin: &&[&str]| (0..2).all(|at| kin.iter().any(|class| is_a(at, class)));
    is_like(0, 1) || is_like(1, 0) || KINDRED.iter().any(has_both)
}
