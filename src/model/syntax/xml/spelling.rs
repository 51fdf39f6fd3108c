//! How names and text are spelled in XML.

use std::borrow::Cow;

use roxmltree::{Document, Node};

use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// An element's name with its prefix.
pub fn tag<'a>(element: Node<'_, 'a>) -> &'a str {
    let rest = &element.document().input_text()[element.range().start + 1..];
    rest.split([' ', '\t', '\r', '\n', '/', '>']).next().unwrap_or_default()
}

/// The names, with their prefixes, and the values of an element's attributes. The namespaces that
/// it declares come first.
pub fn attributes<'a>(element: Node<'a, 'a>) -> impl Iterator<Item = (Cow<'a, str>, &'a str)> {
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

/// The elements and text of a document, spelled without entities, CDATA, comments or a prolog.
pub fn plain(document: &Document) -> Result<String> {
    let (mut text, mut open) = (String::new(), Vec::new());
    let close = |element, text: &mut String| text.extend(["</", tag(element), ">"]);
    for node in document.root_element().descendants() {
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
        }
    }
    open.into_iter().rev().for_each(|element| close(element, &mut text));
    Ok(text)
}

/// Escapes text for an element or an attribute, so that white space survives parsing.
pub fn escape(text: &str) -> Result<Cow<'_, str>> {
    check_characters(text)?;
    let is_special = |c| matches!(c, '<' | '>' | '&' | '"' | '\t' | '\n' | '\r');
    if !text.contains(is_special) {
        return Ok(Cow::Borrowed(text));
    }
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", u32::from(c))),
            _ => escaped.push(c),
        }
    }
    Ok(Cow::Owned(escaped))
}

/// Refuses text with a character that XML 1.0 cannot hold in any spelling.
pub fn check_characters(text: &str) -> Result<()> {
    let is_illegal = |c: &char| {
        matches!(c, '\0'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}') && !matches!(c, '\t' | '\n' | '\r')
    };
    text.chars().find(is_illegal).map_or(Ok(()), |c| {
        let (code, text) = (u32::from(c), excerpt(text));
        let message = format!("XML cannot hold the character U+{code:04X} of '{text}'");
        Err(Error::invalid(message).with_hint("Choose a format that is not XML."))
    })
}

/// Outside attributes, line feeds and tabs can stay as they are.
pub fn character_data(text: &str) -> Result<String> {
    Ok(escape(text)?.replace("&#10;", "\n").replace("&#9;", "\t"))
}
