//! Finds the element that a plan link is about.

use super::linking::Links;
use super::{LinkKey, LinkState, LinkStatus};
use crate::history::repo::Resolver;
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;

impl<'a> Resolver<'a> {
    pub fn find(&self, key: &LinkKey, link: &LinkState) -> Option<(&'a NamedModel, EntityId)> {
        self.element(&key.model, &key.element, &link.global_id)
    }

    pub fn status(&self, key: &LinkKey, link: &LinkState) -> LinkStatus {
        let is_orphan = link.status == LinkStatus::Accepted && self.find(key, link).is_none();
        if is_orphan { LinkStatus::Orphan } else { link.status }
    }

    /// The links under their elements' present names and GlobalIds.
    pub fn rebound(&self, links: Links) -> Links {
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
