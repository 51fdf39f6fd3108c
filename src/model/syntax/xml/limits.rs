//! Checks a document's nesting and entities before it is parsed.
//!
//! An *entity* here is XML's: a text that the DTD declares and `&name;` inserts. Entities that use
//! one another can expand exponentially, which is the "billion laughs" attack.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashMap;

use super::pattern;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::line_at;

/// Fails if the document nests too deep, if its entities expand too far, or if one names a file.
pub fn check(text: &str) -> Result<()> {
    // An entity's elements may come to stand inside the deepest others.
    let parts = check_entities(text)?.into_iter().filter(|value| value.contains('<'));
    let outer = parts.map(|value| depth(value, 0)).sum::<Result<usize>>()?;
    depth(text, outer).map(drop)
}

/// Returns what an entity's value counts as against the limit: its bytes, and a surcharge for each
/// tag and attribute, since the parser makes nodes of them.
fn weight(value: &str) -> u64 {
    (value.len() + limits::ENTITY_NODE_BYTES * value.matches(['<', '=']).count()) as u64
}

/// Checks how far the document's entities expand, without expanding them. Returns their values.
fn check_entities(text: &str) -> Result<Vec<&str>> {
    // The parts of the prolog, taken one by one as the parser does, so that a declaration inside
    // a comment does not count.
    static PART: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"(?sx)
            <!ENTITY [\ \t\r\n%]+ ([^\ \t\r\n]+) [\ \t\r\n]+ (?: "([^"]*)" | '([^']*)' | SYSTEM | PUBLIC )
            | <!-- .*? -->
            | <\? .*? \?>
            | <!DOCTYPE (?: [^"'\[>] | "[^"]*" | '[^']*' )*
            | <! (?: ELEMENT | ATTLIST | NOTATION ) [^>]*
            | (?<root> < [^!?] )"#,
        )
    });
    if !text.contains("<!ENTITY") {
        return Ok(Vec::new());
    }
    let mut sizes = FxHashMap::<&str, u64>::default();
    let mut total = 0_u64;
    let expansion = |text: &str, sizes: &FxHashMap<&str, u64>| {
        let names = text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
        names.filter_map(|name| sizes.get(name)).fold(0_u64, |sum, size| sum.saturating_add(*size))
    };
    let mut values = Vec::new();
    let prolog = PART.captures_iter(text).take_while(|part| part.name("root").is_none());
    for found in prolog.filter(|part| part.get(1).is_some()) {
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
            let size = expansion(value, &sizes).saturating_add(weight(value));
            sizes.entry(name).and_modify(|known| *known = size.max(*known)).or_insert(size);
        }
        let before = total;
        total = sizes.values().fold(0, |sum, size| size.saturating_add(sum));
        if total == before {
            if expansion(text, &sizes) <= limits::ENTITY_BYTES + 4 * text.len() as u64 {
                return Ok(values.into_iter().map(|(_, value)| value).collect());
            }
            break;
        }
    }
    let limit = format_args!("{} bytes and four times the file", limits::ENTITY_BYTES);
    Err(limits::exceeded("the expansion of XML entities", limit))
}

/// Returns how deep the elements nest if they stand inside `outer` others, or fails past the limit.
fn depth(text: &str, outer: usize) -> Result<usize> {
    use quick_xml::events::Event::{End, Eof, Start};
    let mut reader = quick_xml::Reader::from_str(text);
    let mut open = outer;
    let mut deepest = outer;
    reader.config_mut().check_end_names = false;
    // The parser proper reports whatever is malformed.
    while let Ok(event) = reader.read_event() {
        match event {
            Start(_) if open >= limits::DOCUMENT_DEPTH => {
                let line = line_at(text.as_bytes(), reader.buffer_position() as usize);
                return Err(too_deep().at_line(line));
            }
            Start(_) => {
                open += 1;
                deepest = deepest.max(open);
            }
            End(_) => open = open.saturating_sub(1),
            Eof => break,
            _ => {}
        }
    }
    Ok(deepest)
}

/// Returns the error for elements that nest past the limit.
pub fn too_deep() -> Error {
    limits::exceeded("the nesting of XML elements", limits::DOCUMENT_DEPTH)
}

/// Returns the error for a document that ends before its root element does.
pub fn cut_off(text: &str) -> Error {
    let line = line_at(text.as_bytes(), text.len());
    Error::syntax("the file is cut off: its XML is not closed").at_line(line)
}
