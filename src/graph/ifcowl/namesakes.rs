//! The namespaces under which the `express:` and `list:` terms have been published.

use super::Space;

/// Where earlier converters had the terms that ifcOWL imports.
pub const OLD_NAMESPACES: [(&str, Space); 4] = [
    ("http://purl.org/voc/express#", Space::Express),
    ("http://w3id.org/express#", Space::Express),
    ("http://www.co-ode.org/ontologies/list.owl#", Space::List),
    ("http://w3id.org/list#", Space::List),
];

/// The namespace with its `#`, and the local name.
pub fn split_iri(iri: &str) -> Option<(&str, &str)> {
    Some(iri.split_at(iri.rfind('#')? + 1))
}

/// `Express` or `List`, if the namespace is one of theirs.
pub fn imported_space(namespace: &str) -> Option<Space> {
    let current = [Space::Express, Space::List].map(|space| (space.namespace(""), space));
    current
        .into_iter()
        .chain(OLD_NAMESPACES)
        .find(|(known, _)| *known == namespace)
        .map(|(_, space)| space)
}

/// The namespaces of `Express` or `List`, starting with the present one.
pub fn namespaces_of(space: Space) -> impl Iterator<Item = &'static str> {
    let old = OLD_NAMESPACES.into_iter().filter(move |(_, own)| *own == space).map(|(old, _)| old);
    std::iter::once(space.namespace("")).chain(old)
}
