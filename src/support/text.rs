//! Decodes text files, finds lines in them, and prepares text for messages.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::{Error, Result};

/// Returns the encoding that a file shows by a byte-order mark or by the zero bytes of UTF-16, and
/// the length of the mark.
pub fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or(match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, 0, 1..=127, ..] => Some((UTF_16BE, 0)),
        // UTF-32, which decoding then refuses by name.
        [0, 0, 0xFE, 0xFF, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other bytes stay as they are.
pub fn without_bom(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    match marked_encoding(bytes) {
        None => Ok(Cow::Borrowed(bytes)),
        Some((encoding, mark)) if encoding == UTF_8 => Ok(Cow::Borrowed(&bytes[mark..])),
        Some((encoding, mark)) => {
            Ok(Cow::Owned(decode_as(&bytes[mark..], encoding)?.into_owned().into_bytes()))
        }
    }
}

/// Decodes a format that is UTF-8 unless it is marked otherwise.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (encoding, mark) = marked_encoding(bytes).unwrap_or((UTF_8, 0));
    decode_as(&bytes[mark..], encoding)
}

/// Does what [`decode`] does, but reads text that is neither marked nor valid UTF-8 in `code_page`.
pub fn decode_or<'a>(
    bytes: &'a [u8],
    code_page: Option<&'static Encoding>,
) -> Result<Cow<'a, str>> {
    match (decode(bytes), code_page) {
        (Err(_), Some(code_page)) if marked_encoding(bytes).is_none() => {
            decode_as(bytes, code_page)
        }
        (result, _) => result,
    }
}

/// Decodes without replacing anything: bytes that the encoding does not have are an error.
pub fn decode_as<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Result<Cow<'a, str>> {
    // The mark of UTF-32 starts with that of UTF-16.
    if encoding == UTF_16LE && bytes.starts_with(&[0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF])
    {
        return Err(Error::syntax("the text is UTF-32").with_hint("Save the file as UTF-8."));
    }
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let lossy = encoding.decode_without_bom_handling(bytes).0;
        let line = line_at(lossy.as_bytes(), lossy.find('\u{FFFD}').unwrap_or(0));
        Error::syntax(format!("the text is not valid {}", encoding.name()))
            .at_line(line)
            .with_hint("Save the file as UTF-8.")
    })
}

/// Returns the line, counted from 1, of a byte offset. Lines end in LF, CR LF or CR.
pub fn line_at(bytes: &[u8], offset: usize) -> u32 {
    Lines::default().at(bytes, offset)
}

/// Finds the lines of offsets in one text. It continues from the previous offset, so increasing
/// offsets take one pass in all. A smaller offset starts the count again.
#[derive(Default)]
pub struct Lines {
    offset: usize,
    /// The number of line ends before `offset`.
    ends: u32,
}

impl Lines {
    /// Returns the line, counted from 1, of a byte offset.
    pub fn at(&mut self, bytes: &[u8], offset: usize) -> u32 {
        let offset = offset.min(bytes.len());
        if offset < self.offset {
            *self = Self::default();
        }
        for found in memchr::memchr2_iter(b'\n', b'\r', &bytes[self.offset..offset]) {
            let at = self.offset + found;
            let before_feed = bytes[at] == b'\r' && bytes.get(at + 1) == Some(&b'\n');
            self.ends = self.ends.saturating_add(u32::from(!before_feed));
        }
        self.offset = offset;
        self.ends.saturating_add(1)
    }
}

/// Returns a count with an English noun, such as `1 wall` or `2 walls`.
pub fn count(number: usize, noun: &str) -> String {
    match (number, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) if !stem.ends_with('e') => format!("{number} {stem}ies"),
        _ => format!("{number} {noun}s"),
    }
}

/// Makes users' text safe for one line of a terminal, by escaping control characters.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(char::is_control) {
        return Cow::Borrowed(text);
    }
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    Cow::Owned(text.chars().map(escape).collect())
}

/// Returns the first 60 characters of a text, made printable, for a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", printable(&text[..end])),
        None => printable(text).into_owned(),
    }
}

/// Returns whether the text is a likely typo of the word: one or two edits away from it, by the
/// optimal string alignment distance. Letter case is ignored.
pub fn is_misspelling(text: &str, word: &str) -> bool {
    (1..=2).contains(&strsim::osa_distance(&text.to_lowercase(), &word.to_lowercase()))
}

/// Returns the part of an IRI after its namespace: the last segment that is not empty.
pub fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/', ':']).find(|part| !part.is_empty()).unwrap_or(iri)
}
