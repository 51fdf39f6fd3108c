//! The plans whose elements have changed since their current versions were recorded.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::TripleRef;
use oxigraph::model::vocab::rdf;
use serde::Serialize;

use super::linking::{Links, would_hold};
use super::triples::{ITEM, Iris, term};
use super::{LinkStatus, Plans, Register};
use crate::history::model_diff::{Effect, Effects};
use crate::history::repo::{ItemKind, Models, Resolver, Revision};
use crate::model::syntax::rdf::Graph;
use crate::support::error::Result;

/// A plan that no longer shows what the model has.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct StalePlan {
    /// The plan's number.
    pub plan: String,
    /// Its current index.
    pub index: String,
    /// The id of the commit that recorded that index. Empty if it is only staged.
    pub recorded: String,
    /// What has changed since, among the elements that it showed then or would show now.
    pub elements: Vec<Effect>,
    /// Whether it was already stale in the container that it came in, by changes not known here.
    pub arrived_stale: bool,
}

impl Plans<'_> {
    /// The stale plans, by number. A change that was undone, bookkeeping, float noise and document
    /// associations outdate nothing.
    pub fn stale(&self) -> Result<Vec<StalePlan>> {
        let now = self.revision()?;
        let (register, models) = (Register::at(&now)?, now.models()?);
        let mut cohorts = BTreeMap::new();
        let recordings = recordings(&now, &register)?;
        for (commit, plans) in &recordings {
            let baseline = now.first_versions(commit)?;
            let cohort =
                cohorts.entry(baseline.fingerprint()?).or_insert((baseline, BTreeMap::new()));
            cohort.1.extend(plans.iter().map(|plan| (plan.clone(), commit)));
        }
        cohorts.remove(&now.fingerprint()?);
        let (mut stale, mut present) = (Vec::new(), None);
        for (baseline, plans) in cohorts.values() {
            let then = baseline.models()?;
            let effects = Effects::between(&then, &models, |name| now.iri(name))?;
            if effects.is_empty() {
                continue;
            }
            let present = match &present {
                Some(links) => links,
                None => present.insert(shown(&register, &models, now.base())?),
            };
            let mut elements = BTreeMap::<&str, BTreeSet<_>>::new();
            let past = would_hold(&register, &then, now.base())?;
            for key in present.keys().chain(past.keys()).filter(|key| plans.contains_key(&key.plan))
            {
                elements.entry(&key.plan).or_default().extend(effects.on(&key.model, &key.element));
            }
            stale.extend(elements.into_iter().filter(|(_, found)| !found.is_empty()).map(
                |(plan, found)| StalePlan {
                    plan: plan.to_owned(),
                    index: register.plans[plan].current().index.clone(),
                    recorded: plans[plan].clone(),
                    arrived_stale: register.plans[plan].current().arrived_stale,
                    elements: found.into_iter().map(|at| effects.get(at).clone()).collect(),
                },
            ));
        }
        for plan in register.plans.values().filter(|plan| plan.current().arrived_stale) {
            let recording = recordings.iter().find(|(_, plans)| plans.contains(&plan.number));
            stale.push(StalePlan {
                plan: plan.number.clone(),
                index: plan.current().index.clone(),
                recorded: recording.map(|(commit, _)| commit.clone()).unwrap_or_default(),
                elements: Vec::new(),
                arrived_stale: true,
            });
        }
        // The sort is stable, so of a plan's two entries the one with elements stays.
        stale.sort_by(|a, b| a.plan.cmp(&b.plan));
        stale.dedup_by(|a, b| a.plan == b.plan);
        Ok(stale)
    }
}

/// The register with only the links that hold, stored or not.
pub(crate) fn shown_graph(revision: &Revision, models: &Models) -> Result<Graph> {
    if revision.kind(ITEM)? != Some(ItemKind::Rdf) {
        return Ok(Graph::default());
    }
    let register = Register::at(revision)?;
    let links = shown(&register, models, revision.base())?;
    Ok(Register { links, ..register }.to_graph(revision.base()))
}

/// The stored links that hold, and those that linking would add.
fn shown(register: &Register, models: &Models, base: &str) -> Result<Links> {
    let mut links = Resolver::new(models).rebound(register.links.clone());
    links.retain(|_, link| link.status == LinkStatus::Accepted);
    links.extend(would_hold(register, models, base)?);
    Ok(links)
}

/// The commits whose added graphs first have each plan's current version.
fn recordings(revision: &Revision, register: &Register) -> Result<Vec<(String, Vec<String>)>> {
    let (iris, class) = (Iris(revision.base()), term("Version"));
    let mut open: Vec<_> = register
        .plans
        .values()
        .map(|plan| (plan.number.clone(), iris.version(&plan.number, &plan.current().index)))
        .collect();
    let mut found = Vec::new();
    for step in revision.additions(ITEM)? {
        if open.is_empty() {
            break;
        }
        let (commit, added) = step?;
        let recorded = open.extract_if(.., |(_, version)| {
            added.contains(TripleRef::new(&*version, rdf::TYPE, &class))
        });
        found.push((commit, recorded.map(|(number, _)| number).collect::<Vec<_>>()));
    }
    found.retain(|(_, plans)| !plans.is_empty());
    Ok(found)
}
