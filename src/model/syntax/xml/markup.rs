//! Gives back the markup of a parsed document: qualified names, attributes and whole elements.

use std::borrow::Cow;

use roxmltree::{Document, Node};

use super::escape::{character_data, escape};
use crate::support::error::Result;

/// Returns an element's name with its prefix, as the document has it.
pub fn tag<'a>(element: Node<'_, 'a>) -> &'a str {
    let rest = &element.document().input_text()[element.range().start + 1..];
    rest.split([' ', '\t', '\r', '\n', '/', '>']).next().unwrap_or_default()
}

/// Returns the names, with their prefixes, and the values of an element's attributes. The
/// namespaces that it declares come first, as `xmlns` attributes.
pub fn attributes<'a>(element: Node<'a, 'a>) -> impl Iterator<Item = (Cow<'a, str>, &'a str)> {
    // The parser only gives the namespaces in scope. The element declares those that its parent lacks.
    let inherited = element.parent().filter(|parent| !parent.namespaces().eq(element.namespaces()));
    let declared = inherited.into_iter().flat_map(move |parent| {
        element.namespaces().filter(move |space| parent.namespaces().all(|known| known != *space))
    });
    let declarations = declared.map(|space| {
        (
            space.name().map_or("xmlns".into(), |prefix| format!("xmlns:{prefix}").into()),
            space.uri(),
        )
    });
    let text = element.document().input_text();
    declarations
        .chain(element.attributes().map(|own| (text[own.range_qname()].into(), own.value())))
}

/// Writes the nodes of a document again, without a DTD and with its entities expanded.
pub fn without_dtd(document: &Document) -> Result<String> {
    let mut text = String::new();
    let mut open = Vec::new();
    let close = |element, text: &mut String| text.extend(["</", tag(element), ">"]);
    for node in document.descendants() {
        while let Some(element) = open.pop_if(|last| Some(*last) != node.parent()) {
            close(element, &mut text);
        }
        if node.is_element() {
            text.extend(["<", tag(node)]);
            for (name, value) in attributes(node) {
                text.extend([" ", &name, "=\"", &escape(value)?, "\""]);
            }
            text.push('>');
            open.push(node);
        } else if node.is_text() {
            text += &character_data(node.text().unwrap_or_default())?;
        } else if node.is_comment() {
            text.extend(["<!--", node.text().unwrap_or_default(), "-->"]);
        } else if let Some(pi) = node.pi() {
            text.extend(["<?", pi.target, " ", pi.value.unwrap_or_default(), "?>"]);
        }
    }
    for element in open.into_iter().rev() {
        close(element, &mut text);
    }
    Ok(text)
}
