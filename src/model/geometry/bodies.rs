//! Meshes a few products of a model, at a cost that does not depend on the others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Geometry, Shape};
use crate::model::entities::{Builder, EntityId, Model, Section};
use crate::support::error::Result;

impl Shape {
    /// Returns the shapes of some products, with no openings cut out. A product that has no body,
    /// or one that cannot be meshed, is left out.
    pub fn uncut(model: &Model, products: &[EntityId]) -> Result<Vec<Self>> {
        if products.is_empty() {
            return Ok(Vec::new());
        }
        let originals = needed_by(model, products);
        let copies: FxHashMap<_, _> =
            originals.iter().copied().zip((0..).map(EntityId::from_index)).collect();
        let mut builder = Builder::default();
        for &id in &originals {
            builder.copy_record(model, id, &mut |target| copies[&target]);
        }
        let mut shapes = Geometry::of_model(&builder.finish(model.schema().clone())?)?.shapes;
        for shape in &mut shapes {
            shape.product = originals[shape.product.index()];
        }
        Ok(shapes)
    }
}

/// Returns the header, the project, the products and all that these refer to, in the model's order.
fn needed_by(model: &Model, products: &[EntityId]) -> Vec<EntityId> {
    let mut todo = products.to_vec();
    todo.extend(model.section(Section::Header).chain(model.instances("IfcProject")));
    let mut needed = FxHashSet::default();
    while let Some(id) = todo.pop() {
        if needed.insert(id) {
            todo.extend(model.references(id));
        }
    }
    let mut needed: Vec<_> = needed.into_iter().collect();
    needed.sort_unstable();
    needed
}
