//! Warns of, or refuses, the deletion of an element that another model's is linked to.

use std::collections::{BTreeMap, BTreeSet};

use super::OnDelete;
use super::network::{End, Network};
use crate::history::repo::{ItemKind, Resolver, Revision};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

/// How many elements one message names.
const SHOWN: usize = 10;

/// Goes by the links and the setting of `after`, so removing a link allows the deletion.
pub fn check_deletions(before: &Revision, after: &Revision, warnings: &mut Warnings) -> Result<()> {
    check(before, after, Network::if_any(after)?, warnings)
}

/// In a merge, it may also be our side that has deleted what their side has linked.
pub fn check_merge(
    [ours, theirs]: [&Revision; 2],
    merged: &Revision,
    warnings: &mut Warnings,
) -> Result<()> {
    let (mut brought, known) = (Network::if_any(merged)?, Network::if_any(ours)?);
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

fn check(
    before: &Revision,
    after: &Revision,
    mut network: Network,
    warnings: &mut Warnings,
) -> Result<()> {
    let changed = after.changed_since(before, ItemKind::Model)?;
    let is_changed = |end: &End| changed.contains(&end.model);
    network.links.retain(|_, link| !link.rejected && link.ends.iter().any(is_changed));
    if network.links.is_empty() {
        return Ok(());
    }
    let linked: BTreeSet<_> = network.links.keys().flatten().map(|(model, _)| model).collect();
    let old = before.models_where(|name| changed.contains(name))?;
    let new = after.models_where(|name| linked.contains(name))?;
    let (old, new) = (Resolver::new(&old), Resolver::new(&new));
    let mut deleted = BTreeMap::new();
    for [a, b] in network.links.values().map(|link| &link.ends) {
        for (near, far) in [(a, b), (b, a)] {
            // Where both are gone, nothing is left that depends on either.
            if let (Some((named, id)), None, Some(_)) =
                (near.find(&old), near.find(&new), far.find(&new))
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
    for (element, models) in deleted.iter().take(SHOWN) {
        let models = Vec::from_iter(models.iter().copied()).join(", ");
        message += &format!("\n  {element}, linked to {models}");
    }
    if deleted.len() > SHOWN {
        message += &format!("\n  and {} more", deleted.len() - SHOWN);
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
