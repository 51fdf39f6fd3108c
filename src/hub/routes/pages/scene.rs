//! A model's spatial tree, and its meshes in the form that is drawn.

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use rustc_hash::FxHashMap;
use serde_json::json;

use super::{Answer, Asked};
use crate::hub::reply::Reply;
use crate::model::entities::relations::{AGGREGATES, CONTAINS, NESTS, Neighbours};
use crate::model::entities::{EntityId, Model};
use crate::model::geometry::{Geometry, Point};
use crate::model::identity::NamedModel;
use crate::support::error::Error;

/// A model with the objects that its tree has. The pages know them by their positions.
pub struct Outline {
    pub named: NamedModel,
    digest: String,
    nodes: Vec<EntityId>,
    positions: FxHashMap<EntityId, u32>,
}

impl Asked {
    pub(super) fn outline(&self) -> Reply<Arc<Outline>> {
        let (revision, item) = (self.revision()?, self.required("item")?);
        let digest = revision.digest(item)?.unwrap_or_default();
        Ok(self.hub.pages.models.get(digest.clone(), || {
            let named = revision.model(item)?;
            if named.model.schema().is_xml() {
                return Err(Error::invalid(format!(
                    "{item} is no IFC model, so it has no shapes to show"
                )));
            }
            let products = named
                .model
                .instances("IfcProduct")
                .filter(|id| !named.model.is_a(*id, "IfcFeatureElementSubtraction"));
            let mut nodes: Vec<_> = named
                .model
                .instances("IfcProject")
                .chain(products)
                .chain(strangers(&named.model))
                .collect();
            // Two versions with one digest may have their records in another order.
            nodes.sort_by_key(|id| named.names.get(*id));
            Ok(Outline {
                positions: nodes.iter().copied().zip(0..).collect(),
                named,
                digest,
                nodes,
            })
        })?)
    }
}

/// What has a shape and a class that the schema lacks, as in files of a release candidate.
fn strangers(model: &Model) -> impl Iterator<Item = EntityId> {
    let has_shape =
        |id: &EntityId| model.references(*id).any(|id| model.is_a(id, "IfcProductRepresentation"));
    model
        .ids()
        .filter(|id| model.class(*id).declaration.is_none() && model.global_id(*id).is_some())
        .filter(has_shape)
}

/// For each object: its name in IRIs, GlobalId, class, name, parent's position and elevation.
pub fn outline(asked: &Asked) -> Answer {
    let outline = asked.outline()?;
    let NamedModel { model, names } = &outline.named;
    let above: Neighbours = model.pairs(&[AGGREGATES, NESTS, CONTAINS]).collect();
    let row = |id: &EntityId| {
        let parent = above.of(*id).iter().find_map(|parent| outline.positions.get(parent));
        json!([
            names.get(*id),
            model.global_id(*id),
            model.class(*id).name(),
            model.value(*id, 2).as_text(),
            parent,
            model.get(*id, "Elevation").as_number()
        ])
    };
    Ok(Json(outline.nodes.iter().map(row).collect()))
}

pub fn mesh(asked: &Asked) -> Reply<Bytes> {
    let outline = asked.outline()?;
    let make = || Ok(packed(&outline, &Geometry::of(&outline.named)?).into());
    Ok(Bytes::clone(&*asked.hub.pages.meshes.get(outline.digest.clone(), make)?))
}

/// The median of the shapes' centres, which a few strays far away do not move.
fn origin(geometry: &Geometry) -> Point {
    [0, 1, 2].map(|axis| {
        let mut all: Vec<_> =
            geometry.shapes.iter().map(|shape| shape.bounds.centre()[axis]).collect();
        all.sort_by(f64::total_cmp);
        all.get(all.len() / 2).copied().unwrap_or(0.0)
    })
}

/// The length of a JSON head and the head, a box for each object, the vertices, and the indices
/// with the opaque triangles first. A vertex is three floats around the origin, four bytes of
/// colour and its object's position, so that one call draws all objects. All is little-endian.
fn packed(outline: &Outline, geometry: &Geometry) -> Vec<u8> {
    let (origin, mut boxes) = (origin(geometry), vec![[f32::NAN; 6]; outline.nodes.len()]);
    let (mut vertices, mut count, mut indices) = (Vec::new(), 0_u32, [Vec::new(), Vec::new()]);
    for shape in &geometry.shapes {
        let Some(position) = outline.positions.get(&shape.product) else { continue };
        let corners = [shape.bounds.min, shape.bounds.max];
        boxes[*position as usize] =
            std::array::from_fn(|at| (corners[at / 3][at % 3] - origin[at % 3]) as f32);
        for part in &shape.parts {
            let colour = part.colour.map(|channel| (channel * 255.0).round() as u8);
            for point in &part.positions {
                let local = [0, 1, 2]
                    .map(|axis| (part.origin[axis] - origin[axis] + f64::from(point[axis])) as f32);
                vertices.extend(
                    local
                        .into_iter()
                        .flat_map(f32::to_le_bytes)
                        .chain(colour)
                        .chain(position.to_le_bytes()),
                );
            }
            indices[usize::from(colour[3] < 255)]
                .extend(part.indices.iter().flat_map(|index| (count + index).to_le_bytes()));
            count += part.positions.len() as u32;
        }
    }
    let lacking = geometry.unmeshed.iter().copied().chain(strangers(&outline.named.model));
    let lacking = lacking.filter_map(|id| outline.positions.get(&id));
    let unmeshed: std::collections::BTreeSet<_> =
        lacking.filter(|at| boxes[**at as usize][0].is_nan()).collect();
    let head = json!({ "origin": origin, "objects": boxes.len(), "vertices": count, "opaque": indices[0].len() / 4, "unmeshed": unmeshed }).to_string();
    let head = format!("{head}{}", " ".repeat(head.len().next_multiple_of(4) - head.len()));
    let boxes: Vec<_> = boxes.into_iter().flatten().flat_map(f32::to_le_bytes).collect();
    [
        &(head.len() as u32).to_le_bytes(),
        head.as_bytes(),
        &boxes,
        &vertices,
        &indices[0],
        &indices[1],
    ]
    .concat()
}
