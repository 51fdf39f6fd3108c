//! What an ontology demands, looked up in its triples.

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{LiteralRef, Term};
use rustc_hash::FxHashSet;

use crate::check::validate::local_name;
use crate::graph::ifcowl::{OWL, RDF, RDFS, XSD};
use crate::model::syntax::rdf::{Graph, TermId};

/// All ids are those of the ontology's graph.
#[derive(Clone, Copy)]
pub struct Axioms<'a>(pub &'a Graph);

#[derive(Default)]
pub struct Property {
    /// The property itself, and all that it is a subproperty of.
    pub lineage: Vec<TermId>,
    pub domains: Vec<TermId>,
    pub ranges: Vec<TermId>,
    pub takes_literals: Option<bool>,
    pub is_functional: bool,
}

/// What follows from having certain classes.
#[derive(Default)]
pub struct Profile {
    /// The classes and all their superclasses.
    pub classes: FxHashSet<TermId>,
    pub restrictions: Vec<Restriction>,
    /// Unions that the classes lie under without being in any member.
    pub open_unions: Vec<TermId>,
    pub disjoint: Option<[TermId; 2]>,
}

pub struct Restriction {
    pub property: TermId,
    pub inverse: Option<TermId>,
    pub demand: Demand,
}

pub enum Demand {
    Only(TermId),
    Value(TermId),
    /// The least and the most values, of a class or of any.
    Count(usize, Option<usize>, Option<TermId>),
}

/// Whether the IRI is one of RDF, RDFS, OWL or XSD, which no ontology has to declare.
pub fn is_built_in(iri: &str) -> bool {
    [RDF, RDFS, OWL, XSD].iter().any(|namespace| iri.starts_with(namespace))
}

impl<'a> Axioms<'a> {
    pub fn owl(self, subject: TermId, local: &str) -> impl Iterator<Item = TermId> + use<'a> {
        self.0.objects(subject, &[OWL, local].concat())
    }

    /// The members of a union, intersection or enumeration.
    pub fn operands(self, class: TermId, operator: &str) -> Option<Vec<TermId>> {
        self.0.list(self.owl(class, operator).next()?)
    }

    pub fn types(self, term: TermId) -> impl Iterator<Item = TermId> + use<'a> {
        self.0.objects(term, rdf::TYPE.as_str())
    }

    fn has_type(self, term: TermId, local: &str) -> bool {
        self.types(term).any(|class| self.0.iri(class).is_some_and(|iri| local_name(iri) == local))
    }

    /// The terms that are declared as classes, or used as such.
    pub fn classes(self) -> FxHashSet<TermId> {
        let mut classes = FxHashSet::default();
        for (&[subject, _, object], triple) in self.0.rows().iter().zip(self.0.triples()) {
            let kind = || self.0.iri(object).filter(|iri| is_built_in(iri)).map(local_name);
            match triple.predicate {
                rdfs::SUB_CLASS_OF => classes.extend([subject, object]),
                rdfs::DOMAIN | rdfs::RANGE => classes.extend([object]),
                rdf::TYPE if matches!(kind(), Some("Class" | "Datatype")) => {
                    classes.extend([subject])
                }
                _ => {}
            }
        }
        classes
    }

    /// `None` if the term is no property.
    pub fn property(self, term: TermId) -> Option<Property> {
        let lineage = closure([term], |id| self.0.objects(id, rdfs::SUB_PROPERTY_OF.as_str()));
        let all = |predicate: &str| -> Vec<_> {
            lineage.iter().flat_map(|id| self.0.objects(*id, predicate)).collect()
        };
        let (domains, ranges) = (all(rdfs::DOMAIN.as_str()), all(rdfs::RANGE.as_str()));
        let mut kinds = self.types(term).filter_map(|class| self.0.iri(class));
        let is_declared = kinds.any(|kind| kind.ends_with("Property"));
        let takes_literals = match self.has_type(term, "DatatypeProperty") {
            true => Some(true),
            false => self.has_type(term, "ObjectProperty").then_some(false),
        };
        let is_functional = lineage.iter().any(|id| self.has_type(*id, "FunctionalProperty"));
        (is_declared || lineage.len() + domains.len() + ranges.len() > 1).then_some(Property {
            lineage,
            domains,
            ranges,
            takes_literals,
            is_functional,
        })
    }

    pub fn profile(self, types: &[TermId]) -> Profile {
        let all = closure(types.iter().copied(), |class| {
            let parents = self.0.objects(class, rdfs::SUB_CLASS_OF.as_str());
            let parts = self.operands(class, "intersectionOf").into_iter().flatten();
            parents.chain(self.owl(class, "equivalentClass")).chain(parts)
        });
        let classes: FxHashSet<_> = all.iter().copied().collect();
        let is_open = |class: &TermId| {
            let members = self.operands(*class, "unionOf");
            members.is_some_and(|members| !members.iter().any(|member| classes.contains(member)))
        };
        let excluded = |class: &TermId| {
            Some([*class, self.owl(*class, "disjointWith").find(|other| classes.contains(other))?])
        };
        Profile {
            restrictions: all.iter().flat_map(|class| self.restrictions(*class)).collect(),
            open_unions: all.iter().copied().filter(is_open).collect(),
            disjoint: all.iter().find_map(excluded),
            classes,
        }
    }

    fn restrictions(self, class: TermId) -> Vec<Restriction> {
        let one = |local| self.owl(class, local).next();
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
        let of = one("onClass").or(one("onDataRange"));
        let demands = [
            one("allValuesFrom").map(Demand::Only),
            one("hasValue").map(Demand::Value),
            one("someValuesFrom").map(|class| Demand::Count(1, None, Some(class))),
            least.or(most).map(|_| Demand::Count(least.unwrap_or(0), most, of)),
        ];
        let inverse = self.owl(property, "inverseOf").next().or_else(|| {
            let stated = self.0.find_iri(&[OWL, "inverseOf"].concat())?;
            Some(self.0.rows().iter().find(|row| row[1..] == [stated, property])?[0])
        });
        demands
            .into_iter()
            .flatten()
            .map(|demand| Restriction { property, inverse, demand })
            .collect()
    }

    /// A class as a message names it.
    pub fn spell(self, class: TermId) -> String {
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

/// The starting points and all that `next` leads to, each once.
fn closure<I: Iterator<Item = TermId>>(
    start: impl IntoIterator<Item = TermId>,
    next: impl Fn(TermId) -> I,
) -> Vec<TermId> {
    let (mut all, mut at): (Vec<_>, _) = (start.into_iter().collect(), 0);
    let mut seen: FxHashSet<_> = all.iter().copied().collect();
    while let Some(&term) = all.get(at) {
        all.extend(next(term).filter(|found| seen.insert(*found)));
        at += 1;
    }
    all
}

/// The least and the most of an XSD integer type.
fn integer_bounds(datatype: &str) -> Option<(i128, i128)> {
    let signed = |bits: u32| (-1 << (bits - 1), (1 << (bits - 1)) - 1);
    Some(match datatype.strip_prefix(XSD)? {
        "integer" => (i128::MIN, i128::MAX),
        "nonNegativeInteger" => (0, i128::MAX),
        "positiveInteger" => (1, i128::MAX),
        "nonPositiveInteger" => (i128::MIN, 0),
        "negativeInteger" => (i128::MIN, -1),
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "unsignedLong" => (0, u64::MAX.into()),
        "unsignedInt" => (0, u32::MAX.into()),
        _ => return None,
    })
}

/// Whether the literal is a well-formed value of the datatype.
pub fn is_of_datatype(literal: LiteralRef, datatype: &str) -> bool {
    let (own, text) = (literal.datatype(), literal.value().trim());
    if let Some((least, most)) = integer_bounds(own.as_str()) {
        let within = |(least, most)| text.parse().is_ok_and(|n: i128| least <= n && n <= most);
        let is_wider = [xsd::DECIMAL, rdfs::LITERAL].iter().any(|wider| wider.as_str() == datatype);
        return within((least, most)) && (is_wider || integer_bounds(datatype).is_some_and(within));
    }
    let is_well_formed = match own {
        xsd::DOUBLE | xsd::FLOAT | xsd::DECIMAL => text.parse::<f64>().is_ok(),
        xsd::BOOLEAN => matches!(text, "true" | "false" | "1" | "0"),
        xsd::DATE | xsd::DATE_TIME => is_date(text, own == xsd::DATE_TIME),
        xsd::HEX_BINARY => hex::decode(text).is_ok(),
        _ => true,
    };
    is_well_formed && [own, rdfs::LITERAL].iter().any(|known| known.as_str() == datatype)
}

/// Whether the text starts with a day of the calendar, and has a time exactly if it should.
fn is_date(text: &str, with_time: bool) -> bool {
    let Some((day, rest)) = text.trim_start_matches('-').split_at_checked(10) else { return false };
    day.parse::<jiff::civil::Date>().is_ok() && rest.starts_with('T') == with_time
}
