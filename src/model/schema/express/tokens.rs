//! Splits EXPRESS into words, numbers, strings and single punctuation marks.

use crate::support::error::{Error, Result};
use crate::support::text::{Lines, excerpt};

/// A lexer with one token of lookahead. Tokens are compared in any letter case.
pub struct Tokens<'a> {
    source: &'a str,
    /// The next token, empty at the end.
    next: &'a str,
    /// The offset of `next` in `source`.
    start: usize,
    lines: Lines,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Self {
        let mut tokens = Self { source, next: "", start: 0, lines: Lines::default() };
        tokens.take();
        tokens
    }

    pub fn at_end(&self) -> bool {
        self.next.is_empty()
    }

    pub fn line(&mut self) -> u32 {
        self.lines.at(self.source.as_bytes(), self.start)
    }

    pub fn is(&self, token: &str) -> bool {
        self.next.eq_ignore_ascii_case(token)
    }

    pub fn is_any(&self, tokens: &[&str]) -> bool {
        tokens.iter().any(|token| self.is(token))
    }

    /// Consumes the next token and returns it.
    pub fn take(&mut self) -> &'a str {
        let taken = self.next;
        self.start = self.skip_space(self.start + taken.len());
        let rest = &self.source[self.start..];
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let length = match rest.chars().next() {
            None => 0,
            Some(quote @ ('\'' | '"')) => rest[1..].find(quote).map_or(rest.len(), |end| end + 2),
            Some(c) if is_word(c) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            Some(c) => c.len_utf8(),
        };
        self.next = &rest[..length];
        taken
    }

    /// Consumes the next token if it is this one, and returns whether it was.
    pub fn accept(&mut self, token: &str) -> bool {
        self.is(token) && !self.take().is_empty()
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.accept(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    /// Consumes an identifier, or fails.
    pub fn name(&mut self) -> Result<&'a str> {
        if self.next.starts_with(|c: char| c.is_ascii_alphabetic()) {
            Ok(self.take())
        } else {
            Err(self.unexpected("a name"))
        }
    }

    /// Takes everything up to and including `token`.
    pub fn skip_past(&mut self, token: &str) -> Result<()> {
        while !self.is(token) && !self.at_end() {
            self.take();
        }
        self.expect(token)
    }

    pub fn unexpected(&mut self, expected: &str) -> Error {
        let message = match self.next {
            "" => format!("expected {expected}, found the end of the file"),
            found => format!("expected {expected}, found `{}`", excerpt(found)),
        };
        Error::syntax(message).at_line(self.line())
    }

    /// Returns the first offset from `at` that is not in white space or a remark. Remarks nest.
    fn skip_space(&self, mut at: usize) -> usize {
        let bytes = self.source.as_bytes();
        let mut open_remarks = 0_usize;
        loop {
            match &bytes[at..] {
                [] => return at,
                [b'(', b'*', ..] => {
                    open_remarks += 1;
                    at += 2;
                }
                [b'*', b')', ..] if open_remarks > 0 => {
                    open_remarks -= 1;
                    at += 2;
                }
                [byte, ..] if open_remarks > 0 || *byte <= b' ' => at += 1,
                [b'-', b'-', rest @ ..] => {
                    at += 2 + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                }
                _ => return at,
            }
        }
    }
}

/// Parses `(a, b, c)`.
pub fn names<'a>(tokens: &mut Tokens<'a>) -> Result<Vec<&'a str>> {
    tokens.expect("(")?;
    let names = separated(tokens, Tokens::name)?;
    tokens.expect(")")?;
    Ok(names)
}

/// Parses one or more items with commas between them.
pub fn separated<'a, T>(
    tokens: &mut Tokens<'a>,
    item: impl Fn(&mut Tokens<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = vec![item(tokens)?];
    while tokens.accept(",") {
        items.push(item(tokens)?);
    }
    Ok(items)
}
