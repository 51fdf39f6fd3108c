//! A person's decisions on links: adding, rejecting and forgetting them.

use super::network::StoredLink;
use super::selector::find_element;
use super::{ElementLinkMethod, ElementLinkStatus, ElementLinks, LinkRelation};
use crate::history::repo::ElementResolver;
use crate::support::error::{Error, Result};

impl ElementLinks<'_> {
    /// Links two elements of different models. [`Self::derive`] leaves such a link as it is.
    pub fn add(&self, first: &str, second: &str, relation: LinkRelation) -> Result<()> {
        self.edit(|network, models| {
            let ends = [find_element(models, first)?, find_element(models, second)?];
            if ends[0].model == ends[1].model {
                return Err(Error::invalid(format!("both elements are in {}", ends[0].model))
                    .with_hint("A link joins two models."));
            }
            network.set(StoredLink::new(ends, relation, ElementLinkMethod::Manual));
            Ok(())
        })
    }

    /// Rejects the link between two elements, or all links of one, so that [`Self::derive`] does
    /// not bring them back. Returns their number.
    pub fn reject(&self, first: &str, second: Option<&str>) -> Result<usize> {
        self.edit(|network, _| {
            let mut count = 0;
            for link in network.links.values_mut().filter(|link| joins(link, first, second)) {
                link.rejected = true;
                count += 1;
            }
            require_some(count, first, second)
        })
    }

    /// Drops the link between two elements, or all links of one, with whatever was decided about
    /// them. Returns their number.
    pub fn forget(&self, first: &str, second: Option<&str>) -> Result<usize> {
        self.edit(|network, _| {
            let chosen = network.links.extract_if(.., |_, link| joins(link, first, second));
            require_some(chosen.count(), first, second)
        })
    }

    /// Drops the links of deleted elements, and returns their number.
    pub(crate) fn forget_orphans(&self) -> Result<usize> {
        self.edit(|network, models| {
            let resolver = ElementResolver::new(models);
            let is_orphan = |link: &StoredLink| link.status(&resolver) == ElementLinkStatus::Orphan;
            Ok(network.links.extract_if(.., |_, link| is_orphan(link)).count())
        })
    }
}

/// Returns whether a link has `first` at one end and, if it is given, `second` at the other.
fn joins(link: &StoredLink, first: &str, second: Option<&str>) -> bool {
    let [a, b] = &link.ends;
    [(a, b), (b, a)].iter().any(|(near, far)| {
        near.matches_selector(first) && second.is_none_or(|id| far.matches_selector(id))
    })
}

/// Returns the number of links that a request affected, or an error if there were none.
fn require_some(count: usize, first: &str, second: Option<&str>) -> Result<usize> {
    if count > 0 {
        return Ok(count);
    }
    let to = second.map(|second| format!(" to {second}")).unwrap_or_default();
    Err(Error::not_found(format!("{first} has no link{to}"))
        .with_hint("`purlin links list` shows the links."))
}
