//! The graphs of a container: one for its index file and linksets, and one for each part.
//!
//! They are named and tied together as an import into an empty repository does it, so that a query
//! gives the same rows on the file as on the import.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use oxigraph::model::vocab::rdfs;
use oxigraph::model::{NamedNode, NamedNodeRef, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::container::Container;
use super::container::elements::{ElementFinder, Lookup, identifier_text};
use super::container::reading::{ends_by_document, iri_segment};
use super::container::statements::{Node, Statements};
use super::container::vocabulary::*;
use super::payload::{Part, Payload};
use super::{Content, LONE_CONTAINER_NAME, item_iri};
use crate::graph::ifcowl::ModelGraph;
use crate::graph::sparql::Source;
use crate::model::identity::{BlankNodes, NamedModel};
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::support::error::Result;
use crate::support::text::{count, excerpt, local_name};
use crate::support::warning::{WarningKind, Warnings};

/// A part with its graph.
pub struct PartGraph {
    pub part: Part,
    pub iri: String,
    pub source: Source,
}

/// What the graph of the index file and linksets has beside their statements.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Additions {
    /// For a query or a conversion: the ties to parts and elements, and the standard's hierarchy.
    Ties,
    /// For shapes: also `ls:hasLinkElement` for each directed end, as the standard reads its data.
    TiesAndEnds,
    /// For the check against an ontology, which would not know the ties.
    OnlyEnds,
}

impl Payload<'_> {
    /// Returns all graphs of a container that stands alone, that of its index file first. A part
    /// that cannot be read is an error.
    pub fn graphs(
        self,
        base: &str,
        additions: Additions,
        warnings: &mut Warnings,
    ) -> Result<Vec<(NamedNode, Source)>> {
        let container = self.container;
        let parts = self.parts(warnings)?;
        let parts = part_graphs(container, LONE_CONTAINER_NAME, parts, base, |_| false, warnings)?;
        let iri = item_iri(base, LONE_CONTAINER_NAME);
        let index = index_graph(container, &iri, &parts, additions, warnings);
        let mut graphs = vec![(NamedNode::new_unchecked(iri), Source::Graph(index))];
        graphs.extend(
            parts.into_iter().map(|part| (NamedNode::new_unchecked(part.iri), part.source)),
        );
        Ok(graphs)
    }
}

/// Gives each part its graph below `base`. It is named after its file's stem, or if `is_taken` holds
/// for that IRI, after the container too.
pub fn part_graphs(
    container: &Container,
    container_name: &str,
    parts: Vec<Part>,
    base: &str,
    is_taken: impl Fn(&str) -> bool,
    warnings: &mut Warnings,
) -> Result<Vec<PartGraph>> {
    let mut used = BTreeSet::from([item_iri(base, container_name)]);
    let mut graphs = Vec::new();
    for part in parts {
        let stem = Path::new(&part.path).file_stem().unwrap_or_default().to_string_lossy();
        let stated = container.statements.text(&part.nodes[0], term!(icdd "itemName"));
        let preferred =
            stated.unwrap_or(&stem).replace(|c: char| c.is_control() || ":/\\".contains(c), "_");
        let qualified = format!("{container_name}-{preferred}");
        let numbered = (2..).map(|number| format!("{qualified}-{number}"));
        let names = [preferred, qualified.clone()].into_iter().chain(numbered);
        let mut iris = names.map(|name| item_iri(base, &name));
        let iri = iris.find(|iri| !used.contains(iri) && !is_taken(iri)).unwrap_or_default();
        used.insert(iri.clone());
        graphs.push(PartGraph::new(part, iri, warnings)?);
    }
    Ok(graphs)
}

impl PartGraph {
    pub fn new(part: Part, iri: String, warnings: &mut Warnings) -> Result<Self> {
        let document = part.document.with_relative_iris_under(&iri);
        let source = match document.whole_model(warnings)? {
            Some(model) => Source::Model(ModelGraph::new(NamedModel::deferred(model), &iri)),
            None if matches!(document.content, Content::Rdf(..)) => {
                Source::Graph(BlankNodes::scoped(&document.graph(&iri, warnings)?, &iri))
            }
            None => Source::Graph(document.graph(&iri, warnings)?),
        };
        Ok(Self { part, iri, source })
    }
}

/// Returns the graph of the index file and the linksets, whose IRI is `iri`.
///
/// Each property that has an inverse is stated in both directions, whichever the container uses.
pub fn index_graph(
    container: &Container,
    iri: &str,
    parts: &[PartGraph],
    additions: Additions,
    warnings: &mut Warnings,
) -> Arc<Graph> {
    let mut graph =
        Triples { graph: GraphBuilder::default(), scope: crate::support::hash::text(iri) };
    for (subject, property, value) in container.statements.triples() {
        if BOOKKEEPING.contains(&property) {
            // Only Purlin says which element an end names, whatever the container claims.
            graph.add(subject, &format!("{}{}", term!(kept ""), local_name(property)), value);
            continue;
        }
        graph.add(subject, property, value);
        if let Some((inverse, _)) = INVERSES.iter().find(|(_, usual)| *usual == property) {
            graph.add(value, inverse, subject);
        }
        if additions != Additions::Ties && [HAS_FROM_END, HAS_TO_END].contains(&property) {
            graph.add(subject, HAS_END, value);
        }
    }
    if additions != Additions::OnlyEnds {
        graph.add_hierarchy();
        graph.add_files(container, parts);
        graph.add_elements(&container.statements, parts, warnings);
    }
    Arc::new(graph.graph.finish())
}

struct Triples {
    graph: GraphBuilder,
    /// Keeps the blank nodes apart from those of another container.
    scope: u64,
}

impl Triples {
    fn term(&self, node: &Node) -> Term {
        match node {
            Node::Blank(label) => {
                Node::Blank(format!("c{:x}x{label}", self.scope).into()).to_term()
            }
            _ => node.to_term(),
        }
    }

    /// Adds a triple, unless its subject is a literal.
    fn add(&mut self, subject: &Node, property: &str, value: &Node) {
        let property = NamedNodeRef::new_unchecked(property);
        let value = self.term(value);
        match self.term(subject) {
            Term::NamedNode(subject) => self.graph.add(&subject, property, &value),
            Term::BlankNode(subject) => self.graph.add(&subject, property, &value),
            _ => {}
        }
    }

    /// Adds the standard's subclasses, subproperties and inverses.
    fn add_hierarchy(&mut self) {
        for class in CLASSES {
            for parent in class.parents {
                self.add(&Node::iri(class.iri), rdfs::SUB_CLASS_OF.as_str(), &Node::iri(parent));
            }
        }
        for directed in [HAS_FROM_END, HAS_TO_END] {
            self.add(&Node::iri(directed), rdfs::SUB_PROPERTY_OF.as_str(), &Node::iri(HAS_END));
        }
        for (inverse, usual) in INVERSES {
            self.add(&Node::iri(inverse), term!(owl "inverseOf"), &Node::iri(usual));
        }
    }

    /// Ties each document to its file and its graph, and each link to its linkset.
    fn add_files(&mut self, container: &Container, parts: &[PartGraph]) {
        for (node, path) in container.document_files().iter().chain(&container.linksets) {
            self.add(node, term!(icdd "path"), &Node::text(path));
        }
        for PartGraph { part, iri, .. } in parts {
            for node in &part.nodes {
                self.add(node, term!(icdd "path"), &Node::text(&part.path));
                self.add(node, term!(icdd "item"), &Node::iri(iri));
            }
        }
        for (subject, linksets) in &container.stated_in {
            for linkset in linksets {
                self.add(subject, term!(icdd "statedIn"), linkset);
            }
        }
    }

    /// Ties each link end to the element that it names, or marks it as unresolved.
    fn add_elements(
        &mut self,
        statements: &Statements,
        parts: &[PartGraph],
        warnings: &mut Warnings,
    ) {
        let ends = ends_by_document(statements);
        for PartGraph { part, source, .. } in parts {
            let Source::Model(model) = source else { continue };
            let elements = ElementFinder::of(&model.named.model);
            let mut missing = Vec::new();
            for end in part.nodes.iter().filter_map(|node| ends.get(node)).flatten() {
                let lookup = elements.find(statements, end);
                if let Some(id) = lookup.and_then(Lookup::entity) {
                    let element = format!("{}{}", model.prefix, model.named.names.get(id));
                    self.add(end, term!(icdd "element"), &Node::iri(element));
                } else if lookup == Some(Lookup::Missing) {
                    self.add(end, term!(icdd "unresolved"), &Node::true_literal());
                    missing.push(identifier_text(statements, end));
                }
            }
            if let Some(first) = missing.first() {
                let ends = count(missing.len(), "link end");
                let message = format!("it has no element for {ends}, such as {}", excerpt(first));
                warnings.push_about(&part.document.file, WarningKind::Notice, message);
            }
        }
    }
}

/// The IRIs that the containers of a dataset use for their own things.
///
/// Tools reuse IRIs from one delivery to the next. In one dataset that would give a link the ends
/// of its namesake, so the later container's things get new IRIs.
#[derive(Default)]
pub struct UsedIris {
    /// The graphs whose IRIs are not collected yet. That is put off until a second container comes.
    pending: Vec<Arc<Graph>>,
    iris: FxHashSet<String>,
}

impl UsedIris {
    /// Renames what the graphs of one container share with earlier containers, and returns how many
    /// IRIs that were. The first graph is that of its index file, whose IRI is `iri`.
    pub fn keep_apart(&mut self, iri: &str, graphs: &mut [&mut Arc<Graph>]) -> usize {
        for graph in std::mem::take(&mut self.pending) {
            self.iris.extend(individuals(&graph).into_iter().map(str::to_owned));
        }
        let mut new_iris = FxHashMap::default();
        for graph in graphs.iter().filter(|_| !self.iris.is_empty()) {
            for old in individuals(graph).into_iter().filter(|old| self.iris.contains(*old)) {
                new_iris.insert(old.to_owned(), format!("{iri}/{}", iri_segment(old)));
            }
        }
        for (position, graph) in graphs.iter_mut().enumerate() {
            if !new_iris.is_empty() {
                **graph = Arc::new(renamed(graph, &new_iris, position == 0));
            }
            self.pending.push(Arc::clone(graph));
        }
        new_iris.len()
    }
}

/// Returns the IRIs of the things that a graph describes, or that its links are made of. Classes and
/// properties are not among them, since containers must share those.
fn individuals(graph: &Graph) -> Vec<&str> {
    let is_a = graph.find_iri(TYPE);
    let structure =
        [HAS_END, HAS_FROM_END, HAS_TO_END, term!(ls "hasDocument"), term!(ls "hasIdentifier")];
    let structure = structure.map(|property| graph.find_iri(property));
    let of_terms = [rdfs::SUB_CLASS_OF, rdfs::SUB_PROPERTY_OF, rdfs::DOMAIN, rdfs::RANGE]
        .map(NamedNodeRef::as_str);
    let of_terms: Vec<_> = of_terms
        .into_iter()
        .chain([term!(owl "inverseOf")])
        .filter_map(|iri| graph.find_iri(iri))
        .collect();
    let declares_term = |class| {
        graph.iri(class).is_some_and(|iri| {
            iri.starts_with("http://www.w3.org/")
                && (iri.ends_with("Class") || iri.ends_with("Property"))
        })
    };
    let mut described = FxHashSet::default();
    let mut terms = FxHashSet::default();
    for &[subject, property, value] in graph.rows() {
        described.insert(subject);
        terms.insert(property);
        if Some(property) == is_a {
            terms.insert(value);
            terms.extend(declares_term(value).then_some(subject));
        } else if of_terms.contains(&property) {
            terms.extend([subject, value]);
        } else if structure.contains(&Some(property)) {
            described.insert(value);
        }
    }
    described.difference(&terms).filter_map(|id| graph.iri(*id)).collect()
}

/// Returns a graph with new IRIs. With `records_old`, it also says what each was before.
fn renamed(graph: &Graph, new_iris: &FxHashMap<String, String>, records_old: bool) -> Graph {
    let new = |id| graph.iri(id).and_then(|iri| new_iris.get(iri)).map(NamedNode::new_unchecked);
    let mut result = GraphBuilder::default();
    for (&[subject, _, value], mut triple) in graph.rows().iter().zip(graph.triples()) {
        let new_subject = new(subject);
        let new_value = new(value);
        if let Some(node) = &new_subject {
            triple.subject = node.into();
        }
        if let Some(node) = &new_value {
            triple.object = node.into();
        }
        result.insert(triple);
    }
    if records_old {
        let property = NamedNodeRef::new_unchecked(term!(prov "specializationOf"));
        for (old, new) in new_iris.iter().collect::<BTreeSet<_>>() {
            result.add(
                NamedNodeRef::new_unchecked(new),
                property,
                NamedNodeRef::new_unchecked(old),
            );
        }
    }
    result.finish()
}
