//! What a person says about links.

use super::network::{End, Link, split};
use super::{ElementLinkMethod, ElementLinkStatus, ElementLinks, LinkRelation};
use crate::history::repo::{Models, Resolver};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

impl ElementLinks<'_> {
    /// Links two elements of different models. [`Self::derive`] leaves such a link as it is.
    pub fn add(&self, first: &str, second: &str, relation: LinkRelation) -> Result<()> {
        self.edit(|network, models| {
            let ends = [find(models, first)?, find(models, second)?];
            if ends[0].model == ends[1].model {
                return Err(Error::invalid(format!("both elements are in {}", ends[0].model))
                    .with_hint("A link joins two models."));
            }
            network.set(Link::new(ends, relation, ElementLinkMethod::Manual));
            Ok(())
        })
    }

    /// Rejects the link between two elements, or all links of one, so that [`Self::derive`] does
    /// not bring them back. Returns their number.
    pub fn reject(&self, first: &str, second: Option<&str>) -> Result<usize> {
        self.edit(|network, _| {
            let chosen = network.links.values_mut().filter(|link| joins(link, first, second));
            require_some(chosen.map(|link| link.rejected = true).count(), first, second)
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
            let resolver = Resolver::new(models);
            let is_orphan = |link: &Link| link.status(&resolver) == ElementLinkStatus::Orphan;
            Ok(network.links.extract_if(.., |_, link| is_orphan(link)).count())
        })
    }
}

fn joins(Link { ends: [a, b], .. }: &Link, first: &str, second: Option<&str>) -> bool {
    [(a, b), (b, a)]
        .iter()
        .any(|(near, far)| near.is_called(first) && second.is_none_or(|id| far.is_called(id)))
}

fn require_some(count: usize, first: &str, second: Option<&str>) -> Result<usize> {
    if count > 0 {
        return Ok(count);
    }
    let to = second.map(|second| format!(" to {second}")).unwrap_or_default();
    Err(Error::not_found(format!("{first} has no link{to}"))
        .with_hint("`purlin links list` shows the links."))
}

pub(super) fn no_such_model(name: &str, models: &Models) -> Error {
    let error = Error::not_found(format!("there is no model named {}", excerpt(name)));
    match Vec::from_iter(models.keys().cloned()).join(", ") {
        names if names.is_empty() => error,
        names => error.with_hint(format!("The models are {names}.")),
    }
}

/// The elements that `GLOBALID` or `MODEL:GLOBALID` may mean. There is at least one.
pub(super) fn candidates(models: &Models, spelling: &str) -> Result<Vec<End>> {
    let ((wanted, global_id), resolver) = (split(spelling), Resolver::new(models));
    if let Some(name) = wanted.filter(|name| !models.contains_key(*name)) {
        return Err(no_such_model(name, models));
    }
    let mut found = Vec::new();
    for (name, named) in models.iter().filter(|(name, _)| wanted.is_none_or(|own| own == *name)) {
        let ids = resolver.with_global_id(name, global_id).iter();
        found.extend(ids.map(|id| End::new(name, named, *id)));
    }
    match wanted {
        _ if !found.is_empty() => Ok(found),
        None => Err(crate::project::plans::no_such_element(global_id)),
        Some(name) => {
            Err(Error::not_found(format!("{name} has no element with the GlobalId {global_id}")))
        }
    }
}

fn find(models: &Models, spelling: &str) -> Result<End> {
    match &candidates(models, spelling)?[..] {
        [only] => Ok(only.clone()),
        [first, .., last] if first.model != last.model => Err(Error::invalid(format!(
            "both {} and {} have the GlobalId {spelling}",
            first.model, last.model
        ))
        .with_hint(format!("Say which is meant, as in {}:{spelling}", first.model))),
        _ => Err(Error::invalid(format!("{spelling} is the GlobalId of several elements"))),
    }
}
