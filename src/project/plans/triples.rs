//! The register as a graph, in the terms of `ontologies/plan.ttl`.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{Literal, LiteralRef, NamedNode, NamedNodeRef};

use super::register::{LinkKey, LinkState, Register};
use super::{LinkStatus, Plan, PlanFile, PlanSettings, PlanVersion};
use crate::document::item_iri;
use crate::graph::sparql::PLAN;
use crate::history::repo::Blob;
use crate::model::syntax::rdf::{Graph, GraphBuilder, Properties, TermId};
use crate::support::error::{Error, Result};

/// The name of the register's item.
pub const ITEM: &str = "plans";

pub fn term(local: &str) -> NamedNode {
    NamedNode::new_unchecked([PLAN, local].concat())
}

/// The IRIs of a register in the repository with this base.
#[derive(Clone, Copy)]
pub struct Iris<'a>(pub &'a str);

fn under(parent: &str, folder: &str, name: &str) -> NamedNode {
    // An empty or dotted segment would vanish when the IRI is resolved.
    let tilde = if name.bytes().all(|byte| byte == b'.') { "~" } else { "" };
    NamedNode::new_unchecked(item_iri(&[parent, "/", folder, tilde].concat(), name))
}

impl Iris<'_> {
    pub fn register(self) -> NamedNode {
        NamedNode::new_unchecked(item_iri(self.0, ITEM))
    }

    pub fn plan(self, number: &str) -> NamedNode {
        under(self.register().as_str(), "", number)
    }

    pub fn version(self, number: &str, index: &str) -> NamedNode {
        under(self.plan(number).as_str(), "index/", index)
    }

    pub fn file(self, number: &str, index: &str, file: &PlanFile) -> NamedNode {
        under(self.version(number, index).as_str(), "file/", file.name())
    }

    pub fn link(self, key: &LinkKey) -> NamedNode {
        let model = under(self.plan(&key.plan).as_str(), "link/", &key.model);
        NamedNode::new_unchecked([model.as_str(), "/", &key.element].concat())
    }

    pub fn element(self, key: &LinkKey) -> NamedNode {
        NamedNode::new_unchecked([&item_iri(self.0, &key.model), "/", &key.element].concat())
    }
}

impl PlanVersion {
    fn texts(&mut self) -> [(&'static str, &mut Option<String>); 3] {
        [("title", &mut self.title), ("type", &mut self.plan_type), ("editor", &mut self.editor)]
    }

    /// What it shows, by the property that says so.
    pub(super) fn lists(&mut self) -> [(&'static str, &mut BTreeSet<String>); 6] {
        [
            ("model", &mut self.models),
            ("storey", &mut self.storeys),
            ("zone", &mut self.zones),
            ("elementType", &mut self.element_types),
            ("position", &mut self.positions),
            ("globalId", &mut self.global_ids),
        ]
    }
}

fn text(value: &str) -> LiteralRef<'_> {
    LiteralRef::new_simple_literal(value)
}

impl Register {
    pub fn to_graph(&self, base: &str) -> Graph {
        let mut graph = GraphBuilder::default();
        self.describe_plans(Iris(base), &mut graph);
        describe_links(&self.links, Iris(base), &mut graph);
        graph.finish()
    }

    /// The settings and the plans, without the links.
    pub fn describe_plans(&self, iris: Iris, graph: &mut GraphBuilder) {
        let (root, settings) = (iris.register(), &self.settings);
        graph.add(&root, rdf::TYPE, &term("Register"));
        let key = settings.key.iter().map(|key| ("key", key));
        let properties = settings.position_properties.iter().map(|name| ("positionProperty", name));
        for (local, value) in
            key.chain(properties).chain(settings.aliases.iter().map(|a| ("alias", a)))
        {
            graph.add(&root, &term(local), text(value));
        }
        for plan in self.plans.values() {
            let node = iris.plan(&plan.number);
            graph.add(&node, rdf::TYPE, &term("Plan"));
            graph.add(&node, &term("number"), text(&plan.number));
            if plan.from_model {
                graph.add(&node, &term("fromModel"), &Literal::from(true));
            }
            let mut earlier = None;
            for version in &plan.versions {
                let own = describe_version(&plan.number, version.clone(), iris, graph);
                graph.add(&node, &term("version"), &own);
                earlier.iter().for_each(|earlier| graph.add(&own, &term("supersedes"), earlier));
                earlier = Some(own);
            }
        }
    }

    /// Reads the `plan:` properties of a graph. It goes by neither classes nor the form of IRIs.
    pub fn from_graph(graph: &Graph) -> Result<Self> {
        let (reader, mut register) =
            (Properties::new(graph, ("plan", PLAN), "the plan register"), Self::default());
        let all =
            |local| reader.subjects(local).flat_map(|node| reader.texts(node, local)).collect();
        register.settings = PlanSettings {
            key: reader.subjects("key").next().map_or(Ok(None), |node| reader.text(node, "key"))?,
            position_properties: all("positionProperty"),
            aliases: all("alias"),
        };
        for node in reader.subjects("number") {
            let plan = reader.plan(node)?;
            if register.plans.insert(plan.number.clone(), plan).is_some() {
                return Err(reader.fault(node, "has the number of another plan"));
            }
        }
        let links = reader.subjects("plan").map(|node| reader.link(node));
        register.links = links.filter_map(Result::transpose).collect::<Result<_>>()?;
        Ok(register)
    }
}

fn describe_version(
    number: &str,
    mut version: PlanVersion,
    iris: Iris,
    graph: &mut GraphBuilder,
) -> NamedNode {
    let node = iris.version(number, &version.index);
    graph.add(&node, rdf::TYPE, &term("Version"));
    graph.add(&node, &term("index"), text(&version.index));
    if version.arrived_stale {
        graph.add(&node, &term("stale"), &Literal::from(true));
    }
    for (local, value) in version.texts() {
        value.iter().for_each(|value| graph.add(&node, &term(local), text(value)));
    }
    for (local, values) in version.lists() {
        let predicate = term(local);
        values.iter().for_each(|value| graph.add(&node, &predicate, text(value)));
    }
    if let Some(date) = &version.date {
        graph.add(&node, &term("date"), LiteralRef::new_typed_literal(date, xsd::DATE));
    }
    for file in &version.files {
        let own = iris.file(number, &version.index, file);
        graph.add(&node, &term("file"), &own);
        graph.add(&own, &term("location"), text(&file.location));
        if let Some(blob) = file.checksum.as_deref().and_then(Blob::from_checksum) {
            graph.add(&own, &term("content"), &blob.iri());
        }
    }
    for (name, value) in &version.fields {
        let own = under(node.as_str(), "field/", name);
        graph.add(&node, &term("field"), &own);
        graph.add(&own, &term("name"), text(name));
        graph.add(&own, &term("value"), text(value));
    }
    node
}

pub fn describe_links<'a>(
    links: impl IntoIterator<Item = (&'a LinkKey, &'a LinkState)>,
    iris: Iris,
    graph: &mut GraphBuilder,
) {
    let [plan, element, model, global_id, method, status] =
        ["plan", "element", "model", "globalId", "method", "status"].map(term);
    for (key, link) in links {
        let node = iris.link(key);
        graph.add(&node, &plan, &iris.plan(&key.plan));
        graph.add(&node, &element, &iris.element(key));
        graph.add(&node, &model, text(&key.model));
        graph.add(&node, &global_id, text(&link.global_id));
        graph.add(&node, &method, text(link.method.name()));
        graph.add(&node, &status, text(link.status.name()));
        if link.decided {
            graph.add(&node, &term("decided"), &Literal::from(true));
        }
        link.score
            .iter()
            .for_each(|score| graph.add(&node, &term("score"), &Literal::from(*score)));
        link.reason.iter().for_each(|reason| graph.add(&node, &term("reason"), text(reason)));
    }
}

impl Properties<'_> {
    fn plan(&self, node: TermId) -> Result<Plan> {
        let nodes: Vec<_> = self.objects(node, "version").collect();
        let depth = |version: TermId| {
            let earlier = |later: &TermId| self.objects(*later, "supersedes").next();
            std::iter::successors(Some(version), earlier).take(nodes.len()).count()
        };
        let mut versions: Vec<_> =
            nodes.iter().map(|id| Ok((depth(*id), self.version(*id)?))).collect::<Result<_>>()?;
        versions.sort_by(|a, b| (a.0, &a.1.index).cmp(&(b.0, &b.1.index)));
        let is_chain = versions.iter().zip(1..).all(|((depth, _), expected)| *depth == expected);
        let (number, from_model) =
            (self.required(node, "number")?, self.is_true(node, "fromModel"));
        let mut plan = Plan { number, from_model, versions: Vec::new() };
        for (_, version) in versions {
            // After a merge, two indexes may supersede the same one.
            if is_chain { plan.versions.push(version) } else { _ = plan.insert(version) }
        }
        plan.versions.first().ok_or_else(|| self.fault(node, "has no plan:version"))?;
        Ok(plan)
    }

    fn version(&self, node: TermId) -> Result<PlanVersion> {
        let (index, date) = (self.required(node, "index")?, self.text(node, "date")?);
        let arrived_stale = self.is_true(node, "stale");
        let mut version = PlanVersion { index, date, arrived_stale, ..PlanVersion::default() };
        for (local, value) in version.texts() {
            *value = self.text(node, local)?;
        }
        for (local, values) in version.lists() {
            values.extend(self.texts(node, local));
        }
        for file in self.objects(node, "file") {
            let blob = self.text(file, "content")?.and_then(|iri| Blob::from_iri(&iri));
            let location = self.required(file, "location")?;
            version.files.push(PlanFile { location, checksum: blob.map(Blob::checksum) });
        }
        version.files.sort();
        let field = |id| Ok((self.required(id, "name")?, self.required(id, "value")?));
        version.fields =
            self.objects(node, "field").map(field).collect::<Result<BTreeMap<_, _>>>()?;
        Ok(version)
    }

    /// `None` if its plan is not in the register.
    fn link(&self, node: TermId) -> Result<Option<(LinkKey, LinkState)>> {
        let number = self.objects(node, "plan").next().map(|plan| self.text(plan, "number"));
        let Some(plan) = number.transpose()?.flatten() else { return Ok(None) };
        let (global_id, iri) = (self.required(node, "globalId")?, self.required(node, "element")?);
        let element = iri.rsplit('/').next().unwrap_or_default();
        NamedNodeRef::new(&iri)
            .map_err(|_| self.fault(node, "has a plan:element that is no IRI"))?;
        let unknown = |error: Error| self.fault(node, &format!("has a value where {error}"));
        let status = self.required(node, "status")?.parse().map_err(unknown)?;
        let link = LinkState {
            global_id,
            method: self.required(node, "method")?.parse().map_err(unknown)?,
            status: if status == LinkStatus::Orphan { LinkStatus::Accepted } else { status },
            decided: self.is_true(node, "decided"),
            score: self.text(node, "score")?.and_then(|score| score.parse().ok()),
            reason: self.text(node, "reason")?,
        };
        let model = self.required(node, "model")?;
        Ok(Some((LinkKey { plan, model, element: element.to_owned() }, link)))
    }
}
