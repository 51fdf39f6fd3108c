//! Finds the elements that were split into several, and those that were joined into one.
//!
//! A join is a split that is read backwards, so both have a *whole* in one version and its *pieces*
//! in the other. Names and tags play no part. The evidence is that all are of one class, and that
//! the pieces fill the space of the whole, side by side. Openings are left aside, since each goes
//! to one piece or another.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::reach::Reaches;
use super::{ChangeKind, ElementChange, ElementChanges, sorted};
use crate::model::entities::EntityId;
use crate::model::geometry::{Bounds, Point, Shape, Solid};
use crate::model::identity::NamedModel;

/// How much of the whole's surface the pieces must cover, and how much of each piece's surface must
/// be in the whole. The rest allows for a joint between the pieces, and for mitred ends.
const LEAST_SHARE: f64 = 0.9;
/// How many points of the whole's surface are tested.
const WHOLE_SAMPLES: usize = 2000;
/// How many points of a piece's surface are tested.
const PIECE_SAMPLES: usize = 300;
/// How far two surfaces may be apart and count as one, relative to the whole's diagonal. A curve is
/// meshed with other chords after it has been cut.
const RELATIVE_SLACK: f64 = 0.002;
/// The most that this comes to, relative to the whole's thickness. It keeps a pipe from being taken
/// for a thinner one, and a finish for a part of its slab.
const SLACK_PER_THICKNESS: f64 = 0.05;
/// The most that it comes to in any case, in metres.
const MAX_SLACK: f64 = 0.02;

/// An element, and the pieces that take up the same space in the other version.
///
/// In a split the whole is of the old version and the pieces are of the new one. In a join it is the
/// other way round. A piece with the whole's IRI is the same element, with another shape.
///
/// ```
/// use purlin::{Diff, Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let old = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// let new = Reader::new().read_path("data/house-b.ifc", &mut warnings)?;
/// let summary = Diff::between(&old, &new, &mut warnings)?.summary();
/// for split in &summary.splits {
///     println!("{} is now {} pieces", split.whole.iri, split.pieces.len());
/// }
/// // The columns have only become wider.
/// assert!(summary.splits.is_empty() && summary.joins.is_empty());
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Partition {
    /// The one element, without its changes.
    pub whole: ElementChange,
    /// The two or more pieces, without their changes.
    pub pieces: Vec<ElementChange>,
}

/// The changed products of one class that have a representation.
#[derive(Default)]
struct Candidates {
    /// Those that only the old version has, and those that only the new one has.
    unpaired: [Vec<EntityId>; 2],
    /// Those whose shape changed, in the old and in the new version, in the same order.
    reshaped: [Vec<EntityId>; 2],
}

impl Candidates {
    /// Returns whether there are enough for a whole in the version `side` and two pieces in the
    /// other.
    fn suffice(&self, side: usize) -> bool {
        let fresh_pieces = self.unpaired[1 - side].len();
        (fresh_pieces >= 1 && !self.reshaped[side].is_empty())
            || (fresh_pieces >= 2 && !self.unpaired[side].is_empty())
    }

    fn are_enough(&self) -> bool {
        self.suffice(0) || self.suffice(1)
    }

    /// Keeps only those that may share some space with a candidate of the other version.
    fn keep_near(&mut self, reaches: &mut [Reaches; 2]) {
        let mut balls = |lists: &[Vec<EntityId>; 2]| {
            [0, 1].map(|side| {
                lists[side].iter().map(|id| reaches[side].ball(*id)).collect::<Vec<_>>()
            })
        };
        let unpaired = balls(&self.unpaired);
        let reshaped = balls(&self.reshaped);
        // A reshaped element is the whole of a piece that only the other version has.
        let is_whole = |side: usize, at: usize| {
            unpaired[1 - side].iter().any(|other| reshaped[side][at].meets(other))
        };
        let kept: Vec<_> =
            (0..reshaped[0].len()).filter(|at| is_whole(0, *at) || is_whole(1, *at)).collect();
        for side in [0, 1] {
            self.reshaped[side] = kept.iter().map(|at| self.reshaped[side][*at]).collect();
            let others = kept.iter().map(|at| &reshaped[1 - side][*at]).chain(&unpaired[1 - side]);
            let near = self.unpaired[side].iter().zip(&unpaired[side]);
            let near = near.filter(|(_, ball)| others.clone().any(|other| ball.meets(other)));
            self.unpaired[side] = near.map(|(id, _)| *id).collect();
        }
    }
}

/// A candidate with its mesh.
struct Body<'a> {
    named: &'a NamedModel,
    shape: Shape,
    solid: OnceCell<Solid>,
}

impl Body<'_> {
    fn name(&self) -> &str {
        self.named.names.get(self.shape.product)
    }

    fn class(&self) -> &str {
        class_family(self.named.model.class(self.shape.product).name())
    }

    fn solid(&self) -> &Solid {
        self.solid.get_or_init(|| Solid::new(&self.shape))
    }

    fn describe(&self) -> ElementChange {
        ElementChange::of(self.named, self.shape.product)
    }
}

/// Returns the splits and the joins among the changes between two versions.
pub(super) fn splits_and_joins(
    versions: [&NamedModel; 2],
    changes: &ElementChanges,
) -> [Vec<Partition>; 2] {
    let mut to_mesh = [Vec::new(), Vec::new()];
    let mut reaches = versions.map(|named| Reaches::new(&named.model));
    for mut of_class in candidates(versions, changes).into_values().filter(Candidates::are_enough) {
        of_class.keep_near(&mut reaches);
        if of_class.are_enough() {
            for (side, products) in to_mesh.iter_mut().enumerate() {
                products.extend(of_class.unpaired[side].iter().chain(&of_class.reshaped[side]));
            }
        }
    }
    let [old, new] = [0, 1].map(|side| {
        let named = versions[side];
        // Without meshes there is no evidence, and the elements are only added and removed.
        let shapes = Shape::uncut(&named.model, &to_mesh[side]).unwrap_or_default();
        let shapes = shapes.into_iter().filter(|shape| shape.bounds.diagonal().is_normal());
        shapes.map(|shape| Body { named, shape, solid: OnceCell::new() }).collect::<Vec<_>>()
    });
    [partitions(&old, &new), partitions(&new, &old)]
}

/// Returns the candidates by their class.
fn candidates<'a>(
    versions: [&NamedModel; 2],
    changes: &'a ElementChanges,
) -> BTreeMap<&'a str, Candidates> {
    let product = |side: usize, element: &ElementChange| {
        let model = &versions[side].model;
        let id = versions[side].own(&element.iri)?;
        model.get(id, "Representation").as_entity().map(|_| id)
    };
    let mut by_class = BTreeMap::<_, Candidates>::new();
    for (side, unpaired) in [&changes.removed, &changes.added].into_iter().enumerate() {
        for element in unpaired {
            let of_class = by_class.entry(class_family(&element.class)).or_default();
            of_class.unpaired[side].extend(product(side, element));
        }
    }
    for element in changes.modified.iter().filter(|element| is_reshaped(element)) {
        if let Some(of_class) = by_class.get_mut(class_family(&element.class))
            && let (Some(old), Some(new)) = (product(0, element), product(1, element))
        {
            of_class.reshaped[0].push(old);
            of_class.reshaped[1].push(new);
        }
    }
    by_class
}

/// Exporters choose between `IfcWall` and `IfcWallStandardCase` by the shape, so they count as one.
fn class_family(class: &str) -> &str {
    class.trim_end_matches("StandardCase").trim_end_matches("ElementedCase")
}

/// Returns whether more of an element's geometry changed than its styles and layers.
fn is_reshaped(element: &ElementChange) -> bool {
    let mut geometry = element.changes.iter().filter(|change| change.kind == ChangeKind::Geometry);
    geometry.any(|change| {
        let is_appearance = change.path.split(['.', '[']).any(|s| s == "Style" || s == "Layer");
        !is_appearance || element.more_changes > 0
    })
}

/// Returns those of `wholes` that some of `others` are the pieces of.
fn partitions(wholes: &[Body], others: &[Body]) -> Vec<Partition> {
    let boxes = others.iter().map(|body| {
        let Bounds { min, max } = body.shape.bounds;
        GeomWithData::new(Rectangle::from_corners(min, max), body)
    });
    let index = RTree::bulk_load(boxes.collect());
    let mut found = Vec::new();
    let mut claims = FxHashMap::<&str, usize>::default();
    for whole in wholes {
        let Bounds { min, max } = whole.shape.bounds;
        let near = index.locate_in_envelope_intersecting(AABB::from_corners(min, max));
        let near = near.map(|entry| entry.data).filter(|body| may_be_piece(body, whole));
        if let Some(pieces) = pieces_among(near.collect(), whole, others) {
            for piece in &pieces {
                *claims.entry(piece.name()).or_default() += 1;
            }
            found.push((whole, pieces));
        }
    }
    // If two wholes were in one place, nothing tells which of them the pieces are of.
    found.retain(|(_, pieces)| pieces.iter().all(|piece| claims[piece.name()] == 1));
    found.sort_by_key(|(whole, _)| (whole.class(), whole.describe().name, whole.name()));
    let describe = |(whole, pieces): (&Body, Vec<&Body>)| Partition {
        whole: whole.describe(),
        pieces: sorted(pieces.into_iter().map(Body::describe).collect()),
    };
    found.into_iter().map(describe).collect()
}

/// Tests the class and the box. An element that both versions have is no piece of another one.
fn may_be_piece(body: &Body, whole: &Body) -> bool {
    let bounds = body.shape.bounds;
    let shared = bounds.shared(whole.shape.bounds);
    let is_mostly_inside = |axis: usize| shared[axis] + MAX_SLACK >= bounds.size()[axis] / 2.0;
    body.class() == whole.class()
        && (0..3).all(is_mostly_inside)
        && (body.name() == whole.name() || whole.named.own(body.name()).is_none())
}

/// Returns those of the `near` bodies that together make up the whole, if some do. `others` are all
/// the bodies of their version.
fn pieces_among<'a>(
    mut near: Vec<&'a Body<'a>>,
    whole: &Body,
    others: &[Body],
) -> Option<Vec<&'a Body<'a>>> {
    if near.len() < 2 {
        return None;
    }
    let slack = (whole.shape.bounds.diagonal() * RELATIVE_SLACK)
        .min(whole.solid().thickness() * SLACK_PER_THICKNESS)
        .min(MAX_SLACK);
    near.retain(|body| {
        let samples = body.solid().samples(PIECE_SAMPLES);
        let inside = samples.iter().filter(|point| whole.solid().holds(**point, slack));
        is_most(inside.count(), samples.len())
    });
    let samples = whole.solid().samples(WHOLE_SAMPLES);
    let pieces = side_by_side(&near, &samples, slack);
    let is_covered = |point: &&Point| pieces.iter().any(|body| body.solid().holds(**point, slack));
    // A whole that lives on elsewhere was moved, and others have taken its place.
    let lives_on = others[0].named.own(whole.name()).is_some();
    let is_partition = pieces.len() >= 2
        && lives_on == pieces.iter().any(|piece| piece.name() == whole.name())
        && is_most(samples.iter().filter(is_covered).count(), samples.len());
    is_partition.then_some(pieces)
}

/// Returns the bodies that have most of their `samples` to themselves. That leaves out a copy in
/// the place of another body.
fn side_by_side<'a>(bodies: &[&'a Body<'a>], samples: &[Point], slack: f64) -> Vec<&'a Body<'a>> {
    let mut alone = vec![0; bodies.len()];
    let mut shared = vec![0; bodies.len()];
    for point in samples {
        let holders: Vec<_> =
            (0..bodies.len()).filter(|at| bodies[*at].solid().holds(*point, slack)).collect();
        let counts = if holders.len() == 1 { &mut alone } else { &mut shared };
        for at in holders {
            counts[at] += 1;
        }
    }
    // A body that was hit by no sample is in the middle of the whole, or too small to tell.
    (0..bodies.len()).filter(|at| alone[*at] > 3 * shared[*at]).map(|at| bodies[at]).collect()
}

fn is_most(part: usize, all: usize) -> bool {
    all > 0 && part as f64 >= LEAST_SHARE * all as f64
}
