//! Merges a container's plan register into the repository's.

use std::collections::BTreeSet;

use crate::project::plans::{LinkKey, LinkState, Plan, Register};
use crate::support::text::count;

/// `base` is the register that the container was exported from, and is empty if that is not known.
/// `gone` has the links that were taken out of its linkset. Returns what could not be merged.
pub fn merge(
    ours: &mut Register,
    theirs: Register,
    base: &Register,
    gone: &BTreeSet<LinkKey>,
) -> Vec<String> {
    let mut messages = Vec::new();
    let (settings, known) = (theirs.settings, &base.settings);
    if ours.settings.key.is_none() && settings.key != known.key {
        ours.settings.key = settings.key;
    }
    let properties = settings.position_properties.difference(&known.position_properties);
    ours.settings.position_properties.extend(properties.cloned());
    ours.settings.aliases.extend(settings.aliases.difference(&known.aliases).cloned());

    let mut disputed = 0;
    let dropped = base.links.keys().filter(|key| !theirs.links.contains_key(key));
    for key in dropped.chain(gone).collect::<BTreeSet<_>>() {
        match ours.links.get(key) {
            Some(link) if link.decided => disputed += 1,
            _ => _ = ours.links.remove(key),
        }
    }
    for (number, plan) in theirs.plans {
        match (ours.plans.get_mut(&number), base.plans.get(&number)) {
            (_, Some(known)) if *known == plan => {}
            (Some(own), known) => merge_plan(own, plan, known, &mut messages),
            (None, _) => _ = ours.plans.insert(number, plan),
        }
    }
    let says = |link: &LinkState| (link.method, link.status, link.decided);
    for (key, link) in theirs.links {
        let is_news = base.links.get(&key).is_none_or(|known| says(known) != says(&link));
        match ours.links.get(&key) {
            _ if !is_news || !ours.plans.contains_key(&key.plan) => {}
            Some(own) if own.decided => {
                disputed += usize::from(link.decided && own.status != link.status)
            }
            _ => _ = ours.links.insert(key, link),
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

fn merge_plan(ours: &mut Plan, theirs: Plan, base: Option<&Plan>, messages: &mut Vec<String>) {
    for mut version in theirs.versions {
        let known = base.and_then(|plan| plan.versions.get(plan.position(&version.index)?));
        // The mark is no content to disagree on, and only a new index ends it.
        if let Some(at) = ours.position(&version.index).filter(|_| known != Some(&version)) {
            version.arrived_stale |= ours.versions[at].arrived_stale;
            ours.versions[at].arrived_stale = version.arrived_stale;
        }
        match ours.position(&version.index).map(|at| &mut ours.versions[at]) {
            _ if known == Some(&version) => {}
            None => _ = ours.insert(version),
            Some(own) if known == Some(own) || *own == version => *own = version,
            Some(_) => messages.push(format!(
                "plan {} has the index '{}' here too, with other content; the one here stays",
                ours.number, version.index
            )),
        }
    }
}
