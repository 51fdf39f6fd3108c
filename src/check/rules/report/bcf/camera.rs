//! A camera that has the elements which break a rule in view.

use rustc_hash::FxHashMap;

use crate::check::rules::report::RuleResult;
use crate::check::rules::{Iris, extract};
use crate::model::entities::relations::{AGGREGATES, Neighbours};
use crate::model::entities::{EntityId, PerEntity};
use crate::model::geometry::{Bounds, Geometry, Point};

/// How many of a rule's elements are meshed. They are spread evenly over all that break it.
const MESHED: usize = 200;
/// How many those may come to with their parts.
const WITH_PARTS: usize = 1000;
/// In degrees. BCF 2.1 allows 45 to 60.
const FIELD_OF_VIEW: f64 = 60.0;
/// The least radius in metres that is in view, so that a small part has some surroundings.
const RADIUS: f64 = 1.0;
/// From above the south-east corner. The two are at right angles.
const DIRECTION: Point = [-1.0, 1.0, -1.0];
const UP: Point = [-1.0, 1.0, 2.0];

/// Where it stands, in metres and in the model's world coordinates.
#[derive(Clone, Copy)]
pub struct Camera(Point);

impl Camera {
    /// One for each rule of a report, unless its elements have no shapes.
    pub fn for_each(rules: &[&RuleResult]) -> Vec<Option<Self>> {
        let Some(iris) = rules.iter().find(|rule| rule.failed > 0).map(|rule| &rule.iris) else {
            return vec![None; rules.len()];
        };
        let model = iris.model();
        // A stair or a curtain wall has its shape in its parts.
        let parts: Neighbours =
            model.pairs(&[AGGREGATES]).map(|(part, whole)| (whole, part)).collect();
        let shown = |rule: &&RuleResult| {
            let step = rule.offenders().count().div_ceil(MESHED).max(1);
            let ids = rule.offenders().step_by(step).map(|result| result.element.id);
            let mut ids = parts.closure(ids.filter(|id| model.is_a(*id, "IfcProduct")));
            ids.truncate(WITH_PARTS);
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

    /// As near as it can be with the sphere around the box in view.
    fn facing(bounds: Bounds) -> Self {
        let radius = (length(bounds.size()) / 2.0).max(RADIUS);
        let distance = radius / (FIELD_OF_VIEW / 2.0).to_radians().sin();
        let (centre, direction) = (bounds.centre(), unit(DIRECTION));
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

/// The boxes of these products, by GlobalId. Only the part of the model that has them is meshed.
/// `None` if that fails, which leaves the viewpoints with their selections.
fn boxes(iris: &Iris, products: &[EntityId]) -> Option<FxHashMap<String, Bounds>> {
    products.first()?;
    let mut wanted = PerEntity::new(iris.model(), false);
    products.iter().for_each(|id| wanted[*id] = true);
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
