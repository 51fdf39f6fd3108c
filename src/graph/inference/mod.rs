//! What follows from a graph under RDFS or OWL 2 RL.

/// The rules by which triples follow from others.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Inference {
    /// RDF Schema: subclasses, subproperties, domains and ranges.
    Rdfs,
    /// The rules of OWL 2 RL, which include those of RDF Schema for individuals.
    OwlRl,
}
