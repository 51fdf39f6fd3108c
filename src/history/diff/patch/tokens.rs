//! Splits RDF Patch into codes, terms and full stops.

/// An iterator over the tokens of a text, which skips white space and comments.
pub struct Tokens<'a> {
    text: &'a str,
    /// The byte offset of the end of the last token.
    pub offset: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut rest = self.text[self.offset..].trim_start();
        while rest.starts_with('#') {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        let token = &rest[..token_length(rest)];
        self.offset = self.text.len() - rest.len() + token.len();
        Some(token).filter(|token| !token.is_empty())
    }
}

/// Returns the length of the token that the text starts with. As in N-Triples, no token needs a
/// space after it.
fn token_length(text: &str) -> usize {
    match text.as_bytes() {
        [b'<', ..] => enclosed_length(text, '>'),
        [b'"', ..] => {
            let end = enclosed_length(text, '"');
            end + suffix_length(&text[end..])
        }
        // A full stop before a digit starts a number.
        [b'.', rest @ ..] if !rest.first().is_some_and(u8::is_ascii_digit) => 1,
        _ => word_length(text),
    }
}

/// Returns the length of an IRI or a string, with its closing character. One that is not closed
/// ends with its line.
fn enclosed_length(text: &str, closer: char) -> usize {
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

/// Returns the length of a bare token, such as a code or a number, without full stops at its end.
fn word_length(text: &str) -> usize {
    let end = text.find(|c: char| c.is_whitespace() || "<\"#".contains(c)).unwrap_or(text.len());
    text[..end].trim_end_matches('.').len()
}

/// Returns the length of the datatype or language tag in the text that follows a string.
fn suffix_length(text: &str) -> usize {
    if let Some(datatype) = text.strip_prefix("^^")
        && datatype.starts_with('<')
    {
        "^^".len() + enclosed_length(datatype, '>')
    } else if text.starts_with(['@', '^']) {
        word_length(text.split('.').next().unwrap_or_default())
    } else {
        0
    }
}
