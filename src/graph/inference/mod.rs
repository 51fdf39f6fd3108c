//! What follows from a graph under RDFS or OWL 2 RL.
//!
//! `rules` has the rules as text, and `lists` builds those that depend on the members of a list.
//! The [`Reasoner`] applies them to `facts` until nothing new follows, with `join` to match a rule
//! and `literals` to compare values. `justification` traces a contradiction back to stated triples,
//! and `emptiness` finds the classes that can have no members.
//! `closure` runs the reasoner on a dataset, and reads from a model only what the axioms ask for.
//! `misfits` warns of axioms that name terms which the models' schemas lack.

mod closure;
mod emptiness;
mod facts;
mod join;
mod justification;
mod lists;
mod literals;
mod misfits;
mod reasoner;
mod rules;

#[cfg(test)]
mod tests;

pub(crate) use self::closure::{Closure, Instances, closure};
pub(crate) use self::justification::{Justification, show_term};
pub(crate) use self::literals::is_malformed;
pub(crate) use self::misfits::misfits;
pub(crate) use self::reasoner::Reasoner;

/// The rules by which triples follow from others.
///
/// What is true of every term is left out: that it is an `rdfs:Resource`, that it is `owl:sameAs`
/// itself, and that a predicate is an `rdf:Property`.
///
/// ```
/// use purlin::graph::Inference;
/// use purlin::{Dataset, Query, Reader, Warnings};
///
/// let (mut dataset, mut warnings) = (Dataset::new()?, Warnings::new());
/// let house = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// dataset.add("house", &house, &mut warnings)?;
/// let query = Query::parse("ASK { ?element a ifc:IfcElement }")?;
/// assert_eq!(dataset.query(&query)?.boolean(), Some(false));
///
/// dataset.infer(Inference::Rdfs, &mut warnings)?;
/// assert_eq!(dataset.query(&query)?.boolean(), Some(true));
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Inference {
    /// RDF Schema: subclasses, subproperties, domains and ranges.
    Rdfs,
    /// OWL 2 RL: also inverses, property chains, restrictions, keys and `owl:sameAs`, and the rules
    /// that find inconsistencies.
    OwlRl,
}
