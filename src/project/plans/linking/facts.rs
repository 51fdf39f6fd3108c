//! Derives the facts that the linking queries read.
//!
//! A *word* is what a plan says in one [`Dimension`], such as `OG1` for a storey. The facts give
//! each group of elements all words that apply to it, so a query can join plans and groups on equal
//! literals. Every group also has `plan:Any` in each dimension, which a plan has where it names
//! nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{LiteralRef, NamedNode, TermRef};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dimensions::{Dimension, PerDimension};
use super::groups::{Group, Grouping, group_elements};
use super::positions::{self, Position, PositionsByElement};
use super::word_lookup::{WordLookup, words_for_class};
use crate::document::item_iri;
use crate::history::repo::Models;
use crate::model::entities::{EntityId, Model};
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::project::plans::iris::{Iris, term};
use crate::project::plans::{LinkKey, PlanVersion, Register};
use crate::support::error::Result;

/// An element that plans can be linked to.
pub struct Element<'a> {
    /// The name of its model's item.
    pub model: &'a str,
    named: &'a NamedModel,
    id: EntityId,
    pub positions: Vec<String>,
    pub descriptions: Arc<GroupDescriptions>,
}

/// Phrases that describe a group in a message. The heuristic takes elements with an equal phrase
/// as similar. An object that is no built element has neither phrase.
#[derive(Default)]
pub struct GroupDescriptions {
    /// Such as `the type C30 on Ground floor`.
    pub type_and_storey: Option<String>,
    /// Such as `the class IfcColumn on Ground floor`.
    pub class_and_storey: Option<String>,
}

impl GroupDescriptions {
    fn new(model: &Model, group: &Group) -> Self {
        let storey = group.storeys.first().and_then(|id| model.label(*id));
        let on_storey = storey.map(|name| format!(" on {name}")).unwrap_or_default();
        let type_name = group.type_object.and_then(|id| model.label(id));
        Self {
            type_and_storey: type_name.map(|name| format!("the type {name}{on_storey}")),
            class_and_storey: Some(format!("the class {}{on_storey}", group.class)),
        }
    }
}

impl Element<'_> {
    /// Returns the key of the link between this element and a plan.
    pub fn key(&self, plan: &str) -> LinkKey {
        LinkKey {
            plan: plan.to_owned(),
            model: self.model.to_owned(),
            element: self.named.names.get(self.id).to_owned(),
        }
    }

    pub fn global_id(&self) -> &str {
        self.named.model.global_id(self.id).unwrap_or_default()
    }
}

/// The graph of facts about a register and some models, with what is needed to read query results.
pub struct LinkingFacts<'a> {
    pub iris: Iris<'a>,
    pub graph: Arc<Graph>,
    /// By IRI.
    pub elements: FxHashMap<String, Element<'a>>,
    /// The register's words that apply to some group.
    pub known_words: PerDimension<FxHashSet<String>>,
}

impl<'a> LinkingFacts<'a> {
    pub fn new(register: &Register, models: &'a Models, base: &'a str) -> Result<Self> {
        let words = PerDimension::from_fn(|dimension| {
            let words = register.current_versions().flat_map(|version| dimension.words(version));
            words.map(String::as_str).collect()
        });
        let mut builder = FactsBuilder {
            register,
            iris: Iris(base),
            words,
            graph: GraphBuilder::default(),
            elements: FxHashMap::default(),
            known_words: PerDimension::default(),
        };
        let positions_by_model = models
            .par_iter()
            .map(|(_, named)| positions::of_model(named, &register.settings))
            .collect::<Result<Vec<_>>>()?;
        for ((name, named), positions) in models.iter().zip(positions_by_model) {
            builder.add_model(name, named, positions);
        }
        builder.add_plans();
        let FactsBuilder { iris, graph, elements, known_words, .. } = builder;
        Ok(Self { iris, graph: Arc::new(graph.finish()), elements, known_words })
    }

    /// Returns whether a version names storeys, and no model has any of them.
    pub fn has_only_unknown_storeys(&self, version: &PlanVersion) -> bool {
        are_all_unknown(&version.storeys, &self.known_words[Dimension::Storey])
    }
}

/// Returns whether there are words, and none of them is known.
fn are_all_unknown(words: &BTreeSet<String>, known: &FxHashSet<String>) -> bool {
    !words.is_empty() && words.iter().all(|word| !known.contains(word))
}

fn text(value: &str) -> TermRef<'_> {
    LiteralRef::new_simple_literal(value).into()
}

/// A group as it is in the graph.
struct GroupNode {
    iri: NamedNode,
    descriptions: Arc<GroupDescriptions>,
}

struct FactsBuilder<'r, 'a> {
    register: &'r Register,
    iris: Iris<'a>,
    /// All words of the current plan versions.
    words: PerDimension<BTreeSet<&'r str>>,
    graph: GraphBuilder,
    elements: FxHashMap<String, Element<'a>>,
    known_words: PerDimension<FxHashSet<String>>,
}

impl<'a> FactsBuilder<'_, 'a> {
    /// Describes the current version of each plan. The models must have been added, since a version
    /// whose storeys are all unknown is not narrowed by storey.
    fn add_plans(&mut self) {
        let properties = PerDimension::from_fn(Dimension::property);
        let any = term("Any");
        for plan in self.register.plans.values() {
            let version = plan.current();
            let node = self.iris.version(&plan.number, &version.index);
            self.graph.add(&self.iris.plan(&plan.number), &term("current"), &node);
            let has_unknown_storeys =
                are_all_unknown(&version.storeys, &self.known_words[Dimension::Storey]);
            for dimension in Dimension::ALL {
                let words = dimension.words(version);
                if words.is_empty() || (dimension == Dimension::Storey && has_unknown_storeys) {
                    self.graph.add(&node, &properties[dimension], &any);
                } else {
                    for word in words {
                        self.graph.add(&node, &properties[dimension], text(word));
                    }
                }
            }
            if has_unknown_storeys {
                for storey in &version.storeys {
                    self.graph.add(&node, &term("unknownStorey"), text(storey));
                }
            }
        }
    }

    /// Describes a model's built elements, and its other objects that a plan names by GlobalId.
    fn add_model(
        &mut self,
        name: &'a str,
        named: &'a NamedModel,
        mut positions: PositionsByElement,
    ) {
        let model = &*named.model;
        let with_zones = !self.words[Dimension::Zone].is_empty();
        let Grouping { groups, mut members } = group_elements(model, with_zones);
        let group_nodes = self.add_groups(name, model, &groups);

        let global_ids_on_plans: FxHashSet<_> = self
            .register
            .current_versions()
            .flat_map(|version| &version.global_ids)
            .map(String::as_str)
            .collect();
        let objects_on_plans: FxHashMap<_, _> = model
            .objects()
            .filter(|(global_id, _)| global_ids_on_plans.contains(global_id))
            .map(|(global_id, id)| (id, global_id))
            .collect();
        let built: FxHashSet<_> = members.iter().map(|(id, _)| *id).collect();
        let extra_group = groups.len();
        for id in objects_on_plans.keys().filter(|id| !built.contains(id)) {
            members.push((*id, extra_group));
        }

        let padded = PaddedPositions::new(self.register);
        let model_iri = item_iri(self.iris.0, name);
        let [in_group, has_position, has_global_id] =
            ["inGroup", "hasPosition", "hasGlobalId"].map(term);
        for (id, group) in members.into_iter().filter(|(id, _)| model.global_id(*id).is_some()) {
            let node = NamedNode::new_unchecked([&model_iri, "/", named.names.get(id)].concat());
            let group = &group_nodes[group];
            let positions = padded.expand(positions.remove(&id).unwrap_or_default());
            self.graph.add(&node, &in_group, &group.iri);
            for position in &positions {
                self.graph.add(&node, &has_position, text(position));
            }
            if let Some(global_id) = objects_on_plans.get(&id) {
                self.graph.add(&node, &has_global_id, text(global_id));
            }
            let descriptions = group.descriptions.clone();
            let element = Element { model: name, named, id, positions, descriptions };
            self.elements.insert(node.into_string(), element);
        }
    }

    /// Describes each group by the words that apply to it, and returns the nodes in the same order.
    /// One extra node follows, for the objects that are no built elements.
    fn add_groups(&mut self, name: &str, model: &Model, groups: &[Group]) -> Vec<GroupNode> {
        let settings = &self.register.settings;
        let models = WordLookup::for_names(&self.words[Dimension::Model], settings);
        let storeys = WordLookup::for_storeys(&self.words[Dimension::Storey], settings);
        let zones = WordLookup::for_names(&self.words[Dimension::Zone], settings);
        let type_words = &self.words[Dimension::ElementType];
        let types = WordLookup::for_names(type_words, settings);
        let properties = PerDimension::from_fn(Dimension::property);
        let any = term("Any");
        let prefix = item_iri(&format!("{}/", super::facts_iri(self.iris)), name);

        let mut words_by_class = BTreeMap::new();
        let mut nodes = Vec::new();
        for (number, group) in groups.iter().map(Some).chain([None]).enumerate() {
            let iri = NamedNode::new_unchecked(format!("{prefix}/{number}"));
            let mut words = PerDimension::<Vec<&str>>::default();
            let mut descriptions = GroupDescriptions::default();
            words[Dimension::Model].extend(models.by_name(name));
            if let Some(group) = group {
                self.graph.add(&iri, rdf::TYPE, &term("Group"));
                for id in &group.storeys {
                    words[Dimension::Storey].extend(storeys.by_entity(model, *id));
                }
                for id in &group.zones {
                    words[Dimension::Zone].extend(zones.by_entity(model, *id));
                }
                let of_class = words_by_class
                    .entry(group.class)
                    .or_insert_with(|| words_for_class(model, group.class, type_words, settings));
                words[Dimension::ElementType].extend(of_class.iter());
                if let Some(id) = group.type_object {
                    words[Dimension::ElementType].extend(types.by_entity(model, id));
                }
                descriptions = GroupDescriptions::new(model, group);
            }
            for dimension in Dimension::ALL {
                self.graph.add(&iri, &properties[dimension], &any);
                for word in &words[dimension] {
                    self.graph.add(&iri, &properties[dimension], text(word));
                    self.known_words[dimension].insert((*word).to_owned());
                }
            }
            nodes.push(GroupNode { iri, descriptions: Arc::new(descriptions) });
        }
        nodes
    }
}

/// The plans' positions that have leading zeros, by their text without those.
struct PaddedPositions<'r>(FxHashMap<&'r str, BTreeSet<&'r str>>);

impl<'r> PaddedPositions<'r> {
    fn new(register: &'r Register) -> Self {
        let mut padded = FxHashMap::<_, BTreeSet<_>>::default();
        for position in register.current_versions().flat_map(|version| &version.positions) {
            if position.len() > 1 && position.starts_with('0') {
                padded
                    .entry(position.trim_start_matches('0'))
                    .or_default()
                    .insert(position.as_str());
            }
        }
        Self(padded)
    }

    /// Returns the texts of an element's positions. An integer is followed by the padded forms of it
    /// that plans use, so that 2 matches `02`.
    fn expand(&self, positions: Vec<Position>) -> Vec<String> {
        let mut texts = Vec::new();
        for position in positions {
            texts.push(position.text.clone());
            if position.is_integer
                && let Some(forms) = self.0.get(position.text.trim_start_matches('0'))
            {
                texts.extend(forms.iter().map(|form| (*form).to_owned()));
            }
        }
        texts
    }
}
