//! Parses the simple values of a STEP file: enumeration items, numbers, binaries and strings.
//!
//! Each method starts at the value's first byte, and adds the value to the builder.

use super::strings;
use super::tokens::{Parser, is_line_end, is_print_directive, is_word};
use crate::model::entities::Value;
use crate::support::error::Result;
use crate::support::text::excerpt;
use crate::support::warning::WarningKind;

/// What Microsoft's C library prints after `nan`.
const NAN_SUFFIXES: [&str; 3] = ["(IND)", "(SNAN)", "(QNAN)"];

impl Parser<'_> {
    /// Parses an enumeration item, such as `.NOTDEFINED.`.
    pub fn parse_item(&mut self) -> Result<()> {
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

    /// Parses an integer or a real. Forms that STEP forbids, such as `1E5`, are read with a
    /// warning.
    pub fn parse_number(&mut self) -> Result<()> {
        let start = self.at;
        let token =
            self.take_while(|byte| is_word(byte) || matches!(byte, b'.' | b'-' | b'+' | b'#'));
        let digits = token.strip_prefix(b"-").or(token.strip_prefix(b"+")).unwrap_or(token);
        let integer_digits = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let integer = || std::str::from_utf8(token).ok()?.parse().ok();
        if integer_digits == digits.len()
            && let Some(integer) = integer()
        {
            self.builder.value(Value::Integer(integer));
        } else if let Some(real) = fast_float2::parse(token).ok().filter(|r: &f64| r.is_finite()) {
            // An exponent has at most a sign and three digits.
            let has_lower_case_e = matches!(
                token,
                [.., b'e', _] | [.., b'e', _, _] | [.., b'e', _, _, _] | [.., b'e', _, _, _, _]
            );
            if integer_digits == 0 || digits.get(integer_digits) != Some(&b'.') || has_lower_case_e
            {
                self.warn_of_malformed_real(token, real);
            }
            self.builder.value(Value::Real(real));
        } else if let Some(real) = non_finite(token) {
            self.add_non_finite(token, real);
        } else {
            self.at = start;
            return Err(self.unexpected("a number within the range of a double"));
        }
        Ok(())
    }

    #[cold]
    fn warn_of_malformed_real(&mut self, token: &[u8], real: f64) {
        let line = self.line();
        let fault = || {
            let token = excerpt(&String::from_utf8_lossy(token));
            format!("{token} is no STEP integer or real")
        };
        self.warnings.tolerate(
            WarningKind::Number,
            line,
            fault,
            format_args!("it is read as {real:?}"),
        );
    }

    /// Returns the length of the suffix of a NaN that comes next, or 0.
    pub fn nan_suffix_length(&self) -> usize {
        let follows = |suffix: &&str| {
            self.rest()
                .get(..suffix.len())
                .is_some_and(|s| s.eq_ignore_ascii_case(suffix.as_bytes()))
        };
        NAN_SUFFIXES.into_iter().find(follows).map_or(0, str::len)
    }

    /// Adds the infinity or NaN that `token` stands for, with a warning.
    pub fn add_non_finite(&mut self, token: &[u8], real: f64) {
        if real.is_nan() {
            self.at += self.nan_suffix_length();
        }
        let fault = format!("{} is no number", String::from_utf8_lossy(token));
        self.tolerate(WarningKind::Number, &fault, &format!("it is kept as {real}"));
        self.builder.value(Value::Real(real));
    }

    /// Parses a binary, such as `"0FF"`. Its first digit counts the unused bits of the second.
    pub fn parse_binary(&mut self) -> Result<()> {
        self.at += 1;
        let mut digits = String::new();
        loop {
            match self.rest() {
                [digit, ..] if digit.is_ascii_hexdigit() => {
                    digits.push(digit.to_ascii_uppercase().into());
                }
                [byte, ..] if is_line_end(byte) => {}
                rest if is_print_directive(rest) => self.at += 2,
                _ => break,
            }
            self.at += 1;
        }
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

    /// Parses a string and decodes its escapes.
    pub fn parse_string(&mut self) -> Result<()> {
        let Self { bytes, at, lines, warnings, encoding_warnings, text, .. } = self;
        let mut warn = |kind, fault: &str, handling: &str| {
            let list = if kind == WarningKind::Encoding {
                &mut *encoding_warnings
            } else {
                &mut **warnings
            };
            list.tolerate(kind, lines.at(bytes, *at), || fault.to_owned(), handling);
        };
        let Some((text, length)) = strings::decode(&bytes[*at + 1..], text, &mut warn) else {
            return Err(self.error("the file is cut off, or this string is never closed"));
        };
        if let Some(texts) = &mut self.header_texts {
            texts.push(text.to_owned());
        }
        self.builder.value(Value::Text(text));
        self.at += 1 + length;
        Ok(())
    }
}

/// Parses what C libraries print for an infinity or a NaN: `-1.#IND`, `1.#INF00`, `-nan(ind)`, `inf`.
pub fn non_finite(token: &[u8]) -> Option<f64> {
    let token = String::from_utf8_lossy(token).to_ascii_uppercase();
    let sign = if token.starts_with('-') { -1.0 } else { 1.0 };
    let word = token.trim_start_matches(['-', '+']).trim_start_matches("1.#");
    let word = NAN_SUFFIXES.iter().find_map(|suffix| word.strip_suffix(suffix)).unwrap_or(word);
    match word.trim_end_matches(['0', '.', 'E', '+']) {
        "INF" | "INFINITY" => Some(sign * f64::INFINITY),
        "IND" | "NAN" | "QNAN" | "SNAN" => Some(f64::NAN),
        _ => None,
    }
}
