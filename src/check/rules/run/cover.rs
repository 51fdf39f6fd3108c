//! Finds the entities that rules cover.

use rustc_hash::FxHashMap;

use super::engine::{Engine, Set};
use crate::check::rules::logic::{Condition, FOUND, Reach, Rule};
use crate::model::entities::PerEntity;
use crate::support::error::Result;

/// The elements that the rules apply to, and all that their templates or facets read from there.
pub fn cover(engine: &Engine, rules: &[Rule]) -> Result<PerEntity<bool>> {
    let mut covered = PerEntity::new(&engine.graph.named.model, false);
    let mut pending = FxHashMap::<&Reach, Set>::default();
    for (rule, elements) in rules.iter().zip(super::scopes(engine, rules)?) {
        if !rule.requirement.forbids() {
            elements.iter().for_each(|id| covered[*id] = true);
            rule.reach.iter().for_each(|step| pending.entry(step).or_default().extend(&*elements));
        }
    }
    while !pending.is_empty() {
        for (step, mut from) in
            std::mem::take(&mut pending).into_iter().filter(|job| !job.1.is_empty())
        {
            from.sort_unstable();
            from.dedup();
            let target = step.filter.clone().and(Condition::Mark(FOUND));
            let found = engine.found(&Condition::some(step.path.clone(), target), &from)?;
            let reached: Set = found.iter().filter_map(|(_, term)| engine.entity(term)).collect();
            reached.iter().for_each(|id| covered[*id] = true);
            step.beyond.iter().for_each(|step| pending.entry(step).or_default().extend(&reached));
        }
    }
    Ok(covered)
}
