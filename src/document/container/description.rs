//! The statements about one subject.

use std::sync::Arc;

use super::node::Node;

/// The values of each property of one subject. Properties and values are sorted, without repeats.
///
/// A large container has a million statements, in descriptions of two or three each. Vectors without
/// spare room hold those in a tenth of the memory that trees would need.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Description(Vec<(Arc<str>, Vec<Node>)>);

/// The length up to which a vector grows by single places.
const SHORT: usize = 8;

fn insert_tightly<T>(list: &mut Vec<T>, position: usize, member: T) {
    if list.len() < SHORT {
        list.reserve_exact(1);
    }
    list.insert(position, member);
}

impl Description {
    fn position(&self, property: &str) -> Result<usize, usize> {
        self.0.binary_search_by(|(known, _)| (**known).cmp(property))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains_key(&self, property: &str) -> bool {
        !self.values(property).is_empty()
    }

    pub fn values(&self, property: &str) -> &[Node] {
        let found = self.0.iter().find(|(known, _)| **known == *property);
        found.map_or(&[], |(_, values)| values)
    }

    /// Returns each property with its values.
    pub fn iter(&self) -> <&Self as IntoIterator>::IntoIter {
        self.into_iter()
    }

    pub fn add(&mut self, property: &Arc<str>, value: Node) {
        match self.position(property) {
            Ok(at) => {
                let values = &mut self.0[at].1;
                if let Err(position) = values.binary_search(&value) {
                    insert_tightly(values, position, value);
                }
            }
            Err(at) => insert_tightly(&mut self.0, at, (property.clone(), vec![value])),
        }
    }

    pub fn extend(&mut self, other: Self) {
        for (property, values) in other.0 {
            for value in values {
                self.add(&property, value);
            }
        }
    }

    /// Removes one value, and returns whether it was there.
    pub fn remove(&mut self, property: &str, value: &Node) -> bool {
        let Ok(at) = self.position(property) else { return false };
        let values = &mut self.0[at].1;
        let Ok(position) = values.binary_search(value) else { return false };
        values.remove(position);
        if values.is_empty() {
            self.0.remove(at);
        }
        true
    }

    /// Removes all values of a property, and returns them.
    pub fn take(&mut self, property: &str) -> Vec<Node> {
        self.position(property).map(|at| self.0.remove(at).1).unwrap_or_default()
    }

    /// Keeps the properties for which `keep` holds.
    pub fn retain(&mut self, mut keep: impl FnMut(&str, &[Node]) -> bool) {
        self.0.retain(|(property, values)| keep(property, values));
    }
}

type Entry = (Arc<str>, Vec<Node>);

impl<'a> IntoIterator for &'a Description {
    type Item = (&'a str, &'a [Node]);
    type IntoIter = std::iter::Map<std::slice::Iter<'a, Entry>, fn(&'a Entry) -> Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter().map(|(property, values)| (property, values))
    }
}
