//! Checks JSON-LD before it is parsed. The parser recurses into values, and from each term of a
//! context to the term that defines it.

use crate::support::error::Result;
use crate::support::limits::{self, CONTEXT_TERMS, DOCUMENT_DEPTH};
use crate::support::text::line_at;

pub fn check_limits(text: &str) -> Result<()> {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 0, 0_usize);
    // The last string with its quotes, and the depth and the terms of the outermost open context.
    let (mut string, mut context) = (&bytes[..0], None::<(usize, usize)>);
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
                Some((level, terms)) if depth > *level => {
                    *terms += usize::from(!is_keyword(string));
                }
                _ => context = is_context(string).then_some((depth, 0)),
            },
            _ => {}
        }
        context = context.filter(|(level, _)| depth >= *level);
        let refuse = |what, limit| Err(limits::exceeded(what, limit).at_line(line_at(bytes, at)));
        if depth > DOCUMENT_DEPTH {
            return refuse("the nesting of JSON", DOCUMENT_DEPTH);
        }
        if context.is_some_and(|(_, terms)| terms > CONTEXT_TERMS) {
            return refuse("the number of terms in a context", CONTEXT_TERMS);
        }
        at += 1;
    }
    Ok(())
}

fn is_keyword(key: &[u8]) -> bool {
    matches!(key, [b'"', b'@', name @ .., b'"'] if name.iter().all(u8::is_ascii_alphabetic))
}

fn is_context(key: &[u8]) -> bool {
    let unescaped = || serde_json::from_slice::<String>(key).is_ok_and(|key| key == "@context");
    key == b"\"@context\"" || key.contains(&b'\\') && unescaped()
}
