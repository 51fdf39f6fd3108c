//! Lists the links, with the class, name and present GlobalId of their elements.

use serde::Serialize;

use super::network::{LinkEnd, LinkNetwork, StoredLink};
use super::selector::candidates;
use super::{ElementLinkMethod, ElementLinkStatus, ElementLinks, LinkRelation};
use crate::history::repo::{ElementResolver, Revision};
use crate::support::error::Result;

/// A link between elements of two models.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ElementLink {
    /// The two elements, in the order of their models' names. A link has no direction.
    pub elements: [LinkedElement; 2],
    /// What the elements are to each other.
    pub relation: LinkRelation,
    /// Where the link comes from.
    pub method: ElementLinkMethod,
    /// Whether the link is accepted, rejected or an orphan.
    pub status: ElementLinkStatus,
}

/// One end of a link between models.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct LinkedElement {
    /// The name of the model's item.
    pub model: String,
    /// The element's present GlobalId, or for a deleted element the last one that the link recorded.
    pub global_id: String,
    /// The element's class, or `None` if it has been deleted.
    pub class: Option<String>,
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its IRI, which stays the same when its GlobalId is renewed.
    pub iri: String,
}

impl LinkedElement {
    /// Describes the element at a link's end, as far as `resolver` still finds it.
    pub(super) fn of(end: &LinkEnd, revision: &Revision, resolver: &ElementResolver) -> Self {
        let found = end.find(resolver).map(|(named, id)| (&named.model, id));
        let global_id = found.and_then(|(model, id)| model.global_id(id));
        Self {
            model: end.model.clone(),
            global_id: global_id.unwrap_or(&end.global_id).to_owned(),
            class: found.map(|(model, id)| model.shown_class(id).to_owned()),
            name: found.and_then(|(model, id)| model.label(id)).map(str::to_owned),
            iri: format!("{}/{}", revision.iri(&end.model), end.element),
        }
    }
}

impl ElementLinks<'_> {
    /// Returns all links, or those of one element, with the closest relations first.
    pub fn list(&self, element: Option<&str>) -> Result<Vec<ElementLink>> {
        let revision = self.repo.revision(&self.revision)?;
        let network = LinkNetwork::at(&revision)?;
        let models = revision.models()?;
        let resolver = ElementResolver::new(&models);
        let is_selected = |link: &StoredLink| {
            element
                .is_none_or(|selector| link.ends.iter().any(|end| end.matches_selector(selector)))
        };
        let describe = |link: StoredLink| ElementLink {
            elements: link.ends.each_ref().map(|end| LinkedElement::of(end, &revision, &resolver)),
            relation: link.relation,
            method: link.method,
            status: link.status(&resolver),
        };
        let links = network.with_current_ends(&resolver).links.into_values();
        let mut links: Vec<_> = links.filter(is_selected).map(describe).collect();
        // A mistyped GlobalId must not pass for an element without links.
        if let Some(element) = element
            && links.is_empty()
        {
            candidates(&models, element)?;
        }
        links.sort_by_key(|link| link.relation);
        Ok(links)
    }
}
