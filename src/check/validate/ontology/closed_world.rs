//! The data as the ontology sees it: which classes each node is in.

use oxigraph::model::Term;
use oxigraph::model::vocab::{rdf, rdfs};
use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::{Axioms, ClassProfile, Demand, Property, is_built_in};
use crate::check::datatypes::is_of_datatype;
use crate::check::validate::local_name;
use crate::graph::ifcowl::OWL;
use crate::model::syntax::rdf::{Graph, TermId};

/// How deep unions and intersections are followed, which also ends circular ones.
const EXPRESSION_DEPTH: usize = 4;

/// The data together with an ontology. A `node` is an id of the data, and a `class` is one of the
/// ontology unless a comment says otherwise.
pub struct ClosedWorld<'a> {
    pub data: &'a Graph,
    pub axioms: Axioms<'a>,
    /// The data's id for `rdf:type`.
    rdf_type: Option<TermId>,
    /// For each term of the data, the ontology's id for it.
    pub in_ontology: Vec<Option<TermId>>,
    /// For each term of the data, its position in `profiles`. A node of an unknown class has none.
    profile_of: Vec<Option<u32>>,
    /// One profile for each combination of classes that occurs.
    profiles: Vec<ClassProfile>,
    /// The demands on each predicate of the data that the ontology has as a property.
    pub properties: FxHashMap<TermId, Property>,
    /// The subjects that refer to a node, by that node and the ontology's property. It has only the
    /// properties whose inverse is counted by a restriction.
    pub incoming: FxHashMap<[TermId; 2], Vec<TermId>>,
    classes: FxHashSet<TermId>,
    /// The namespaces that the ontology has classes in.
    namespaces: FxHashSet<&'a str>,
}

fn namespace(iri: &str) -> &str {
    &iri[..iri.len() - local_name(iri).len()]
}

impl<'a> ClosedWorld<'a> {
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
        let in_ontology: Vec<_> = (0..data.terms().len() as TermId).map(find).collect();
        let predicates: FxHashSet<_> = data.rows().iter().map(|row| row[1]).collect();
        let property = |term: TermId| Some((term, axioms.property(in_ontology[term as usize]?)?));
        let classes = axioms.classes();
        let mut world = Self {
            data,
            axioms,
            rdf_type: data.find_iri(rdf::TYPE.as_str()),
            properties: predicates.into_iter().filter_map(property).collect(),
            in_ontology,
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
        world.classify();
        world.collect_incoming();
        world
    }

    /// Returns the classes that the data states for a node, as the data's ids.
    pub fn types(&self, node: TermId) -> impl Iterator<Item = TermId> {
        let rows = self.data.rows()[self.data.about(node)].iter();
        rows.filter(|row| Some(row[1]) == self.rdf_type).map(|row| row[2])
    }

    /// Whether a class, given by the data's id, is neither built in nor one of the ontology.
    pub fn is_unknown_class(&self, class: TermId) -> bool {
        !self.data.iri(class).is_some_and(is_built_in)
            && !self.in_ontology[class as usize].is_some_and(|class| self.classes.contains(&class))
    }

    /// Gives each term of the data its profile.
    fn classify(&mut self) {
        let mut by_types = FxHashMap::<_, Option<u32>>::default();
        for node in 0..self.data.terms().len() as TermId {
            // An individual of the ontology also has the classes that are given there.
            let own =
                self.in_ontology[node as usize].filter(|_| !self.data.term(node).is_literal());
            let key = (self.types(node).collect::<Vec<_>>(), own);
            let profile = *by_types.entry(key).or_insert_with_key(|(types, own)| {
                if types.iter().any(|class| self.is_unknown_class(*class)) {
                    return None;
                }
                let stated = types.iter().filter_map(|class| self.in_ontology[*class as usize]);
                let given = own.iter().flat_map(|own| self.axioms.types(*own));
                self.profiles.push(self.axioms.profile(&stated.chain(given).collect::<Vec<_>>()));
                Some(self.profiles.len() as u32 - 1)
            });
            self.profile_of.push(profile);
        }
    }

    /// Fills [`Self::incoming`].
    fn collect_incoming(&mut self) {
        let restrictions = self.profiles.iter().flat_map(|profile| &profile.restrictions);
        let counted = restrictions.filter(|r| !matches!(r.demand, Demand::AllValuesFrom(_)));
        let wanted: FxHashSet<_> = counted.filter_map(|r| r.inverse).collect();
        for &[subject, predicate, object] in self.data.rows() {
            if let Some(property) =
                self.in_ontology[predicate as usize].filter(|p| wanted.contains(p))
            {
                self.incoming.entry([object, property]).or_default().push(subject);
            }
        }
    }

    /// Returns what follows from the classes of a node, or `None` if one of them is unknown.
    pub fn profile(&self, node: TermId) -> Option<&ClassProfile> {
        self.profile_of[node as usize].map(|index| &self.profiles[index as usize])
    }

    /// Whether a node is in a class or a data range. A node of an unknown class is taken to be in
    /// all, so that it is reported only once.
    pub fn is_in(&self, node: TermId, class: TermId) -> bool {
        self.is_in_at_depth(node, class, 0)
    }

    /// Answers [`Self::is_in`] for a class that lies `depth` levels down in a class expression.
    pub fn is_in_at_depth(&self, node: TermId, class: TermId, depth: usize) -> bool {
        let Some(profile) = self.profile(node) else { return true };
        if profile.classes.contains(&class) {
            return true;
        }
        if let Some(iri) = self.axioms.0.iri(class) {
            let term = self.data.term(node);
            if iri == rdfs::RESOURCE.as_str() {
                return true;
            }
            if let Term::Literal(literal) = term
                && is_of_datatype(literal.as_ref(), iri)
            {
                return true;
            }
            if iri.strip_prefix(OWL) == Some("Thing") {
                return !term.is_literal();
            }
            if iri == rdf::LIST.as_str() {
                return self.data.list(node).is_some();
            }
        }
        if depth == EXPRESSION_DEPTH {
            return false;
        }
        let is_in = |class: TermId| self.is_in_at_depth(node, class, depth + 1);
        let operands = |operator| self.axioms.operands(class, operator);
        let own = self.in_ontology[node as usize];
        operands("unionOf").is_some_and(|all| all.into_iter().any(is_in))
            || operands("intersectionOf").is_some_and(|all| all.into_iter().all(is_in))
            || operands("oneOf").is_some_and(|all| own.is_some_and(|own| all.contains(&own)))
            || self.axioms.owl_values(class, "complementOf").any(|other| !is_in(other))
            || self.axioms.owl_values(class, "equivalentClass").any(is_in)
            || self.axioms.owl_values(class, "onDatatype").any(is_in)
            // A restriction in place of a class is not evaluated.
            || self.axioms.owl_values(class, "onProperty").next().is_some()
    }

    /// Whether a node is an IRI in one of the ontology's namespaces that neither the ontology has
    /// nor the data describes, as a mistyped enumeration item is.
    pub fn is_unknown_individual(&self, node: TermId) -> bool {
        self.in_ontology[node as usize].is_none()
            && self.data.about(node).is_empty()
            && self
                .data
                .iri(node)
                .is_some_and(|iri| !is_built_in(iri) && self.namespaces.contains(namespace(iri)))
    }
}
