//! Looks up the identifier of a link's end in a model or a file.

use std::collections::HashMap;

use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// The parts of one target that an identifier can name.
pub enum Parts {
    Elements(NamedModel, HashMap<String, EntityId>),
    /// The target is of a kind in which nothing is looked up.
    Unknown,
}

/// What an identifier names.
pub struct Part {
    /// The identifier as an export should have it.
    pub identifier: String,
    pub field: Option<String>,
    /// The name of an element in its model.
    pub element: Option<String>,
}

impl Parts {
    pub fn of_model(named: NamedModel) -> Self {
        if named.model.schema().is_xml() {
            return Self::Unknown;
        }
        // In reverse, so that the first of two entities with one GlobalId wins.
        let ids = named.model.ids().rev();
        let by_global_id =
            ids.filter_map(|id| Some((named.model.global_id(id)?.to_owned(), id))).collect();
        Self::Elements(named, by_global_id)
    }

    pub fn of_file(_name: &str, _bytes: Vec<u8>) -> Self {
        Self::Unknown
    }

    /// Returns the part of `target` that an identifier names, or `None` if that cannot be looked up.
    /// `element` is the name that an element had when it was linked.
    pub fn find(
        &self,
        target: &str,
        identifier: &str,
        element: Option<&str>,
    ) -> Result<Option<Part>> {
        match self {
            Self::Elements(named, by_global_id) => {
                let id = element
                    .and_then(|name| named.own(name))
                    .or(by_global_id.get(identifier).copied());
                let Some((id, global_id)) =
                    id.and_then(|id| Some((id, named.model.global_id(id)?)))
                else {
                    let identifier = excerpt(identifier);
                    return Err(Error::not_found(format!(
                        "{target} has no element with the GlobalId {identifier}"
                    )));
                };
                Ok(Some(Part {
                    identifier: global_id.to_owned(),
                    field: Some("GlobalId".to_owned()),
                    element: Some(named.names.get(id).to_owned()),
                }))
            }
            Self::Unknown => Ok(None),
        }
    }
}
