//! STEP physical files (ISO 10303-21).

mod header;
mod literals;
mod numbers;
mod reader;
mod spelling;
mod strings;
mod tokens;
mod values;
mod writer;

#[cfg(test)]
mod tests;

pub use self::header::{RECORDS as HEADER_RECORDS, add_default_header, add_header, choose_schema};
pub use self::literals::non_finite;
pub use self::numbers::Numbers;
pub use self::reader::read;
pub use self::spelling::{check_spelling, is_item};
pub use self::strings::decode_leftover_escapes;
pub use self::writer::{spell_record, spell_value, write};

/// Whether the text starts as a STEP file does, after any comments.
pub fn is_step(mut bytes: &[u8]) -> bool {
    loop {
        bytes = bytes.trim_ascii_start();
        match bytes.strip_prefix(b"/*").and_then(|rest| memchr::memmem::find(rest, b"*/")) {
            Some(end) => bytes = &bytes[end + 4..],
            None => break,
        }
    }
    let starts = |word: &str| {
        bytes.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
    };
    ["ISO-10303-21", "HEADER;", "DATA;"].into_iter().any(starts)
}
