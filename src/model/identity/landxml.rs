//! What identifies a named element of LandXML.
//!
//! The GlobalId of such a feature is its name as long as no other element has that name, and a
//! longer text otherwise. It thus changes when a namesake comes or goes, and cannot be relied on
//! between versions. A feature's *address* can: its tag and name, and those of the features
//! around it.

use rustc_hash::FxHashMap;

use crate::model::entities::{EntityId, Model, PerEntity};
use crate::support::hash::{self, mix};

/// Where a named feature is, as hashes that can be compared between models.
#[derive(Clone, Copy)]
pub struct Address {
    /// Covers the feature's own tag and name.
    pub own: u64,
    /// Also covers the features around it.
    pub full: u64,
    /// The nearest named feature around it.
    pub parent: Option<EntityId>,
}

/// Returns the address of each feature that is identified by a name. Other models have none.
pub fn addresses(model: &Model) -> FxHashMap<EntityId, Address> {
    let mut addresses = FxHashMap::<EntityId, Address>::default();
    if !model.schema().is_xml() {
        return addresses;
    }
    let documents = model.ids().filter(|id| &*model.class(*id).keyword == "DOCUMENT");
    let mut todo: Vec<(EntityId, Option<EntityId>)> = documents.map(|id| (id, None)).collect();
    let mut visited = PerEntity::new(model, false);
    while let Some((id, mut parent)) = todo.pop() {
        if std::mem::replace(&mut visited[id], true) {
            continue;
        }
        if let Some(name) = feature_name(model, id) {
            let own = mix(hash::text(local_name(model.shown_class(id))), hash::text(name));
            let around = parent.map_or(0, |parent| addresses[&parent].full);
            addresses.insert(id, Address { own, full: mix(around, own), parent });
            parent = Some(id);
        }
        todo.extend(model.references(id).map(|child| (child, parent)));
    }
    addresses
}

/// Returns the `name` of a feature that has no `gml:id`.
fn feature_name(model: &Model, id: EntityId) -> Option<&str> {
    if &*model.class(id).keyword != "FEATURE" {
        return None;
    }
    if let Some(attribute) = model.get(id, "IdAttribute").as_text() {
        return model.global_id(id).filter(|_| local_name(attribute) == "name");
    }
    let mut attributes = model.get(id, "Attributes").references();
    let name = attributes.find(|id| model.label(*id).map(local_name) == Some("name"))?;
    model.get(name, "Text").as_text()
}

fn local_name(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}
