//! The ontology that is checked, together with its imports.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxigraph::model::{Literal, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::built_in::{expand, is_built_in, split};
use crate::graph::inference::show_term;
use crate::model::syntax::rdf::{Graph, TermId};

pub type Row = [TermId; 3];

const CLASS_KINDS: &str = "owl:Class rdfs:Class rdfs:Datatype owl:DeprecatedClass";
const PROPERTY_KINDS: &str = "rdf:Property owl:ObjectProperty owl:DatatypeProperty \
    owl:AnnotationProperty owl:FunctionalProperty owl:InverseFunctionalProperty \
    owl:TransitiveProperty owl:SymmetricProperty owl:AsymmetricProperty owl:ReflexiveProperty \
    owl:IrreflexiveProperty owl:DeprecatedProperty";

pub struct Ontology<'a> {
    /// The file's own triples.
    pub own: &'a Graph,
    /// Those with the imported ones. A term of `own` has the same id here.
    pub all: Graph,
    /// The named classes and properties that any of the graphs declares.
    pub classes: BTreeSet<TermId>,
    pub properties: BTreeSet<TermId>,
    pub deprecated: FxHashSet<TermId>,
    /// The namespaces that the file defines, and those that it or an import defines.
    own_namespaces: BTreeSet<String>,
    known_namespaces: BTreeSet<String>,
    /// For each blank node of the file: a subject that has it as an object.
    parents: FxHashMap<TermId, TermId>,
}

/// Whether a graph declares a class or a property, or puts one into a hierarchy.
pub fn is_ontology(graph: &Graph) -> bool {
    !declared(graph, CLASS_KINDS).is_empty()
        || !declared(graph, PROPERTY_KINDS).is_empty()
        || rows_with(graph, "rdfs:subClassOf rdfs:subPropertyOf").next().is_some()
}

/// The ids of those of the prefixed names, separated by spaces, that the graph has.
pub fn ids(graph: &Graph, names: &str) -> Vec<TermId> {
    names.split_whitespace().filter_map(|name| graph.find_iri(&expand(name)?)).collect()
}

/// The triples with one of these predicates.
pub fn rows_with<'g>(graph: &'g Graph, predicates: &str) -> impl Iterator<Item = Row> + use<'g> {
    let predicates = ids(graph, predicates);
    graph.rows().iter().copied().filter(move |row| predicates.contains(&row[1]))
}

/// The named terms that have one of these types.
pub fn declared(graph: &Graph, kinds: &str) -> BTreeSet<TermId> {
    let kinds = ids(graph, kinds);
    let declarations = rows_with(graph, "rdf:type").filter(|row| kinds.contains(&row[2]));
    declarations.map(|row| row[0]).filter(|term| graph.iri(*term).is_some()).collect()
}

/// The namespaces that a graph defines. It may also declare terms that it borrows from others.
///
/// They are those of its declared terms that lie under its IRI or that it calls its preferred one.
/// Failing that, it is the namespace that has most of its terms.
fn defined_namespaces(graph: &Graph) -> BTreeSet<String> {
    let mut counts = BTreeMap::<&str, usize>::new();
    for term in declared(graph, CLASS_KINDS).union(&declared(graph, PROPERTY_KINDS)) {
        if let Some(iri) = graph.iri(*term).filter(|iri| !is_built_in(iri)) {
            *counts.entry(split(iri).0).or_default() += 1;
        }
    }
    let preferred = rows_with(graph, "vann:preferredNamespaceUri").map(|row| row[2]);
    let roots: Vec<&str> = (declared(graph, "owl:Ontology").into_iter().chain(preferred))
        .filter_map(|term| match graph.term(term) {
            Term::Literal(literal) => Some(literal.value()),
            _ => graph.iri(term),
        })
        .map(|root| root.trim_end_matches(['#', '/', ':']))
        .collect();
    let is_under = |namespace: &str, root: &str| {
        namespace.strip_prefix(root).is_some_and(|rest| rest.starts_with(['#', '/', ':']))
    };
    let mut namespaces: Vec<&str> = counts.keys().copied().collect();
    namespaces.retain(|namespace| roots.iter().any(|root| is_under(namespace, root)));
    if namespaces.is_empty() {
        namespaces.extend(counts.iter().max_by_key(|(_, count)| **count).map(|(name, _)| *name));
    }
    namespaces.into_iter().map(str::to_owned).collect()
}

impl<'a> Ontology<'a> {
    pub fn new(own: &'a Graph, imported: &[Arc<Graph>]) -> Self {
        let graphs: Vec<&Graph> =
            [own].into_iter().chain(imported.iter().map(Arc::as_ref)).collect();
        let all = Graph::merged(&graphs);
        let is_true = |term| matches!(all.term(term), Term::Literal(literal) if matches!(literal.value(), "true" | "1"));
        let deprecated = (rows_with(&all, "owl:deprecated").filter(|row| is_true(row[2])))
            .map(|row| row[0])
            .chain(declared(&all, "owl:DeprecatedClass owl:DeprecatedProperty"))
            .collect();
        let to_blank_nodes = own.rows().iter().filter(|row| own.term(row[2]).is_blank_node());
        Self {
            own,
            classes: declared(&all, CLASS_KINDS),
            properties: declared(&all, PROPERTY_KINDS),
            deprecated,
            own_namespaces: defined_namespaces(own),
            known_namespaces: graphs.into_iter().flat_map(defined_namespaces).collect(),
            parents: to_blank_nodes.map(|row| (row[2], row[0])).collect(),
            all,
        }
    }

    /// The classes and properties that the file defines, without those that it only borrows.
    pub fn own_terms(&self) -> BTreeSet<TermId> {
        let mut terms = declared(self.own, CLASS_KINDS);
        terms.extend(declared(self.own, PROPERTY_KINDS));
        terms.retain(|term| self.is_in(*term, &self.own_namespaces));
        terms
    }

    /// Whether the term's namespace is defined by the file or by one of its imports.
    pub fn is_in_known_namespace(&self, term: TermId) -> bool {
        self.is_in(term, &self.known_namespaces)
    }

    fn is_in(&self, term: TermId, namespaces: &BTreeSet<String>) -> bool {
        self.all.iri(term).is_some_and(|iri| namespaces.contains(split(iri).0))
    }

    /// Whether the file itself has the triple.
    pub fn states(&self, row: Row) -> bool {
        self.own.rows().binary_search(&row).is_ok()
    }

    /// Whether an import has a triple about the term. That counts as a declaration, since it is not
    /// the file's fault if the import gives no type.
    pub fn is_described_by_import(&self, term: TermId) -> bool {
        self.all.rows()[self.all.about(term)].iter().any(|row| !self.states(*row))
    }

    /// The named term in whose description a blank node stands, or else the node itself.
    pub fn owner(&self, node: TermId) -> TermId {
        const MOST_STEPS: usize = 10_000;
        let ancestors = std::iter::successors(Some(node), |node| self.parents.get(node).copied());
        ancestors.take(MOST_STEPS).find(|node| self.all.iri(*node).is_some()).unwrap_or(node)
    }

    /// The objects that any of the graphs has for a subject and one of the predicates.
    pub fn values(&self, subject: TermId, predicates: &[TermId]) -> Vec<TermId> {
        let rows = &self.all.rows()[self.all.about(subject)];
        rows.iter().filter(|row| predicates.contains(&row[1])).map(|row| row[2]).collect()
    }

    pub fn literal(&self, term: TermId) -> Option<&Literal> {
        if let Term::Literal(literal) = self.all.term(term) { Some(literal) } else { None }
    }

    /// A term for a message.
    pub fn show(&self, term: TermId) -> String {
        show_term(self.all.term(term).as_ref())
    }

    /// The first few of some terms, for a message.
    pub fn show_several(&self, terms: &[TermId]) -> String {
        const MOST_SHOWN: usize = 5;
        let shown: Vec<_> = terms.iter().take(MOST_SHOWN).map(|term| self.show(*term)).collect();
        match terms.len() - shown.len() {
            0 => shown.join(", "),
            more => format!("{} and {more} more", shown.join(", ")),
        }
    }
}
