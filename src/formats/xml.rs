//! What all XML formats share: decoding, limits and escaping.

use std::borrow::Cow;
use std::sync::LazyLock;

use encoding_rs::{Encoding, UTF_8};
use regex::Regex;
use roxmltree::{Document, ParsingOptions};
use rustc_hash::FxHashMap;

use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::{self, excerpt, line_at};

/// Whether the text is XML, and not Turtle that starts with an IRI.
pub fn is_xml(bytes: &[u8]) -> bool {
    let bytes = bytes.trim_ascii();
    let first_tag = bytes.split(|byte| *byte == b'>').next().unwrap_or_default();
    let has_space = first_tag.iter().any(u8::is_ascii_whitespace);
    bytes.starts_with(b"<") && (has_space || bytes.starts_with(b"<!") || bytes.ends_with(b">"))
}

/// Decodes a document by its byte-order mark or declaration, and checks it against the limits.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (encoding, mark) = match text::marked_encoding(bytes) {
        Some(marked) => marked,
        None => (declared_encoding(bytes)?, 0),
    };
    let text = text::decode_as(&bytes[mark..], encoding)?;
    check_entities(&text)?;
    check_depth(&text)?;
    Ok(text)
}

/// Parses the result of [`decode`].
pub fn parse(text: &str) -> Result<Document<'_>> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    // Blank lines before the declaration are a common slip, which the parser would refuse.
    let body = Some(text.trim_start()).filter(|body| body.starts_with("<?xml")).unwrap_or(text);
    Document::parse_with_options(body, options).map_err(|error| {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
        if matches!(error, UnclosedRootNode | UnexpectedEndOfStream | NoRootNode) {
            let line = line_at(text.as_bytes(), text.len());
            return Error::syntax("the file is cut off: its XML is not closed").at_line(line);
        }
        Error::syntax(format!("the XML is not well formed: {error}")).at_line(error.pos().row)
    })
}

/// The local name of the root element.
pub fn root_name(text: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        use quick_xml::events::Event::{Empty, Eof, Start};
        match reader.read_event().ok()? {
            Start(tag) | Empty(tag) => return Some(tag.local_name().into_inner().to_owned()),
            Eof => return None,
            _ => {}
        }
    }
}

/// The result of [`decode`], with a declaration that fits it.
pub fn declared_as_utf8(text: &str) -> Cow<'_, str> {
    static ENCODING: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"^([ \t\r\n]*<\?xml[^>]*encoding *= *["'])([^"']*)"#));
    match ENCODING.captures(text) {
        Some(found) if !found[2].eq_ignore_ascii_case("utf-8") => {
            ENCODING.replace(text, "${1}UTF-8")
        }
        _ => Cow::Borrowed(text),
    }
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

fn pattern(source: &str) -> Regex {
    #[expect(clippy::expect_used, reason = "the patterns are constants, and the tests use them")]
    Regex::new(source).expect("a valid pattern")
}

fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding> {
    static DECLARATION: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"^ *<\?xml[^>]*encoding *= *["']([^"']*)"#));
    let start =
        String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).replace(char::is_whitespace, " ");
    let Some(label) = DECLARATION.captures(&start).map(|found| found[1].to_owned()) else {
        return Ok(UTF_8);
    };
    // A file that can be read this far byte by byte is not the UTF-16 that it may claim to be.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding).ok_or_else(|| {
        Error::syntax(format!("the encoding {} is not known", excerpt(&label))).at_line(1_u32)
    })
}

/// Works out what the document's own entities expand to, without expanding them.
fn check_entities(text: &str) -> Result<()> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"<!ENTITY[ \t\r\n%]+([^ \t\r\n]+)[ \t\r\n]+(?:"([^"]*)"|'([^']*)'|(SYSTEM|PUBLIC))"#,
        )
    });
    if !text.contains("<!ENTITY") {
        return Ok(());
    }
    let (mut sizes, mut total) = (FxHashMap::<&str, u64>::default(), 0_u64);
    let expansion = |text: &str, sizes: &FxHashMap<&str, u64>| {
        let names = text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
        names.filter_map(|name| sizes.get(name)).fold(0_u64, |sum, size| sum.saturating_add(*size))
    };
    let mut values = Vec::new();
    for found in DECLARATION.captures_iter(text) {
        let (Some(name), Some(value)) = (found.get(1), found.get(2).or(found.get(3))) else {
            let message =
                format!("the entity {} names another file, which is never read", &found[1]);
            return Err(Error::invalid(message)
                .at_line(line_at(text.as_bytes(), found.get_match().start())));
        };
        values.push((name.as_str(), value.as_str()));
    }
    // An entity may use a later one, so the sizes are worked out until they stop growing.
    for _ in 0..limits::VALUE_DEPTH {
        for (name, value) in &values {
            let size = expansion(value, &sizes).saturating_add(value.len() as u64);
            sizes.entry(name).and_modify(|known| *known = size.max(*known)).or_insert(size);
        }
        let before =
            std::mem::replace(&mut total, sizes.values().fold(0, |a, b| b.saturating_add(a)));
        if total == before {
            if expansion(text, &sizes) <= limits::ENTITY_BYTES + 4 * text.len() as u64 {
                return Ok(());
            }
            break;
        }
    }
    let limit = format_args!("{} bytes and four times the file", limits::ENTITY_BYTES);
    Err(limits::exceeded("the expansion of XML entities", limit))
}

fn check_depth(text: &str) -> Result<()> {
    use quick_xml::events::Event::{End, Eof, Start};
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0_usize);
    reader.config_mut().check_end_names = false;
    // The parser proper reports whatever is malformed.
    while let Ok(event) = reader.read_event() {
        match event {
            Start(_) if depth == limits::DOCUMENT_DEPTH => {
                let line = line_at(text.as_bytes(), reader.buffer_position() as usize);
                return Err(limits::exceeded("the nesting of XML elements", depth).at_line(line));
            }
            Start(_) => depth += 1,
            End(_) => depth = depth.saturating_sub(1),
            Eof => break,
            _ => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::error::ErrorKind;

    #[test]
    fn the_declared_encoding_is_used() {
        let bytes = b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE4</a>";
        assert_eq!(parse(&decode(bytes).unwrap()).unwrap().root_element().text(), Some("ä"));
        let error = decode(b"<a>\n\xE4</a>").unwrap_err();
        assert_eq!(error.to_string(), "line 2: the text is not valid UTF-8");
    }

    #[test]
    fn entities_and_nesting_are_bounded() {
        let level = |n: usize| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n + 1).repeat(10));
        let laughs: String = (0..12).map(level).collect();
        let laughs = format!("<!DOCTYPE a [{laughs}<!ENTITY e12 'ha'>]><a>&e0;</a>");
        for text in [laughs, "<a>".repeat(600), "<!DOCTYPE a [<!ENTITY e '&e;'>]><a/>".into()] {
            assert_eq!(decode(text.as_bytes()).unwrap_err().kind(), ErrorKind::Limit);
        }
        let external = decode(b"<!DOCTYPE a [<!ENTITY e SYSTEM 'b.txt'>]><a>&e;</a>").unwrap_err();
        assert_eq!(external.message(), "the entity e names another file, which is never read");
    }
}
