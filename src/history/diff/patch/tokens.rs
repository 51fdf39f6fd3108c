//! Splits RDF Patch into codes, terms and full stops.

pub struct Tokens<'a> {
    text: &'a str,
    /// The end of the last token.
    pub at: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with('#') {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        let token = &rest[..length(rest)];
        self.at = self.text.len() - rest.len() + token.len();
        Some(token).filter(|token| !token.is_empty())
    }
}

/// The length of the token that the text starts with. As in N-Triples, none needs a space after it.
fn length(text: &str) -> usize {
    match text.as_bytes() {
        [b'<', ..] => enclosed(text, '>'),
        [b'"', ..] => {
            let end = enclosed(text, '"');
            end + match text[end..].strip_prefix("^^") {
                Some(datatype) if datatype.starts_with('<') => 2 + enclosed(datatype, '>'),
                _ if text[end..].starts_with(['@', '^']) => {
                    word(text[end..].split('.').next().unwrap_or_default())
                }
                _ => 0,
            }
        }
        [b'.', rest @ ..] if !rest.first().is_some_and(u8::is_ascii_digit) => 1,
        _ => word(text),
    }
}

/// Up to and with the closing character, or else up to the end of the line.
fn enclosed(text: &str, closer: char) -> usize {
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        match c {
            '\n' | '\r' => return at,
            _ if c == closer && !is_escaped => return at + 1,
            _ => is_escaped = c == '\\' && !is_escaped,
        }
    }
    text.len()
}

fn word(text: &str) -> usize {
    let end = text.find(|c: char| c.is_whitespace() || "<\"#".contains(c)).unwrap_or(text.len());
    text[..end].trim_end_matches('.').len()
}
