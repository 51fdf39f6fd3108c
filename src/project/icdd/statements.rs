//! A graph that can be edited, and that is always in the same order.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::io::RdfFormat;
use oxigraph::model::{BlankNode, GraphNameRef, Literal, NamedNode, Term, TermRef, Triple};

use super::vocabulary::{INVERSES, TYPE, is_subclass, term};
use crate::model::syntax::rdf::{self, Graph};
use crate::support::error::Result;

#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Node {
    Iri(String),
    Blank(String),
    /// With its datatype.
    Literal(String, String),
    /// With its language.
    Tagged(String, String),
}

impl Node {
    pub fn iri(iri: impl Into<String>) -> Self {
        Self::Iri(iri.into())
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::typed(text, term!(xsd "string"))
    }

    pub fn typed(text: impl Into<String>, datatype: &str) -> Self {
        Self::Literal(text.into(), datatype.to_owned())
    }

    pub fn yes() -> Self {
        Self::typed("true", term!(xsd "boolean"))
    }

    /// The IRI, the label or the lexical form.
    pub fn as_str(&self) -> &str {
        let (Self::Iri(text) | Self::Blank(text) | Self::Literal(text, _) | Self::Tagged(text, _)) =
            self;
        text
    }

    pub fn is_resource(&self) -> bool {
        matches!(self, Self::Iri(_) | Self::Blank(_))
    }

    fn to_term(&self) -> Term {
        match self {
            Self::Iri(iri) => NamedNode::new_unchecked(iri).into(),
            Self::Blank(label) => BlankNode::new_unchecked(label).into(),
            Self::Literal(text, datatype) => {
                Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)).into()
            }
            Self::Tagged(text, language) => {
                Literal::new_language_tagged_literal_unchecked(text, language).into()
            }
        }
    }
}

impl From<TermRef<'_>> for Node {
    fn from(term: TermRef) -> Self {
        match term {
            TermRef::NamedNode(node) => Self::iri(node.as_str()),
            TermRef::BlankNode(node) => Self::Blank(node.as_str().to_owned()),
            TermRef::Literal(literal) => match literal.language() {
                Some(language) => Self::Tagged(literal.value().to_owned(), language.to_owned()),
                None => Self::typed(literal.value(), literal.datatype().as_str()),
            },
        }
    }
}

/// The values of each property of one subject.
pub type Description = BTreeMap<String, BTreeSet<Node>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Statements(BTreeMap<Node, Description>);

impl Statements {
    pub fn of(graph: &Graph) -> Self {
        let mut statements = Self::default();
        for triple in graph.triples() {
            let subject = TermRef::from(triple.subject).into();
            statements.add(&subject, triple.predicate.as_str(), triple.object.into());
        }
        statements
    }

    pub fn add(&mut self, subject: &Node, property: &str, value: Node) {
        let description = self.0.entry(subject.clone()).or_default();
        description.entry(property.to_owned()).or_default().insert(value);
    }

    pub fn add_class(&mut self, subject: &Node, class: &str) {
        self.add(subject, TYPE, Node::iri(class));
    }

    /// Replaces all values of the property.
    pub fn set(&mut self, subject: &Node, property: &str, value: Node) {
        self.take(subject, property);
        self.add(subject, property, value);
    }

    /// Gives the property a value, unless it has one.
    pub fn fill(&mut self, subject: &Node, property: &str, value: Node) {
        if self.value(subject, property).is_none() {
            self.add(subject, property, value);
        }
    }

    pub fn remove(&mut self, subject: &Node, property: &str, value: &Node) -> bool {
        let values = self.0.get_mut(subject).and_then(|about| about.get_mut(property));
        let Some(values) = values else { return false };
        let was_there = values.remove(value);
        if values.is_empty() {
            self.take(subject, property);
        }
        was_there
    }

    pub fn take(&mut self, subject: &Node, property: &str) -> BTreeSet<Node> {
        let values = self.0.get_mut(subject).and_then(|about| about.remove(property));
        if self.0.get(subject).is_some_and(BTreeMap::is_empty) {
            self.0.remove(subject);
        }
        values.unwrap_or_default()
    }

    /// Removes what is said about a subject.
    pub fn forget(&mut self, subject: &Node) -> Description {
        self.0.remove(subject).unwrap_or_default()
    }

    pub fn describe(&mut self, subject: &Node, description: Description) {
        for (property, values) in description {
            values.into_iter().for_each(|value| self.add(subject, &property, value));
        }
    }

    pub fn extend(&mut self, other: Self) {
        other.0.into_iter().for_each(|(subject, about)| self.describe(&subject, about));
    }

    pub fn about(&self, subject: &Node) -> Option<&Description> {
        self.0.get(subject)
    }

    pub fn subjects(&self) -> impl Iterator<Item = &Node> {
        self.0.keys()
    }

    pub fn triples(&self) -> impl Iterator<Item = (&Node, &str, &Node)> {
        self.0.iter().flat_map(|(subject, about)| {
            about.iter().flat_map(move |(property, values)| {
                values.iter().map(move |value| (subject, property.as_str(), value))
            })
        })
    }

    pub fn values(&self, subject: &Node, property: &str) -> impl Iterator<Item = &Node> + use<'_> {
        self.0.get(subject).and_then(|about| about.get(property)).into_iter().flatten()
    }

    pub fn value(&self, subject: &Node, property: &str) -> Option<&Node> {
        self.values(subject, property).next()
    }

    pub fn text(&self, subject: &Node, property: &str) -> Option<&str> {
        self.value(subject, property).map(Node::as_str)
    }

    /// Whether the property is true, in any spelling.
    pub fn holds(&self, subject: &Node, property: &str) -> bool {
        let text = self.text(subject, property).map(str::trim);
        text.is_some_and(|text| text.eq_ignore_ascii_case("true") || text == "1")
    }

    /// Every subject and value of a property.
    pub fn pairs(&self, property: &str) -> Vec<(Node, Node)> {
        let pairs = self.subjects().flat_map(|s| self.values(s, property).map(move |o| (s, o)));
        pairs.map(|(subject, value)| (subject.clone(), value.clone())).collect()
    }

    /// Whether the subject has the class, or one of its subclasses in the standard.
    pub fn is_a(&self, subject: &Node, class: &str) -> bool {
        self.values(subject, TYPE).any(|own| is_subclass(own.as_str(), class))
    }

    pub fn instances(&self, class: &str) -> Vec<Node> {
        self.subjects().filter(|subject| self.is_a(subject, class)).cloned().collect()
    }

    /// The statements with each node, also each property, replaced where `rename` has another.
    pub fn renamed(&self, rename: impl Fn(&Node) -> Option<Node>) -> Self {
        let name = |node: &Node| rename(node).unwrap_or_else(|| node.clone());
        let mut result = Self::default();
        for (subject, property, value) in self.triples() {
            result.add(&name(subject), name(&Node::iri(property)).as_str(), name(value));
        }
        result
    }

    /// Says from the usual side what the standard's inverse properties say.
    pub fn turn_inverses(&mut self) {
        for (inverse, usual) in INVERSES {
            for (subject, value) in self.pairs(inverse) {
                if value.is_resource() {
                    self.remove(&subject, inverse, &value);
                    self.add(&value, usual, subject);
                }
            }
        }
    }

    pub fn to_graph(&self) -> Graph {
        self.rdf_triples().collect()
    }

    fn rdf_triples(&self) -> impl Iterator<Item = Triple> {
        // With the class first, RDF/XML makes it the name of the element.
        let ordered = self.0.iter().flat_map(|(subject, about)| {
            let rest = about.iter().filter(|(property, _)| *property != TYPE);
            about.get_key_value(TYPE).into_iter().chain(rest).flat_map(move |(property, values)| {
                values.iter().map(move |value| (subject, property, value))
            })
        });
        ordered.filter_map(|(subject, property, value)| {
            let property = NamedNode::new_unchecked(property);
            Triple::from_terms(subject.to_term(), property, value.to_term()).ok()
        })
    }

    pub fn write(&self, format: RdfFormat) -> Result<Vec<u8>> {
        let (mut bytes, prefixes) =
            (Vec::new(), crate::graph::sparql::prefixes_in(&self.to_graph()));
        rdf::write(format, &prefixes, &mut bytes, |write| {
            let mut triples = self.rdf_triples();
            triples.try_for_each(|t| write(t.as_ref().in_graph(GraphNameRef::DefaultGraph)))
        })?;
        Ok(bytes)
    }
}
