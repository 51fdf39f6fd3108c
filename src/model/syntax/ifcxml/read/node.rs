//! Reads what ISO 10303-28 says about any element, whichever namespace prefixes a file uses.
//!
//! A *marker* is an XML attribute that describes the element, such as `id`, `ref` or `pos`. A *data
//! attribute* is any other, and holds a value of the entity.

use std::borrow::Cow;

use roxmltree::{Attribute, Node};

/// The names of the markers.
const RESERVED: [&str; 11] = [
    "id",
    "ref",
    "href",
    "pos",
    "path",
    "proxy",
    "edo",
    "cType",
    "itemType",
    "arraySize",
    "extraBits",
];

pub fn name<'a>(node: Node<'a, 'a>) -> &'a str {
    node.tag_name().name()
}

pub fn elements<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> + Clone {
    node.children().filter(Node::is_element)
}

/// Returns the trimmed value of a marker, in any namespace or none.
pub fn marker<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == name).map(|found| found.value().trim())
}

/// Returns the value of a marker that has a namespace, as `xsi:type` and `xsi:nil` do.
fn prefixed_marker<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    let mut attributes = node.attributes().filter(|attribute| attribute.namespace().is_some());
    attributes.find(|attribute| attribute.name() == name).map(|found| found.value().trim())
}

/// Returns the id that the element refers to.
pub fn reference<'a>(node: Node<'a, 'a>) -> Option<&'a str> {
    marker(node, "ref").or_else(|| Some(marker(node, "href")?.trim_start_matches('#')))
}

/// Returns the class or type that `xsi:type` names, without its prefix.
pub fn stated_type<'a>(node: Node<'a, 'a>) -> Option<&'a str> {
    prefixed_marker(node, "type")?.rsplit(':').next()
}

/// Returns whether the element stands for no value.
pub fn is_nil(node: Node) -> bool {
    matches!(prefixed_marker(node, "nil"), Some("true" | "1"))
        && marker(node, "id").is_none()
        && !has_content(node)
}

/// Returns whether the element has data attributes, child elements or text.
pub fn has_content(node: Node) -> bool {
    data_attributes(node).next().is_some()
        || elements(node).next().is_some()
        || !text_of(node).trim().is_empty()
}

/// Returns whether its XML attributes show that an attribute's element is itself an entity.
pub fn is_marked_as_entity(node: Node) -> bool {
    stated_type(node).is_some() || data_attributes(node).next().is_some()
}

pub fn data_attributes<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = Attribute<'a, 'a>> {
    let is_w3c = |namespace: &str| namespace.starts_with("http://www.w3.org/");
    node.attributes()
        .filter(move |a| !RESERVED.contains(&a.name()) && !a.namespace().is_some_and(is_w3c))
}

/// Returns the element's own text, joined where comments interrupt it.
pub fn text_of<'a>(node: Node<'a, 'a>) -> Cow<'a, str> {
    let mut parts = node.children().filter(Node::is_text).filter_map(|part| part.text());
    let first = Cow::Borrowed(parts.next().unwrap_or_default());
    parts.fold(first, |text, part| text + part)
}
