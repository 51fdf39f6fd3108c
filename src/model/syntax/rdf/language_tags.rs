//! Language tags that RDF's syntaxes allow, and BCP 47 does not.
//!
//! Turtle's grammar takes any letters and digits with hyphens between them, such as `@ifc-2x4`.
//! Oxigraph's parsers refuse such an *irregular* tag unless they are lenient, and then they no
//! longer check IRIs either.

use oxigraph::io::{RdfParser, RdfSyntaxError};
use oxigraph::model::Literal;

/// Returns whether Turtle's grammar allows the text as a language tag.
pub fn is_language_tag(text: &str) -> bool {
    text.split('-').enumerate().all(|(position, subtag)| {
        let is_allowed =
            |byte: u8| byte.is_ascii_alphabetic() || position > 0 && byte.is_ascii_digit();
        !subtag.is_empty() && subtag.bytes().all(is_allowed)
    })
}

/// Returns the offset and the text of the irregular tag that an error is about, if it is about one.
pub fn irregular_tag<'a>(text: &'a str, error: &RdfSyntaxError) -> Option<(usize, &'a str)> {
    let start = usize::try_from(error.location()?.start.offset).ok()?;
    let (before, rest) = text.split_at_checked(start)?;
    let tag = rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next()?;
    let is_irregular =
        is_language_tag(tag) && Literal::new_language_tagged_literal("", tag).is_err();
    (before.ends_with('@') && is_irregular).then_some((start, tag))
}

/// Returns the first fault of Turtle or one of its kin, other than an irregular tag.
pub fn first_other_fault(text: &str, parser: &RdfParser) -> Option<RdfSyntaxError> {
    // After an error the parser skips to the end of the statement, and may miss further faults. So
    // this pass only finds the tags, and the next one checks a copy that has regular ones.
    let mut regular = String::new();
    let mut copied = 0;
    for error in parser.clone().for_slice(text).filter_map(Result::err) {
        if let Some((start, tag)) =
            irregular_tag(text, &error).filter(|(start, _)| *start >= copied)
        {
            regular.extend([&text[copied..start], "und"]);
            copied = start + tag.len();
        }
    }
    regular.push_str(&text[copied..]);
    parser.clone().for_slice(&regular).find_map(Result::err)
}
