//! SHACL's property paths, and how they are written for SPARQL and for people.

use oxigraph::model::NamedNode;

use crate::check::validate::local_name;

pub enum PropertyPath {
    Predicate(NamedNode),
    Sequence(Vec<Self>),
    Alternative(Vec<Self>),
    Inverse(Box<Self>),
    ZeroOrMore(Box<Self>),
    OneOrMore(Box<Self>),
    ZeroOrOne(Box<Self>),
}

impl PropertyPath {
    /// In SPARQL's syntax, as one operand: it can stand inside a longer path.
    pub fn to_sparql(&self) -> String {
        self.write_operand(&NamedNode::to_string)
    }

    /// As in SPARQL, with local names for the predicates.
    pub fn short(&self) -> String {
        self.write(&|predicate| local_name(predicate.as_str()).to_owned())
    }

    fn write(&self, name: &dyn Fn(&NamedNode) -> String) -> String {
        let join = |parts: &[Self], operator| {
            let written = parts.iter().map(|part| match part {
                Self::Sequence(_) | Self::Alternative(_) => part.write_operand(name),
                _ => part.write(name),
            });
            written.collect::<Vec<_>>().join(operator)
        };
        match self {
            Self::Predicate(predicate) => name(predicate),
            Self::Sequence(steps) => join(steps, "/"),
            Self::Alternative(ways) => join(ways, "|"),
            Self::Inverse(inner) => format!("^{}", inner.write_operand(name)),
            Self::ZeroOrMore(inner) => format!("{}*", inner.write_operand(name)),
            Self::OneOrMore(inner) => format!("{}+", inner.write_operand(name)),
            Self::ZeroOrOne(inner) => format!("{}?", inner.write_operand(name)),
        }
    }

    fn write_operand(&self, name: &dyn Fn(&NamedNode) -> String) -> String {
        match self {
            Self::Predicate(predicate) => name(predicate),
            _ => format!("({})", self.write(name)),
        }
    }
}
