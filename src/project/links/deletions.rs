//! Warns of, or refuses, the deletion of an element that is linked to one of another model.

use std::collections::{BTreeMap, BTreeSet};

use super::OnDelete;
use super::network::{LinkEnd, LinkNetwork};
use crate::history::repo::{ElementResolver, ItemKind, Revision};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

/// The most elements that one message names.
const MAX_LISTED: usize = 10;

/// Checks a commit for deleted elements that are linked.
///
/// The links and the setting are those of `after`, so a commit that also removes the link may
/// delete the element.
pub fn check_deletions(before: &Revision, after: &Revision, warnings: &mut Warnings) -> Result<()> {
    check(before, after, LinkNetwork::at_or_empty(after)?, warnings)
}

/// Checks a merge for deleted elements that are linked.
///
/// Against our side, it is checked like any commit. Our side may also have deleted an element that
/// their side has since linked, so the links that the merge brings are checked against their side.
pub fn check_merge(
    [ours, theirs]: [&Revision; 2],
    merged: &Revision,
    warnings: &mut Warnings,
) -> Result<()> {
    let mut brought = LinkNetwork::at_or_empty(merged)?;
    let known = LinkNetwork::at_or_empty(ours)?;
    check(ours, merged, brought.clone(), warnings)?;
    brought.links.retain(|key, _| !known.links.contains_key(key));
    check(theirs, merged, brought, warnings).map_err(|error| match error.kind() {
        crate::support::error::ErrorKind::Invalid => error.with_hint(
            "The project refuses that, and the other side has made the link. Have it removed \
             there, or bring the element back with `purlin revert`.",
        ),
        _ => error,
    })
}

/// Reports the elements that `before` has and `after` lacks, and that a link of `network` joins to
/// an element which remains. `network.on_delete` chooses between a warning and an error.
fn check(
    before: &Revision,
    after: &Revision,
    mut network: LinkNetwork,
    warnings: &mut Warnings,
) -> Result<()> {
    let changed = after.changed_since(before, ItemKind::Model)?;
    let is_changed = |end: &LinkEnd| changed.contains(&end.model);
    network.links.retain(|_, link| !link.rejected && link.ends.iter().any(is_changed));
    if network.links.is_empty() {
        return Ok(());
    }
    let linked: BTreeSet<_> = network.links.keys().flatten().map(|key| &key.model).collect();
    let old = before.models_where(|name| changed.contains(name))?;
    let new = after.models_where(|name| linked.contains(name))?;
    let old = ElementResolver::new(&old);
    let new = ElementResolver::new(&new);
    // For each deleted element, the models that it is linked to.
    let mut deleted = BTreeMap::new();
    for [a, b] in network.links.values().map(|link| &link.ends) {
        for (near, far) in [(a, b), (b, a)] {
            // If both elements are gone, nothing is left that depends on either.
            if let Some((named, id)) = near.find(&old)
                && near.find(&new).is_none()
                && far.find(&new).is_some()
            {
                let class = named.model.shown_class(id);
                let element = format!(
                    "{class} {}:{}",
                    near.model,
                    named.model.global_id(id).unwrap_or(&near.global_id)
                );
                deleted.entry(element).or_insert_with(BTreeSet::new).insert(&*far.model);
            }
        }
    }
    if deleted.is_empty() {
        return Ok(());
    }
    let mut message = format!("this deletes {}:", count(deleted.len(), "linked element"));
    for (element, models) in deleted.iter().take(MAX_LISTED) {
        let models = Vec::from_iter(models.iter().copied()).join(", ");
        message += &format!("\n  {element}, linked to {models}");
    }
    if deleted.len() > MAX_LISTED {
        message += &format!("\n  and {} more", deleted.len() - MAX_LISTED);
    }
    if network.on_delete == OnDelete::Refuse {
        return Err(Error::invalid(message).with_hint(
            "The project refuses that. Remove the links first, with `purlin links rm ELEMENT`. \
             On a hub, that takes the right to change `links`.",
        ));
    }
    warnings.push(WarningKind::Notice, 0_u32, message);
    Ok(())
}
