//! Scans the tokens of a STEP file, and skips the spaces and comments between them.

use super::code_page::TextBuilder;
use crate::model::entities::Builder;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::{Lines, excerpt};
use crate::support::warning::{WarningKind, Warnings};

/// A cursor in a STEP file, with the builder that parsed values go to.
pub struct Parser<'a> {
    pub bytes: &'a [u8],
    /// The offset of the next byte.
    pub at: usize,
    pub lines: Lines,
    /// What strings with escapes are decoded into.
    pub text: TextBuilder,
    /// While a header record is read, each of its strings is also copied here.
    pub header_texts: Option<Vec<String>>,
    pub builder: Builder,
    pub warnings: &'a mut Warnings,
    /// Warnings about unescaped characters in strings. They are held back until the edition is
    /// known, because the third edition allows such characters.
    pub encoding_warnings: Warnings,
}

/// Returns whether the byte can be part of a keyword.
pub fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Returns whether the byte ends a line. STEP ignores line ends wherever they stand.
pub fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// Returns whether the bytes start with `\N\` or `\F\`, which only tell a printer where to break.
pub fn is_print_directive(bytes: &[u8]) -> bool {
    matches!(bytes, [b'\\', b'N' | b'F', b'\\', ..])
}

/// Returns a copy of the file in which no line end splits a token, or `None` if none can have.
///
/// Each line end is moved behind the next comma or semicolon. It is not dropped, so that later
/// lines keep their numbers.
pub fn join_split_tokens(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut ends = memchr::memchr2_iter(b'\r', b'\n', bytes.trim_ascii_end());
    ends.find(|at| *at > 0 && !b",;\r\n".contains(&bytes[at - 1]))?;
    let mut joined = Vec::with_capacity(bytes.len());
    let mut held = Vec::new();
    for byte in bytes {
        let is_between_tokens = joined.last().is_none_or(|last| b",;\r\n".contains(last));
        if is_line_end(byte) && !is_between_tokens {
            held.push(*byte);
        } else {
            joined.push(*byte);
        }
        if b",;".contains(byte) {
            joined.append(&mut held);
        }
    }
    Some(joined)
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8], text: TextBuilder, warnings: &'a mut Warnings) -> Self {
        Self {
            bytes,
            at: 0,
            lines: Lines::default(),
            text,
            header_texts: None,
            builder: Builder::default(),
            warnings,
            encoding_warnings: Warnings::new(),
        }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub fn line(&mut self) -> u32 {
        self.lines.at(self.bytes, self.at)
    }

    pub fn warn(&mut self, kind: WarningKind, message: &str) {
        let line = self.line();
        self.warnings.add(kind, line, || message.to_owned());
    }

    /// Warns of a fault at the current line, and says how it is handled.
    pub fn tolerate(&mut self, kind: WarningKind, fault: &str, handling: &str) {
        let line = self.line();
        self.warnings.tolerate(kind, line, || fault.to_owned(), handling);
    }

    /// Returns a syntax error at the current line.
    pub fn error(&mut self, message: impl Into<String>) -> Error {
        Error::syntax(message).at_line(self.line())
    }

    /// Returns the error that says what was expected, and quotes what comes next instead.
    #[cold]
    pub fn unexpected(&mut self, expected: &str) -> Error {
        let rest = self.rest();
        let line = rest[..rest.len().min(24)].split(is_line_end).next();
        match line.filter(|_| !rest.is_empty()).map(String::from_utf8_lossy) {
            Some(found) => self.error(format!("expected {expected}, found `{}`", excerpt(&found))),
            None => self.error(format!("the file is cut off: it ends where {expected} should be")),
        }
    }

    /// Skips spaces, comments and print directives, and returns the next byte without consuming it.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.bytes.get(self.at) {
                Some(b' ' | b'\t'..=b'\r') => self.at += 1,
                Some(b'/') if self.rest().starts_with(b"/*") => self.skip_comment()?,
                Some(b'\\') if is_print_directive(self.rest()) => self.at += 3,
                byte => return Ok(byte.copied()),
            }
        }
    }

    fn skip_comment(&mut self) -> Result<()> {
        let body = &self.rest()[2..];
        // A line may end between the `*` and the `/`.
        let is_end = |at: &usize| body[..*at].iter().rfind(|b| !is_line_end(b)) == Some(&b'*');
        match memchr::memchr_iter(b'/', body).find(is_end) {
            Some(end) => self.at += end + 3,
            None => return Err(self.error("the file is cut off: this comment is never closed")),
        }
        Ok(())
    }

    /// Consumes the byte if it comes next, and returns whether it did.
    #[inline]
    pub fn accept(&mut self, byte: u8) -> Result<bool> {
        let found = self.peek()? == Some(byte);
        self.at += usize::from(found);
        Ok(found)
    }

    #[inline]
    pub fn expect(&mut self, byte: u8) -> Result<()> {
        if self.accept(byte)? {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{}`", byte as char)))
        }
    }

    /// Consumes the word, in any letter case, if it comes next as a whole. Returns whether it did.
    pub fn accept_word(&mut self, word: &str) -> Result<bool> {
        self.peek()?;
        let found = self.rest().split_at_checked(word.len()).is_some_and(|(start, after)| {
            start.eq_ignore_ascii_case(word.as_bytes())
                && !after.first().is_some_and(|b| is_word(*b))
        });
        if found {
            self.at += word.len();
        }
        Ok(found)
    }

    /// Consumes the semicolon that ends a statement.
    pub fn end_statement(&mut self) -> Result<()> {
        self.expect(b';')?;
        while self.accept(b';')? {
            self.tolerate(WarningKind::Syntax, "a semicolon is doubled", "it counts once");
        }
        Ok(())
    }

    /// Passes over the content of a section, up to its `ENDSEC`.
    pub fn skip_section(&mut self) -> Result<()> {
        while !self.accept_word("ENDSEC")? {
            match self.peek()? {
                None => return Err(self.unexpected("ENDSEC")),
                Some(b'\'') => self.parse_and_discard(Self::parse_string)?,
                Some(b'<') => _ = self.take_while(|byte| byte != b'>'),
                Some(byte) if is_word(byte) => _ = self.take_while(is_word),
                Some(_) => self.at += 1,
            }
        }
        self.end_statement()
    }

    /// Parses values without adding them to the model.
    pub fn parse_and_discard(&mut self, parse: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let builder = std::mem::take(&mut self.builder);
        let result = parse(self);
        self.builder = builder;
        result
    }

    #[inline]
    pub fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|byte| !test(*byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Consumes a keyword and returns it. `expected` names it in the error if none comes next.
    pub fn parse_keyword(&mut self, expected: &str) -> Result<&'a [u8]> {
        if !self.peek()?.is_some_and(|byte| byte.is_ascii_alphabetic() || b"!_".contains(&byte)) {
            return Err(self.unexpected(expected));
        }
        let start = self.at;
        self.at += 1;
        self.take_while(is_word);
        let keyword = &self.bytes[start..self.at];
        self.check_case(keyword);
        Ok(keyword)
    }

    /// Warns if the keyword has lower-case letters.
    pub fn check_case(&mut self, keyword: &[u8]) {
        if keyword.iter().fold(false, |lower, byte| lower | byte.is_ascii_lowercase()) {
            self.tolerate(
                WarningKind::Syntax,
                "a keyword has lower-case letters",
                "it is read as upper case",
            );
        }
    }

    /// Parses a STEP number such as `#12`. The parser must be at the `#`.
    #[inline]
    pub fn parse_step_number(&mut self) -> Result<u64> {
        self.at += 1;
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        if digits.is_empty() {
            return Err(self.unexpected("a number after `#`"));
        }
        let append =
            |number: u64, digit: &u8| number.checked_mul(10)?.checked_add((digit - b'0').into());
        match digits.iter().try_fold(0, append).filter(|number| *number <= i64::MAX as u64) {
            Some(number) => Ok(number),
            None => Err(limits::exceeded("a STEP number", i64::MAX).at_line(self.line())),
        }
    }
}
