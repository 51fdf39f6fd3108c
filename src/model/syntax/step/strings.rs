//! STEP strings and their escapes.

use std::fmt::Write;

use encoding_rs::Encoding;

use super::tokens::{is_line_end, is_print_directive};
use crate::support::warning::WarningKind;

/// Decodes the string that `bytes` starts in, after its opening apostrophe, in one pass.
///
/// Returns the text and the bytes used with the closing apostrophe, or `None` if there is none.
pub fn decode<'a>(
    bytes: &'a [u8],
    scratch: &'a mut String,
    warn: &mut impl FnMut(WarningKind, &str),
) -> Option<(&'a str, usize)> {
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') && *byte != b'\'' && *byte != b'\\';
    let mut at = bytes.iter().take_while(|byte| is_plain(byte)).count();
    let start = std::str::from_utf8(&bytes[..at]).ok()?;
    if bytes.get(at) == Some(&b'\'') && !matches!(bytes.get(at + 1), Some(b'\'' | b'\r' | b'\n')) {
        return Some((start, at + 1));
    }
    scratch.clear();
    scratch.push_str(start);
    let mut page = b'A';
    // Each print directive, and the length of the text before it.
    let (mut directives, mut has_lone_backslash) = (Vec::new(), false);
    loop {
        at += match &bytes[at..] {
            [] => return None,
            [b'\'', after @ ..] => match unwrapped(after).next() {
                Some((gap, b'\'')) => push(scratch, '\'', gap + 2),
                _ => break,
            },
            [b'\r' | b'\n', ..] => 1,
            rest if is_print_directive(rest) => {
                directives.push((rest[1], scratch.len()));
                3
            }
            rest @ [b'\\', ..] => escape(rest, &mut page, scratch, warn)
                .or_else(|| wrapped_escape(rest, &mut page, scratch, warn))
                .unwrap_or_else(|| {
                    warn(WarningKind::Escape, "a backslash starts no escape; it is kept as it is");
                    has_lone_backslash = true;
                    push(scratch, '\\', 1)
                }),
            [byte @ b' '..=b'~', ..] => push(scratch, char::from(*byte), 1),
            [byte @ 0..=127, ..] => {
                warn(
                    WarningKind::Encoding,
                    "a string has an unescaped control character; it is kept",
                );
                push(scratch, char::from(*byte), 1)
            }
            rest => raw(rest, scratch, warn),
        };
    }
    if has_lone_backslash {
        restore(&directives, scratch);
    } else if !directives.is_empty() {
        warn(
            WarningKind::Notice,
            "a string has the print directive \\N\\ or \\F\\; it is no part of the text",
        );
    }
    Some((scratch, at + 1))
}

/// Where backslashes are not escaped, what looks like a print directive is a folder in a path.
fn restore(directives: &[(u8, usize)], text: &mut String) {
    let (without, mut done) = (std::mem::take(text), 0);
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
    ["\\X\\", "\\X2\\", "\\X4\\", "\\S\\"].iter().find(|escape| text.contains(**escape))?;
    let quoted = text.replace('\'', "''").replace('\n', r"\X\0A").replace('\r', r"\X\0D") + "',";
    let (mut scratch, mut valid) = (String::new(), true);
    let mut warn = |kind, _: &str| valid &= kind == WarningKind::Encoding;
    let decoded = decode(quoted.as_bytes(), &mut scratch, &mut warn)?.0.to_owned();
    valid.then_some(decoded)
}

fn push(text: &mut String, c: char, used: usize) -> usize {
    text.push(c);
    used
}

/// Bytes above ASCII, which exporters write in UTF-8 or in their own code page.
fn raw(bytes: &[u8], text: &mut String, warn: &mut impl FnMut(WarningKind, &str)) -> usize {
    let run = &bytes[..bytes.iter().take_while(|byte| !byte.is_ascii()).count()];
    if let Ok(valid) = std::str::from_utf8(run) {
        warn(WarningKind::Encoding, "a string has unescaped characters; they are read as UTF-8");
        text.push_str(valid);
    } else {
        let message = "a string has bytes that are not UTF-8; they are read as Windows-1252";
        warn(WarningKind::CodePage, message);
        text.push_str(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(run).0);
    }
    run.len()
}

/// Decodes one escape and returns its length, or `None` without output if it is malformed.
fn escape(
    bytes: &[u8],
    page: &mut u8,
    text: &mut String,
    warn: &mut impl FnMut(WarningKind, &str),
) -> Option<usize> {
    Some(match &bytes[1..] {
        [b'\\', ..] => push(text, '\\', 2),
        [b'S', b'\\', low @ b' '..=b'~', after @ ..] => {
            // Some exporters double this apostrophe too. Then no separator follows the pair.
            let doubled = *low == b'\''
                && after.first() == Some(&b'\'')
                && after.iter().take_while(|byte| **byte == b'\'').count() % 2
                    != usize::from(ends_value(after));
            push(text, upper_half(*page, *low)?, 4 + usize::from(doubled))
        }
        [b'P', letter @ b'A'..=b'I', b'\\', ..] => {
            *page = *letter;
            4
        }
        [b'X', b'\\', rest @ ..] => push(text, char::from_u32(hex(rest.get(..2)?)?)?, 5),
        [b'X', width @ (b'2' | b'4'), b'\\', rest @ ..] => {
            let is_digit = |byte: &u8| byte.is_ascii_hexdigit() || is_line_end(byte);
            let length = rest.iter().take_while(|byte| is_digit(byte)).count();
            let digits: Vec<u8> = rest[..length].iter().copied().filter(|b| *b > b' ').collect();
            let closed = rest[length..].starts_with(b"\\X0\\");
            let decoded = unicode(&digits, if *width == b'2' { 4 } else { 8 })?;
            if !closed {
                rest.get(length).filter(|byte| **byte == b'\'' && length > 0)?;
                warn(WarningKind::Escape, "an escape lacks its \\X0\\; it ends with its string");
            }
            text.push_str(&decoded);
            4 + length + if closed { 4 } else { 0 }
        }
        _ => return None,
    })
}

/// Like [`escape`], for one with line ends in its markers.
fn wrapped_escape(
    bytes: &[u8],
    page: &mut u8,
    text: &mut String,
    warn: &mut impl FnMut(WarningKind, &str),
) -> Option<usize> {
    let digits = unwrapped(bytes).skip(4).take_while(|(_, byte)| byte.is_ascii_hexdigit()).count();
    // The opening marker, the digits, and enough to see how the escape ends.
    let (places, joined): (Vec<_>, Vec<_>) = unwrapped(bytes).take(4 + digits + 8).unzip();
    Some(places[escape(&joined, page, text, warn)? - 1] + 1)
}

/// The bytes that are no line ends, with their places.
fn unwrapped(bytes: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    bytes.iter().copied().enumerate().filter(|(_, byte)| !is_line_end(byte))
}

/// Whether a comma or bracket follows the apostrophes that `bytes` starts with.
fn ends_value(bytes: &[u8]) -> bool {
    matches!(bytes.iter().find(|byte| **byte != b'\'' && **byte > b' '), Some(b',' | b')'))
}

/// A character of the upper half of ISO 8859, part 1 to 9 for the pages `A` to `I`.
fn upper_half(page: u8, low: u8) -> Option<char> {
    let label = format!("iso-8859-{}", page - b'A' + 1);
    let byte = [low + 128];
    let encoding = Encoding::for_label(label.as_bytes())?;
    encoding.decode_without_bom_handling_and_without_replacement(&byte)?.chars().next()
}

fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, digit| Some(value << 4 | char::from(*digit).to_digit(16)?))
}

fn unicode(digits: &[u8], width: usize) -> Option<String> {
    if !digits.len().is_multiple_of(width) {
        return None;
    }
    let units = digits.chunks(width).filter_map(hex);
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
    let mut open_width = 0;
    for c in text.chars() {
        let width = match c {
            ' '..='~' => 0,
            '\0'..='\u{FFFF}' => 4,
            _ => 8,
        };
        if width != open_width {
            out.push_str(if open_width > 0 { "\\X0\\" } else { "" });
            out.push_str(["", "\\X2\\", "\\X4\\"][width / 4]);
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
