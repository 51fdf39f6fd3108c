//! Finds the element that a stored link refers to.

use super::{LinkKey, LinkMap, LinkState, LinkStatus};
use crate::history::repo::{ElementResolver, Models};
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;

/// Looks up the elements of plan links in the models of one revision.
pub struct LinkResolver<'a>(ElementResolver<'a>);

impl<'a> LinkResolver<'a> {
    pub fn new(models: &'a Models) -> Self {
        Self(ElementResolver::new(models))
    }

    /// Returns a link's element with its model, or `None` if the element is gone.
    pub fn find(&self, key: &LinkKey, link: &LinkState) -> Option<(&'a NamedModel, EntityId)> {
        self.0.element(&key.model, &key.element, &link.global_id)
    }

    /// Returns the entities of a model that have a GlobalId.
    pub fn with_global_id(&self, model: &str, global_id: &str) -> Vec<EntityId> {
        self.0.with_global_id(model, global_id).to_vec()
    }

    /// Returns the stored status, except that an accepted link whose element is gone is an orphan.
    pub fn status(&self, key: &LinkKey, link: &LinkState) -> LinkStatus {
        let is_orphan = link.status == LinkStatus::Accepted && self.find(key, link).is_none();
        if is_orphan { LinkStatus::Orphan } else { link.status }
    }

    /// Updates each link to the name and the GlobalId that its element has now. A link whose
    /// element is gone stays as it is.
    pub fn rebind(&self, links: LinkMap) -> LinkMap {
        let rebind = |(mut key, mut link): (LinkKey, LinkState)| {
            if let Some((named, id)) = self.find(&key, &link) {
                named.names.get(id).clone_into(&mut key.element);
                named.model.global_id(id).unwrap_or_default().clone_into(&mut link.global_id);
            }
            (key, link)
        };
        links.into_iter().map(rebind).collect()
    }
}
