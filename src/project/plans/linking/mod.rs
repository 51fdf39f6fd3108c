//! Finds the links between plans and elements.
//!
//! `facts` describes the elements in the register's words, as a graph. `methods` runs the SPARQL
//! queries in `queries/plans-by-*.rq` on that graph, and makes links of their rows. The sources of
//! links are combined in this order:
//!
//! 1. matches by attribute, which is a position or a GlobalId;
//! 2. the models' own document associations;
//! 3. the stored links that are kept, which replace those above;
//! 4. matches by structure, which is storey, zone and element type;
//! 5. the heuristic's suggestions, from the links of similar elements.

mod dimensions;
mod facts;
mod groups;
mod methods;
mod positions;
mod similarity;
mod word_lookup;

use std::collections::BTreeSet;
use std::sync::Arc;

use oxigraph::model::NamedNode;
use serde::Serialize;

use self::facts::LinkingFacts;
use self::methods::Linker;
use super::iris::{Iris, term};
use super::resolving::LinkResolver;
use super::{
    LinkKey, LinkMap, LinkMethod, LinkState, LinkStatus, Plans, Register, association_links,
};
use crate::graph::sparql::{GraphSet, Source, Survey, Visibility};
use crate::history::repo::{Models, Revision};
use crate::project::plans::notices::Notices;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// Returns the name of the graph of facts, which is also the start of its nodes' IRIs.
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
            let models = next.models()?;
            if models.is_empty() {
                return Err(Error::invalid("there is no model to link to")
                    .with_hint("`purlin add FILE` stages one."));
            }
            let mut notices = Notices::default();
            let resolver = LinkResolver::new(&models);
            let before = resolver.rebind(std::mem::take(&mut register.links));
            let associated = association_links::links(register, &models, &mut notices);
            let facts = LinkingFacts::new(register, &models, next.base())?;
            let without_links = register.clone();
            let linker = Linker::new(&facts, &without_links);
            linker.warn_of_unknown_words(&mut notices);

            let kept = before.iter().filter(|(key, link)| {
                link.decided || resolver.status(key, link) == LinkStatus::Orphan
            });
            register.links = link_without_heuristic(&linker, associated, kept, &mut notices)?;
            for (key, suggestion) in linker.by_heuristic(register)? {
                let link = register.links.entry(key).or_insert_with(|| suggestion.clone());
                if link.score < suggestion.score && link.method != LinkMethod::Association {
                    *link = suggestion;
                }
            }

            // A plan that came from a model's association goes when its last link does.
            let linked: BTreeSet<_> = register.links.keys().map(|key| &key.plan).collect();
            register.plans.retain(|number, plan| !plan.from_model || linked.contains(number));
            for number in register.plans.keys().filter(|number| !linked.contains(number)) {
                notices.add("nothing", || format!("{number} is linked to nothing"));
            }
            notices.report(None, warnings);
            Ok(count_links(&before, &register.links, &resolver))
        })
    }

    /// Returns the positions and GlobalIds of current plan versions that match no element in the
    /// plan's models and storeys.
    pub fn unmatched_positions(&self) -> Result<Vec<UnmatchedPosition>> {
        let revision = self.revision()?;
        let register = Register::at(&revision)?;
        let models = revision.models()?;
        let facts = LinkingFacts::new(&register, &models, revision.base())?;
        let linker = Linker::new(&facts, &register);
        let unmatched = linker.unmatched(&linker.attribute_matches()?);
        let describe = unmatched.into_iter().map(|(plan, position)| UnmatchedPosition {
            plan: plan.number.clone(),
            index: plan.current().index.clone(),
            position: position.clone(),
        });
        Ok(describe.collect())
    }
}

/// Combines the links by attribute, by association and by structure with the stored ones that are
/// `kept`.
fn link_without_heuristic<'a>(
    linker: &Linker,
    associated: LinkMap,
    kept: impl Iterator<Item = (&'a LinkKey, &'a LinkState)>,
    notices: &mut Notices,
) -> Result<LinkMap> {
    let mut links = linker.by_attribute(notices)?;
    merge_links(&mut links, associated);
    links.extend(kept.map(|(key, link)| (key.clone(), link.clone())));
    let structural = linker.by_structure(&links)?;
    merge_links(&mut links, structural);
    Ok(links)
}

/// Adds the links of a further method. A known link is only replaced if it is a suggestion and the
/// new one is accepted.
fn merge_links(links: &mut LinkMap, further: LinkMap) {
    for (key, new) in further {
        let known = links.entry(key).or_insert_with(|| new.clone());
        if known.status == LinkStatus::Suggested && new.status == LinkStatus::Accepted {
            *known = new;
        }
    }
}

/// Returns the links that would hold if the register were linked to these models.
pub(super) fn would_hold(register: &Register, models: &Models, base: &str) -> Result<LinkMap> {
    let mut without_links = Register {
        settings: register.settings.clone(),
        plans: register.plans.clone(),
        links: LinkMap::new(),
    };
    let mut ignored = Notices::default();
    let associated = association_links::links(&mut without_links, models, &mut ignored);
    let facts = LinkingFacts::new(&without_links, models, base)?;
    let linker = Linker::new(&facts, &without_links);
    let kept =
        register.links.iter().filter(|(_, link)| link.decided || link.method == LinkMethod::Manual);
    let mut links = link_without_heuristic(&linker, associated, kept, &mut ignored)?;
    links.retain(|_, link| link.status == LinkStatus::Accepted);
    Ok(links)
}

fn count_links(before: &LinkMap, after: &LinkMap, resolver: &LinkResolver) -> LinkCounts {
    let holds = |links: &LinkMap, key| {
        links.get(key).is_some_and(|link| link.status == LinkStatus::Accepted)
    };
    let mut counts = LinkCounts::default();
    for (key, link) in after {
        match resolver.status(key, link) {
            LinkStatus::Accepted => counts.accepted += 1,
            LinkStatus::Suggested => counts.suggested += 1,
            LinkStatus::Rejected => counts.rejected += 1,
            LinkStatus::Orphan => counts.orphans += 1,
        }
        if link.status == LinkStatus::Accepted && !holds(before, key) {
            counts.added += 1;
        }
    }
    counts.removed = before.keys().filter(|key| holds(before, key) && !holds(after, key)).count();
    counts
}

/// Adds the linking facts to a dataset's default graph if the query uses their terms, so that users
/// can run the linking queries themselves.
pub(crate) fn add_linking_graphs(
    revision: &Revision,
    survey: &Survey,
    dataset: &mut GraphSet,
) -> Result<()> {
    const TERMS: [&str; 7] =
        ["current", "inGroup", "hasPosition", "hasGlobalId", "inStorey", "like", "Group"];
    if !TERMS.iter().any(|local| survey.has_iri(term(local).as_str())) {
        return Ok(());
    }
    let register = Register::at(revision)?;
    let models = revision.models()?;
    let facts = LinkingFacts::new(&register, &models, revision.base())?;
    let similarities = similarity::graph(&facts, &register);
    let graph = facts.graph.triples().chain(similarities.triples()).collect();
    let name = NamedNode::new_unchecked(facts_iri(facts.iris));
    dataset.mount(name.into(), Source::Graph(Arc::new(graph)), Visibility::Default);
    Ok(())
}
