//! The links as people see them.

use serde::Serialize;

use super::deciding::candidates;
use super::network::{End, Link, Network};
use super::{ElementLinkMethod, ElementLinkStatus, ElementLinks, LinkRelation};
use crate::history::repo::{Resolver, Revision};
use crate::support::error::Result;

/// A link between elements of two models.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ElementLink {
    /// By their models' names. A link has no direction.
    pub elements: [LinkedElement; 2],
    /// What they are to each other.
    pub relation: LinkRelation,
    /// Where the link comes from.
    pub method: ElementLinkMethod,
    /// Whether it holds.
    pub status: ElementLinkStatus,
}

/// One end of a link between models.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct LinkedElement {
    /// The item that it is in.
    pub model: String,
    /// Its present one, or for a deleted element the last that the link has seen.
    pub global_id: String,
    /// `None` if it has been deleted.
    pub class: Option<String>,
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its IRI, which stays the same when its GlobalId is renewed.
    pub iri: String,
}

impl LinkedElement {
    pub(super) fn of(end: &End, revision: &Revision, resolver: &Resolver) -> Self {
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
    /// All links, or those of one element, with the closest relations first.
    pub fn list(&self, element: Option<&str>) -> Result<Vec<ElementLink>> {
        let revision = self.repository.revision(&self.revision)?;
        let (network, models) = (Network::at(&revision)?, revision.models()?);
        let resolver = Resolver::new(&models);
        let is_wanted =
            |link: &Link| element.is_none_or(|own| link.ends.iter().any(|end| end.is_called(own)));
        let shown = |link: Link| ElementLink {
            elements: link.ends.each_ref().map(|end| LinkedElement::of(end, &revision, &resolver)),
            relation: link.relation,
            method: link.method,
            status: link.status(&resolver),
        };
        let links = network.rebound(&resolver).links.into_values();
        let mut links: Vec<_> = links.filter(is_wanted).map(shown).collect();
        // A mistyped GlobalId must not pass for an element without links.
        if let Some(element) = element.filter(|_| links.is_empty()) {
            candidates(&models, element)?;
        }
        links.sort_by_key(|link| link.relation);
        Ok(links)
    }
}
