//! Splits SPARQL text into tokens, for the few questions that the parser's tree cannot answer.

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum TokenKind {
    Open,
    Close,
    /// With its `?` or `$`.
    Variable,
    /// A keyword, a prefixed name or a number.
    Word,
    String,
    /// Any other single character.
    Mark,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    /// Its offset in bytes.
    pub start: usize,
    /// Whether it lies between `<` and `>`. That is mostly an IRI, but only the grammar can tell it
    /// from two comparisons, as in `?a<?b&&?c>?d`.
    pub may_be_in_iri: bool,
}

impl Token<'_> {
    pub fn is_keyword(&self, keyword: &str) -> bool {
        self.kind == TokenKind::Word && self.text.eq_ignore_ascii_case(keyword)
    }
}

/// The tokens of a text, without its white space and comments.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut position = 0;
    let mut iri_end = 0;
    std::iter::from_fn(move || {
        loop {
            let start = position;
            let rest = &text.as_bytes()[start..];
            let may_be_in_iri = start < iri_end;
            let (kind, length) = match *rest.first()? {
                b'#' if !may_be_in_iri => {
                    position += rest.iter().take_while(|byte| !b"\r\n".contains(byte)).count();
                    continue;
                }
                byte if byte <= b' ' => {
                    position += 1;
                    continue;
                }
                b'(' | b'[' | b'{' => (TokenKind::Open, 1),
                b')' | b']' | b'}' => (TokenKind::Close, 1),
                b'"' | b'\'' if !may_be_in_iri => (TokenKind::String, string_length(rest)),
                b'?' | b'$' => (
                    TokenKind::Variable,
                    1 + rest[1..].iter().take_while(|byte| is_name_byte(**byte)).count(),
                ),
                b'<' => {
                    iri_end = start + iri_length(rest).unwrap_or(0);
                    (TokenKind::Mark, 1)
                }
                byte if is_name_byte(byte) || byte == b':' => (TokenKind::Word, word_length(rest)),
                _ => (TokenKind::Mark, 1),
            };
            position = text.ceil_char_boundary(start + length);
            return Some(Token { kind, text: &text[start..position], start, may_be_in_iri });
        }
    })
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// After the colon of a prefixed name, hyphens, full stops and escaped characters belong to it too.
fn word_length(text: &[u8]) -> usize {
    let mut length = 0;
    let mut has_colon = false;
    while let Some(&byte) = text.get(length) {
        has_colon |= byte == b':';
        length += match byte {
            b'\\' if has_colon => 2,
            b':' | b'-' | b'%' if has_colon => 1,
            b'.' if has_colon && text.get(length + 1).is_some_and(|next| is_name_byte(*next)) => 1,
            _ if is_name_byte(byte) => 1,
            _ => break,
        };
    }
    length
}

fn string_length(text: &[u8]) -> usize {
    let quote = &text[..if text.starts_with(&[text[0]; 3]) { 3 } else { 1 }];
    let mut length = quote.len();
    while length < text.len() && !text[length..].starts_with(quote) {
        length += 1 + usize::from(text[length] == b'\\');
    }
    length + quote.len()
}

/// `None` if the text does not start with something that may be an IRI.
fn iri_length(text: &[u8]) -> Option<usize> {
    let end = 1 + text[1..].iter().position(|byte| *byte <= b' ' || b"<>\"{}".contains(byte))?;
    (text[end] == b'>').then_some(end + 1)
}
