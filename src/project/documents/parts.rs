//! Looks up the identifiers of link ends in a model or a file.

use std::collections::HashMap;

use crate::document::container::elements::ElementFinder;
use crate::model::identity::NamedModel;
use crate::support::error::Result;
use crate::support::text::excerpt;

/// An identifier that is to be looked up.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Wanted {
    pub identifier: String,
    pub field: Option<String>,
    /// The name that the element of a model had when it was linked, which outlasts a new GlobalId.
    pub element: Option<String>,
}

/// What an identifier has been found to be.
#[derive(Clone)]
pub enum Part {
    /// It names a part. This is the identifier as an export should have it.
    Found(Wanted),
    /// It names nothing, for this reason.
    Missing(String),
    /// It cannot be looked up, for this reason.
    Unchecked(String),
}

/// Looks up identifiers in a file with a name, and returns a part for each. It fails if the file
/// cannot be read. It is passed in, since the readers of sheets and PDFs belong to `packing`.
pub(crate) type FileLookUp = fn(name: &str, bytes: &[u8], wanted: &[Wanted]) -> Result<Vec<Part>>;

/// Looks up elements of the model `target` by their GlobalIds.
pub fn in_model(target: &str, named: &NamedModel, wanted: Vec<Wanted>) -> HashMap<Wanted, Part> {
    let elements = ElementFinder::of(&named.model);
    let find = |wanted: &Wanted| {
        if named.model.schema().is_xml() {
            return Part::Unchecked("the model is no IFC".to_owned());
        }
        let by_name = wanted.element.as_ref().and_then(|name| named.own(name));
        let id = by_name.or_else(|| elements.with_global_id(&wanted.identifier));
        match id.and_then(|id| Some((id, named.model.global_id(id)?))) {
            Some((id, global_id)) => Part::Found(Wanted {
                identifier: global_id.to_owned(),
                field: Some("GlobalId".to_owned()),
                element: Some(named.names.get(id).to_owned()),
            }),
            None => {
                let identifier = excerpt(&wanted.identifier);
                Part::Missing(format!("{target} has no element with the GlobalId {identifier}"))
            }
        }
    };
    wanted.into_iter().map(|wanted| (wanted.clone(), find(&wanted))).collect()
}
