//! Reads and writes STEP physical files (ISO 10303-21).
//!
//! A file has a header and data. Both consist of *records*, such as `#12=IFCWALL(…);`, where 12 is
//! the *STEP number* and `IFCWALL` the *keyword*. A reference *dangles* if no record has its
//! number.
//!
//! Reading is one pass of recursive descent, straight into a `Builder`. `reader` handles sections
//! and records, `values` the nesting of values, `literals` and `strings` the simple values, and
//! `tokens` the bytes. References are resolved once all records are known.

mod code_page;
mod header;
mod literals;
mod numbers;
mod reader;
mod strings;
mod tokens;
mod values;
mod writable;
mod writer;

#[cfg(test)]
mod tests;

pub use self::header::{RECORDS as HEADER_RECORDS, add_default_header, add_header, choose_schema};
pub use self::literals::non_finite;
pub use self::numbers::Numbers;
pub use self::reader::{read, read_in_code_page};
pub use self::strings::decode_leftover_escapes;
pub use self::writable::{check_writable, is_item};
pub use self::writer::{push_record, push_value, write};

/// Returns whether the text starts as a STEP file does, after any comments.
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

/// Returns whether every line of the text is a record, such as `#12=IFCWALL(…);`.
pub fn is_bare_records(bytes: &[u8]) -> bool {
    let is_record =
        |line: &[u8]| matches!(line, [b'#', b'0'..=b'9', .., b';']) && line.contains(&b'=');
    let lines = bytes.split(tokens::is_line_end).map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty()).all(is_record)
}
