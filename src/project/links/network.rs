//! The links as they are stored.

use std::collections::BTreeMap;

use crate::history::repo::Resolver;
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;
use crate::support::words::word_enum;

word_enum! {
    /// What two linked elements are to each other, the closest first.
    pub enum LinkRelation {
        /// They are the same thing in two models.
        Identical = "identical",
        /// One could take the other's place.
        Alternative = "alternative",
        /// They cannot both stay as they are.
        Conflicts = "conflicts",
        /// They depend on each other in some other way.
        Related = "related",
        /// Their bounding boxes overlap.
        Overlaps = "overlaps",
    }
}

word_enum! {
    /// Where a link between models comes from.
    pub enum ElementLinkMethod {
        /// The elements share a GlobalId, or once did.
        GlobalId = "global-id",
        /// They are storeys with one name or elevation.
        Storey = "storey",
        /// Their bounding boxes.
        Geometry = "geometry",
        /// A person added it.
        Manual = "manual",
    }
}

word_enum! {
    /// Whether a link between models holds.
    pub enum ElementLinkStatus {
        /// It does.
        Accepted = "accepted",
        /// A person removed it, and it is not derived again.
        Rejected = "rejected",
        /// One of its elements has been deleted.
        Orphan = "orphan",
    }
}

word_enum! {
    /// What happens when a commit deletes a linked element.
    pub enum OnDelete {
        /// It is made, with a warning.
        Warn = "warn",
        /// It is refused, unless it removes the link too.
        Refuse = "refuse",
    }
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub struct End {
    pub model: String,
    /// The element's name in that item, which outlasts its GlobalId.
    pub element: String,
    pub global_id: String,
}

impl End {
    pub fn new(model: &str, named: &NamedModel, id: EntityId) -> Self {
        Self {
            model: model.to_owned(),
            element: named.names.get(id).to_owned(),
            global_id: named.model.global_id(id).unwrap_or_default().to_owned(),
        }
    }

    pub fn key(&self) -> (String, String) {
        (self.model.clone(), self.element.clone())
    }

    pub fn find<'a>(&self, resolver: &Resolver<'a>) -> Option<(&'a NamedModel, EntityId)> {
        resolver.element(&self.model, &self.element, &self.global_id)
    }

    /// Whether `GLOBALID` or `MODEL:GLOBALID` means it.
    pub fn is_called(&self, spelling: &str) -> bool {
        let (model, global_id) = split(spelling);
        global_id == self.global_id && model.is_none_or(|model| model == self.model)
    }
}

/// The model, if it is given, and the GlobalId.
pub fn split(spelling: &str) -> (Option<&str>, &str) {
    spelling.split_once(':').map_or((None, spelling), |(model, id)| (Some(model), id))
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Link {
    pub ends: [End; 2],
    pub relation: LinkRelation,
    pub method: ElementLinkMethod,
    pub rejected: bool,
}

impl Link {
    pub fn new(ends: [End; 2], relation: LinkRelation, method: ElementLinkMethod) -> Self {
        Self { ends, relation, method, rejected: false }
    }

    pub fn is_decided(&self) -> bool {
        self.rejected || self.method == ElementLinkMethod::Manual
    }

    pub fn status(&self, resolver: &Resolver) -> ElementLinkStatus {
        if self.rejected {
            ElementLinkStatus::Rejected
        } else if self.ends.iter().all(|end| end.find(resolver).is_some()) {
            ElementLinkStatus::Accepted
        } else {
            ElementLinkStatus::Orphan
        }
    }
}

/// The model and the name of both ends, in order. Two elements have at most one link.
pub type Key = [(String, String); 2];

#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Network {
    pub on_delete: OnDelete,
    pub links: BTreeMap<Key, Link>,
}

impl Default for Network {
    fn default() -> Self {
        Self { on_delete: OnDelete::Warn, links: BTreeMap::new() }
    }
}

impl Network {
    /// Takes the place of the link between the same elements.
    pub fn set(&mut self, link: Link) {
        let (key, link) = keyed(link);
        self.links.insert(key, link);
    }

    /// Leaves a link between the same elements, unless only the new one is a person's.
    pub fn offer(&mut self, link: Link) {
        let (key, link) = keyed(link);
        if self.links.get(&key).is_none_or(|known| link.is_decided() && !known.is_decided()) {
            self.links.insert(key, link);
        }
    }

    /// The links under their elements' present names and GlobalIds.
    pub fn rebound(self, resolver: &Resolver) -> Self {
        let mut network = Self { on_delete: self.on_delete, ..Self::default() };
        for mut link in self.links.into_values() {
            for end in &mut link.ends {
                if let Some((named, id)) = end.find(resolver) {
                    *end = End::new(&end.model, named, id);
                }
            }
            network.offer(link);
        }
        network
    }
}

fn keyed(mut link: Link) -> (Key, Link) {
    link.ends.sort_by_key(End::key);
    (link.ends.each_ref().map(End::key), link)
}
