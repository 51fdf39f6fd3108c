//! A small RDF graph that can be edited.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::io::RdfFormat;
use oxigraph::model::{BlankNode, GraphNameRef, Literal, NamedNode, Term, TermRef, Triple};

use super::vocabulary::{INVERSES, TYPE, is_subclass, term};
use crate::model::syntax::rdf::{self, Graph};
use crate::support::error::Result;

/// An RDF term.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Node {
    Iri(String),
    Blank(String),
    /// A lexical form and its datatype.
    Literal(String, String),
    /// A text and its language tag.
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

    /// Returns the `xsd:boolean` literal `true`.
    pub fn true_literal() -> Self {
        Self::typed("true", term!(xsd "boolean"))
    }

    /// Returns the IRI, the blank node's label, or the lexical form.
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
            #[allow(unreachable_patterns, reason = "another crate can switch on RDF 1.2")]
            other => Self::text(other.to_string()),
        }
    }
}

/// The values of each property of one subject.
pub type Description = BTreeMap<String, BTreeSet<Node>>;

/// A set of triples, by subject and property.
///
/// Iteration is in sorted order, which makes exports reproducible. No subject is stored without a
/// property, and no property without a value.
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
    pub fn set_if_absent(&mut self, subject: &Node, property: &str, value: Node) {
        if self.value(subject, property).is_none() {
            self.add(subject, property, value);
        }
    }

    /// Removes one statement, and returns whether it was there.
    pub fn remove(&mut self, subject: &Node, property: &str, value: &Node) -> bool {
        let values = self.0.get_mut(subject).and_then(|about| about.get_mut(property));
        let Some(values) = values else { return false };
        let was_there = values.remove(value);
        if values.is_empty() {
            self.take(subject, property);
        }
        was_there
    }

    /// Removes all values of a property, and returns them.
    pub fn take(&mut self, subject: &Node, property: &str) -> BTreeSet<Node> {
        let values = self.0.get_mut(subject).and_then(|about| about.remove(property));
        if self.0.get(subject).is_some_and(BTreeMap::is_empty) {
            self.0.remove(subject);
        }
        values.unwrap_or_default()
    }

    /// Removes all statements about a subject, and returns them.
    pub fn remove_subject(&mut self, subject: &Node) -> Description {
        self.0.remove(subject).unwrap_or_default()
    }

    /// Adds the statements of a description to those about a subject.
    pub fn add_description(&mut self, subject: &Node, description: Description) {
        for (property, values) in description {
            for value in values {
                self.add(subject, &property, value);
            }
        }
    }

    pub fn extend(&mut self, other: Self) {
        for (subject, description) in other.0 {
            self.add_description(&subject, description);
        }
    }

    /// Removes every statement whose property lies in a namespace.
    pub fn remove_namespace(&mut self, namespace: &str) {
        self.0.retain(|_, description| {
            description.retain(|property, _| !property.starts_with(namespace));
            !description.is_empty()
        });
    }

    /// Returns the statements about a subject, or `None` if there are none.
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

    /// Returns the first value of a property, in sorted order.
    pub fn value(&self, subject: &Node, property: &str) -> Option<&Node> {
        self.values(subject, property).next()
    }

    /// Returns the text of the first value of a property.
    pub fn text(&self, subject: &Node, property: &str) -> Option<&str> {
        self.value(subject, property).map(Node::as_str)
    }

    /// Returns whether the property's first value is `1`, or `true` in any letter case.
    pub fn is_true(&self, subject: &Node, property: &str) -> bool {
        let text = self.text(subject, property).map(str::trim);
        text.is_some_and(|text| text.eq_ignore_ascii_case("true") || text == "1")
    }

    /// Returns the subject and value of each statement with a property. They are copies, so that
    /// the caller can edit the statements while going through them.
    pub fn pairs(&self, property: &str) -> Vec<(Node, Node)> {
        let pairs = self.subjects().flat_map(|s| self.values(s, property).map(move |o| (s, o)));
        pairs.map(|(subject, value)| (subject.clone(), value.clone())).collect()
    }

    /// Returns whether the subject has the class, or one of its subclasses in the standard.
    pub fn is_a(&self, subject: &Node, class: &str) -> bool {
        self.values(subject, TYPE).any(|stated| is_subclass(stated.as_str(), class))
    }

    /// Returns the subjects that have the class, or one of its subclasses in the standard.
    pub fn instances(&self, class: &str) -> Vec<Node> {
        self.subjects().filter(|subject| self.is_a(subject, class)).cloned().collect()
    }

    /// Returns a copy in which each subject, property and value is replaced by what `rename` gives
    /// for it. Where that is `None`, the term stays.
    pub fn renamed(&self, rename: impl Fn(&Node) -> Option<Node>) -> Self {
        let name = |node: &Node| rename(node).unwrap_or_else(|| node.clone());
        let mut result = Self::default();
        for (subject, property, value) in self.triples() {
            result.add(&name(subject), name(&Node::iri(property)).as_str(), name(value));
        }
        result
    }

    /// Restates each use of an inverse property, such as `ct:belongsToContainer`, in the usual
    /// direction, so that other code needs to look for one property only.
    pub fn normalize_inverses(&mut self) {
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

    /// Serialises the statements, with the prefixes that they use.
    pub fn write(&self, format: RdfFormat) -> Result<Vec<u8>> {
        let prefixes = crate::graph::sparql::prefixes_in(&self.to_graph());
        let mut bytes = Vec::new();
        rdf::write(format, &prefixes, &mut bytes, |write| {
            let mut triples = self.rdf_triples();
            triples.try_for_each(|t| write(t.as_ref().in_graph(GraphNameRef::DefaultGraph)))
        })?;
        Ok(bytes)
    }
}
