//! Escapes text for XML.

use std::borrow::Cow;

use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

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

/// Refuses text with a character that XML 1.0 cannot hold, even as a character reference.
pub fn check_characters(text: &str) -> Result<()> {
    let is_illegal = |c: &char| {
        matches!(c, '\0'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}') && !matches!(c, '\t' | '\n' | '\r')
    };
    let Some(illegal) = text.chars().find(is_illegal) else { return Ok(()) };
    let code = u32::from(illegal);
    let message = format!("XML cannot hold the character U+{code:04X} of '{}'", excerpt(text));
    Err(Error::invalid(message).with_hint("Choose a format that is not XML."))
}

/// Escapes text for the content of an element, where line feeds and tabs can stay as they are.
pub fn character_data(text: &str) -> Result<String> {
    Ok(escape(text)?.replace("&#10;", "\n").replace("&#9;", "\t"))
}
