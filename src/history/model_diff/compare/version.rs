//! One of the two versions that are compared.

use serde_json::{Value as Json, json};

use crate::model::entities::{EntityId, Model};
use crate::model::identity::{NamedModel, Profile};

/// One version, as the comparison needs it.
pub struct Version<'a> {
    pub named: &'a NamedModel,
    pub profile: Profile<'a>,
}

impl<'a> Version<'a> {
    pub fn new(named: &'a NamedModel) -> Self {
        Self { named, profile: Profile::new(&named.model) }
    }

    pub fn model(&self) -> &'a Model {
        &self.named.model
    }

    pub fn name(&self, id: EntityId) -> &'a str {
        self.named.names.get(id)
    }

    /// What adds to a resource from outside: its styles, layers and extended properties.
    pub(super) fn attachments(&self, id: EntityId) -> impl Iterator<Item = EntityId> {
        let links = &self.profile.structure.links;
        let users = links.to(id).iter().map(|link| link.other);
        users.filter(move |user| attaches_to(self.model(), *user).any(|target| target == id))
    }

    pub(super) fn layers(&self, id: EntityId) -> Json {
        let users = self.profile.structure.links.to(id).iter().map(|link| link.other);
        let layers = users
            .filter(|user| self.model().class(*user).keyword.starts_with("IFCPRESENTATIONLAYER"));
        let mut names: Vec<_> = layers.filter_map(|layer| self.model().label(layer)).collect();
        names.sort_unstable();
        if names.is_empty() { Json::Null } else { json!(names.join(", ")) }
    }
}

/// The resource that an entity describes further by referring to it.
pub fn attaches_to(model: &Model, id: EntityId) -> impl Iterator<Item = EntityId> {
    let attribute = match &*model.class(id).keyword {
        "IFCSTYLEDITEM" => "Item",
        "IFCINDEXEDCOLOURMAP" | "IFCINDEXEDTRIANGLETEXTUREMAP" => "MappedTo",
        "IFCMATERIALDEFINITIONREPRESENTATION" => "RepresentedMaterial",
        "IFCMAPCONVERSION" | "IFCMAPCONVERSIONSCALED" | "IFCRIGIDOPERATION" => "SourceCRS",
        "IFCPROFILEPROPERTIES" => "ProfileDefinition",
        keyword if keyword.contains("MATERIALPROPERTIES") => "Material",
        _ => return None.into_iter(),
    };
    model.get(id, attribute).as_entity().into_iter()
}
