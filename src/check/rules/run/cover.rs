//! Finds the entities that rules cover.

use rustc_hash::FxHashMap;

use super::engine::{ElementSet, Engine};
use crate::check::rules::logic::{Condition, CoverageStep, FOUND, Rule};
use crate::model::entities::PerEntity;
use crate::support::error::Result;

/// Returns the elements that the rules apply to, and every entity that their templates or facets
/// read from there. The elements of a rule that forbids something are not included for its sake.
pub fn cover(engine: &Engine, rules: &[Rule]) -> Result<PerEntity<bool>> {
    let mut covered = PerEntity::new(&engine.graph.named.model, false);
    let mut pending = FxHashMap::<&CoverageStep, ElementSet>::default();
    for (rule, elements) in rules.iter().zip(super::scopes(engine, rules)?) {
        if !rule.requirement.forbids() {
            for id in elements.iter() {
                covered[*id] = true;
            }
            for step in &rule.coverage {
                pending.entry(step).or_default().extend(&*elements);
            }
        }
    }
    while !pending.is_empty() {
        for (step, mut from) in
            std::mem::take(&mut pending).into_iter().filter(|(_, from)| !from.is_empty())
        {
            from.sort_unstable();
            from.dedup();
            let target = step.filter.clone().and(Condition::Mark(FOUND));
            let found = engine.found(&Condition::some(step.path.clone(), target), &from)?;
            let reached: ElementSet =
                found.iter().filter_map(|(_, term)| engine.entity(term)).collect();
            for id in &reached {
                covered[*id] = true;
            }
            for step in &step.next_steps {
                pending.entry(step).or_default().extend(&reached);
            }
        }
    }
    Ok(covered)
}
