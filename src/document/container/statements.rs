//! A small RDF graph that can be edited.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::{Arc, LazyLock};

use oxigraph::io::RdfFormat;
use oxigraph::model::{GraphNameRef, NamedNode, Triple};

pub(crate) use super::description::Description;
pub(crate) use super::node::Node;
use super::vocabulary::{BOOKKEEPING, INVERSES, PROPERTIES, TYPE, is_subclass};
use crate::model::syntax::rdf::{self, Graph, TermId};
use crate::support::error::Result;

static SHARED_PROPERTIES: LazyLock<HashSet<Arc<str>>> = LazyLock::new(|| {
    let standard = PROPERTIES.iter().map(|property| property.iri);
    standard.chain(BOOKKEEPING).chain([TYPE]).map(Arc::from).collect()
});

/// A set of triples, by subject and property.
///
/// Iteration is in sorted order, which makes exports reproducible. No subject is stored without a
/// property, and no property without a value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Statements(BTreeMap<Node, Description>);

impl Statements {
    pub fn of(graph: &Graph) -> Self {
        Self::of_renamed(graph, |_| None)
    }

    /// Does what [`Self::of`] and then [`Self::renamed`] do. Each term's text is stored once.
    pub fn of_renamed(graph: &Graph, mut rename: impl FnMut(&Node) -> Option<Node>) -> Self {
        let mut nodes = Vec::with_capacity(graph.terms().len());
        for id in 0..graph.terms().len() as TermId {
            let node = Node::from(graph.term(id).as_ref());
            nodes.push(rename(&node).unwrap_or(node));
        }
        let mut statements = Self::default();
        for rows in graph.rows().chunk_by(|a, b| a[0] == b[0]) {
            let mut pairs = Vec::with_capacity(rows.len());
            for [_, property, value] in rows {
                pairs.push((&nodes[*property as usize], &nodes[*value as usize]));
            }
            // In this order, each value is added at the end of its list.
            pairs.sort_unstable();
            let mut description = Description::default();
            for (property, value) in pairs {
                if let Node::Iri(property) = property {
                    description.add(property, value.clone());
                }
            }
            statements.add_description(&nodes[rows[0][0] as usize], description);
        }
        statements
    }

    pub fn add(&mut self, subject: &Node, property: &str, value: Node) {
        // The standard's properties are few and repeat endlessly, so their text is shared.
        let property = SHARED_PROPERTIES.get(property).cloned().unwrap_or_else(|| property.into());
        self.0.entry(subject.clone()).or_default().add(&property, value);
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
        let Some(about) = self.0.get_mut(subject) else { return false };
        let was_there = about.remove(property, value);
        if about.is_empty() {
            self.0.remove(subject);
        }
        was_there
    }

    /// Removes all values of a property, and returns them.
    pub fn take(&mut self, subject: &Node, property: &str) -> BTreeSet<Node> {
        let Some(about) = self.0.get_mut(subject) else { return BTreeSet::new() };
        let values = about.take(property);
        if about.is_empty() {
            self.0.remove(subject);
        }
        values.into_iter().collect()
    }

    /// Removes all statements about a subject, and returns them.
    pub fn remove_subject(&mut self, subject: &Node) -> Description {
        self.0.remove(subject).unwrap_or_default()
    }

    /// Adds the statements of a description to those about a subject.
    pub fn add_description(&mut self, subject: &Node, description: Description) {
        match self.0.entry(subject.clone()) {
            Entry::Occupied(known) => known.into_mut().extend(description),
            Entry::Vacant(_) if description.is_empty() => {}
            Entry::Vacant(place) => _ = place.insert(description),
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
                values.iter().map(move |value| (subject, property, value))
            })
        })
    }

    pub fn values(&self, subject: &Node, property: &str) -> impl Iterator<Item = &Node> + use<'_> {
        self.0.get(subject).map(|about| about.values(property)).unwrap_or_default().iter()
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
        let mut pairs = Vec::new();
        for (subject, about) in &self.0 {
            pairs.extend(about.values(property).iter().map(|o| (subject.clone(), o.clone())));
        }
        pairs
    }

    /// Returns whether the subject has the class, or one of its subclasses in the standard.
    pub fn is_a(&self, subject: &Node, class: &str) -> bool {
        self.values(subject, TYPE).any(|stated| is_subclass(stated.as_str(), class))
    }

    /// Returns the subjects that have the class, or one of its subclasses in the standard.
    pub fn instances(&self, class: &str) -> Vec<Node> {
        let is_instance = |about: &Description| {
            about.values(TYPE).iter().any(|stated| is_subclass(stated.as_str(), class))
        };
        self.0.iter().filter(|(_, about)| is_instance(about)).map(|(s, _)| s.clone()).collect()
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

    pub fn rdf_triples(&self) -> impl Iterator<Item = Triple> {
        // With the class first, RDF/XML makes it the name of the element.
        let ordered = self.0.iter().flat_map(|(subject, about)| {
            let rest = about.iter().filter(|(property, _)| *property != TYPE);
            [(TYPE, about.values(TYPE))].into_iter().chain(rest).flat_map(
                move |(property, values)| {
                    values.iter().map(move |value| (subject, property, value))
                },
            )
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
