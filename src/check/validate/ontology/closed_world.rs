//! The data as the ontology sees it: which classes each node is in.

use oxigraph::model::Term;
use oxigraph::model::vocab::{rdf, rdfs};
use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::{Axioms, Demand, Profile, Property, is_built_in, is_of_datatype};
use crate::check::validate::local_name;
use crate::graph::ifcowl::OWL;
use crate::model::syntax::rdf::{Graph, TermId};

/// How deep unions and intersections are followed, which also ends circular ones.
const EXPRESSION_DEPTH: usize = 4;

pub struct World<'a> {
    pub data: &'a Graph,
    pub axioms: Axioms<'a>,
    is_a: Option<TermId>,
    /// By term of the data: the same term in the ontology.
    pub known: Vec<Option<TermId>>,
    /// By term of the data. A node of an unknown class has none, and is not judged further.
    profile_of: Vec<Option<u32>>,
    profiles: Vec<Profile>,
    /// By predicate of the data.
    pub properties: FxHashMap<TermId, Property>,
    /// The subjects by object and property, for the properties whose inverse is restricted.
    pub incoming: FxHashMap<[TermId; 2], Vec<TermId>>,
    classes: FxHashSet<TermId>,
    /// The namespaces that the ontology has classes in.
    namespaces: FxHashSet<&'a str>,
}

fn namespace(iri: &str) -> &str {
    &iri[..iri.len() - local_name(iri).len()]
}

impl<'a> World<'a> {
    pub fn new(
        data: &'a Graph,
        axioms: Axioms<'a>,
        rename: &dyn Fn(&str) -> Option<String>,
    ) -> Self {
        let ontology = axioms.0;
        let find = |term| match data.term(term) {
            Term::BlankNode(_) => None,
            own => {
                ontology.terms().find(own).or_else(|| ontology.find_iri(&rename(data.iri(term)?)?))
            }
        };
        let known: Vec<_> = (0..data.terms().len() as TermId).map(find).collect();
        let predicates: FxHashSet<_> = data.rows().iter().map(|row| row[1]).collect();
        let property = |term: TermId| Some((term, axioms.property(known[term as usize]?)?));
        let classes = axioms.classes();
        let mut this = Self {
            data,
            axioms,
            is_a: data.find_iri(rdf::TYPE.as_str()),
            properties: predicates.into_iter().filter_map(property).collect(),
            known,
            profile_of: Vec::new(),
            profiles: Vec::new(),
            incoming: FxHashMap::default(),
            namespaces: classes
                .iter()
                .filter_map(|class| ontology.iri(*class))
                .map(namespace)
                .collect(),
            classes,
        };
        this.classify();
        this.index_inverses();
        this
    }

    pub fn types(&self, node: TermId) -> impl Iterator<Item = TermId> {
        let rows = self.data.rows()[self.data.about(node)].iter();
        rows.filter(|row| Some(row[1]) == self.is_a).map(|row| row[2])
    }

    pub fn is_unknown_class(&self, class: TermId) -> bool {
        !self.data.iri(class).is_some_and(is_built_in)
            && !self.known[class as usize].is_some_and(|class| self.classes.contains(&class))
    }

    fn classify(&mut self) {
        let mut by_types = FxHashMap::<_, Option<u32>>::default();
        for node in 0..self.data.terms().len() as TermId {
            // An individual of the ontology also has the classes that are given there.
            let own = self.known[node as usize].filter(|_| !self.data.term(node).is_literal());
            let key = (self.types(node).collect::<Vec<_>>(), own);
            let profile = *by_types.entry(key).or_insert_with_key(|(types, own)| {
                if types.iter().any(|class| self.is_unknown_class(*class)) {
                    return None;
                }
                let stated = types.iter().filter_map(|class| self.known[*class as usize]);
                let given = own.iter().flat_map(|own| self.axioms.types(*own));
                self.profiles.push(self.axioms.profile(&stated.chain(given).collect::<Vec<_>>()));
                Some(self.profiles.len() as u32 - 1)
            });
            self.profile_of.push(profile);
        }
    }

    fn index_inverses(&mut self) {
        let restrictions = self.profiles.iter().flat_map(|profile| &profile.restrictions);
        let counted = restrictions.filter(|r| !matches!(r.demand, Demand::Only(_)));
        let wanted: FxHashSet<_> = counted.filter_map(|r| r.inverse).collect();
        for &[subject, predicate, object] in self.data.rows() {
            if let Some(property) = self.known[predicate as usize].filter(|p| wanted.contains(p)) {
                self.incoming.entry([object, property]).or_default().push(subject);
            }
        }
    }

    pub fn profile(&self, node: TermId) -> Option<&Profile> {
        self.profile_of[node as usize].map(|index| &self.profiles[index as usize])
    }

    /// Whether a node of the data is in a class or data range of the ontology.
    pub fn is_in(&self, node: TermId, class: TermId, depth: usize) -> bool {
        let Some(profile) = self.profile(node) else { return true };
        let (term, iri) = (self.data.term(node), self.axioms.0.iri(class));
        if profile.classes.contains(&class) || iri == Some(rdfs::RESOURCE.as_str()) {
            return true;
        }
        match (term, iri) {
            (Term::Literal(literal), Some(iri)) if is_of_datatype(literal.as_ref(), iri) => {
                return true;
            }
            (_, Some(iri)) if iri.strip_prefix(OWL) == Some("Thing") => return !term.is_literal(),
            (_, Some(iri)) if iri == rdf::LIST.as_str() => return self.data.list(node).is_some(),
            _ if depth == EXPRESSION_DEPTH => return false,
            _ => {}
        }
        let is_in = |class: TermId| self.is_in(node, class, depth + 1);
        let operands = |operator| self.axioms.operands(class, operator);
        let own = self.known[node as usize];
        operands("unionOf").is_some_and(|all| all.into_iter().any(is_in))
            || operands("intersectionOf").is_some_and(|all| all.into_iter().all(is_in))
            || operands("oneOf").is_some_and(|all| own.is_some_and(|own| all.contains(&own)))
            || self.axioms.owl(class, "complementOf").any(|other| !is_in(other))
            || self.axioms.owl(class, "equivalentClass").any(is_in)
            || self.axioms.owl(class, "onDatatype").any(is_in)
            // A restriction in place of a class is not evaluated.
            || self.axioms.owl(class, "onProperty").next().is_some()
    }

    pub fn is_unknown_individual(&self, node: TermId) -> bool {
        self.known[node as usize].is_none()
            && self.data.about(node).is_empty()
            && self
                .data
                .iri(node)
                .is_some_and(|iri| !is_built_in(iri) && self.namespaces.contains(namespace(iri)))
    }
}
