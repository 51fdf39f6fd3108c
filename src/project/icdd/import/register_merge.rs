//! Merges a container's plan register into the repository's.

use std::collections::BTreeSet;

use crate::project::plans::{LinkKey, LinkState, Plan, Register};
use crate::support::text::count;

/// Merges `theirs` into `ours` by a three-way merge, and returns a warning for each conflict. In a
/// conflict, our side stays.
///
/// `base` is the register that the container was exported from, and is empty if that is not known.
/// `gone` has the plan links whose ICDD links were removed from the container.
pub fn merge(
    ours: &mut Register,
    theirs: Register,
    base: &Register,
    gone: &BTreeSet<LinkKey>,
) -> Vec<String> {
    let mut messages = Vec::new();
    let settings = theirs.settings;
    let known = &base.settings;
    if ours.settings.key.is_none() && settings.key != known.key {
        ours.settings.key = settings.key;
    }
    let properties = settings.position_properties.difference(&known.position_properties);
    ours.settings.position_properties.extend(properties.cloned());
    ours.settings.aliases.extend(settings.aliases.difference(&known.aliases).cloned());
    ours.settings.columns.extend(settings.columns.difference(&known.columns).cloned());

    let mut disputed = 0;
    let dropped = base.links.keys().filter(|key| !theirs.links.contains_key(key));
    for key in dropped.chain(gone).collect::<BTreeSet<_>>() {
        if ours.links.get(key).is_some_and(|link| link.decided) {
            disputed += 1;
        } else {
            ours.links.remove(key);
        }
    }
    for (number, plan) in theirs.plans {
        let in_base = base.plans.get(&number);
        if in_base == Some(&plan) {
            continue;
        }
        if let Some(our_plan) = ours.plans.get_mut(&number) {
            merge_plan(our_plan, plan, in_base, &mut messages);
        } else {
            ours.plans.insert(number, plan);
        }
    }
    let content = |link: &LinkState| (link.method, link.status, link.decided);
    for (key, link) in theirs.links {
        let is_unchanged =
            base.links.get(&key).is_some_and(|in_base| content(in_base) == content(&link));
        if is_unchanged || !ours.plans.contains_key(&key.plan) {
            continue;
        }
        if let Some(our_link) = ours.links.get(&key)
            && our_link.decided
        {
            if link.decided && our_link.status != link.status {
                disputed += 1;
            }
        } else {
            ours.links.insert(key, link);
        }
    }
    if disputed > 0 {
        let links = count(disputed, "plan link");
        messages.push(format!(
            "the container differs on {links} that a person decided here; the decision stays"
        ));
    }
    messages
}

/// Merges the versions of one plan, which are matched by their revision index.
fn merge_plan(ours: &mut Plan, theirs: Plan, base: Option<&Plan>, messages: &mut Vec<String>) {
    for mut version in theirs.versions {
        let in_base = base.and_then(|plan| plan.versions.get(plan.find_version(&version.index)?));
        if in_base == Some(&version) {
            continue;
        }
        let Some(position) = ours.find_version(&version.index) else {
            ours.insert(version);
            continue;
        };
        let our_version = &mut ours.versions[position];
        // The stale mark must not cause a conflict, and only a new version ends it. So if either
        // side has it, both get it before they are compared.
        version.arrived_stale |= our_version.arrived_stale;
        our_version.arrived_stale = version.arrived_stale;
        // Their version may now differ from the base in nothing.
        if in_base == Some(&version) {
            continue;
        }
        if in_base == Some(our_version) || *our_version == version {
            *our_version = version;
        } else {
            messages.push(format!(
                "plan {} has the index '{}' here too, with other content; the one here stays",
                ours.number, version.index
            ));
        }
    }
}
