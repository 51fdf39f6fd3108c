//! The simple values of a STEP file: enumeration items, numbers, binaries and strings.

use super::strings;
use super::tokens::{Parser, is_line_end, is_print_directive, is_word};
use crate::model::entities::Value;
use crate::support::error::Result;
use crate::support::text::excerpt;
use crate::support::warning::WarningKind;

impl Parser<'_> {
    pub fn item(&mut self) -> Result<()> {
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

    pub fn number(&mut self) -> Result<()> {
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
            // An exponent has at most a sign and three digits.
            let is_lower = matches!(
                token,
                [.., b'e', _] | [.., b'e', _, _] | [.., b'e', _, _, _] | [.., b'e', _, _, _, _]
            );
            if whole == 0 || digits.get(whole) != Some(&b'.') || is_lower {
                self.misspelled(token, real);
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

    #[cold]
    fn misspelled(&mut self, token: &[u8], real: f64) {
        let line = self.line();
        self.warnings.add(WarningKind::Number, line, || {
            let token = excerpt(&String::from_utf8_lossy(token));
            format!("{token} is no STEP integer or real; it is read as {real:?}")
        });
    }

    /// The length of what Microsoft's C library prints after `nan`, if that comes next.
    pub fn nan_suffix(&self) -> usize {
        let follows = |suffix: &&str| {
            self.rest()
                .get(..suffix.len())
                .is_some_and(|s| s.eq_ignore_ascii_case(suffix.as_bytes()))
        };
        ["(ind)", "(snan)"].into_iter().find(follows).map_or(0, str::len)
    }

    pub fn non_finite(&mut self, token: &[u8], real: f64) {
        self.at += if real.is_nan() { self.nan_suffix() } else { 0 };
        let token = String::from_utf8_lossy(token);
        self.warn(WarningKind::Number, &format!("{token} is no number; it is kept as {real}"));
        self.builder.value(Value::Real(real));
    }

    pub fn binary(&mut self) -> Result<()> {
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

    pub fn string(&mut self) -> Result<()> {
        let Self { bytes, at, lines, warnings, unescaped, scratch, .. } = self;
        let mut warn = |kind, message: &str| {
            let list =
                if kind == WarningKind::Encoding { &mut *unescaped } else { &mut **warnings };
            list.add(kind, lines.at(bytes, *at), || message.to_owned());
        };
        let Some((text, length)) = strings::decode(&bytes[*at + 1..], scratch, &mut warn) else {
            return Err(self.error("the file is cut off, or this string is never closed"));
        };
        if let Some(texts) = &mut self.texts {
            texts.push(text.to_owned());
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
