//! A concept's definition as plain text. Most are written in HTML.

use crate::check::rules::source::Node;

/// Tags that do not part words.
const INLINE: [&str; 9] = ["a", "b", "code", "em", "i", "span", "strong", "sub", "sup"];
/// The ampersand comes last, so that nothing is replaced twice.
const ENTITIES: [(&str, &str); 5] =
    [("&nbsp;", " "), ("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];

pub fn description(concept: &Node) -> Option<String> {
    let body = concept.all("Definition").find_map(|definition| definition.first("Body"))?.content();
    let mut pieces = body.split('<');
    let first = pieces.next().unwrap_or_default().to_owned();
    let text = pieces.fold(first, |text, piece| match piece.split_once('>') {
        Some((tag, rest)) if tag.starts_with(|c: char| c.is_alphabetic() || "/!".contains(c)) => {
            let name = tag.trim_start_matches('/').split_whitespace().next().unwrap_or_default();
            text + if INLINE.contains(&name) { "" } else { " " } + rest
        }
        _ => text + "<" + piece,
    });
    let text = ENTITIES.iter().fold(text, |text, (entity, plain)| text.replace(entity, plain));
    Some(text.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
}
