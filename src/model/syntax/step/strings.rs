//! Decodes and encodes STEP strings.
//!
//! Inside a string, `''` and `\\` stand for an apostrophe and a backslash. `\X\hh` is a character
//! of ISO 8859-1. `\X2\…\X0\` and `\X4\…\X0\` hold characters of four and eight hexadecimal digits.
//! `\S\c` is `c` plus 128 in the *page*, a part of ISO 8859 that `\PA\` to `\PI\` select. The
//! *print directives* `\N\` and `\F\` and all line ends are no part of the text.

use std::fmt::Write;

use encoding_rs::Encoding;

use super::code_page::TextBuilder;
use super::tokens::{is_line_end, is_print_directive};
use crate::support::warning::WarningKind;

/// Decodes a string in one pass. `bytes` starts after its opening apostrophe.
///
/// Returns the text and the number of bytes used, including the closing apostrophe, or `None` if
/// the string is never closed. The text borrows from `bytes` if it needs no decoding, and else from
/// `text`. `warn` gets the kind of each fault, the fault, and how it is handled.
pub fn decode<'a>(
    bytes: &'a [u8],
    text: &'a mut TextBuilder,
    warn: &mut impl FnMut(WarningKind, &str, &str),
) -> Option<(&'a str, usize)> {
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') && *byte != b'\'' && *byte != b'\\';
    let mut at = bytes.iter().take_while(|byte| is_plain(byte)).count();
    let start = std::str::from_utf8(&bytes[..at]).ok()?;
    if bytes.get(at) == Some(&b'\'') && !matches!(bytes.get(at + 1), Some(b'\'' | b'\r' | b'\n')) {
        return Some((start, at + 1));
    }
    text.clear();
    for byte in start.bytes() {
        text.push_byte(byte);
    }
    let mut page = b'A';
    // Each print directive, and the length of the text before it.
    let mut directives = Vec::new();
    let mut has_lone_backslash = false;
    loop {
        // Each arm gives the number of bytes that it has used.
        at += match &bytes[at..] {
            [] => return None,
            [b'\'', after @ ..] => match without_line_ends(after).next() {
                Some((gap, b'\'')) => push(text, b'\'', gap + 2),
                _ => break,
            },
            [b'\r' | b'\n', ..] => 1,
            rest @ [b'\\', ..]
                if text.expects_trail_byte()
                    && let Some(length) = trail_backslash_length(rest) =>
            {
                push(text, b'\\', length)
            }
            rest if is_print_directive(rest) => {
                directives.push((rest[1], text.text().len()));
                3
            }
            rest @ [b'\\', ..] => decode_escape(rest, &mut page, text, warn)
                .or_else(|| decode_wrapped_escape(rest, &mut page, text, warn))
                .unwrap_or_else(|| {
                    warn(
                        WarningKind::Escape,
                        "a backslash starts no escape",
                        "it is kept as it is",
                    );
                    has_lone_backslash = true;
                    push(text, b'\\', 1)
                }),
            [byte @ b' '..=b'~', ..] => push(text, *byte, 1),
            [byte @ 0..=127, ..] => {
                warn(
                    WarningKind::Encoding,
                    "a string has an unescaped control character",
                    "it is kept",
                );
                push(text, *byte, 1)
            }
            rest => decode_non_ascii(rest, text, warn),
        };
    }
    if let Some(code_page) = text.violated_code_page() {
        let fault = format!("a string is not valid {}", code_page.name());
        warn(WarningKind::CodePage, &fault, "it is read as if no encoding had been named");
    }
    let text = text.text();
    if has_lone_backslash {
        restore_directives(&directives, text);
    } else if !directives.is_empty() {
        warn(
            WarningKind::Notice,
            "a string has the print directive \\N\\ or \\F\\",
            "it is no part of the text",
        );
    }
    Some((text, at + 1))
}

/// Returns how many of the backslashes that `bytes` starts with stand for the second byte of a
/// character, or `None` if an escape gives that byte.
///
/// In Shift-JIS and its kin that byte may be 5C, the backslash. Exporters that work on bytes double
/// it, and those that work on characters do not. Any further backslashes come in pairs, apart from
/// one that starts an escape.
fn trail_backslash_length(bytes: &[u8]) -> Option<usize> {
    let count = bytes.iter().take_while(|byte| **byte == b'\\').count();
    let starts_escape =
        matches!(bytes[count..], [b'S' | b'X', b'\\', ..] | [b'X', b'2' | b'4', b'\\', ..]);
    match count - usize::from(starts_escape) {
        0 => None,
        count => Some(2 - count % 2),
    }
}

/// Puts the print directives back into the text, each at its offset.
///
/// This is for a string whose backslashes are not escaped. What looks like a directive there is a
/// folder in a path, as in `C:\F\plans`.
fn restore_directives(directives: &[(u8, usize)], text: &mut String) {
    let without = std::mem::take(text);
    let mut done = 0;
    for &(letter, at) in directives {
        text.push_str(&without[done..at]);
        text.extend(['\\', letter.into(), '\\']);
        done = at;
    }
    text.push_str(&without[done..]);
}

/// Decodes a text that another tool took from a STEP file without decoding it. Returns `None`
/// unless it has escapes for characters, and all its backslashes start valid escapes.
pub fn decode_leftover_escapes(text: &str) -> Option<String> {
    if !["\\X\\", "\\X2\\", "\\X4\\", "\\S\\"].iter().any(|escape| text.contains(*escape)) {
        return None;
    }
    let quoted = text.replace('\'', "''").replace('\n', r"\X\0A").replace('\r', r"\X\0D") + "',";
    let mut decoded = TextBuilder::default();
    let mut valid = true;
    let mut warn = |kind, _: &str, _: &str| valid &= kind == WarningKind::Encoding;
    let decoded = decode(quoted.as_bytes(), &mut decoded, &mut warn)?.0.to_owned();
    valid.then_some(decoded)
}

/// Appends a byte, and returns `used`: the number of input bytes that stood for it.
fn push(text: &mut TextBuilder, byte: u8, used: usize) -> usize {
    text.push_byte(byte);
    used
}

/// Decodes the bytes above ASCII that `bytes` starts with, and returns their number. Exporters
/// write them in UTF-8 or in their own code page.
fn decode_non_ascii(
    bytes: &[u8],
    text: &mut TextBuilder,
    warn: &mut impl FnMut(WarningKind, &str, &str),
) -> usize {
    let unescaped = &bytes[..bytes.iter().take_while(|byte| !byte.is_ascii()).count()];
    if !text.has_unescaped_code_page() {
        if let Ok(valid) = std::str::from_utf8(unescaped) {
            let fault = "a string has unescaped characters";
            warn(WarningKind::Encoding, fault, "they are read as UTF-8");
            text.push_unicode(valid);
            return unescaped.len();
        }
        warn(
            WarningKind::CodePage,
            "a string has bytes that are not UTF-8",
            "they are read as Windows-1252",
        );
    }
    for byte in unescaped {
        text.push_windows_byte(*byte);
    }
    unescaped.len()
}

/// Decodes one escape and returns its length. For a malformed one it appends nothing and returns
/// `None`.
fn decode_escape(
    bytes: &[u8],
    page: &mut u8,
    text: &mut TextBuilder,
    warn: &mut impl FnMut(WarningKind, &str, &str),
) -> Option<usize> {
    Some(match &bytes[1..] {
        [b'\\', ..] => push(text, b'\\', 2),
        [b'S', b'\\', low @ b' '..=b'~', after @ ..] => {
            // The standard does not double an apostrophe after `\S\`, but some exporters do. The
            // apostrophes that follow must pair up, apart from one that closes the string. If one
            // is left over, it is such a double.
            let doubled = *low == b'\''
                && after.first() == Some(&b'\'')
                && after.iter().take_while(|byte| **byte == b'\'').count() % 2
                    != usize::from(ends_value(after));
            push_upper_half(text, *page, *low)?;
            4 + usize::from(doubled)
        }
        // An exporter that takes 128 from every byte also arrives at characters that STEP forbids.
        [b'S', b'\\', low @ 0..=127, ..] if !is_line_end(low) => {
            push_upper_half(text, *page, *low)?;
            warn(WarningKind::Escape, "\\S\\ is followed by a control character", "128 is added");
            4
        }
        [b'P', letter @ b'A'..=b'I', b'\\', ..] => {
            *page = *letter;
            4
        }
        [b'X', b'\\', rest @ ..] => push(text, parse_hex(rest.get(..2)?)? as u8, 5),
        [b'X', width @ (b'2' | b'4'), b'\\', rest @ ..] => {
            let is_digit = |byte: &u8| byte.is_ascii_hexdigit() || is_line_end(byte);
            let length = rest.iter().take_while(|byte| is_digit(byte)).count();
            let digits: Vec<u8> = rest[..length].iter().copied().filter(|b| *b > b' ').collect();
            let closed = rest[length..].starts_with(b"\\X0\\");
            let unpadded = without_padding(&digits).filter(|_| *width == b'2' && closed);
            let decoded =
                decode_code_units(unpadded.unwrap_or(&digits), if *width == b'2' { 4 } else { 8 })?;
            if unpadded.is_some() {
                let handling = "they are left out, as is a byte-order mark";
                warn(WarningKind::Escape, "an escape ends with spare zeros", handling);
            }
            if !closed {
                if length == 0 || rest.get(length) != Some(&b'\'') {
                    return None;
                }
                warn(WarningKind::Escape, "an escape lacks its \\X0\\", "it ends with its string");
            }
            text.push_unicode(&decoded);
            4 + length + if closed { 4 } else { 0 }
        }
        _ => return None,
    })
}

/// Does what [`decode_escape`] does, for an escape that has line ends inside its markers.
fn decode_wrapped_escape(
    bytes: &[u8],
    page: &mut u8,
    text: &mut TextBuilder,
    warn: &mut impl FnMut(WarningKind, &str, &str),
) -> Option<usize> {
    let digits =
        without_line_ends(bytes).skip(4).take_while(|(_, byte)| byte.is_ascii_hexdigit()).count();
    // The opening marker, the digits, and enough to see how the escape ends.
    let (places, joined): (Vec<_>, Vec<_>) = without_line_ends(bytes).take(4 + digits + 8).unzip();
    Some(places[decode_escape(&joined, page, text, warn)? - 1] + 1)
}

/// Returns the bytes that are not line ends, each with its offset.
fn without_line_ends(bytes: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    bytes.iter().copied().enumerate().filter(|(_, byte)| !is_line_end(byte))
}

/// Returns whether a comma or bracket follows the apostrophes that `bytes` starts with.
fn ends_value(bytes: &[u8]) -> bool {
    matches!(bytes.iter().find(|byte| **byte != b'\'' && **byte > b' '), Some(b',' | b')'))
}

/// Appends the character `low + 128` of ISO 8859, whose parts 1 to 9 are the pages `A` to `I`.
/// Returns `None` if the page has no such character.
fn push_upper_half(text: &mut TextBuilder, page: u8, low: u8) -> Option<()> {
    let byte = [low + 128];
    if page == b'A' {
        text.push_byte(low + 128);
    } else {
        let label = format!("iso-8859-{}", page - b'A' + 1);
        let part = Encoding::for_label(label.as_bytes())?;
        text.push_unicode(&part.decode_without_bom_handling_and_without_replacement(&byte)?);
    }
    Some(())
}

/// Returns the digits of a padded `\X2\` escape without the padding, or `None` if it has none.
///
/// Early BIMserver wrote the whole buffer of its UTF-16 encoder: a byte-order mark, the text, and
/// an odd number of zero bytes.
fn without_padding(digits: &[u8]) -> Option<&[u8]> {
    let mut units = digits.strip_suffix(b"00").filter(|units| units.len().is_multiple_of(4))?;
    while let Some(shorter) = units.strip_suffix(b"0000") {
        units = shorter;
    }
    let is_marked = units.get(..4).is_some_and(|first| first.eq_ignore_ascii_case(b"FEFF"));
    Some(if is_marked { &units[4..] } else { units }).filter(|units| !units.is_empty())
}

fn parse_hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, digit| Some(value << 4 | char::from(*digit).to_digit(16)?))
}

/// Decodes the digits of an `\X2\` or `\X4\` escape, which has `width` digits for each code unit.
fn decode_code_units(digits: &[u8], width: usize) -> Option<String> {
    if !digits.len().is_multiple_of(width) {
        return None;
    }
    let units = digits.chunks(width).filter_map(parse_hex);
    if width == 4 {
        // The standard has UCS-2 here, but exporters write UTF-16 with its surrogate pairs.
        char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect()
    } else {
        units.map(char::from_u32).collect()
    }
}

/// Appends the text as a STEP string in ASCII, with its apostrophes.
pub fn encode(text: &str, out: &mut String) {
    out.push('\'');
    // The digits for each character in the escape that is open, or 0 outside an escape.
    let mut open_width = 0;
    for c in text.chars() {
        let width = match c {
            ' '..='~' => 0,
            '\0'..='\u{FFFF}' => 4,
            _ => 8,
        };
        if width != open_width {
            if open_width > 0 {
                out.push_str("\\X0\\");
            }
            match width {
                4 => out.push_str("\\X2\\"),
                8 => out.push_str("\\X4\\"),
                _ => {}
            }
            open_width = width;
        }
        match c {
            '\'' | '\\' => out.extend([c, c]),
            _ if width == 0 => out.push(c),
            _ => _ = write!(out, "{:0width$X}", u32::from(c)),
        }
    }
    out.push_str(if open_width > 0 { "\\X0\\'" } else { "'" });
}
