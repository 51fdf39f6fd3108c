//! Translates the regular expressions of XML Schema and XPath to the syntax of the `regex` crate.
//!
//! The result also appears in exported queries, so it keeps to syntax that other engines know
//! wherever it can.

use std::str::Chars;

/// The members of XML's `\s`. Each of these lists of class members ends in a range, so that a `-`
/// which follows it cannot start another range.
const SPACE: &str = r" \r\t-\n";
/// The characters that are white space in Unicode, but not in XML.
const OTHER_SPACE: &str =
    "\u{85}\u{A0}\u{1680}\u{2028}\u{2029}\u{202F}\u{205F}\u{3000}\u{2000}-\u{200A}";
/// The characters that may start an XML name, and the others that may be in one.
const NAME_START: &str = "A-Z:_a-z\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{2FF}\u{370}-\u{37D}\u{37F}-\u{1FFF}\u{200C}\u{200D}\
    \u{2070}-\u{218F}\u{2C00}-\u{2FEF}\u{3001}-\u{D7FF}\u{F900}-\u{FDCF}\u{FDF0}-\u{FFFD}\u{10000}-\u{EFFFF}";
const NAME_REST: &str = "\\-.0-9\u{B7}\u{300}-\u{36F}\u{203F}-\u{2040}";

/// The Unicode blocks that `\p{Is…}` may name. The `regex` crate knows no blocks, and would mistake
/// some of these names for scripts.
const BLOCKS: [(&str, &str); 14] = [
    ("BasicLatin", r"\x00-\x7F"),
    ("Latin-1Supplement", r"\x80-\xFF"),
    ("LatinExtended-A", "\u{100}-\u{17F}"),
    ("LatinExtended-B", "\u{180}-\u{24F}"),
    ("LatinExtendedAdditional", "\u{1E00}-\u{1EFF}"),
    ("Greek", "\u{370}-\u{3FF}"),
    ("Cyrillic", "\u{400}-\u{4FF}"),
    ("Hebrew", "\u{590}-\u{5FF}"),
    ("Arabic", "\u{600}-\u{6FF}"),
    ("Thai", "\u{E00}-\u{E7F}"),
    ("Hiragana", "\u{3040}-\u{309F}"),
    ("Katakana", "\u{30A0}-\u{30FF}"),
    ("CJKUnifiedIdeographs", "\u{4E00}-\u{9FFF}"),
    ("HangulSyllables", "\u{AC00}-\u{D7AF}"),
];

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    XmlSchema,
    /// `^` and `$` are anchors, and flags decide what `.` matches.
    XPath {
        ignores_space: bool,
    },
}

/// Translates a pattern of XML Schema. Invalid syntax is copied as it is, for the `regex` crate to
/// refuse.
pub fn translate(source: &str) -> Result<String, String> {
    translate_from(Dialect::XmlSchema, source)
}

/// Translates a pattern of XPath, which SPARQL and SHACL use. `ignores_space` is its flag `x`.
///
/// What [`translate`] gives keeps its meaning here, since exported rules hold such patterns.
pub fn translate_xpath(source: &str, ignores_space: bool) -> Result<String, String> {
    translate_from(Dialect::XPath { ignores_space }, source)
}

fn translate_from(dialect: Dialect, source: &str) -> Result<String, String> {
    let is_xpath = dialect != Dialect::XmlSchema;
    let mut text = String::new();
    // The offset in `text` of each character class that is still open.
    let mut classes = Vec::new();
    let mut rest = source.chars();
    while let Some(c) = rest.next() {
        match (c, classes.last()) {
            ('\\', class) => text.push_str(&escape(&mut rest, class.is_some())?),
            ('^' | '$', None) if !is_xpath => text.extend(['\\', c]),
            ('.', None) if !is_xpath => text.push_str(r"[^\n\r]"),
            (' ' | '\t' | '\n' | '\r', None)
                if dialect == Dialect::XPath { ignores_space: true } => {}
            // This is a subtraction that has been translated already.
            ('-', Some(_))
                if is_xpath && text.ends_with(']') && rest.as_str().starts_with("-[") =>
            {
                rest.next();
                text.push_str("--");
            }
            ('-', Some(&start)) if rest.as_str().starts_with('[') => {
                // This is a class subtraction. The left operand gets brackets of its own, because a
                // `^` negates only that operand.
                text.insert(start, '[');
                text.push_str("]--");
            }
            // In the `regex` crate, `--`, `&&` and `~~` are set operators.
            ('-' | '&' | '~', Some(_)) if text.ends_with(c) && !text.ends_with(r"\-") => {
                text.extend(['\\', c])
            }
            _ => {
                match c {
                    '[' => classes.push(text.len()),
                    ']' => _ = classes.pop(),
                    _ => {}
                }
                text.push(c);
            }
        }
    }
    Ok(text)
}

/// Translates the escape sequence whose backslash has just been read, and consumes it from `rest`.
fn escape(rest: &mut Chars, in_class: bool) -> Result<String, String> {
    let Some(c) = rest.next() else { return Ok('\\'.into()) };
    let members = match c {
        'S' if in_class => return Ok(format!(r"\S{OTHER_SPACE}")),
        's' | 'S' => SPACE.to_owned(),
        'i' | 'I' => NAME_START.to_owned(),
        'c' | 'C' => [NAME_START, NAME_REST].concat(),
        'p' | 'P'
            if let Some((name, after)) =
                rest.as_str().strip_prefix("{Is").and_then(|text| text.split_once('}')) =>
        {
            let block = BLOCKS.iter().find(|(known, _)| *known == name);
            *rest = after.chars();
            block.ok_or("its block of Unicode is not supported; give a range")?.1.to_owned()
        }
        '/' | '<' | '>' => return Ok(c.into()),
        _ => return Ok(format!("\\{c}")),
    };
    Ok(match (c.is_ascii_uppercase(), in_class) {
        (true, _) => format!("[^{members}]"),
        (false, true) => members,
        (false, _) => format!("[{members}]"),
    })
}
