//! Schedules the queries of compiled rules, and turns their answers into a report.
//!
//! Each scope and each leaf is one query for a set of elements, however many rules share it.
//! A last query for each rule combines those sets into the verdicts.

mod cover;
mod engine;
mod reasons;
mod remote;
mod steps;

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use self::cover::cover;
pub use self::engine::Engine;
use self::engine::{Batch, Set};
use self::reasons::{Evidence, Explainer};
pub use self::remote::RemoteModel;
use super::logic::{Body, Leaf, Logic, Rule};
use super::report::{CheckedElement, ElementResult, Requirement, RuleResult, Verdict};
use crate::model::entities::EntityId;
use crate::support::error::Result;
use crate::support::text::count;

/// The elements that each rule applies to.
fn scopes(engine: &Engine, rules: &[Rule]) -> Result<Vec<Arc<Set>>> {
    let mut positions = FxHashMap::default();
    let mut distinct = Vec::new();
    let mut position = |scope| {
        *positions.entry(scope).or_insert_with(|| {
            distinct.push(scope);
            distinct.len() - 1
        })
    };
    let wanted: Vec<_> = rules.iter().map(|rule| position(&rule.scope)).collect();
    let sets = distinct.par_iter().map(|scope| engine.scope(scope).map(Arc::new));
    let sets = sets.collect::<Result<Vec<_>>>()?;
    Ok(wanted.into_iter().map(|at| sets[at].clone()).collect())
}

/// One rule on its way to a result.
struct Run<'a> {
    rule: &'a Rule,
    elements: &'a [EntityId],
    logic: Option<&'a Logic>,
    leaves: Vec<&'a Leaf>,
    /// For each leaf, the elements that meet it.
    sets: Vec<&'a Set>,
    holds: Vec<bool>,
}

impl Run<'_> {
    /// The elements whose result needs a reason.
    fn offenders(&self) -> impl Iterator<Item = EntityId> {
        let results = self.elements.iter().zip(&self.holds);
        results.filter(|(_, holds)| self.rule.requirement.is_broken_by(**holds)).map(|(id, _)| *id)
    }
}

pub fn check(engine: &Engine, rules: &[Rule]) -> Result<Vec<RuleResult>> {
    let scopes = scopes(engine, rules)?;
    let (mut batch, mut runs, mut tickets) = (Batch::default(), Vec::new(), Vec::new());
    for (rule, elements) in rules.iter().zip(&scopes) {
        let logic = if let Body::Check(logic) = &rule.body { Some(logic) } else { None };
        let logic = logic.filter(|_| !elements.is_empty());
        let leaves = logic.map(Logic::leaves).unwrap_or_default();
        tickets.push(
            leaves.iter().map(|leaf| batch.add(&leaf.condition, elements)).collect::<Vec<_>>(),
        );
        runs.push(Run { rule, elements, logic, leaves, sets: Vec::new(), holds: Vec::new() });
    }
    let sets = batch.run(|condition, elements| engine.meeting(condition, elements))?;
    runs.par_iter_mut().zip(tickets).try_for_each(|(run, tickets)| -> Result<()> {
        run.sets = tickets.into_iter().map(|ticket| &sets[ticket]).collect();
        if let Some(logic) = run.logic {
            run.holds = engine.verdicts(&logic.verdict(), &run.sets, run.elements)?;
        }
        Ok(())
    })?;
    let evidence = Evidence::gather(engine, &runs)?;
    let mut known = FxHashMap::default();
    for run in runs.iter().filter(|run| run.logic.is_some()) {
        run.elements
            .iter()
            .for_each(|id| _ = known.entry(*id).or_insert_with(|| engine.element(*id)));
    }
    let result = |(at, run)| result(run, &evidence.for_run(at, run), &known, engine);
    Ok(runs.par_iter().enumerate().map(result).collect())
}

fn result(
    run: &Run,
    explainer: &Explainer,
    known: &FxHashMap<EntityId, Arc<CheckedElement>>,
    engine: &Engine,
) -> RuleResult {
    let Rule { requirement, occurs, .. } = *run.rule;
    let element = |(id, holds): (&EntityId, &bool)| {
        let reason = requirement.is_broken_by(*holds).then(|| explainer.reason(*id));
        ElementResult { element: known[id].clone(), holds: *holds, reason, change: None }
    };
    let elements: Vec<_> = run.elements.iter().zip(&run.holds).map(element).collect();
    let (found, failed) = (run.elements.len(), run.offenders().count());
    let miscount = (!occurs.contains(found) && !requirement.forbids()).then(|| {
        let expected = match occurs.most {
            Some(most) if found > most as usize => format!("at most {most}"),
            _ => format!("at least {}", occurs.least),
        };
        format!("it applies to {}; expected {expected}", count(found, "element"))
    });
    let (status, reason) = match &run.rule.body {
        Body::Faulty(remark) => (Verdict::NotEvaluable, Some(remark.sentence())),
        _ if requirement == Requirement::NotRelevant => (Verdict::Skipped, None),
        _ if miscount.is_some() || failed > 0 => (requirement.when_broken(), miscount),
        Body::Documentation => (Verdict::Documentation, None),
        _ if found == 0 => (Verdict::NotApplicable, None),
        _ if requirement == Requirement::None => (Verdict::Information, None),
        _ => (Verdict::Pass, None),
    };
    let mut notes: Vec<_> = Vec::new();
    for note in run.rule.remarks.iter().map(|remark| remark.sentence()) {
        notes.extend(Some(note).filter(|note| !notes.contains(note)));
    }
    let Rule { id, iri, name, description, applies_to, line, .. } = run.rule;
    RuleResult {
        id: id.clone(),
        name: name.clone(),
        requirement,
        status,
        applies_to: applies_to.clone(),
        description: description.clone(),
        iri: iri.clone(),
        line: Some((*line).into()).filter(|line| *line > 0),
        reason,
        notes,
        change: None,
        applicable: found,
        failed,
        elements,
        iris: engine.iris.clone(),
    }
}
