//! A model's spatial tree: the project and its products.

use std::sync::Arc;

use axum::Json;
use rustc_hash::FxHashMap;
use serde_json::json;

use super::{JsonReply, PageRequest};
use crate::hub::reply::Reply;
use crate::model::entities::relations::{AGGREGATES, CONTAINS, NESTS, Neighbours};
use crate::model::entities::{EntityId, Model};
use crate::model::identity::NamedModel;
use crate::support::error::Error;

/// A model with the objects that its spatial tree shows.
///
/// The pages and the meshes identify an object by its position in `objects`.
pub struct SpatialTree {
    pub named: NamedModel,
    pub digest: String,
    pub objects: Vec<EntityId>,
    /// The inverse of `objects`.
    pub positions: FxHashMap<EntityId, u32>,
}

impl PageRequest {
    /// Returns the cached tree of the model that the parameter `item` names. Openings are left out.
    pub(super) fn spatial_tree(&self) -> Reply<Arc<SpatialTree>> {
        let revision = self.revision()?;
        let item = self.required("item")?;
        let digest = revision.digest(item)?.unwrap_or_default();
        Ok(self.hub.pages.spatial_trees.get(digest.clone(), || {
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
            let mut objects: Vec<_> = named
                .model
                .instances("IfcProject")
                .chain(products)
                .chain(unknown_products(&named.model))
                .collect();
            // Two versions with one digest may have their records in another order. Sorting by
            // name gives both the same positions, which the cached meshes rely on.
            objects.sort_by_key(|id| named.names.get(*id));
            Ok(SpatialTree {
                positions: objects.iter().copied().zip(0..).collect(),
                named,
                digest,
                objects,
            })
        })?)
    }
}

/// Returns the entities that have a GlobalId and a shape, but a class that the schema lacks. Files
/// written for a release candidate of IFC have such.
pub fn unknown_products(model: &Model) -> impl Iterator<Item = EntityId> {
    let has_shape =
        |id: &EntityId| model.references(*id).any(|id| model.is_a(id, "IfcProductRepresentation"));
    model
        .ids()
        .filter(|id| model.class(*id).declaration.is_none() && model.global_id(*id).is_some())
        .filter(has_shape)
}

/// Answers with a row for each object: its name in IRIs, GlobalId, class, name, parent's position
/// and elevation.
pub fn rows(request: &PageRequest) -> JsonReply {
    let tree = request.spatial_tree()?;
    let NamedModel { model, names } = &tree.named;
    let parents: Neighbours = model.pairs(&[AGGREGATES, NESTS, CONTAINS]).collect();
    let row = |id: &EntityId| {
        let parent = parents.of(*id).iter().find_map(|parent| tree.positions.get(parent));
        json!([
            names.get(*id),
            model.global_id(*id),
            model.class(*id).name(),
            model.value(*id, 2).as_text(),
            parent,
            model.get(*id, "Elevation").as_number()
        ])
    };
    Ok(Json(tree.objects.iter().map(row).collect()))
}
