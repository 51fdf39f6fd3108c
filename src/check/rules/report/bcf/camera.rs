//! Places a camera so that the elements which break a rule are in view.

use rustc_hash::FxHashMap;

use crate::check::rules::report::RuleResult;
use crate::check::rules::{Iris, extract};
use crate::model::entities::relations::{AGGREGATES, Neighbours};
use crate::model::entities::{EntityId, PerEntity};
use crate::model::geometry::{Bounds, Geometry, Point};

/// How many of a rule's elements are meshed. They are spread evenly over all that break it.
const MAX_MESHED: usize = 200;
/// The most products that are meshed for a rule, once the elements' parts are added.
const MAX_MESHED_WITH_PARTS: usize = 1000;
/// In degrees. BCF 2.1 allows 45 to 60.
const FIELD_OF_VIEW: f64 = 60.0;
/// The least radius in metres that is in view, so that a small part has some surroundings.
const MIN_RADIUS: f64 = 1.0;
/// The direction of view, from above the south-east corner.
const DIRECTION: Point = [-1.0, 1.0, -1.0];
/// The camera's up vector, at right angles to [`DIRECTION`].
const UP: Point = [-1.0, 1.0, 2.0];

/// A camera's position, in metres and in the model's world coordinates.
#[derive(Clone, Copy)]
pub struct Camera(Point);

impl Camera {
    /// Returns a camera for each rule, or `None` for one whose offending elements have no shapes.
    pub fn for_rules(rules: &[&RuleResult]) -> Vec<Option<Self>> {
        let Some(iris) = rules.iter().find(|rule| rule.failed > 0).map(|rule| &rule.iris) else {
            return vec![None; rules.len()];
        };
        let model = iris.model();
        // A stair or a curtain wall has its shape in its parts.
        let parts: Neighbours =
            model.pairs(&[AGGREGATES]).map(|(part, whole)| (whole, part)).collect();
        let shown = |rule: &&RuleResult| {
            let step = rule.offenders().count().div_ceil(MAX_MESHED).max(1);
            let ids = rule.offenders().step_by(step).map(|result| result.element.id);
            let mut ids = parts.closure(ids.filter(|id| model.is_a(*id, "IfcProduct")));
            ids.truncate(MAX_MESHED_WITH_PARTS);
            ids
        };
        let shown: Vec<_> = rules.iter().map(shown).collect();
        let boxes = boxes(iris, &shown.concat()).unwrap_or_default();
        let camera = |ids: &Vec<EntityId>| {
            let each = ids.iter().filter_map(|id| boxes.get(model.global_id(*id)?).copied());
            each.reduce(Bounds::union).map(Self::facing)
        };
        shown.iter().map(camera).collect()
    }

    /// Returns the nearest camera that has the whole sphere around the box in view.
    fn facing(bounds: Bounds) -> Self {
        let radius = (length(bounds.size()) / 2.0).max(MIN_RADIUS);
        let distance = radius / (FIELD_OF_VIEW / 2.0).to_radians().sin();
        let centre = bounds.centre();
        let direction = unit(DIRECTION);
        Self([0, 1, 2].map(|axis| centre[axis] - distance * direction[axis]))
    }

    pub fn to_xml(self) -> String {
        let vectors =
            [("ViewPoint", self.0), ("Direction", unit(DIRECTION)), ("UpVector", unit(UP))];
        let vectors = vectors.map(|(name, [x, y, z])| {
            format!("    <Camera{name}><X>{x:.6}</X><Y>{y:.6}</Y><Z>{z:.6}</Z></Camera{name}>\n")
        });
        let angle = format!("    <FieldOfView>{FIELD_OF_VIEW}</FieldOfView>\n");
        format!("  <PerspectiveCamera>\n{}{angle}  </PerspectiveCamera>\n", vectors.concat())
    }
}

/// Returns the bounding boxes of these products, by GlobalId. Only the part of the model that has
/// them is meshed. If that fails it returns `None`, and the viewpoints have selections but no
/// cameras.
fn boxes(iris: &Iris, products: &[EntityId]) -> Option<FxHashMap<String, Bounds>> {
    if products.is_empty() {
        return None;
    }
    let mut wanted = PerEntity::new(iris.model(), false);
    for id in products {
        wanted[*id] = true;
    }
    let part = extract(&iris.quick().named, &wanted).ok()?;
    let shapes = Geometry::of(&part).ok()?.shapes.into_iter();
    let each = shapes
        .filter_map(|shape| Some((part.model.global_id(shape.product)?.to_owned(), shape.bounds)));
    Some(each.collect())
}

fn length(vector: Point) -> f64 {
    vector.into_iter().fold(0.0, f64::hypot)
}

fn unit(vector: Point) -> Point {
    vector.map(|part| part / length(vector))
}
