//! Estimates where a product is without meshing it, to rule out candidates for a split.
//!
//! The *reach* of a shape is the sum of the lengths along the way down to its farthest point: the
//! offsets of its placements, the depth of an extrusion, the size of a profile and so on. By the
//! triangle inequality, the shape lies within that distance of the product's origin.

use rustc_hash::FxHashMap;

use super::placement::Poses;
use crate::model::entities::{EntityId, Model, Value};

/// A shape that is nested deeper than this may be anywhere. The limit also ends a cycle.
const MAX_DEPTH: usize = 32;
/// Allows for an arc that bulges out beyond its points.
const MARGIN: f64 = 1.5;

/// A ball that holds a product, in the model's unit of length.
pub struct Ball {
    centre: [f64; 3],
    radius: f64,
}

impl Ball {
    pub fn meets(&self, other: &Self) -> bool {
        let squares = (0..3).map(|axis| (self.centre[axis] - other.centre[axis]).powi(2));
        squares.sum::<f64>().sqrt() <= self.radius + other.radius
    }
}

/// Computes and caches the reaches of one model's shapes.
pub struct Reaches<'a> {
    model: &'a Model,
    poses: Poses<'a>,
    cache: FxHashMap<EntityId, f64>,
}

impl<'a> Reaches<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, poses: Poses::new(model), cache: FxHashMap::default() }
    }

    /// Returns a ball around a product. It is infinite if the product's origin is not known.
    pub fn ball(&mut self, product: EntityId) -> Ball {
        let placement = self.model.get(product, "ObjectPlacement").as_entity();
        match placement.and_then(|placement| self.poses.origin(placement)) {
            Some(centre) => {
                let reach = self.of_value(self.model.get(product, "Representation"), 0);
                Ball { centre, radius: MARGIN * reach }
            }
            None => Ball { centre: [0.0; 3], radius: f64::INFINITY },
        }
    }

    fn of_value(&mut self, value: Value, depth: usize) -> f64 {
        match value.plain() {
            Value::Real(real) => real.abs(),
            Value::Reference(id) => self.of_entity(id, depth + 1),
            Value::List(members) | Value::Set(members) => {
                let mut reach = 0.0_f64;
                for member in members {
                    let part = self.of_value(member, depth);
                    // Reals are the coordinates of one point, and other members are alternatives.
                    let is_coordinate = matches!(member, Value::Real(_));
                    reach = if is_coordinate { reach.hypot(part) } else { reach.max(part) };
                }
                reach
            }
            _ => 0.0,
        }
    }

    fn of_entity(&mut self, id: EntityId, depth: usize) -> f64 {
        if let Some(reach) = self.cache.get(&id) {
            return *reach;
        }
        let model = self.model;
        let keyword = &*model.class(id).keyword;
        let is_scaled = |name| model.get(id, name).as_number().is_some_and(|by| by.abs() > 1.0);
        let reach = if keyword == "IFCDIRECTION" || keyword.ends_with("CONTEXT") {
            0.0
        } else if depth > MAX_DEPTH {
            f64::INFINITY
        } else if keyword.starts_with("IFCCARTESIANTRANSFORMATIONOPERATOR") {
            let is_enlarged = ["Scale", "Scale2", "Scale3"].into_iter().any(is_scaled);
            if is_enlarged {
                f64::INFINITY
            } else {
                self.of_value(model.get(id, "LocalOrigin"), depth)
            }
        } else {
            model.values(id).map(|value| self.of_value(value, depth)).sum()
        };
        self.cache.insert(id, reach);
        reach
    }
}
