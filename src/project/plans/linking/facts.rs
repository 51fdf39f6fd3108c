//! The facts that the linking queries read: where each element is, in the register's own words.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{LiteralRef, NamedNode, TermRef};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::groups::{self, Words};
use super::positions::{self, Position};
use crate::document::item_iri;
use crate::history::repo::Models;
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::project::plans::triples::{Iris, term};
use crate::project::plans::{LinkKey, PlanVersion, Register};
use crate::support::error::Result;

/// The properties that narrow a match, in the order of [`named`].
const NARROWING: [&str; 4] = ["inModel", "inStorey", "inZone", "ofType"];
pub const NOUNS: [&str; 4] = ["model", "storey", "zone", "element type"];

pub fn named(version: &PlanVersion) -> [&BTreeSet<String>; 4] {
    [&version.models, &version.storeys, &version.zones, &version.element_types]
}

pub struct Element<'a> {
    pub model: &'a str,
    pub named: &'a NamedModel,
    pub id: EntityId,
    pub positions: Vec<String>,
    /// Its class or type with its storey, as a message would give them.
    pub kinds: Arc<[Option<String>; 2]>,
}

impl Element<'_> {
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

pub struct Facts<'a> {
    pub iris: Iris<'a>,
    pub graph: Arc<Graph>,
    /// By IRI.
    pub elements: FxHashMap<String, Element<'a>>,
    /// The register's words for models, storeys, zones and element types that some element has.
    pub known: [FxHashSet<String>; 4],
}

impl<'a> Facts<'a> {
    pub fn new(register: &Register, models: &'a Models, base: &'a str) -> Result<Self> {
        let versions = || register.plans.values().map(|plan| plan.current());
        let mut builder = Builder {
            register,
            iris: Iris(base),
            words: [0, 1, 2, 3]
                .map(|at| versions().flat_map(|v| named(v)[at]).map(String::as_str).collect()),
            graph: GraphBuilder::default(),
            elements: FxHashMap::default(),
            known: Default::default(),
        };
        let positions =
            models.par_iter().map(|(_, named)| positions::of(named, &register.settings));
        for ((name, named), positions) in models.iter().zip(positions.collect::<Result<Vec<_>>>()?)
        {
            builder.model(name, named, positions);
        }
        builder.plans();
        let Builder { iris, graph, elements, known, .. } = builder;
        Ok(Self { iris, graph: Arc::new(graph.finish()), elements, known })
    }

    /// Whether the plan names storeys, and no model has any of them.
    pub fn lacks_storeys(&self, version: &PlanVersion) -> bool {
        lacks(&version.storeys, &self.known[1])
    }
}

fn lacks(storeys: &BTreeSet<String>, known: &FxHashSet<String>) -> bool {
    !storeys.is_empty() && storeys.iter().all(|storey| !known.contains(storey))
}

fn text(value: &str) -> TermRef<'_> {
    LiteralRef::new_simple_literal(value).into()
}

struct Builder<'r, 'a> {
    register: &'r Register,
    iris: Iris<'a>,
    words: [BTreeSet<&'r str>; 4],
    graph: GraphBuilder,
    elements: FxHashMap<String, Element<'a>>,
    known: [FxHashSet<String>; 4],
}

impl<'a> Builder<'_, 'a> {
    fn plans(&mut self) {
        let (narrowing, any) = (NARROWING.map(term), term("Any"));
        for plan in self.register.plans.values() {
            let version = plan.current();
            let node = self.iris.version(&plan.number, &version.index);
            self.graph.add(&self.iris.plan(&plan.number), &term("current"), &node);
            let lacks_storeys = lacks(&version.storeys, &self.known[1]);
            for (at, words) in named(version).into_iter().enumerate() {
                match words.is_empty() || at == 1 && lacks_storeys {
                    true => self.graph.add(&node, &narrowing[at], &any),
                    false => words
                        .iter()
                        .for_each(|word| self.graph.add(&node, &narrowing[at], text(word))),
                }
            }
            for storey in version.storeys.iter().filter(|_| lacks_storeys) {
                self.graph.add(&node, &term("unknownStorey"), text(storey));
            }
        }
    }

    fn model(
        &mut self,
        name: &'a str,
        named: &'a NamedModel,
        mut positions: FxHashMap<EntityId, Vec<Position>>,
    ) {
        let (model, settings, iri) =
            (&*named.model, &self.register.settings, item_iri(self.iris.0, name));
        let (groups, mut members) = groups::of(model, !self.words[2].is_empty());
        let storeys = Words::for_storeys(&self.words[1], settings);
        let [items, zones, types] = [0, 2, 3].map(|at| Words::for_names(&self.words[at], settings));
        let (narrowing, any, mut classes) = (NARROWING.map(term), term("Any"), BTreeMap::new());
        let mut nodes = Vec::new();
        // The last group has what is named by GlobalId and is no built element.
        for (at, group) in groups.iter().map(Some).chain([None]).enumerate() {
            let node = NamedNode::new_unchecked(format!(
                "{}/{at}",
                item_iri(&format!("{}/", super::facts_iri(self.iris)), name)
            ));
            let mut words: [Vec<&str>; 4] =
                [items.naming(name).collect(), Vec::new(), Vec::new(), Vec::new()];
            let mut kinds = [None, None];
            if let Some(group) = group {
                self.graph.add(&node, rdf::TYPE, &term("Group"));
                words[1].extend(group.storeys.iter().flat_map(|id| storeys.of(model, *id)));
                words[2].extend(group.zones.iter().flat_map(|id| zones.of(model, *id)));
                let of_class = || groups::class_words(model, group.class, &self.words[3], settings);
                words[3].extend(classes.entry(group.class).or_insert_with(of_class).iter());
                words[3].extend(group.type_object.iter().flat_map(|id| types.of(model, *id)));
                let storey = group.storeys.first().and_then(|id| model.label(*id));
                let storey = storey.map(|name| format!(" on {name}")).unwrap_or_default();
                let type_name = group.type_object.and_then(|id| model.label(id));
                kinds = [
                    type_name.map(|name| format!("the type {name}{storey}")),
                    Some(format!("the class {}{storey}", group.class)),
                ];
            }
            for ((words, predicate), known) in words.iter().zip(&narrowing).zip(&mut self.known) {
                self.graph.add(&node, predicate, &any);
                words.iter().for_each(|word| self.graph.add(&node, predicate, text(word)));
                known.extend(words.iter().map(|word| (*word).to_owned()));
            }
            nodes.push((node, Arc::new(kinds)));
        }
        let versions = || self.register.plans.values().map(|plan| plan.current());
        let wanted: FxHashSet<_> =
            versions().flat_map(|v| &v.global_ids).map(String::as_str).collect();
        let by_id: FxHashMap<_, _> = model
            .objects()
            .filter(|(id, _)| wanted.contains(id))
            .map(|(global_id, id)| (id, global_id))
            .collect();
        let built: FxHashSet<_> = members.iter().map(|(id, _)| *id).collect();
        members.extend(by_id.keys().filter(|id| !built.contains(id)).map(|id| (*id, groups.len())));
        let mut padded = FxHashMap::<&str, BTreeSet<&String>>::default();
        for position in
            versions().flat_map(|v| &v.positions).filter(|p| p.len() > 1 && p.starts_with('0'))
        {
            padded.entry(position.trim_start_matches('0')).or_default().insert(position);
        }
        let [in_group, has_position, has_global_id] =
            ["inGroup", "hasPosition", "hasGlobalId"].map(term);
        for (id, group) in members.into_iter().filter(|(id, _)| model.global_id(*id).is_some()) {
            let node = NamedNode::new_unchecked([&iri, "/", named.names.get(id)].concat());
            let mut all = Vec::new();
            for position in positions.remove(&id).unwrap_or_default() {
                let others = padded
                    .get(position.text.trim_start_matches('0'))
                    .filter(|_| position.is_integer);
                all.push(position.text.clone());
                all.extend(others.into_iter().flatten().map(|other| (*other).clone()));
            }
            self.graph.add(&node, &in_group, &nodes[group].0);
            all.iter().for_each(|position| self.graph.add(&node, &has_position, text(position)));
            by_id
                .get(&id)
                .iter()
                .for_each(|global_id| self.graph.add(&node, &has_global_id, text(global_id)));
            let element =
                Element { model: name, named, id, positions: all, kinds: nodes[group].1.clone() };
            self.elements.insert(node.into_string(), element);
        }
    }
}
