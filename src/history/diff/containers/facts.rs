//! Words the statements about a subject so that they do not depend on the container's own IRIs.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::changes::MetadataChange;
use crate::document::container::Container;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::{PARTY, TYPE, prefixed_name, term};

/// How deep descriptions are written inside one another. This also ends any cycle.
const INLINE_DEPTH: usize = 2;
/// The most values that a description may have to be written inside another.
const INLINE_VALUES: usize = 16;

/// The values of each property of a subject, in words.
pub type Facts = BTreeMap<String, BTreeSet<String>>;

/// Words the statements of one container, and remembers which subjects it has covered.
pub struct Wording<'a> {
    pub container: &'a Container,
    /// What the container, its documents and its linksets are called.
    labels: BTreeMap<Node, String>,
    /// The subjects that were written as part of another.
    inlined: FxHashSet<&'a Node>,
}

impl<'a> Wording<'a> {
    pub fn new(container: &'a Container, labels: BTreeMap<Node, String>) -> Self {
        Self { container, labels, inlined: FxHashSet::default() }
    }

    pub fn has_covered(&self, node: &Node) -> bool {
        self.labels.contains_key(node) || self.is_inlined(node)
    }

    pub fn is_inlined(&self, node: &Node) -> bool {
        self.inlined.contains(node)
    }

    pub fn mark_inlined(&mut self, node: &'a Node) {
        self.inlined.insert(node);
    }

    /// Returns a resource's label, or else its IRI. One that was relative is so again.
    pub fn name(&self, node: &Node) -> String {
        if let Some(label) = self.labels.get(node) {
            return label.clone();
        }
        match node {
            Node::Blank(label) => format!("_:{label}"),
            _ => prefixed_name(
                node.as_str().strip_prefix(&self.container.base).unwrap_or(node.as_str()),
            ),
        }
    }

    pub fn facts(&mut self, subject: &Node) -> Facts {
        self.facts_without(subject, &[])
    }

    /// Returns the facts of all properties but those that are `left_out`.
    pub fn facts_without(&mut self, subject: &Node, left_out: &[&str]) -> Facts {
        self.facts_at(subject, left_out, 0)
    }

    fn facts_at(&mut self, subject: &Node, left_out: &[&str], depth: usize) -> Facts {
        let mut facts = Facts::new();
        let about = self.container.statements.about(subject).into_iter().flatten();
        for (property, values) in about.filter(|(property, _)| !left_out.contains(property)) {
            let name =
                if property == TYPE { "type".to_owned() } else { self.name(&Node::iri(property)) };
            facts.insert(name, values.iter().map(|value| self.value(value, depth)).collect());
        }
        facts
    }

    /// Words a value. A party or a blank node is known by what is said about it.
    fn value(&mut self, value: &'a Node, depth: usize) -> String {
        let statements = &self.container.statements;
        match value {
            Node::Literal(text, datatype) if **datatype == *term!(xsd "string") => {
                format!("\"{text}\"")
            }
            Node::Literal(text, _) => text.to_string(),
            Node::Tagged(text, language) => format!("\"{text}\"@{language}"),
            _ if self.labels.contains_key(value) => self.name(value),
            Node::Iri(_) if !statements.is_a(value, PARTY) => self.name(value),
            _ => {
                let about = statements.about(value).into_iter().flatten();
                let size: usize = about.map(|(_, values)| values.len()).sum();
                if depth == INLINE_DEPTH || size > INLINE_VALUES {
                    return self.name(value);
                }
                self.inlined.insert(value);
                let mut parts = Vec::new();
                for (property, values) in self.facts_at(value, &[], depth + 1) {
                    parts.push(format!("{property} {}", Vec::from_iter(values).join(", ")));
                }
                format!("[{}]", parts.join("; "))
            }
        }
    }
}

/// Returns each property whose values differ.
pub fn changed_facts(subject: &str, old: &Facts, new: &Facts) -> Vec<MetadataChange> {
    let none = BTreeSet::new();
    let mut changes = Vec::new();
    for property in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
        let old = old.get(property).unwrap_or(&none);
        let new = new.get(property).unwrap_or(&none);
        if old != new {
            changes.push(MetadataChange {
                subject: subject.to_owned(),
                property: property.clone(),
                old: old.difference(new).cloned().collect(),
                new: new.difference(old).cloned().collect(),
            });
        }
    }
    changes
}
