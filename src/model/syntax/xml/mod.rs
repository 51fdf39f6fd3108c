//! What all XML formats share: decoding, parsing, limits and escaping.

mod escape;
mod limits;
mod markup;
mod names;
mod stream;

use std::borrow::Cow;
use std::sync::LazyLock;

use encoding_rs::{Encoding, UTF_8};
use regex::Regex;
use roxmltree::{Document, ParsingOptions};

pub use self::escape::{character_data, check_characters, escape};
use self::limits::cut_off;
pub use self::limits::too_deep;
pub use self::markup::{attributes, tag};
pub use self::names::{is_name, is_name_part, is_name_start};
pub use self::stream::{Attribute, Event, for_each_event};
use crate::support::error::{Error, Result};
use crate::support::stack::with_large_stack;
use crate::support::text::{self, excerpt};

/// Returns whether the text looks like XML, and not like Turtle that starts with an IRI in angle
/// brackets. Turtle that also ends with a `>`, as in a comment, passes for XML.
pub fn is_xml(bytes: &[u8]) -> bool {
    let bytes = bytes.trim_ascii();
    let first_tag = bytes.split(|byte| *byte == b'>').next().unwrap_or_default();
    let has_space = first_tag.iter().any(u8::is_ascii_whitespace);
    bytes.starts_with(b"<")
        && !bytes.starts_with(b"<<")
        && (has_space || bytes.starts_with(b"<!") || bytes.ends_with(b">"))
}

/// Decodes a document by its byte-order mark or declaration, and checks it against the limits.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    decode_in(bytes, None)
}

/// Does what [`decode`] does, but a `code_page` counts before the declaration. It does not apply to
/// a document that claims to be UTF-8, and is.
pub fn decode_in<'a>(
    bytes: &'a [u8],
    code_page: Option<&'static Encoding>,
) -> Result<Cow<'a, str>> {
    let is_utf8 =
        || declared_encoding(bytes).is_ok_and(|e| e == UTF_8) && str::from_utf8(bytes).is_ok();
    let (encoding, mark) = match (text::marked_encoding(bytes), code_page) {
        (Some(marked), _) => marked,
        (None, Some(code_page)) if !is_utf8() => (code_page, 0),
        (None, _) => (declared_encoding(bytes)?, 0),
    };
    let text = text::decode_as(&bytes[mark..], encoding)?;
    limits::check(&text)?;
    Ok(text)
}

/// Returns the name of the code page that a document declares, if its bytes look like UTF-8 all the
/// same. That happens when an editor changes the encoding and leaves the declaration.
pub fn doubtful_encoding(bytes: &[u8]) -> Option<&'static str> {
    let declared = declared_encoding(bytes).ok().filter(|encoding| *encoding != UTF_8)?;
    (!bytes.is_ascii() && str::from_utf8(bytes).is_ok()).then(|| declared.name())
}

/// Parses the result of [`decode`].
pub fn parse(text: &str) -> Result<Document<'_>> {
    let options = || ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    // Blank lines before the declaration are a common slip, which the parser would refuse.
    let trimmed = text.trim_start();
    let body = if trimmed.starts_with("<?xml") { trimmed } else { text };
    with_large_stack(|| Ok(Document::parse_with_options(body, options())))?.map_err(|error| {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
        if matches!(error, UnclosedRootNode | UnexpectedEndOfStream | NoRootNode) {
            return cut_off(text).with_cause(error);
        }
        Error::syntax(format!("the XML is not well formed: {error}"))
            .at_line(error.pos().row)
            .with_cause(error)
    })
}

/// Returns a document in a form that [`for_each_event`] reads. If its DTD has declarations, that
/// is a copy without the DTD, in which the entities are expanded.
pub fn with_entities_expanded(text: &str) -> Result<Cow<'_, str>> {
    let doctype = text.split_once("<!DOCTYPE").map(|(_, rest)| rest).unwrap_or_default();
    if !doctype.contains('[') {
        return Ok(Cow::Borrowed(text));
    }
    markup::without_dtd(&parse(text)?).map(Cow::Owned)
}

/// Returns the local name of the root element, without parsing the rest.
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

/// Returns the result of [`decode`] with a declaration that says UTF-8, which it now is.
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

fn pattern(source: &str) -> Regex {
    #[expect(clippy::expect_used, reason = "the patterns are constants, and the tests use them")]
    Regex::new(source).expect("a valid pattern")
}

/// Returns the encoding that the XML declaration names, or UTF-8 if it names none.
fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding> {
    static DECLARATION: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"^ *<\?xml[^>]*encoding *= *["']([^"']*)"#));
    let start =
        String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).replace(char::is_whitespace, " ");
    let Some(label) = DECLARATION.captures(&start).map(|found| found[1].to_owned()) else {
        return Ok(UTF_8);
    };
    // The declaration was legible as single bytes, so the file is not UTF-16 even if it says so.
    // `output_encoding` turns UTF-16 into UTF-8.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding).ok_or_else(|| {
        Error::syntax(format!("the encoding {} is not known", excerpt(&label))).at_line(1_u32)
    })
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
        let elements = "<b/>".repeat(1000);
        let many = format!("<!DOCTYPE a [<!ENTITY e '{elements}'>]><a>{}</a>", "&e;".repeat(1000));
        for text in [laughs, many, "<a>".repeat(600), "<!DOCTYPE a [<!ENTITY e '&e;'>]><a/>".into()]
        {
            assert_eq!(decode(text.as_bytes()).unwrap_err().kind(), ErrorKind::Limit);
        }
        let external = decode(b"<!DOCTYPE a [<!ENTITY e SYSTEM 'b.txt'>]><a>&e;</a>").unwrap_err();
        assert_eq!(external.message(), "the entity e names another file, which is never read");
    }

    #[test]
    fn only_the_dtd_declares_entities() {
        let external = "<!ENTITY e SYSTEM 'b.txt'>";
        for text in [
            format!("<!-- {external} --><a/>"),
            format!("<!DOCTYPE a [<!-- {external} --><?note {external}?>]><a/>"),
            format!("<a><![CDATA[{external}]]></a>"),
        ] {
            assert!(parse(&decode(text.as_bytes()).unwrap()).is_ok(), "{text}");
        }
        for before in ["<!-- <!ENTITY x ' -->", "<!ENTITY x '<!--'>", "<!ATTLIST a b CDATA '<b'>"] {
            let text = format!("<!DOCTYPE a SYSTEM '<a' [{before}{external}<!-- ' -->]><a/>");
            assert_eq!(decode(text.as_bytes()).unwrap_err().kind(), ErrorKind::Invalid, "{text}");
        }
    }

    #[test]
    fn the_stream_refuses_what_the_tree_refuses() {
        for text in [
            "<a><b></a>",
            "<a/><a/>",
            "<a/>text",
            "<a b='1' b='2'/>",
            "<a b=1/>",
            "<a b='<'/>",
            "<p:a/>",
            "<a><b xmlns:p='urn:p'/><b p:c=''/></a>",
            "<a><1/></a>",
            "<a>&e;</a>",
            "<a>this & that</a>",
            "<a>\u{1}</a>",
            "<a>&#1;</a>",
            "<a><!-- -- --></a>",
        ] {
            assert!(parse(text).is_err(), "{text}");
            let error = for_each_event(text, &mut |_, _| {}).unwrap_err();
            assert!(error.message().starts_with("the XML is not well formed"), "{text}: {error}");
        }
        let whole = "<?xml version='1.0'?><a b='c'><!-- d --><![CDATA[e]]>&lt;<f/></a>";
        assert!(for_each_event(whole, &mut |_, _| {}).is_ok());
        for end in 0..whole.len() {
            assert!(for_each_event(&whole[..end], &mut |_, _| {}).is_err(), "cut at {end}");
        }
    }
}
