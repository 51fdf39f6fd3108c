//! The tokens and values of a STEP file.

use super::strings;
use crate::model::{Builder, Value};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::{Lines, excerpt};
use crate::support::warning::{WarningKind, Warnings};

pub struct Parser<'a> {
    bytes: &'a [u8],
    at: usize,
    lines: Lines,
    scratch: String,
    /// While this is `Some(None)`, the next string is copied into it.
    pub first_text: Option<Option<String>>,
    pub builder: Builder,
    pub warnings: &'a mut Warnings,
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8], warnings: &'a mut Warnings) -> Self {
        let (lines, scratch, builder) = Default::default();
        Self { bytes, at: 0, lines, scratch, first_text: None, builder, warnings }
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

    fn error(&mut self, message: impl Into<String>) -> Error {
        Error::syntax(message).at_line(self.line())
    }

    #[cold]
    pub fn unexpected(&mut self, expected: &str) -> Error {
        let rest = self.rest();
        let line = rest[..rest.len().min(24)].split(|byte| b"\r\n".contains(byte)).next();
        match line.filter(|_| !rest.is_empty()).map(String::from_utf8_lossy) {
            Some(found) => self.error(format!("expected {expected}, found `{}`", excerpt(&found))),
            None => self.error(format!("the file is cut off: it ends where {expected} should be")),
        }
    }

    /// The next byte that is no space and in no comment.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.bytes.get(self.at) {
                Some(b' ' | b'\t'..=b'\r') => self.at += 1,
                Some(b'/') if self.rest().starts_with(b"/*") => self.skip_comment()?,
                byte => return Ok(byte.copied()),
            }
        }
    }

    fn skip_comment(&mut self) -> Result<()> {
        match memchr::memmem::find(&self.rest()[2..], b"*/") {
            Some(end) => self.at += end + 4,
            None => return Err(self.error("the file is cut off: this comment is never closed")),
        }
        Ok(())
    }

    #[inline]
    fn accept(&mut self, byte: u8) -> Result<bool> {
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

    #[inline]
    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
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

    fn check_case(&mut self, keyword: &[u8]) {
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

    /// Values between brackets, added to whatever the builder has open.
    pub fn members(&mut self, depth: usize) -> Result<()> {
        self.expect(b'(')?;
        if self.accept(b')')? {
            return Ok(());
        }
        loop {
            self.value(depth)?;
            match self.peek()? {
                Some(b',') => self.at += 1,
                Some(b')') => {
                    self.at += 1;
                    return Ok(());
                }
                _ => return Err(self.unexpected("`,` or `)`")),
            }
        }
    }

    /// Parses a list without adding it to the model.
    pub fn skip_list(&mut self) -> Result<()> {
        let builder = std::mem::take(&mut self.builder);
        let result = self.members(0);
        self.builder = builder;
        result
    }

    /// `(A(1)B(2,3))`, the body of an instance of several classes.
    pub fn partial_records(&mut self) -> Result<()> {
        self.expect(b'(')?;
        while !self.accept(b')')? {
            let keyword = self.keyword("a class")?;
            let name = self.builder.symbol(keyword);
            let (typed, list) = (self.builder.open_typed(name), self.builder.open_list());
            self.members(2)?;
            self.builder.close(list);
            self.builder.close(typed);
        }
        Ok(())
    }

    fn value(&mut self, depth: usize) -> Result<()> {
        if depth > limits::VALUE_DEPTH {
            let error = limits::exceeded("the nesting of a value", limits::VALUE_DEPTH);
            return Err(error.at_line(self.line()));
        }
        match self.peek()? {
            Some(b'#') => {
                let number = self.number_sign()?;
                self.builder.value(Value::Dangling(number));
            }
            Some(sign @ (b'$' | b'*')) => {
                self.at += 1;
                self.builder.value(if sign == b'$' { Value::Unset } else { Value::Derived });
            }
            Some(b'(') => {
                let list = self.builder.open_list();
                self.members(depth + 1)?;
                self.builder.close(list);
            }
            Some(b'\'') => self.string()?,
            Some(b'"') => self.binary()?,
            Some(b'.') if !self.rest().get(1).is_some_and(u8::is_ascii_digit) => self.item()?,
            Some(b'0'..=b'9' | b'-' | b'+' | b'.') => self.number()?,
            _ => {
                let keyword = self.keyword("a value")?;
                if (self.peek()? != Some(b'(') || self.nan_suffix() > 0)
                    && let Some(real) = non_finite(keyword)
                {
                    self.non_finite(keyword, real);
                    return Ok(());
                }
                let name = self.builder.symbol(keyword);
                let typed = self.builder.open_typed(name);
                self.expect(b'(')?;
                self.value(depth + 1)?;
                self.expect(b')')?;
                self.builder.close(typed);
            }
        }
        Ok(())
    }

    fn item(&mut self) -> Result<()> {
        self.at += 1;
        let keyword = self.take_while(|byte| is_word(byte) || byte == b'-');
        if keyword.is_empty() || self.rest().first() != Some(&b'.') {
            return Err(self.unexpected("an enumeration item between full stops"));
        }
        self.at += 1;
        self.check_case(keyword);
        let item = self.builder.symbol(keyword);
        self.builder.item(item);
        Ok(())
    }

    fn number(&mut self) -> Result<()> {
        let start = self.at;
        let token =
            self.take_while(|byte| is_word(byte) || matches!(byte, b'.' | b'-' | b'+' | b'#'));
        let digits = token.strip_prefix(b"-").or(token.strip_prefix(b"+")).unwrap_or(token);
        let whole = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let integer = || std::str::from_utf8(token).ok()?.parse().ok();
        if whole == digits.len()
            && let Some(integer) = integer()
        {
            self.builder.value(Value::Integer(integer));
        } else if let Some(real) = fast_float2::parse(token).ok().filter(|r: &f64| r.is_finite()) {
            if whole == 0 || digits.get(whole) != Some(&b'.') {
                let token = excerpt(&String::from_utf8_lossy(token));
                let message = format!("{token} is no STEP integer or real; it is read as {real:?}");
                self.warn(WarningKind::Number, &message);
            }
            self.builder.value(Value::Real(real));
        } else if let Some(real) = non_finite(token) {
            self.non_finite(token, real);
        } else {
            self.at = start;
            return Err(self.unexpected("a number within the range of a double"));
        }
        Ok(())
    }

    /// The length of what Microsoft's C library prints after `nan`, if that comes next.
    fn nan_suffix(&self) -> usize {
        let follows = |suffix: &&str| {
            self.rest()
                .get(..suffix.len())
                .is_some_and(|s| s.eq_ignore_ascii_case(suffix.as_bytes()))
        };
        ["(ind)", "(snan)"].into_iter().find(follows).map_or(0, str::len)
    }

    fn non_finite(&mut self, token: &[u8], real: f64) {
        self.at += if real.is_nan() { self.nan_suffix() } else { 0 };
        let token = String::from_utf8_lossy(token);
        self.warn(WarningKind::Number, &format!("{token} is no number; it is kept as {real}"));
        self.builder.value(Value::Real(real));
    }

    fn binary(&mut self) -> Result<()> {
        self.at += 1;
        let digits = self.take_while(|byte| byte.is_ascii_hexdigit() || b"\r\n".contains(&byte));
        let digits = String::from_utf8_lossy(digits).replace(['\r', '\n'], "").to_ascii_uppercase();
        if self.rest().first() != Some(&b'"') {
            return Err(self.unexpected("a hexadecimal digit or `\"`"));
        }
        if !matches!(digits.as_bytes(), [b'0'] | [b'0'..=b'3', _, ..]) {
            return Err(self.error("a binary must start with its count of unused bits, 0 to 3"));
        }
        self.at += 1;
        self.builder.value(Value::Binary(&digits));
        Ok(())
    }

    fn string(&mut self) -> Result<()> {
        let Self { bytes, at, lines, warnings, scratch, .. } = self;
        let mut warn = |kind, message: &str| {
            warnings.add(kind, lines.at(bytes, *at), || message.to_owned());
        };
        let Some((text, length)) = strings::decode(&bytes[*at + 1..], scratch, &mut warn) else {
            return Err(self.error("the file is cut off, or this string is never closed"));
        };
        if let Some(slot @ None) = &mut self.first_text {
            *slot = Some(text.to_owned());
        }
        self.builder.value(Value::Text(text));
        self.at += 1 + length;
        Ok(())
    }
}

/// What C libraries print for an infinity or a NaN: `-1.#IND`, `1.#INF00`, `-nan`, `inf`.
pub fn non_finite(token: &[u8]) -> Option<f64> {
    let token = String::from_utf8_lossy(token).to_ascii_uppercase();
    let sign = if token.starts_with('-') { -1.0 } else { 1.0 };
    let word = token.trim_start_matches(['-', '+']).trim_start_matches("1.#");
    match word.trim_end_matches(['0', '.', 'E', '+']) {
        "INF" | "INFINITY" => Some(sign * f64::INFINITY),
        "IND" | "NAN" | "QNAN" | "SNAN" => Some(f64::NAN),
        _ => None,
    }
}
