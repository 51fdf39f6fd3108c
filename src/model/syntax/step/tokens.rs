//! The tokens of a STEP file, and what stands between them.

use crate::model::entities::Builder;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::{Lines, excerpt};
use crate::support::warning::{WarningKind, Warnings};

pub struct Parser<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
    pub lines: Lines,
    pub scratch: String,
    /// While this is set, each string is also copied into it.
    pub texts: Option<Vec<String>>,
    pub builder: Builder,
    pub warnings: &'a mut Warnings,
    /// About characters in strings that only the third edition lets stand without an escape.
    pub unescaped: Warnings,
}

pub fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Line ends are no part of the data, wherever they stand.
pub fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// Whether the bytes start with `\N\` or `\F\`, which only tell a printer where to break.
pub fn is_print_directive(bytes: &[u8]) -> bool {
    matches!(bytes, [b'\\', b'N' | b'F', b'\\', ..])
}

/// Moves each line end after the next comma or semicolon, where it splits no token. `None` if
/// they all stand after one.
pub fn rejoined(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut ends = memchr::memchr2_iter(b'\r', b'\n', bytes.trim_ascii_end());
    ends.find(|at| *at > 0 && !b",;\r\n".contains(&bytes[at - 1]))?;
    let (mut joined, mut held) = (Vec::with_capacity(bytes.len()), Vec::new());
    for byte in bytes {
        let is_free = joined.last().is_none_or(|last| b",;\r\n".contains(last));
        if is_line_end(byte) && !is_free { &mut held } else { &mut joined }.push(*byte);
        if b",;".contains(byte) {
            joined.append(&mut held);
        }
    }
    Some(joined)
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8], warnings: &'a mut Warnings) -> Self {
        let (lines, scratch, builder, unescaped) = Default::default();
        Self { bytes, at: 0, lines, scratch, texts: None, builder, warnings, unescaped }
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

    pub fn error(&mut self, message: impl Into<String>) -> Error {
        Error::syntax(message).at_line(self.line())
    }

    #[cold]
    pub fn unexpected(&mut self, expected: &str) -> Error {
        let rest = self.rest();
        let line = rest[..rest.len().min(24)].split(is_line_end).next();
        match line.filter(|_| !rest.is_empty()).map(String::from_utf8_lossy) {
            Some(found) => self.error(format!("expected {expected}, found `{}`", excerpt(&found))),
            None => self.error(format!("the file is cut off: it ends where {expected} should be")),
        }
    }

    /// The next byte that is no space, and in no comment or print directive.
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
        let is_end = |at: &usize| body[..*at].iter().rfind(|b| !is_line_end(b)) == Some(&b'*');
        match memchr::memchr_iter(b'/', body).find(is_end) {
            Some(end) => self.at += end + 3,
            None => return Err(self.error("the file is cut off: this comment is never closed")),
        }
        Ok(())
    }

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

    pub fn accept_word(&mut self, word: &str) -> Result<bool> {
        self.peek()?;
        let found = self.rest().split_at_checked(word.len()).is_some_and(|(start, after)| {
            start.eq_ignore_ascii_case(word.as_bytes())
                && !after.first().is_some_and(|b| is_word(*b))
        });
        self.at += if found { word.len() } else { 0 };
        Ok(found)
    }

    pub fn end_statement(&mut self) -> Result<()> {
        self.expect(b';')?;
        while self.accept(b';')? {
            self.warn(WarningKind::Syntax, "a semicolon is doubled; it counts once");
        }
        Ok(())
    }

    /// Passes over the content of a section, up to its `ENDSEC`.
    pub fn skip_section(&mut self) -> Result<()> {
        while !self.accept_word("ENDSEC")? {
            match self.peek()? {
                None => return Err(self.unexpected("ENDSEC")),
                Some(b'\'') => self.aside(Self::string)?,
                Some(b'<') => _ = self.take_while(|byte| byte != b'>'),
                Some(byte) if is_word(byte) => _ = self.take_while(is_word),
                Some(_) => self.at += 1,
            }
        }
        self.end_statement()
    }

    /// Parses values without adding them to the model.
    pub fn aside(&mut self, parse: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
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

    pub fn keyword(&mut self, expected: &str) -> Result<&'a [u8]> {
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

    pub fn check_case(&mut self, keyword: &[u8]) {
        if keyword.iter().fold(false, |lower, byte| lower | byte.is_ascii_lowercase()) {
            let message = "a keyword has lower-case letters; it is read as upper case";
            self.warn(WarningKind::Syntax, message);
        }
    }

    /// `#12`, with the parser at its sign.
    #[inline]
    pub fn number_sign(&mut self) -> Result<u64> {
        self.at += 1;
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let add =
            |number: u64, digit: &u8| number.checked_mul(10)?.checked_add((digit - b'0').into());
        match digits.iter().try_fold(0, add).filter(|number| *number <= i64::MAX as u64) {
            _ if digits.is_empty() => Err(self.unexpected("a number after `#`")),
            Some(number) => Ok(number),
            None => Err(limits::exceeded("a STEP number", i64::MAX).at_line(self.line())),
        }
    }
}
