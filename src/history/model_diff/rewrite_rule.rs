//! Expresses a delta as a double push-out graph rewriting rule, after Esser, Vilgertshofer and
//! Borrmann.
//!
//! Each entity is a node, and each reference is an edge. The rule removes one subgraph, inserts
//! another, and changes attributes of nodes that stay. The types here are the JSON of the format
//! `dpo`.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::Delta;
use super::display::scalar_as_json;
use crate::model::entities::{EntityId, PerEntity, ReferenceIndex, Role, Section, Value};
use crate::model::identity::NamedModel;

/// A rule that turns the old version into the new one. A node's id is the name of its entity.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct RewriteRule {
    pub attribute_changes: Vec<AttributeChange>,
    /// What only the left side of the rule has.
    pub removed: Subgraph,
    /// What only the right side has.
    pub inserted: Subgraph,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct AttributeChange {
    pub node: LocatedNode,
    pub attribute: String,
    pub old: Json,
    pub new: Json,
}

/// What a rule removes, or what it inserts.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Subgraph {
    /// The nodes that are removed or inserted, and the edges among them.
    pub push_out: PushOut,
    /// The nodes that stay and that the glue attaches to.
    pub context: Vec<LocatedNode>,
    /// The removed or inserted edges that have at least one end in the context.
    pub glue: Vec<Edge>,
}

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct PushOut {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Node {
    pub id: String,
    pub class: String,
    pub role: String,
    pub attributes: serde_json::Map<String, Json>,
}

/// A node that stays, and how to find it in the old version.
#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct LocatedNode {
    pub id: String,
    pub class: String,
    /// The GlobalId of the node, or else of the nearest node that leads to it. Null if there is
    /// none.
    pub global_id: Option<String>,
    /// The attributes that lead from the node with that GlobalId to this one.
    pub path: Vec<String>,
}

#[derive(Clone, Eq, Ord, PartialEq, PartialOrd, Deserialize, Serialize)]
pub struct Edge {
    pub from: String,
    pub attribute: String,
    /// Positions in lists, counted from 1. Empty for a single reference or a member of a set.
    pub index: Vec<usize>,
    pub to: String,
}

impl RewriteRule {
    /// Makes the rule for a delta. `old` is the whole version that the delta starts from, unless
    /// the delta creates the model.
    pub fn new(old: &NamedModel, delta: &Delta) -> Self {
        let paths = ShortestPaths::new(old);
        let mut rule = Self::default();
        let mut removed_edges = Vec::new();
        let mut inserted_edges = Vec::new();
        for (name, [old_id, new_id]) in delta.records() {
            let old_edges = old_id.map(|id| edges_of(&delta.before, id)).unwrap_or_default();
            let new_edges = new_id.map(|id| edges_of(&delta.after, id)).unwrap_or_default();
            removed_edges.extend(old_edges.difference(&new_edges).cloned());
            inserted_edges.extend(new_edges.difference(&old_edges).cloned());
            let old_node = old_id.map(|id| node(&delta.before, id));
            let new_node = new_id.map(|id| node(&delta.after, id));
            match (old_node, new_node) {
                (Some(before), Some(after)) => {
                    rule.add_attribute_changes(&paths.locate(name), before, after)
                }
                (Some(before), None) => rule.removed.push_out.nodes.push(before),
                (None, Some(after)) => rule.inserted.push_out.nodes.push(after),
                (None, None) => {}
            }
        }
        rule.removed.set_edges(removed_edges, &paths);
        rule.inserted.set_edges(inserted_edges, &paths);
        rule
    }

    /// Returns a checksum of the rule, and how many bytes it takes.
    pub fn checksum_and_size(&self) -> (u64, usize) {
        let text = serde_json::to_vec_pretty(self).unwrap_or_default();
        (xxhash_rust::xxh3::xxh3_64(&text), text.len())
    }

    /// Returns the rule that undoes this one. Its paths are still those of the old version.
    pub fn reversed(mut self) -> Self {
        std::mem::swap(&mut self.removed, &mut self.inserted);
        for change in &mut self.attribute_changes {
            std::mem::swap(&mut change.old, &mut change.new);
        }
        self
    }

    /// Adds the attributes in which two versions of a node differ. The class counts as one.
    fn add_attribute_changes(&mut self, located: &LocatedNode, before: Node, after: Node) {
        let mut values = BTreeMap::<String, [Json; 2]>::new();
        for (side, node) in [before, after].into_iter().enumerate() {
            let class = ("(class)".into(), json!(node.class));
            for (attribute, value) in node.attributes.into_iter().chain([class]) {
                values.entry(attribute).or_default()[side] = value;
            }
        }
        for (attribute, [old, new]) in values {
            if old != new {
                let node = located.clone();
                self.attribute_changes.push(AttributeChange { node, attribute, old, new });
            }
        }
    }
}

impl Subgraph {
    /// Divides the edges into the push-out's and the glue, and derives the context from the glue.
    /// The nodes must have been added.
    fn set_edges(&mut self, edges: Vec<Edge>, paths: &ShortestPaths) {
        let inside: BTreeSet<_> = self.push_out.nodes.iter().map(|node| &node.id).collect();
        let is_inner = |edge: &Edge| inside.contains(&edge.from) && inside.contains(&edge.to);
        (self.push_out.edges, self.glue) = edges.into_iter().partition(is_inner);
        let ends = self.glue.iter().flat_map(|edge| [&edge.from, &edge.to]);
        let context: BTreeSet<_> = ends.filter(|end| !inside.contains(end)).collect();
        self.context = context.into_iter().map(|name| paths.locate(name)).collect();
    }
}

fn node(named: &NamedModel, id: EntityId) -> Node {
    let model = &named.model;
    let attribute =
        |(position, value)| Some((model.attribute_name(id, position), attribute_data(value)?));
    Node {
        id: named.names.get(id).to_owned(),
        class: model.class(id).name().to_owned(),
        role: match model.role(id) {
            _ if model.section_of(id) == Section::Header => "header",
            Role::Object | Role::Definition => "primary",
            Role::Relationship => "connection",
            Role::Resource => "secondary",
        }
        .to_owned(),
        attributes: model.values(id).enumerate().filter_map(attribute).collect(),
    }
}

/// Returns a value without its references, since those are edges, or `None` if nothing is left.
pub fn attribute_data(value: Value) -> Option<Json> {
    match value {
        Value::Unset | Value::Reference(_) => None,
        Value::Typed(name, inner) => {
            Some(json!({ "type": name.name(), "value": attribute_data(inner.get()) }))
        }
        Value::List(members) | Value::Set(members) => {
            let mut items: Vec<_> =
                members.map(|member| attribute_data(member).unwrap_or_default()).collect();
            if matches!(value, Value::Set(_)) {
                items.retain(|item| !item.is_null());
                items.sort_by_cached_key(Json::to_string);
            }
            let has_only_references =
                value.references().next().is_some() && items.iter().all(Json::is_null);
            if has_only_references { None } else { Some(items.into()) }
        }
        simple => Some(scalar_as_json(simple)),
    }
}

/// Calls `found` for each reference in a value, with its positions in the lists around it.
fn for_each_edge(
    value: Value,
    positions: &mut Vec<usize>,
    found: &mut impl FnMut(&[usize], EntityId),
) {
    match value.plain() {
        Value::Reference(target) => found(positions, target),
        Value::Set(members) => {
            for member in members {
                for_each_edge(member, positions, found);
            }
        }
        Value::List(members) => {
            for (member, position) in members.zip(1..) {
                positions.push(position);
                for_each_edge(member, positions, found);
                positions.pop();
            }
        }
        _ => {}
    }
}

fn edges_of(named: &NamedModel, id: EntityId) -> BTreeSet<Edge> {
    let mut edges = BTreeSet::new();
    for (position, value) in named.model.values(id).enumerate() {
        for_each_edge(value, &mut Vec::new(), &mut |positions, target| {
            let [from, to] = [id, target].map(|id| named.names.get(id).to_owned());
            edges.insert(Edge {
                from,
                attribute: named.model.attribute_name(id, position),
                index: positions.to_vec(),
                to,
            });
        });
    }
    edges
}

/// A shortest path to each entity from one with a GlobalId, found by breadth-first search.
struct ShortestPaths<'a> {
    named: &'a NamedModel,
    last_steps: PerEntity<Option<Step>>,
}

/// The reference by which a path arrives at an entity.
#[derive(Clone, Copy)]
struct Step {
    from: EntityId,
    attribute: u16,
}

impl<'a> ShortestPaths<'a> {
    /// A path is cut after this many steps.
    const MAX_STEPS: usize = 64;

    fn new(named: &'a NamedModel) -> Self {
        let model = &named.model;
        let references = ReferenceIndex::new(model);
        // Among paths of one length, those from objects win, and then names decide.
        let mut queue: Vec<_> = model.ids().filter(|id| model.global_id(*id).is_some()).collect();
        queue.sort_by_key(|id| (model.role(*id) != Role::Object, named.names.get(*id)));
        let mut last_steps = PerEntity::new(model, None);
        let mut next = 0;
        while let Some(&id) = queue.get(next) {
            next += 1;
            let mut targets = references.from(id).to_vec();
            targets.sort_by_key(|target| (target.attribute, named.names.get(target.other)));
            for target in targets {
                if model.global_id(target.other).is_none() && last_steps[target.other].is_none() {
                    last_steps[target.other] = Some(Step { from: id, attribute: target.attribute });
                    queue.push(target.other);
                }
            }
        }
        Self { named, last_steps }
    }

    /// Returns the node with this name, and the path that leads to it.
    fn locate(&self, name: &str) -> LocatedNode {
        let model = &self.named.model;
        let entity = self.named.names.find(name);
        let mut start = entity;
        let mut path = Vec::new();
        while let Some(id) = start
            && let Some(step) = self.last_steps[id]
        {
            path.insert(0, self.format_step(step, id));
            start = (path.len() < Self::MAX_STEPS).then_some(step.from);
        }
        LocatedNode {
            id: name.to_owned(),
            class: entity.map(|id| model.class(id).name().to_owned()).unwrap_or_default(),
            global_id: start.and_then(|id| model.global_id(id)).map(str::to_owned),
            path,
        }
    }

    /// Returns a step's attribute, with the first position of `to` in its lists: `Points[2]`.
    fn format_step(&self, step: Step, to: EntityId) -> String {
        let model = &self.named.model;
        let value = model.value(step.from, step.attribute.into());
        let mut first_positions = None;
        for_each_edge(value, &mut Vec::new(), &mut |positions, target| {
            if target == to && first_positions.is_none() {
                first_positions = Some(positions.to_vec());
            }
        });
        let mut text = model.attribute_name(step.from, step.attribute.into());
        text.extend(first_positions.into_iter().flatten().map(|position| format!("[{position}]")));
        text
    }
}
