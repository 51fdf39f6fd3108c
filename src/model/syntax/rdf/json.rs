//! Checks JSON-LD against the limits before it is parsed.
//!
//! The parser recurses into nested values, and from each term of a context to the term that defines
//! it. Both could overflow the stack.

use crate::support::error::Result;
use crate::support::limits::{self, CONTEXT_TERMS, DOCUMENT_DEPTH};
use crate::support::text::line_at;

/// The outermost `@context` that the scan is inside.
#[derive(Clone, Copy)]
struct OpenContext {
    /// The depth of the object that has the key `@context`.
    depth: usize,
    /// How many terms it has defined so far, with those of the contexts in it.
    terms: usize,
}

/// Fails if the JSON nests too deep, or a context has too many terms.
pub fn check_limits(text: &str) -> Result<()> {
    let bytes = text.as_bytes();
    let mut at = 0;
    let mut depth = 0_usize;
    // The last string, with its quotes. At a colon, that is the key.
    let mut string = &bytes[..0];
    let mut context = None::<OpenContext>;
    while let Some(byte) = bytes.get(at) {
        match byte {
            b'"' => {
                let start = at;
                at += 1;
                while bytes.get(at).is_some_and(|byte| *byte != b'"') {
                    at += 1 + usize::from(bytes[at] == b'\\');
                }
                string = bytes.get(start..=at).unwrap_or_default();
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b':' => match &mut context {
                Some(open) if depth > open.depth => {
                    open.terms += usize::from(!is_keyword(string));
                }
                _ => context = is_context(string).then_some(OpenContext { depth, terms: 0 }),
            },
            _ => {}
        }
        context = context.filter(|open| depth >= open.depth);
        let refuse = |what, limit| Err(limits::exceeded(what, limit).at_line(line_at(bytes, at)));
        if depth > DOCUMENT_DEPTH {
            return refuse("the nesting of JSON", DOCUMENT_DEPTH);
        }
        if context.is_some_and(|open| open.terms > CONTEXT_TERMS) {
            return refuse("the number of terms in a context", CONTEXT_TERMS);
        }
        at += 1;
    }
    Ok(())
}

/// Returns whether a quoted key is a JSON-LD keyword, such as `"@id"`.
fn is_keyword(key: &[u8]) -> bool {
    matches!(key, [b'"', b'@', name @ .., b'"'] if name.iter().all(u8::is_ascii_alphabetic))
}

/// Returns whether a quoted key is `"@context"`, also if it is written with escapes.
fn is_context(key: &[u8]) -> bool {
    let unescaped = || serde_json::from_slice::<String>(key).is_ok_and(|key| key == "@context");
    key == b"\"@context\"" || key.contains(&b'\\') && unescaped()
}
