//! Links by attribute, by structure and by the heuristic. Each method runs its SPARQL query, and
//! decides for each row whether the link is accepted or only suggested.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::NamedNode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dimensions::Dimension;
use super::facts::{Element, LinkingFacts};
use super::{facts_iri, similarity};
use crate::graph::sparql::{GraphSet, Source, Visibility};
use crate::model::syntax::rdf::GraphBuilder;
use crate::project::plans::notices::Notices;
use crate::project::plans::{LinkMap, LinkMethod, LinkState, LinkStatus, Plan, Register};
use crate::support::error::Result;

/// The most plans that the heuristic suggests for one element.
const MAX_SUGGESTIONS: usize = 3;

/// Runs the linking queries on the plans of a register and the facts about its models.
pub struct Linker<'a> {
    facts: &'a LinkingFacts<'a>,
    register: &'a Register,
    dataset: GraphSet,
    plans_by_iri: FxHashMap<String, &'a Plan>,
}

/// An element that has a position or a GlobalId which a plan names.
pub struct AttributeMatch<'a> {
    plan: &'a Plan,
    element: &'a Element<'a>,
    /// `None` for a match by GlobalId.
    position: Option<String>,
}

/// An element, with all plans of one type whose storeys, zones and element types fit it.
struct StructureMatch<'a> {
    element: &'a Element<'a>,
    plans: Vec<&'a Plan>,
}

fn accepted(element: &Element, method: LinkMethod) -> LinkState {
    LinkState::new(element.global_id(), method, LinkStatus::Accepted)
}

/// Returns a suggested link, with its score rounded to two decimals.
fn suggestion(element: &Element, method: LinkMethod, score: f64, reason: String) -> LinkState {
    let link = LinkState::new(element.global_id(), method, LinkStatus::Suggested);
    LinkState { score: Some((score * 100.0).round() / 100.0), reason: Some(reason), ..link }
}

impl<'a> Linker<'a> {
    pub fn new(facts: &'a LinkingFacts<'a>, register: &'a Register) -> Self {
        let mut graph = GraphBuilder::default();
        register.describe_plans(facts.iris, &mut graph);
        let dataset = GraphSet::mounting([
            (facts.iris.register(), Source::Graph(Arc::new(graph.finish()))),
            (NamedNode::new_unchecked(facts_iri(facts.iris)), Source::Graph(facts.graph.clone())),
        ]);
        let plans =
            register.plans.values().map(|plan| (facts.iris.plan(&plan.number).into_string(), plan));
        Self { facts, register, dataset, plans_by_iri: plans.collect() }
    }

    /// Looks up the plan and the element of a query's row by their IRIs.
    fn look_up(&self, plan: &str, element: &str) -> Option<(&'a Plan, &'a Element<'a>)> {
        Some((*self.plans_by_iri.get(plan)?, self.facts.elements.get(element)?))
    }

    /// Runs the query `plans-by-attribute`.
    pub fn attribute_matches(&self) -> Result<Vec<AttributeMatch<'a>>> {
        let mut matches = Vec::new();
        for row in self.dataset.rows("plans-by-attribute")? {
            let row = row?;
            if let Some((plan, element)) = self.look_up(row.text("plan"), row.text("element")) {
                let position = row.get("position").map(|_| row.text("position").to_owned());
                matches.push(AttributeMatch { plan, element, position });
            }
        }
        Ok(matches)
    }

    /// Returns the plans' positions and GlobalIds that are in none of the matches.
    pub fn unmatched(&self, matches: &[AttributeMatch]) -> Vec<(&'a Plan, &'a String)> {
        let mut matched = FxHashSet::default();
        for AttributeMatch { plan, element, position } in matches {
            matched
                .insert((plan.number.as_str(), position.as_deref().unwrap_or(element.global_id())));
        }
        let mut unmatched = Vec::new();
        for plan in self.register.plans.values() {
            let version = plan.current();
            for value in version.positions.iter().chain(&version.global_ids) {
                if !matched.contains(&(plan.number.as_str(), value.as_str())) {
                    unmatched.push((plan, value));
                }
            }
        }
        unmatched
    }

    /// Returns the links by position and by GlobalId. Those by position are only suggested if it is
    /// unclear which model or storey the plan means.
    pub fn by_attribute(&self, notices: &mut Notices) -> Result<LinkMap> {
        let mut matches = self.attribute_matches()?;
        for (plan, position) in self.unmatched(&matches) {
            let number = &plan.number;
            notices.add("unmatched", || {
                format!("{number} has the position {position}, which no element has; `purlin plans unmatched` lists them")
            });
        }
        let doubts = self.doubts_about_positions(&matches);
        for (plan, doubt) in &doubts {
            notices.add("doubt", || format!("the matches of {plan} are only suggested: {doubt}"));
        }
        // A match by GlobalId is never in doubt. It goes last, to replace one by position.
        matches.sort_by_key(|found| found.position.is_none());
        let to_link = |AttributeMatch { plan, element, position }: AttributeMatch| {
            let link = match doubts.get(&plan.number) {
                Some(doubt) if position.is_some() => {
                    let reason = format!("the plan has its position, but {doubt}");
                    suggestion(element, LinkMethod::Attribute, 0.9, reason)
                }
                _ => accepted(element, LinkMethod::Attribute),
            };
            (element.key(&plan.number), link)
        };
        Ok(matches.into_iter().map(to_link).collect())
    }

    /// Returns, by plan number, the first reason to doubt a plan's matches by position.
    fn doubts_about_positions(&self, matches: &[AttributeMatch]) -> BTreeMap<String, String> {
        let mut first_models = FxHashMap::default();
        let mut doubts = BTreeMap::new();
        for AttributeMatch { plan, element, position } in matches {
            let Some(position) = position else { continue };
            let version = plan.current();
            let first_model =
                *first_models.entry((&plan.number, position)).or_insert(element.model);
            if first_model != element.model && version.models.is_empty() {
                let first = first_model.min(element.model);
                let second = first_model.max(element.model);
                doubts.entry(plan.number.clone()).or_insert_with(|| {
                    format!(
                        "its positions are both in {first} and in {second}, and it names no model"
                    )
                });
            } else if self.facts.has_only_unknown_storeys(version) {
                doubts
                    .entry(plan.number.clone())
                    .or_insert_with(|| "no model has its storey".to_owned());
            }
        }
        doubts
    }

    /// Runs the query `plans-by-structure`. A plan is left out for an element if their link has been
    /// rejected, or if both have positions, since those would have matched by attribute.
    fn structure_matches(&self, settled: &LinkMap) -> Result<Vec<StructureMatch<'a>>> {
        let mut matches = Vec::new();
        for row in self.dataset.rows("plans-by-structure")? {
            let row = row?;
            let Some(element) = self.facts.elements.get(row.text("element")) else { continue };
            let is_rejected = |plan: &Plan| {
                let link = settled.get(&element.key(&plan.number));
                link.is_some_and(|link| link.status == LinkStatus::Rejected)
            };
            let plans = row
                .text("plans")
                .split(' ')
                .filter_map(|iri| self.plans_by_iri.get(iri).copied())
                .filter(|plan| plan.current().positions.is_empty() || element.positions.is_empty())
                .filter(|plan| !is_rejected(plan))
                .collect();
            matches.push(StructureMatch { element, plans });
        }
        Ok(matches)
    }

    /// Returns the links by storey, zone and element type. `settled` are the links that people and the
    /// earlier methods have made.
    pub fn by_structure(&self, settled: &LinkMap) -> Result<LinkMap> {
        let matches = self.structure_matches(settled)?;
        let mut links = LinkMap::new();
        if matches.is_empty() {
            return Ok(links);
        }
        let mut element_counts = FxHashMap::<&str, usize>::default();
        for plan in matches.iter().flat_map(|found| &found.plans) {
            *element_counts.entry(&plan.number).or_default() += 1;
        }
        // Each element, by model and name, with each type of plan that is known to show it.
        let covered: FxHashSet<_> = settled
            .iter()
            .filter(|(_, link)| link.status == LinkStatus::Accepted)
            .map(|(key, _)| (&*key.model, &*key.element, self.register.type_of_plan(&key.plan)))
            .collect();

        for StructureMatch { element, plans } in &matches {
            for plan in plans {
                let version = plan.current();
                let key = element.key(&plan.number);
                let plan_type = version.plan_type.as_deref();
                let is_covered = covered.contains(&(element.model, &*key.element, plan_type));
                let element_count = element_counts[plan.number.as_str()];
                // A doubt completes the sentence "it fits …, but".
                let doubt = if !version.positions.is_empty() {
                    Some("it has no position to compare".to_owned())
                } else if element_count == 1 {
                    None
                } else if matches!(plan_type, Some("detail" | "connection")) {
                    Some(format!("a detail shows few of the {element_count} elements that do"))
                } else if plans.len() > 1 {
                    Some(format!("{} plans of this type do", plans.len()))
                } else if is_covered {
                    Some("it has a plan of this type".to_owned())
                } else {
                    None
                };
                let link = match doubt {
                    None => accepted(element, LinkMethod::Structure),
                    Some(doubt) => {
                        let words = [&version.storeys, &version.zones, &version.element_types];
                        let words: Vec<_> =
                            words.into_iter().flatten().map(String::as_str).collect();
                        let reason = format!("it fits {}, but {doubt}", words.join(", "));
                        let alternatives = (plans.len() + usize::from(is_covered)).max(2);
                        suggestion(
                            element,
                            LinkMethod::Structure,
                            1.0 / alternatives as f64,
                            reason,
                        )
                    }
                };
                links.insert(key, link);
            }
        }
        Ok(links)
    }

    /// Suggests for each element the plans that show similar elements. `linked` is the register with
    /// the links of all other methods.
    pub fn by_heuristic(mut self, linked: &Register) -> Result<LinkMap> {
        let graph = Source::Graph(Arc::new(similarity::graph(self.facts, linked)));
        let name = NamedNode::new_unchecked(format!("{}/@like", facts_iri(self.facts.iris)));
        self.dataset.mount(name.into(), graph, Visibility::Default);
        let mut links = LinkMap::new();
        let mut counts_by_element = FxHashMap::<String, usize>::default();
        // The query gives each element's rows with the best score first.
        for row in self.dataset.rows("plans-by-heuristic")? {
            let row = row?;
            let Some((plan, element)) = self.look_up(row.text("plan"), row.text("element")) else {
                continue;
            };
            let key = element.key(&plan.number);
            let count = counts_by_element.entry(row.text("element").to_owned()).or_default();
            let is_settled =
                linked.links.get(&key).is_some_and(|link| link.status != LinkStatus::Suggested);
            if *count >= MAX_SUGGESTIONS || is_settled || links.contains_key(&key) {
                continue;
            }
            let reason = format!(
                "the plan shows {} of {} linked elements with {}",
                row.text("shown"),
                row.text("linked"),
                row.text("likeness")
            );
            let score = row.text("score").parse().unwrap_or(0.0);
            links.insert(key, suggestion(element, LinkMethod::Heuristic, score, reason));
            *count += 1;
        }
        Ok(links)
    }

    /// Warns of each model, storey, zone and element type that a plan names and no element has.
    pub fn warn_of_unknown_words(&self, notices: &mut Notices) {
        for dimension in Dimension::ALL {
            let noun = dimension.noun();
            let mut reported = BTreeSet::new();
            for (number, plan) in &self.register.plans {
                // Zones and element types only matter to a plan without positions.
                if matches!(dimension, Dimension::Zone | Dimension::ElementType)
                    && !plan.current().positions.is_empty()
                {
                    continue;
                }
                for word in dimension.words(plan.current()) {
                    if !self.facts.known_words[dimension].contains(word) && reported.insert(word) {
                        notices.add(noun, || {
                            format!("{number} names the {noun} {word}, which no element has; `purlin plans config alias '{word}=NAME'` says what it means")
                        });
                    }
                }
            }
        }
    }
}
