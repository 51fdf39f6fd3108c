//! Finds the elements that a user names with a *selector*: `GLOBALID` or `MODEL:GLOBALID`.

use super::network::{LinkEnd, split_selector};
use crate::history::repo::{ElementResolver, Models};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// Returns the error for an unknown model, with a hint that lists the known ones.
pub fn no_such_model(name: &str, models: &Models) -> Error {
    let error = Error::not_found(format!("there is no model named {}", excerpt(name)));
    let names = Vec::from_iter(models.keys().cloned()).join(", ");
    if names.is_empty() { error } else { error.with_hint(format!("The models are {names}.")) }
}

/// Returns all elements that a selector matches, or an error if there are none.
pub fn candidates(models: &Models, selector: &str) -> Result<Vec<LinkEnd>> {
    let (model, global_id) = split_selector(selector);
    if let Some(name) = model
        && !models.contains_key(name)
    {
        return Err(no_such_model(name, models));
    }
    let resolver = ElementResolver::new(models);
    let mut found = Vec::new();
    for (name, named) in models.iter().filter(|(name, _)| model.is_none_or(|model| model == *name))
    {
        let ids = resolver.with_global_id(name, global_id).iter();
        found.extend(ids.map(|id| LinkEnd::new(name, named, *id)));
    }
    if !found.is_empty() {
        return Ok(found);
    }
    match model {
        None => Err(crate::project::plans::no_such_element(global_id)),
        Some(name) => {
            Err(Error::not_found(format!("{name} has no element with the GlobalId {global_id}")))
        }
    }
}

/// Returns the one element that a selector matches, or an error if it matches none or several.
pub fn find_element(models: &Models, selector: &str) -> Result<LinkEnd> {
    match &candidates(models, selector)?[..] {
        [only] => Ok(only.clone()),
        [first, .., last] if first.model != last.model => Err(Error::invalid(format!(
            "both {} and {} have the GlobalId {selector}",
            first.model, last.model
        ))
        .with_hint(format!("Say which is meant, as in {}:{selector}", first.model))),
        _ => Err(Error::invalid(format!("{selector} is the GlobalId of several elements"))),
    }
}
