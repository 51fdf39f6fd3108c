//! Finds the links between plans and elements.

mod facts;
mod groups;
mod likeness;
mod methods;
mod positions;

use std::collections::BTreeSet;
use std::sync::Arc;

use oxigraph::model::NamedNode;
use serde::Serialize;

use self::facts::Facts;
pub(super) use self::methods::Links;
use self::methods::Methods;
use super::indexing::Remarks;
use super::triples::{Iris, term};
use super::{LinkMethod, LinkStatus, Plans, Register, associations};
use crate::graph::sparql::{GraphSet, Loading, Query, Source, Visibility};
use crate::history::repo::{Models, Resolver, Revision};
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

fn facts_iri(iris: Iris) -> String {
    format!("{}/@facts", iris.register().as_str())
}

/// How many links there are after linking.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct LinkCounts {
    /// Those that hold, without the orphans.
    pub accepted: usize,
    /// Those that wait for a person.
    pub suggested: usize,
    /// Those that a person ruled out.
    pub rejected: usize,
    /// Those whose element is gone.
    pub orphans: usize,
    /// Those that hold now and did not before.
    pub added: usize,
    /// Those that held before and do not now.
    pub removed: usize,
}

/// A position or GlobalId on a plan that no element has.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct UnmatchedPosition {
    /// The plan's number.
    pub plan: String,
    /// Its current index.
    pub index: String,
    /// The position or GlobalId.
    pub position: String,
}

impl Plans<'_> {
    /// Links the plans to the models' elements and stages the result. What a person has accepted
    /// or rejected stays, and so do the links of deleted elements.
    pub fn link(&self, warnings: &mut Warnings) -> Result<LinkCounts> {
        self.edit(|register, next| {
            let (models, mut remarks) = (next.models()?, Remarks::default());
            if models.is_empty() {
                return Err(Error::invalid("there is no model to link to")
                    .with_hint("`purlin add FILE` stages one."));
            }
            let resolver = Resolver::new(&models);
            let before = resolver.rebound(std::mem::take(&mut register.links));
            let associated = associations::links(register, &models, &mut remarks);
            let facts = Facts::new(register, &models, next.base())?;
            let plans = register.clone();
            let methods = Methods::new(&facts, &plans)?;
            methods.remark_on_words(&mut remarks);
            let is_kept = |(key, link): &(&_, &super::LinkState)| {
                link.decided
                    || link.status == LinkStatus::Accepted && resolver.find(key, link).is_none()
            };
            let kept = before.iter().filter(is_kept).map(|(key, link)| (key.clone(), link.clone()));
            register.links = certain(&methods, associated, kept, &mut remarks)?;
            for (key, found) in methods.by_heuristic(register)? {
                let link = register.links.entry(key).or_insert_with(|| found.clone());
                if link.score < found.score && link.method != LinkMethod::Association {
                    *link = found;
                }
            }
            let linked: BTreeSet<_> = register.links.keys().map(|key| &key.plan).collect();
            register.plans.retain(|number, plan| !plan.from_model || linked.contains(number));
            for number in register.plans.keys().filter(|number| !linked.contains(number)) {
                remarks.add("nothing", || format!("{number} is linked to nothing"));
            }
            remarks.report(None, warnings);
            Ok(count(&before, &register.links, &resolver))
        })
    }

    /// The positions and GlobalIds of current plans that no element in their models and storeys has.
    pub fn unmatched_positions(&self) -> Result<Vec<UnmatchedPosition>> {
        let revision = self.revision()?;
        let (register, models) = (Register::at(&revision)?, revision.models()?);
        let facts = Facts::new(&register, &models, revision.base())?;
        let methods = Methods::new(&facts, &register)?;
        let unmatched =
            methods.unmatched(&methods.matches()?).into_iter().map(|(plan, position)| {
                UnmatchedPosition {
                    plan: plan.number.clone(),
                    index: plan.current().index.clone(),
                    position: position.clone(),
                }
            });
        Ok(unmatched.collect())
    }
}

/// The links by attribute, by association and by structure, with the kept ones in their place.
fn certain(
    methods: &Methods,
    associated: Links,
    kept: impl Iterator<Item = (super::LinkKey, super::LinkState)>,
    remarks: &mut Remarks,
) -> Result<Links> {
    let mut links = methods.by_attribute(remarks)?;
    let add = |links: &mut Links, more: Links| {
        for (key, found) in more {
            let link = links.entry(key).or_insert_with(|| found.clone());
            if (link.status, found.status) == (LinkStatus::Suggested, LinkStatus::Accepted) {
                *link = found;
            }
        }
    };
    add(&mut links, associated);
    links.extend(kept);
    let structural = methods.by_structure(&links)?;
    add(&mut links, structural);
    Ok(links)
}

/// The links that would hold if the register were linked to these models.
pub(super) fn would_hold(register: &Register, models: &Models, base: &str) -> Result<Links> {
    let mut plans = Register {
        settings: register.settings.clone(),
        plans: register.plans.clone(),
        links: Links::new(),
    };
    let associated = associations::links(&mut plans, models, &mut Remarks::default());
    let facts = Facts::new(&plans, models, base)?;
    let decided =
        register.links.iter().filter(|(_, link)| link.decided || link.method == LinkMethod::Manual);
    let decided = decided.map(|(key, link)| (key.clone(), link.clone()));
    let mut links =
        certain(&Methods::new(&facts, &plans)?, associated, decided, &mut Remarks::default())?;
    links.retain(|_, link| link.status == LinkStatus::Accepted);
    Ok(links)
}

fn count(before: &Links, after: &Links, resolver: &Resolver) -> LinkCounts {
    let holds =
        |links: &Links, key| links.get(key).is_some_and(|link| link.status == LinkStatus::Accepted);
    let mut counts = LinkCounts::default();
    for (key, link) in after {
        *match resolver.status(key, link) {
            LinkStatus::Accepted => &mut counts.accepted,
            LinkStatus::Suggested => &mut counts.suggested,
            LinkStatus::Rejected => &mut counts.rejected,
            LinkStatus::Orphan => &mut counts.orphans,
        } += 1;
        counts.added += usize::from(link.status == LinkStatus::Accepted && !holds(before, key));
    }
    counts.removed = before.keys().filter(|key| holds(before, key) && !holds(after, key)).count();
    counts
}

/// Puts the derived facts into the default graph, for a query that uses their terms.
pub(crate) fn add_facts(revision: &Revision, query: &Query, dataset: &mut GraphSet) -> Result<()> {
    const TERMS: [&str; 7] =
        ["current", "inGroup", "hasPosition", "hasGlobalId", "inStorey", "like", "Group"];
    if !TERMS.iter().any(|local| query.mentions(&format!("{}>", term(local).as_str()))) {
        return Ok(());
    }
    let (register, models) = (Register::at(revision)?, revision.models()?);
    let facts = Facts::new(&register, &models, revision.base())?;
    let graph = facts.graph.triples().chain(likeness::graph(&facts, &register).triples()).collect();
    let name = NamedNode::new_unchecked(facts_iri(facts.iris));
    dataset.insert(name.into(), Source::Graph(Arc::new(graph)), Visibility::Default, Loading::Mount)
}
