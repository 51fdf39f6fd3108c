//! Finds the stale plans: those with an element that has changed since their current version was
//! committed.
//!
//! A plan's *recording* is the commit that first added its current version to the register. Its
//! *baseline* is the models at that commit. Comparing models is costly, so all plans whose
//! baselines have the same content share one comparison with the present models.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::TripleRef;
use oxigraph::model::vocab::rdf;
use serde::Serialize;

use super::iris::{ITEM, Iris, term};
use super::linking::would_hold;
use super::resolving::LinkResolver;
use super::{LinkMap, LinkStatus, Plan, Plans, Register};
use crate::history::model_diff::{Effect, Effects};
use crate::history::repo::{ItemKind, Models, Revision};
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

impl StalePlan {
    fn new(plan: &Plan, recorded: &str, elements: Vec<Effect>) -> Self {
        Self {
            plan: plan.number.clone(),
            index: plan.current().index.clone(),
            recorded: recorded.to_owned(),
            elements,
            arrived_stale: plan.current().arrived_stale,
        }
    }
}

/// A commit, with the numbers of the plans whose current versions it added.
struct Recording {
    commit: String,
    plans: Vec<String>,
}

/// One state of the models, with the plans that were drawn from it.
struct Baseline<'a> {
    revision: Revision<'a>,
    /// The commit that recorded each plan, by the plan's number.
    commits: BTreeMap<&'a str, &'a str>,
}

impl Plans<'_> {
    /// Returns the stale plans in the order of their numbers. Changes that were undone, bookkeeping,
    /// float noise and document associations do not make a plan stale.
    pub fn stale(&self) -> Result<Vec<StalePlan>> {
        let now = self.revision()?;
        let register = Register::at(&now)?;
        let models = now.models()?;
        let recordings = recordings(&now, &register)?;

        let mut stale = BTreeMap::new();
        // Linking is costly too, so it waits until some element is known to have changed.
        let mut links_now = None;
        for baseline in differing_baselines(&now, &recordings)? {
            let models_then = baseline.revision.models()?;
            let effects = Effects::between(&models_then, &models, |name| now.iri(name))?;
            if effects.is_empty() {
                continue;
            }
            let links_now = match &links_now {
                Some(links) => links,
                None => links_now.insert(holding_links(&register, &models, now.base())?),
            };
            let links_then = would_hold(&register, &models_then, now.base())?;
            let mut effects_by_plan = BTreeMap::<&str, BTreeSet<usize>>::new();
            for key in links_now.keys().chain(links_then.keys()) {
                if baseline.commits.contains_key(key.plan.as_str()) {
                    let on_element = effects.on(&key.model, &key.element);
                    effects_by_plan.entry(&key.plan).or_default().extend(on_element);
                }
            }
            for (number, on_plan) in effects_by_plan {
                if on_plan.is_empty() {
                    continue;
                }
                let elements = on_plan.into_iter().map(|at| effects.get(at).clone()).collect();
                let plan =
                    StalePlan::new(&register.plans[number], baseline.commits[number], elements);
                stale.insert(number.to_owned(), plan);
            }
        }

        for plan in register.plans.values().filter(|plan| plan.current().arrived_stale) {
            let recording = recordings.iter().find(|found| found.plans.contains(&plan.number));
            let commit = recording.map_or("", |found| &found.commit);
            stale
                .entry(plan.number.clone())
                .or_insert_with(|| StalePlan::new(plan, commit, Vec::new()));
        }
        Ok(stale.into_values().collect())
    }
}

/// Groups the recorded plans by baseline, and leaves out the baseline that equals `now`. A model
/// that was committed after a plan is in the plan's baseline with its first version.
fn differing_baselines<'a>(
    now: &Revision<'a>,
    recordings: &'a [Recording],
) -> Result<Vec<Baseline<'a>>> {
    let mut by_fingerprint = BTreeMap::new();
    for Recording { commit, plans } in recordings {
        let revision = now.first_versions(commit)?;
        let baseline = by_fingerprint
            .entry(revision.fingerprint()?)
            .or_insert(Baseline { revision, commits: BTreeMap::new() });
        for number in plans {
            baseline.commits.insert(number, commit);
        }
    }
    by_fingerprint.remove(&now.fingerprint()?);
    Ok(by_fingerprint.into_values().collect())
}

/// Returns the register as a graph with only the links that hold, including those that linking
/// would add.
pub(crate) fn holding_links_graph(revision: &Revision, models: &Models) -> Result<Graph> {
    if revision.kind(ITEM)? != Some(ItemKind::Rdf) {
        return Ok(Graph::default());
    }
    let register = Register::at(revision)?;
    let links = holding_links(&register, models, revision.base())?;
    Ok(Register { links, ..register }.to_graph(revision.base()))
}

/// Returns the stored links that hold, and those that linking would add.
fn holding_links(register: &Register, models: &Models, base: &str) -> Result<LinkMap> {
    let mut links = LinkResolver::new(models).rebind(register.links.clone());
    links.retain(|_, link| link.status == LinkStatus::Accepted);
    links.extend(would_hold(register, models, base)?);
    Ok(links)
}

/// Finds the recording of each plan, oldest first. A plan whose current version is only staged has
/// none.
fn recordings(revision: &Revision, register: &Register) -> Result<Vec<Recording>> {
    let iris = Iris(revision.base());
    let version_class = term("Version");
    let mut pending: Vec<_> = register
        .plans
        .values()
        .map(|plan| (plan.number.clone(), iris.version(&plan.number, &plan.current().index)))
        .collect();
    let mut recordings = Vec::new();
    for addition in revision.additions(ITEM)? {
        if pending.is_empty() {
            break;
        }
        let (commit, added) = addition?;
        let recorded = pending.extract_if(.., |(_, version)| {
            added.contains(TripleRef::new(&*version, rdf::TYPE, &version_class))
        });
        let plans: Vec<_> = recorded.map(|(number, _)| number).collect();
        if !plans.is_empty() {
            recordings.push(Recording { commit, plans });
        }
    }
    Ok(recordings)
}
