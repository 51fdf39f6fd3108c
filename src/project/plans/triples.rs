//! Converts the register to and from a graph in the vocabulary of `ontologies/plan.ttl`.

use std::collections::BTreeSet;

use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{Literal, LiteralRef, NamedNode, NamedNodeRef};

use super::iris::{Iris, child_iri, term};
use super::register::{LinkKey, LinkState, Register};
use super::{LinkStatus, Plan, PlanFile, PlanSettings, PlanVersion};
use crate::graph::sparql::PLAN;
use crate::history::repo::Blob;
use crate::model::syntax::rdf::{Graph, GraphBuilder, Properties, TermId};
use crate::support::error::{Error, Result};

impl PlanVersion {
    /// Returns the fields with one text, each with the local name of its property. They are mutable so
    /// that reading and writing can share this table.
    fn text_properties(&mut self) -> [(&'static str, &mut Option<String>); 5] {
        [
            ("title", &mut self.title),
            ("type", &mut self.plan_type),
            ("editor", &mut self.editor),
            ("approval", &mut self.approval),
            ("approver", &mut self.approver),
        ]
    }

    /// Returns the fields with several texts, each with the local name of its property.
    fn list_properties(&mut self) -> [(&'static str, &mut BTreeSet<String>); 8] {
        [
            ("model", &mut self.models),
            ("storey", &mut self.storeys),
            ("zone", &mut self.zones),
            ("elementType", &mut self.element_types),
            ("position", &mut self.positions),
            ("globalId", &mut self.global_ids),
            ("detail", &mut self.details),
            ("guessed", &mut self.guessed),
        ]
    }
}

fn text(value: &str) -> LiteralRef<'_> {
    LiteralRef::new_simple_literal(value)
}

impl Register {
    /// Returns the whole register as a graph, with IRIs under a repository's base.
    pub fn to_graph(&self, base: &str) -> Graph {
        let mut graph = GraphBuilder::default();
        self.describe_plans(Iris(base), &mut graph);
        describe_links(&self.links, Iris(base), &mut graph);
        graph.finish()
    }

    /// Adds the settings and the plans to a graph, but not the links.
    pub fn describe_plans(&self, iris: Iris, graph: &mut GraphBuilder) {
        let root = iris.register();
        graph.add(&root, rdf::TYPE, &term("Register"));
        if let Some(key) = &self.settings.key {
            graph.add(&root, &term("key"), text(key));
        }
        for name in &self.settings.position_properties {
            graph.add(&root, &term("positionProperty"), text(name));
        }
        for alias in &self.settings.aliases {
            graph.add(&root, &term("alias"), text(alias));
        }
        for mapping in &self.settings.columns {
            graph.add(&root, &term("column"), text(mapping));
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
                if let Some(earlier) = &earlier {
                    graph.add(&own, &term("supersedes"), earlier);
                }
                earlier = Some(own);
            }
        }
    }

    /// Reads a register from the `plan:` properties of a graph. It relies on neither `rdf:type` nor
    /// the form of the nodes' IRIs.
    pub fn from_graph(graph: &Graph) -> Result<Self> {
        let reader = Properties::new(graph, ("plan", PLAN), "the plan register");
        let all_texts =
            |local| reader.subjects(local).flat_map(|node| reader.texts(node, local)).collect();
        let key = match reader.subjects("key").next() {
            Some(node) => reader.text(node, "key")?,
            None => None,
        };
        let settings = PlanSettings {
            key,
            position_properties: all_texts("positionProperty"),
            aliases: all_texts("alias"),
            columns: all_texts("column"),
        };
        let mut register = Self { settings, ..Self::default() };
        for node in reader.subjects("number") {
            let plan = read_plan(&reader, node)?;
            if register.plans.insert(plan.number.clone(), plan).is_some() {
                return Err(reader.fault(node, "has the number of another plan"));
            }
        }
        let links = reader.subjects("plan").map(|node| read_link(&reader, node));
        register.links = links.filter_map(Result::transpose).collect::<Result<_>>()?;
        Ok(register)
    }
}

/// Adds a version with its files and fields to a graph, and returns its IRI.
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
    for (local, value) in version.text_properties() {
        if let Some(value) = value {
            graph.add(&node, &term(local), text(value));
        }
    }
    for (local, values) in version.list_properties() {
        let predicate = term(local);
        for value in values.iter() {
            graph.add(&node, &predicate, text(value));
        }
    }
    if let Some(date) = &version.date {
        graph.add(&node, &term("date"), LiteralRef::new_typed_literal(date, xsd::DATE));
    }
    for file in &version.files {
        let own = iris.file(number, &version.index, file);
        graph.add(&node, &term("file"), &own);
        graph.add(&own, &term("location"), text(&file.location));
        if let Some(page) = file.page {
            graph.add(&own, &term("page"), &Literal::from(i64::from(page)));
        }
        if let Some(blob) = file.checksum.as_deref().and_then(Blob::from_checksum) {
            graph.add(&own, &term("content"), &blob.iri());
        }
    }
    for (name, value) in &version.fields {
        let own = child_iri(node.as_str(), "field/", name);
        graph.add(&node, &term("field"), &own);
        graph.add(&own, &term("name"), text(name));
        graph.add(&own, &term("value"), text(value));
    }
    node
}

/// Adds a node for each link to a graph.
fn describe_links<'a>(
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
        if let Some(score) = &link.score {
            graph.add(&node, &term("score"), &Literal::from(*score));
        }
        if let Some(reason) = &link.reason {
            graph.add(&node, &term("reason"), text(reason));
        }
    }
}

fn read_plan(reader: &Properties, node: TermId) -> Result<Plan> {
    let version_nodes: Vec<_> = reader.objects(node, "version").collect();
    // The length of the `plan:supersedes` chain from a version. The bound ends a cyclic chain.
    let depth = |version: TermId| {
        let earlier = |later: &TermId| reader.objects(*later, "supersedes").next();
        std::iter::successors(Some(version), earlier).take(version_nodes.len()).count()
    };
    let mut versions = Vec::new();
    for &version_node in &version_nodes {
        versions.push((depth(version_node), read_version(reader, version_node)?));
    }
    versions.sort_by(|(a_depth, a), (b_depth, b)| (a_depth, &a.index).cmp(&(b_depth, &b.index)));
    let is_chain = versions.iter().zip(1..).all(|((depth, _), expected)| *depth == expected);

    let mut plan = Plan {
        number: reader.required(node, "number")?,
        from_model: reader.is_true(node, "fromModel"),
        versions: Vec::new(),
    };
    for (_, version) in versions {
        if is_chain {
            plan.versions.push(version);
        } else {
            // After a merge, two versions may supersede the same one. Their indexes then decide.
            plan.insert(version);
        }
    }
    if plan.versions.is_empty() {
        return Err(reader.fault(node, "has no plan:version"));
    }
    Ok(plan)
}

fn read_version(reader: &Properties, node: TermId) -> Result<PlanVersion> {
    let mut version = PlanVersion {
        index: reader.required(node, "index")?,
        date: reader.text(node, "date")?,
        arrived_stale: reader.is_true(node, "stale"),
        ..PlanVersion::default()
    };
    for (local, value) in version.text_properties() {
        *value = reader.text(node, local)?;
    }
    for (local, values) in version.list_properties() {
        values.extend(reader.texts(node, local));
    }
    for file in reader.objects(node, "file") {
        let blob = reader.text(file, "content")?.and_then(|iri| Blob::from_iri(&iri));
        let location = reader.required(file, "location")?;
        let page = reader.text(file, "page")?.and_then(|page| page.parse().ok());
        version.files.push(PlanFile { location, checksum: blob.map(Blob::checksum), page });
    }
    version.files.sort();
    for field in reader.objects(node, "field") {
        version.fields.insert(reader.required(field, "name")?, reader.required(field, "value")?);
    }
    Ok(version)
}

/// Reads a link. Returns `None` if its plan is not in the register.
fn read_link(reader: &Properties, node: TermId) -> Result<Option<(LinkKey, LinkState)>> {
    let Some(plan_node) = reader.objects(node, "plan").next() else { return Ok(None) };
    let Some(plan) = reader.text(plan_node, "number")? else { return Ok(None) };
    let global_id = reader.required(node, "globalId")?;
    let iri = reader.required(node, "element")?;
    NamedNodeRef::new(&iri).map_err(|error| {
        reader.fault(node, "has a plan:element that is no IRI").with_cause(error)
    })?;
    let element = iri.rsplit('/').next().unwrap_or_default().to_owned();
    let unknown_word = |error: Error| reader.fault(node, &format!("has a value where {error}"));
    let status = reader.required(node, "status")?.parse().map_err(unknown_word)?;
    let link = LinkState {
        global_id,
        method: reader.required(node, "method")?.parse().map_err(unknown_word)?,
        status: if status == LinkStatus::Orphan { LinkStatus::Accepted } else { status },
        decided: reader.is_true(node, "decided"),
        score: reader.text(node, "score")?.and_then(|score| score.parse().ok()),
        reason: reader.text(node, "reason")?,
    };
    let model = reader.required(node, "model")?;
    Ok(Some((LinkKey { plan, model, element }, link)))
}
