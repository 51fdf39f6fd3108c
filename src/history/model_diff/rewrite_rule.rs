//! A delta as a double push-out rule, after Esser, Vilgertshofer and Borrmann.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::Delta;
use super::shown::scalar;
use crate::model::entities::{EntityId, PerEntity, ReferenceIndex, Role, Section, Value};
use crate::model::identity::NamedModel;

/// Nodes are known by the names that their IRIs end in.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct RewriteRule {
    attribute_changes: Vec<AttributeChange>,
    /// The left side of the rule, less what both sides have.
    removed: Subgraph,
    inserted: Subgraph,
}

#[derive(Serialize)]
struct AttributeChange {
    node: Located,
    attribute: String,
    old: Json,
    new: Json,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Subgraph {
    /// The nodes that go or come, and the edges among them.
    push_out: PushOut,
    /// The nodes that stay and that the glue attaches to.
    context: Vec<Located>,
    /// The edges that go or come with at least one end in the context.
    glue: Vec<Edge>,
}

#[derive(Default, Serialize)]
struct PushOut {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

#[derive(Serialize)]
struct Node {
    id: String,
    class: String,
    role: &'static str,
    attributes: serde_json::Map<String, Json>,
}

/// A node that stays, and how to find it in the old version.
#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct Located {
    id: String,
    class: String,
    /// That of the nearest node above that has one. Null if there is none.
    global_id: Option<String>,
    path: Vec<String>,
}

#[derive(Clone, Eq, Ord, PartialEq, PartialOrd, Serialize)]
struct Edge {
    from: String,
    attribute: String,
    /// Positions in lists, counted from 1. Empty for a single reference or a member of a set.
    index: Vec<usize>,
    to: String,
}

impl RewriteRule {
    /// `old` is the whole version that the delta starts from, unless it creates the model.
    pub fn new(old: &NamedModel, delta: &Delta) -> Self {
        let (parts, paths) = ([&delta.before, &delta.after], Paths::new(old));
        let mut rule = Self::default();
        let mut edges = [Vec::new(), Vec::new()];
        for (name, ids) in delta.records() {
            let nodes = [0, 1].map(|side| ids[side].map(|id| node(parts[side], id)));
            let [before, after] = [0, 1]
                .map(|side| ids[side].map(|id| edges_of(parts[side], id)).unwrap_or_default());
            edges[0].extend(before.difference(&after).cloned());
            edges[1].extend(after.difference(&before).cloned());
            match nodes {
                [Some(before), Some(after)] => rule.compare(&paths.locate(name), before, after),
                [before, after] => {
                    rule.removed.push_out.nodes.extend(before);
                    rule.inserted.push_out.nodes.extend(after);
                }
            }
        }
        for (side, edges) in [&mut rule.removed, &mut rule.inserted].into_iter().zip(edges) {
            let inside: BTreeSet<_> = side.push_out.nodes.iter().map(|node| &node.id).collect();
            let is_inner = |edge: &Edge| inside.contains(&edge.from) && inside.contains(&edge.to);
            (side.push_out.edges, side.glue) = edges.into_iter().partition(is_inner);
            let ends = side.glue.iter().flat_map(|edge| [&edge.from, &edge.to]);
            let context: BTreeSet<_> = ends.filter(|end| !inside.contains(end)).collect();
            side.context = context.into_iter().map(|name| paths.locate(name)).collect();
        }
        rule
    }

    fn compare(&mut self, located: &Located, before: Node, after: Node) {
        let mut values = BTreeMap::<String, [Json; 2]>::new();
        for (side, node) in [before, after].into_iter().enumerate() {
            for (attribute, value) in
                node.attributes.into_iter().chain([("(class)".into(), json!(node.class))])
            {
                values.entry(attribute).or_default()[side] = value;
            }
        }
        let changed = values.into_iter().filter(|(_, [old, new])| old != new);
        let change = |(attribute, [old, new]): (String, [Json; 2])| AttributeChange {
            node: located.clone(),
            attribute,
            old,
            new,
        };
        self.attribute_changes.extend(changed.map(change));
    }
}

fn node(named: &NamedModel, id: EntityId) -> Node {
    let model = &named.model;
    let attribute = |(position, value)| Some((model.attribute_name(id, position), data(value)?));
    Node {
        id: named.names.get(id).to_owned(),
        class: model.class(id).name().to_owned(),
        role: match model.role(id) {
            _ if model.section_of(id) == Section::Header => "header",
            Role::Object | Role::Definition => "primary",
            Role::Relationship => "connection",
            Role::Resource => "secondary",
        },
        attributes: model.values(id).enumerate().filter_map(attribute).collect(),
    }
}

/// A value without its references, which are edges. `None` if nothing is left.
fn data(value: Value) -> Option<Json> {
    match value {
        Value::Unset | Value::Reference(_) => None,
        Value::Typed(name, inner) => {
            Some(json!({ "type": name.name(), "value": data(inner.get()) }))
        }
        Value::List(members) | Value::Set(members) => {
            let mut items: Vec<_> =
                members.map(|member| data(member).unwrap_or_default()).collect();
            if matches!(value, Value::Set(_)) {
                items.retain(|item| !item.is_null());
                items.sort_by_cached_key(Json::to_string);
            }
            (value.references().next().is_none() || !items.iter().all(Json::is_null))
                .then(|| items.into())
        }
        simple => Some(scalar(simple)),
    }
}

fn for_each_edge(value: Value, index: &mut Vec<usize>, found: &mut impl FnMut(&[usize], EntityId)) {
    match value.plain() {
        Value::Reference(target) => found(index, target),
        Value::Set(members) => members.for_each(|member| for_each_edge(member, index, found)),
        Value::List(members) => {
            for (member, position) in members.zip(1..) {
                index.push(position);
                for_each_edge(member, index, found);
                index.pop();
            }
        }
        _ => {}
    }
}

fn edges_of(named: &NamedModel, id: EntityId) -> BTreeSet<Edge> {
    let mut edges = BTreeSet::new();
    for (position, value) in named.model.values(id).enumerate() {
        for_each_edge(value, &mut Vec::new(), &mut |index, target| {
            let [from, to] = [id, target].map(|id| named.names.get(id).to_owned());
            edges.insert(Edge {
                from,
                attribute: named.model.attribute_name(id, position),
                index: index.to_vec(),
                to,
            });
        });
    }
    edges
}

/// For each entity the last step of a shortest path from an entity with a GlobalId.
struct Paths<'a> {
    named: &'a NamedModel,
    steps: PerEntity<Option<(EntityId, u16)>>,
}

impl<'a> Paths<'a> {
    /// A path is cut after this many steps.
    const LONGEST: usize = 64;

    fn new(named: &'a NamedModel) -> Self {
        let (model, links) = (&named.model, ReferenceIndex::new(&named.model));
        let mut queue: Vec<_> = model.ids().filter(|id| model.global_id(*id).is_some()).collect();
        queue.sort_by_key(|id| (model.role(*id) != Role::Object, named.names.get(*id)));
        let (mut steps, mut next) = (PerEntity::new(model, None), 0);
        while let Some(&id) = queue.get(next) {
            next += 1;
            let mut below = links.from(id).to_vec();
            below.sort_by_key(|link| (link.attribute, named.names.get(link.other)));
            for link in below.into_iter().filter(|link| model.global_id(link.other).is_none()) {
                if steps[link.other].is_none() {
                    steps[link.other] = Some((id, link.attribute));
                    queue.push(link.other);
                }
            }
        }
        Self { named, steps }
    }

    fn locate(&self, name: &str) -> Located {
        let model = &self.named.model;
        let own = self.named.names.find(name);
        let (mut top, mut path) = (own, Vec::new());
        while let Some((id, (parent, position))) = top.and_then(|id| Some((id, self.steps[id]?))) {
            let mut step = model.attribute_name(parent, position.into());
            let mut place = None;
            for_each_edge(
                model.value(parent, position.into()),
                &mut Vec::new(),
                &mut |index, target| {
                    place = place.take().or((target == id).then(|| index.to_vec()));
                },
            );
            step.extend(place.into_iter().flatten().map(|position| format!("[{position}]")));
            path.insert(0, step);
            top = Some(parent).filter(|_| path.len() < Self::LONGEST);
        }
        Located {
            id: name.to_owned(),
            class: own.map(|id| model.class(id).name().to_owned()).unwrap_or_default(),
            global_id: top.and_then(|id| model.global_id(id)).map(str::to_owned),
            path,
        }
    }
}
