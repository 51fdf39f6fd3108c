//! Runs the queries of the three methods, and makes links of their rows.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::NamedNode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Element, Facts, NOUNS, named};
use super::{facts_iri, likeness};
use crate::graph::sparql::{GraphSet, Loading, Source, Visibility};
use crate::model::syntax::rdf::GraphBuilder;
use crate::project::plans::indexing::Remarks;
use crate::project::plans::{LinkKey, LinkMethod, LinkState, LinkStatus, Plan, Register};
use crate::support::error::Result;

pub type Links = BTreeMap<LinkKey, LinkState>;

/// The most that the heuristic suggests for one element.
const SUGGESTIONS: usize = 3;

pub struct Methods<'a> {
    pub facts: &'a Facts<'a>,
    register: &'a Register,
    dataset: GraphSet,
    plans: FxHashMap<String, &'a Plan>,
}

/// A plan's position or GlobalId that an element has.
pub struct Match<'a> {
    pub plan: &'a Plan,
    pub element: &'a Element<'a>,
    pub position: Option<String>,
}

fn suggestion(element: &Element, method: LinkMethod, score: f64, reason: String) -> LinkState {
    let link = LinkState::new(element.global_id(), method, LinkStatus::Suggested);
    LinkState { score: Some((score * 100.0).round() / 100.0), reason: Some(reason), ..link }
}

impl<'a> Methods<'a> {
    pub fn new(facts: &'a Facts<'a>, register: &'a Register) -> Result<Self> {
        let mut graph = GraphBuilder::default();
        register.describe_plans(facts.iris, &mut graph);
        let dataset = GraphSet::mounting([
            (facts.iris.register(), Source::Graph(Arc::new(graph.finish()))),
            (NamedNode::new_unchecked(facts_iri(facts.iris)), Source::Graph(facts.graph.clone())),
        ])?;
        let plans =
            register.plans.values().map(|plan| (facts.iris.plan(&plan.number).into_string(), plan));
        Ok(Self { facts, register, dataset, plans: plans.collect() })
    }

    pub fn matches(&self) -> Result<Vec<Match<'a>>> {
        let mut matches = Vec::new();
        for row in self.dataset.rows("plans-by-attribute")? {
            let row = row?;
            let position = row.get("position").map(|_| row.text("position").to_owned());
            let ends =
                self.plans.get(row.text("plan")).zip(self.facts.elements.get(row.text("element")));
            matches.extend(ends.map(|(plan, element)| Match { plan, element, position }));
        }
        Ok(matches)
    }

    /// The plans' positions and GlobalIds without a match.
    pub fn unmatched(&self, matches: &[Match]) -> Vec<(&'a Plan, &'a String)> {
        let matched: FxHashSet<_> = (matches.iter())
            .map(|found| {
                (
                    &*found.plan.number,
                    found.position.as_deref().unwrap_or(found.element.global_id()),
                )
            })
            .collect();
        let named = |plan: &'a Plan| {
            plan.current()
                .positions
                .iter()
                .chain(&plan.current().global_ids)
                .map(move |own| (plan, own))
        };
        let all = self.register.plans.values().flat_map(named);
        all.filter(|(plan, position)| !matched.contains(&(&*plan.number, position.as_str())))
            .collect()
    }

    /// A match is only a suggestion where the plan does not tell which model or storey it means.
    pub fn by_attribute(&self, remarks: &mut Remarks) -> Result<Links> {
        let mut matches = self.matches()?;
        for (plan, position) in self.unmatched(&matches) {
            remarks.add("unmatched", || format!(
                "{} has the position {position}, which no element has; `purlin plans unmatched` lists them", plan.number
            ));
        }
        let (mut homes, mut doubts) = (FxHashMap::default(), BTreeMap::new());
        for Match { plan, element, position } in &matches {
            let (version, Some(position)) = (plan.current(), position) else { continue };
            let home = *homes.entry((&plan.number, position)).or_insert(element.model);
            if home != element.model && version.models.is_empty() {
                let [first, second] = [home.min(element.model), home.max(element.model)];
                doubts.entry(plan.number.clone()).or_insert_with(|| {
                    format!(
                        "its positions are both in {first} and in {second}, and it names no model"
                    )
                });
            } else if self.facts.lacks_storeys(version) {
                doubts
                    .entry(plan.number.clone())
                    .or_insert_with(|| "no model has its storey".to_owned());
            }
        }
        for (plan, doubt) in &doubts {
            remarks.add("doubt", || format!("the matches of {plan} are only suggested: {doubt}"));
        }
        // Of two matches for one link the later counts, and a GlobalId leaves no doubt.
        matches.sort_by_key(|found| found.position.is_none());
        let link = |Match { plan, element, position }: Match| {
            let state = match position.and(doubts.get(&plan.number)) {
                Some(doubt) => suggestion(
                    element,
                    LinkMethod::Attribute,
                    0.9,
                    format!("the plan has its position, but {doubt}"),
                ),
                None => {
                    LinkState::new(element.global_id(), LinkMethod::Attribute, LinkStatus::Accepted)
                }
            };
            (element.key(&plan.number), state)
        };
        Ok(matches.into_iter().map(link).collect())
    }

    /// `settled` are the links that persons and the other methods have made.
    pub fn by_structure(&self, settled: &Links) -> Result<Links> {
        let mut candidates = Vec::new();
        for row in self.dataset.rows("plans-by-structure")? {
            let row = row?;
            let Some(element) = self.facts.elements.get(row.text("element")) else { continue };
            let plans = row.text("plans").split(' ').filter_map(|iri| self.plans.get(iri).copied());
            let is_open = |plan: &&Plan| {
                (plan.current().positions.is_empty() || element.positions.is_empty())
                    && settled
                        .get(&element.key(&plan.number))
                        .is_none_or(|link| link.status != LinkStatus::Rejected)
            };
            candidates.push((element, plans.filter(is_open).collect::<Vec<_>>()));
        }
        let mut shown = FxHashMap::<&str, usize>::default();
        candidates
            .iter()
            .flat_map(|(_, plans)| plans)
            .for_each(|plan| *shown.entry(&plan.number).or_default() += 1);
        let accepted = settled
            .iter()
            .filter(|(_, link)| link.status == LinkStatus::Accepted && !candidates.is_empty());
        let type_of = |number: &str| {
            self.register.plans.get(number).and_then(|plan| plan.current().plan_type.as_deref())
        };
        let served: FxHashSet<_> =
            accepted.map(|(key, _)| (&*key.model, &*key.element, type_of(&key.plan))).collect();
        let mut links = Links::new();
        for (element, plans) in &candidates {
            for plan in plans {
                let (version, key) = (plan.current(), element.key(&plan.number));
                let plan_type = version.plan_type.as_deref();
                let is_served = served.contains(&(element.model, &*key.element, plan_type));
                let doubt = match plan_type {
                    _ if !version.positions.is_empty() => {
                        Some("it has no position to compare".to_owned())
                    }
                    _ if shown[&*plan.number] == 1 => None,
                    Some("detail" | "connection") => Some(format!(
                        "a detail shows few of the {} elements that do",
                        shown[&*plan.number]
                    )),
                    _ if plans.len() > 1 => Some(format!("{} plans of this type do", plans.len())),
                    _ => is_served.then(|| "it has a plan of this type".to_owned()),
                };
                let state = match doubt {
                    None => LinkState::new(
                        element.global_id(),
                        LinkMethod::Structure,
                        LinkStatus::Accepted,
                    ),
                    Some(doubt) => {
                        let scope: Vec<_> = named(version)[1..]
                            .iter()
                            .copied()
                            .flatten()
                            .map(String::as_str)
                            .collect();
                        let score = 1.0 / (plans.len() + usize::from(is_served)).max(2) as f64;
                        suggestion(
                            element,
                            LinkMethod::Structure,
                            score,
                            format!("it fits {}, but {doubt}", scope.join(", ")),
                        )
                    }
                };
                links.insert(key, state);
            }
        }
        Ok(links)
    }

    /// `linked` is the register with all other links.
    pub fn by_heuristic(mut self, linked: &Register) -> Result<Links> {
        let graph = Source::Graph(Arc::new(likeness::graph(self.facts, linked)));
        let name = NamedNode::new_unchecked(format!("{}/@like", facts_iri(self.facts.iris)));
        self.dataset.insert(name.into(), graph, Visibility::Default, Loading::Mount)?;
        let (mut links, mut counts) = (Links::new(), FxHashMap::<String, usize>::default());
        for row in self.dataset.rows("plans-by-heuristic")? {
            let row = row?;
            let ends =
                self.plans.get(row.text("plan")).zip(self.facts.elements.get(row.text("element")));
            let Some((plan, element)) = ends else { continue };
            let (key, count) = (
                element.key(&plan.number),
                counts.entry(row.text("element").to_owned()).or_default(),
            );
            let is_decided =
                linked.links.get(&key).is_some_and(|link| link.status != LinkStatus::Suggested);
            if *count < SUGGESTIONS && !is_decided && !links.contains_key(&key) {
                let [shown, all, likeness] =
                    ["shown", "linked", "likeness"].map(|name| row.text(name));
                let reason =
                    format!("the plan shows {shown} of {all} linked elements with {likeness}");
                links.insert(
                    key,
                    suggestion(
                        element,
                        LinkMethod::Heuristic,
                        row.text("score").parse().unwrap_or(0.0),
                        reason,
                    ),
                );
                *count += 1;
            }
        }
        Ok(links)
    }

    /// Warns of the register's words that mean nothing in any model.
    pub fn remark_on_words(&self, remarks: &mut Remarks) {
        for (at, noun) in NOUNS.into_iter().enumerate() {
            let mut seen = BTreeSet::new();
            for plan in self.register.plans.values() {
                // Zones and element types only matter to a plan without positions.
                let words = named(plan.current())[at]
                    .iter()
                    .filter(|_| at < 2 || plan.current().positions.is_empty());
                for word in
                    words.filter(|word| !self.facts.known[at].contains(*word) && seen.insert(*word))
                {
                    remarks.add(noun, || format!(
                        "{} names the {noun} {word}, which no element has; `purlin plans config alias '{word}=NAME'` says what it means",
                        plan.number
                    ));
                }
            }
        }
    }
}
