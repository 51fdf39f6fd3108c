//! What an ontology demands, looked up in its triples.

use oxigraph::model::Term;
use oxigraph::model::vocab::{rdf, rdfs};
use rustc_hash::FxHashSet;

use crate::check::validate::local_name;
use crate::graph::ifcowl::{OWL, RDF, RDFS, XSD};
use crate::model::syntax::rdf::{Graph, TermId};

/// An ontology's graph, read as axioms. All ids in this module are those of that graph.
#[derive(Clone, Copy)]
pub struct Axioms<'a>(pub &'a Graph);

/// What the ontology demands of a property, including what it inherits from its superproperties.
#[derive(Default)]
pub struct Property {
    /// The property itself, and all that it is a subproperty of.
    pub superproperties: Vec<TermId>,
    pub domains: Vec<TermId>,
    pub ranges: Vec<TermId>,
    /// True for a datatype property, false for an object property, and `None` if it is neither.
    pub takes_literals: Option<bool>,
    pub is_functional: bool,
}

/// What follows for a node from having a certain set of classes.
#[derive(Default)]
pub struct ClassProfile {
    /// The classes and all their superclasses.
    pub classes: FxHashSet<TermId>,
    pub restrictions: Vec<Restriction>,
    /// The unions among `classes` of which no member is among them.
    pub open_unions: Vec<TermId>,
    /// Two of `classes` that are declared disjoint, if there are any.
    pub disjoint: Option<[TermId; 2]>,
}

/// One demand of an `owl:Restriction`.
pub struct Restriction {
    pub property: TermId,
    /// The inverse of the property. Its triples count as values too, read backwards.
    pub inverse: Option<TermId>,
    pub demand: Demand,
}

pub enum Demand {
    /// `owl:allValuesFrom`, with the class.
    AllValuesFrom(TermId),
    /// `owl:hasValue`, with the value.
    HasValue(TermId),
    /// A cardinality or `owl:someValuesFrom`. With a class, only values of that class count.
    Count { least: usize, most: Option<usize>, class: Option<TermId> },
}

/// Whether the IRI is one of RDF, RDFS, OWL or XSD, which no ontology has to declare.
pub fn is_built_in(iri: &str) -> bool {
    [RDF, RDFS, OWL, XSD].iter().any(|namespace| iri.starts_with(namespace))
}

impl<'a> Axioms<'a> {
    /// Returns a subject's values for the OWL property with this local name.
    pub fn owl_values(
        self,
        subject: TermId,
        local: &str,
    ) -> impl Iterator<Item = TermId> + use<'a> {
        self.0.objects(subject, &[OWL, local].concat())
    }

    /// Returns the members of a union, intersection or enumeration. `operator` is a local name in
    /// OWL, such as `unionOf`.
    pub fn operands(self, class: TermId, operator: &str) -> Option<Vec<TermId>> {
        self.0.list(self.owl_values(class, operator).next()?)
    }

    pub fn types(self, term: TermId) -> impl Iterator<Item = TermId> + use<'a> {
        self.0.objects(term, rdf::TYPE.as_str())
    }

    fn has_type(self, term: TermId, local: &str) -> bool {
        self.types(term).any(|class| self.0.iri(class).is_some_and(|iri| local_name(iri) == local))
    }

    /// Returns the terms that are declared as classes, or used as such.
    pub fn classes(self) -> FxHashSet<TermId> {
        let mut classes = FxHashSet::default();
        for (&[subject, _, object], triple) in self.0.rows().iter().zip(self.0.triples()) {
            let kind = || self.0.iri(object).filter(|iri| is_built_in(iri)).map(local_name);
            match triple.predicate {
                rdfs::SUB_CLASS_OF => classes.extend([subject, object]),
                rdfs::DOMAIN | rdfs::RANGE => {
                    classes.insert(object);
                }
                rdf::TYPE if matches!(kind(), Some("Class" | "Datatype")) => {
                    classes.insert(subject);
                }
                _ => {}
            }
        }
        classes
    }

    /// Returns the demands on a property, or `None` if the term is neither declared as a property
    /// nor has a superproperty, a domain or a range.
    pub fn property(self, term: TermId) -> Option<Property> {
        let superproperties =
            transitive_closure([term], |id| self.0.objects(id, rdfs::SUB_PROPERTY_OF.as_str()));
        let all = |predicate: &str| -> Vec<_> {
            superproperties.iter().flat_map(|id| self.0.objects(*id, predicate)).collect()
        };
        let domains = all(rdfs::DOMAIN.as_str());
        let ranges = all(rdfs::RANGE.as_str());
        let mut kinds = self.types(term).filter_map(|class| self.0.iri(class));
        let is_declared = kinds.any(|kind| kind.ends_with("Property"));
        let has_axioms = superproperties.len() > 1 || !domains.is_empty() || !ranges.is_empty();
        if !is_declared && !has_axioms {
            return None;
        }
        let takes_literals = if self.has_type(term, "DatatypeProperty") {
            Some(true)
        } else if self.has_type(term, "ObjectProperty") {
            Some(false)
        } else {
            None
        };
        let is_functional =
            superproperties.iter().any(|id| self.has_type(*id, "FunctionalProperty"));
        Some(Property { superproperties, domains, ranges, takes_literals, is_functional })
    }

    /// Works out what follows from having these classes, through superclasses, equivalent classes
    /// and the members of intersections.
    pub fn profile(self, types: &[TermId]) -> ClassProfile {
        let all = transitive_closure(types.iter().copied(), |class| {
            let parents = self.0.objects(class, rdfs::SUB_CLASS_OF.as_str());
            let parts = self.operands(class, "intersectionOf").into_iter().flatten();
            parents.chain(self.owl_values(class, "equivalentClass")).chain(parts)
        });
        let classes: FxHashSet<_> = all.iter().copied().collect();
        let is_open = |class: &TermId| {
            let members = self.operands(*class, "unionOf");
            members.is_some_and(|members| !members.iter().any(|member| classes.contains(member)))
        };
        let disjoint_pair = |class: &TermId| {
            let other = self.owl_values(*class, "disjointWith").find(|id| classes.contains(id))?;
            Some([*class, other])
        };
        ClassProfile {
            restrictions: all.iter().flat_map(|class| self.restrictions(*class)).collect(),
            open_unions: all.iter().copied().filter(is_open).collect(),
            disjoint: all.iter().find_map(disjoint_pair),
            classes,
        }
    }

    /// Returns the demands of a class that is an `owl:Restriction`, and none for any other.
    fn restrictions(self, class: TermId) -> Vec<Restriction> {
        let one = |local| self.owl_values(class, local).next();
        let Some(property) = one("onProperty") else { return Vec::new() };
        let number = |names: [&'static str; 2]| {
            names.into_iter().find_map(|name| match self.0.term(one(name)?) {
                Term::Literal(count) => count.value().parse::<usize>().ok(),
                _ => None,
            })
        };
        let exact = number(["cardinality", "qualifiedCardinality"]);
        let least = exact.or(number(["minCardinality", "minQualifiedCardinality"]));
        let most = exact.or(number(["maxCardinality", "maxQualifiedCardinality"]));
        let counted_class = one("onClass").or(one("onDataRange"));
        let demands = [
            one("allValuesFrom").map(Demand::AllValuesFrom),
            one("hasValue").map(Demand::HasValue),
            one("someValuesFrom").map(|class| Demand::Count {
                least: 1,
                most: None,
                class: Some(class),
            }),
            least.or(most).map(|_| Demand::Count {
                least: least.unwrap_or(0),
                most,
                class: counted_class,
            }),
        ];
        let inverse = self.inverse_of(property);
        demands
            .into_iter()
            .flatten()
            .map(|demand| Restriction { property, inverse, demand })
            .collect()
    }

    /// Returns the inverse of a property, whichever of the two states it.
    fn inverse_of(self, property: TermId) -> Option<TermId> {
        if let Some(inverse) = self.owl_values(property, "inverseOf").next() {
            return Some(inverse);
        }
        let inverse_of = self.0.find_iri(&[OWL, "inverseOf"].concat())?;
        let [subject, ..] = self.0.rows().iter().find(|row| row[1..] == [inverse_of, property])?;
        Some(*subject)
    }

    /// Names a class or another term for a message. An anonymous union or enumeration is named by
    /// its members.
    pub fn display_name(self, class: TermId) -> String {
        let name = |term| {
            self.0
                .iri(term)
                .map_or_else(|| self.0.term(term).to_string(), |iri| local_name(iri).into())
        };
        match self.operands(class, "unionOf").or_else(|| self.operands(class, "oneOf")) {
            Some(members) if self.0.iri(class).is_none() => {
                members.into_iter().map(name).collect::<Vec<_>>().join(" or ")
            }
            _ => name(class),
        }
    }
}

/// Returns the starting points and all that `next` leads to, breadth first and each once.
fn transitive_closure<I: Iterator<Item = TermId>>(
    start: impl IntoIterator<Item = TermId>,
    next: impl Fn(TermId) -> I,
) -> Vec<TermId> {
    let mut all: Vec<_> = start.into_iter().collect();
    let mut at = 0;
    let mut seen: FxHashSet<_> = all.iter().copied().collect();
    while let Some(&term) = all.get(at) {
        all.extend(next(term).filter(|found| seen.insert(*found)));
        at += 1;
    }
    all
}
