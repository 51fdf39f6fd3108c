//! A concept's definition as plain text. Most are written in HTML.

use crate::check::rules::source::Node;

/// The tags that do not separate words.
const INLINE: [&str; 9] = ["a", "b", "code", "em", "i", "span", "strong", "sub", "sup"];
/// The ampersand comes last, so that nothing is replaced twice.
const ENTITIES: [(&str, &str); 5] =
    [("&nbsp;", " "), ("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];

/// Returns the concept's first definition on one line, without its tags.
pub fn description(concept: &Node) -> Option<String> {
    let body = concept.all("Definition").find_map(|definition| definition.first("Body"))?.content();
    let mut pieces = body.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    let is_tag = |tag: &str| tag.starts_with(|c: char| c.is_alphabetic() || "/!".contains(c));
    for piece in pieces {
        match piece.split_once('>') {
            Some((tag, rest)) if is_tag(tag) => {
                let name =
                    tag.trim_start_matches('/').split_whitespace().next().unwrap_or_default();
                if !INLINE.contains(&name) {
                    text.push(' ');
                }
                text.push_str(rest);
            }
            _ => {
                text.push('<');
                text.push_str(piece);
            }
        }
    }
    for (entity, plain) in ENTITIES {
        text = text.replace(entity, plain);
    }
    Some(text.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
}
