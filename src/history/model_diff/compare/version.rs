//! One of the versions that are compared.
//!
//! Some entities add to a resource by referring to it, as a styled item adds a colour to a shape.
//! Such an *attachment* is compared as if it were a part of that resource.

use serde_json::{Value as Json, json};

use crate::model::entities::{EntityId, Model, ReferenceIndex};
use crate::model::identity::{Fingerprints, NamedModel};

/// A named model, with the fingerprints of its entities.
pub struct Version<'a> {
    pub named: &'a NamedModel,
    pub fingerprints: Fingerprints<'a>,
}

impl<'a> Version<'a> {
    pub fn new(named: &'a NamedModel) -> Self {
        Self { named, fingerprints: Fingerprints::new(&named.model) }
    }

    pub fn model(&self) -> &'a Model {
        &self.named.model
    }

    pub fn name(&self, id: EntityId) -> &'a str {
        self.named.names.get(id)
    }

    pub fn references(&self) -> &ReferenceIndex {
        &self.fingerprints.structure.references
    }

    /// Returns the entity's content hash.
    pub fn content(&self, id: EntityId) -> u64 {
        self.fingerprints.content(id)
    }

    /// Returns the attachments of a resource, such as its styled items and extended properties.
    pub(super) fn attachments(&self, id: EntityId) -> impl Iterator<Item = EntityId> {
        let users = self.references().to(id).iter().map(|user| user.other);
        users.filter(move |user| attaches_to(self.model(), *user) == Some(id))
    }

    /// Returns the names of the layers that an entity is on, as one text, or null if there are
    /// none.
    pub fn layers(&self, id: EntityId) -> Json {
        let users = self.references().to(id).iter().map(|user| user.other);
        let layers = users
            .filter(|user| self.model().class(*user).keyword.starts_with("IFCPRESENTATIONLAYER"));
        let mut names: Vec<_> = layers.filter_map(|layer| self.model().label(layer)).collect();
        names.sort_unstable();
        if names.is_empty() { Json::Null } else { json!(names.join(", ")) }
    }
}

/// Returns the resource that an entity is attached to, if the entity is an attachment.
pub fn attaches_to(model: &Model, id: EntityId) -> Option<EntityId> {
    let attribute = match &*model.class(id).keyword {
        "IFCSTYLEDITEM" => "Item",
        "IFCINDEXEDCOLOURMAP" | "IFCINDEXEDTRIANGLETEXTUREMAP" => "MappedTo",
        "IFCMATERIALDEFINITIONREPRESENTATION" => "RepresentedMaterial",
        "IFCMAPCONVERSION" | "IFCMAPCONVERSIONSCALED" | "IFCRIGIDOPERATION" => "SourceCRS",
        "IFCPROFILEPROPERTIES" => "ProfileDefinition",
        keyword if keyword.contains("MATERIALPROPERTIES") => "Material",
        _ => return None,
    };
    model.get(id, attribute).as_entity()
}
