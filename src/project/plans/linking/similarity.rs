//! Builds the graph that the heuristic reads: which elements are similar, and what they are linked
//! to.
//!
//! A *cluster* is the elements of one model and storey that share a position, a type or a class.
//! Each element points to its clusters with `plan:like`.

use std::collections::BTreeSet;

use oxigraph::model::vocab::{rdfs, xsd};
use oxigraph::model::{LiteralRef, NamedNode, NamedNodeRef};
use rustc_hash::FxHashMap;

use super::facts::{Element, LinkingFacts};
use crate::document::item_iri;
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::project::plans::iris::term;
use crate::project::plans::{LinkMethod, LinkStatus, Register};

/// What the elements of a cluster share.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
enum Similarity {
    Position,
    Type,
    Class,
}

impl Similarity {
    /// Returns the factor on the score of a suggestion, as an `xsd:decimal`.
    fn weight(self) -> &'static str {
        match self {
            Self::Position => "1.0",
            Self::Type => "0.6",
            Self::Class => "0.4",
        }
    }
}

#[derive(Eq, Hash, PartialEq)]
struct Cluster<'a> {
    similarity: Similarity,
    model: &'a str,
    /// The position, or the description of the type or class with its storey.
    shared: &'a str,
    /// For a position, the description of the class with its storey. Elsewhere the same position
    /// may mean something else.
    within: Option<&'a str>,
}

impl Cluster<'_> {
    /// Describes what the elements share, for the reason of a suggestion.
    fn label(&self) -> String {
        match self.within {
            Some(class) => format!("the position {} and {class}", self.shared),
            None => self.shared.to_owned(),
        }
    }
}

/// Returns the clusters that an element is in. Only its first position counts.
fn clusters_of<'a>(element: &'a Element) -> impl Iterator<Item = Cluster<'a>> {
    let model = element.model;
    let of_type = element.descriptions.type_and_storey.as_deref();
    let of_class = element.descriptions.class_and_storey.as_deref();
    let cluster = |similarity, shared, within| Cluster { similarity, model, shared, within };
    let clusters = [
        of_type.map(|shared| cluster(Similarity::Type, shared, None)),
        of_class.map(|shared| cluster(Similarity::Class, shared, None)),
        element.positions.first().map(|shared| cluster(Similarity::Position, shared, of_class)),
    ];
    clusters.into_iter().flatten()
}

/// The plans to which one element has accepted links.
#[derive(Default)]
struct LinkedPlans<'a> {
    /// Their types. The empty text stands for a plan without one.
    types: BTreeSet<&'a str>,
    /// The numbers of those that count as evidence for similar elements.
    confirmed: Vec<&'a str>,
}

/// Returns the linked plans of each element, by the element's IRI.
fn linked_plans<'a>(
    facts: &LinkingFacts,
    register: &'a Register,
) -> FxHashMap<String, LinkedPlans<'a>> {
    let mut by_element = FxHashMap::<String, LinkedPlans>::default();
    for (key, link) in &register.links {
        if link.status != LinkStatus::Accepted {
            continue;
        }
        let plans = by_element.entry(facts.iris.element(key).into_string()).or_default();
        plans.types.insert(register.type_of_plan(&key.plan).unwrap_or_default());
        // A link by structure is itself inferred, and an error in it must not spread.
        if link.decided || link.method != LinkMethod::Structure {
            plans.confirmed.push(&key.plan);
        }
    }
    by_element
}

/// Describes the clusters from which a suggestion can follow, with the plans of their elements.
pub fn graph(facts: &LinkingFacts, register: &Register) -> Graph {
    let linked = linked_plans(facts, register);
    let no_plans = LinkedPlans::default();
    let mut clusters = FxHashMap::<Cluster, Vec<_>>::default();
    for (iri, element) in &facts.elements {
        let plans = linked.get(iri).unwrap_or(&no_plans);
        for cluster in clusters_of(element) {
            clusters.entry(cluster).or_default().push((iri, plans));
        }
    }
    // Where all members have plans of the same types, there is nothing to suggest.
    clusters.retain(|_, members| {
        let (_, first) = members[0];
        members.iter().any(|(_, plans)| plans.types != first.types)
    });

    let mut graph = GraphBuilder::default();
    let [like, confirmed_on, has_type] = ["like", "confirmedOn", "hasPlanOfType"].map(term);
    let prefix = format!("{}/@like/", super::facts_iri(facts.iris));
    for (cluster, members) in clusters {
        let label = cluster.label();
        let node =
            NamedNode::new_unchecked(item_iri(&prefix, &format!("{}/{label}", cluster.model)));
        let weight = LiteralRef::new_typed_literal(cluster.similarity.weight(), xsd::DECIMAL);
        graph.add(&node, rdfs::LABEL, LiteralRef::new_simple_literal(&label));
        graph.add(&node, &term("weight"), weight);
        for (iri, plans) in members {
            let element = NamedNodeRef::new_unchecked(iri);
            graph.add(element, &like, &node);
            for plan_type in &plans.types {
                graph.add(element, &has_type, LiteralRef::new_simple_literal(plan_type));
            }
            for number in &plans.confirmed {
                graph.add(element, &confirmed_on, &facts.iris.plan(number));
            }
        }
    }
    graph.finish()
}
