//! Converts simple values to and from their lexical forms in XML Schema.

use std::borrow::Cow;

use crate::model::entities::Value;
use crate::model::schema::{Resolved, Simple};
use crate::model::syntax::{step, xml};

/// Returns the escaped text for a value of a simple or enumeration type, and whether it reads back
/// as that value. Returns `None` if the type has no text for the value.
pub fn format<'a>(value: Value<'a>, kind: Resolved) -> Option<(Cow<'a, str>, bool)> {
    use Simple::{Binary, Boolean, Integer, Logical, Number, Real};
    let text: Cow<str> = match (value, kind) {
        (Value::Text(text), Resolved::Simple(Simple::String, _)) => return Some(string(text)),
        (Value::Integer(whole), Resolved::Simple(simple @ (Integer | Number | Real), _)) => {
            return Some((whole.to_string().into(), simple != Real));
        }
        (Value::Real(real), Resolved::Simple(Real | Number, _)) => match real {
            f64::INFINITY => "INF".into(),
            f64::NEG_INFINITY => "-INF".into(),
            _ => ryu::Buffer::new().format(real).to_owned().into(),
        },
        (Value::Binary(binary), Resolved::Simple(Binary, _)) => binary
            .strip_prefix('0')
            .filter(|digits| !digits.is_empty() && digits.len() % 2 == 0)?
            .into(),
        (Value::Item(item), Resolved::Simple(simple @ (Boolean | Logical), _)) => {
            match &*item.keyword {
                "T" => "true".into(),
                "F" => "false".into(),
                "U" if simple == Logical => "unknown".into(),
                _ => return None,
            }
        }
        (Value::Item(item), Resolved::Enumeration(_, items)) => {
            items.iter().find(|known| ***known == *item.keyword)?.to_ascii_lowercase().into()
        }
        _ => return None,
    };
    Some((text, true))
}

/// Returns the escaped text, and whether XML can hold all its characters. Others become U+FFFD.
pub fn string(text: &str) -> (Cow<'_, str>, bool) {
    if let Ok(escaped) = xml::escape(text) {
        return (escaped, true);
    }
    let escape = |c: char| xml::escape(&c.to_string()).map_or("\u{FFFD}".into(), Cow::into_owned);
    (text.chars().map(escape).collect::<String>().into(), false)
}

/// Parses a number. It is an integer if it is written as one and `allows_integer` is set, and
/// otherwise a real.
pub fn number(text: &str, allows_integer: bool) -> Option<Value<'static>> {
    if allows_integer && let Ok(integer) = text.parse() {
        return Some(Value::Integer(integer));
    }
    let real: f64 = fast_float2::parse(text).ok()?;
    // Digits that are too large for a double are not an infinity.
    (real.is_finite() || !text.contains(|c: char| c.is_ascii_digit())).then_some(Value::Real(real))
}

/// Parses a boolean or logical, and returns STEP's item for it.
pub fn truth(text: &str) -> Option<&'static str> {
    Some(match &*text.to_ascii_lowercase() {
        "true" | "1" | "t" | ".t." => "T",
        "false" | "0" | "f" | ".f." => "F",
        "unknown" | "u" | ".u." => "U",
        _ => return None,
    })
}

/// Converts hexadecimal digits, whose last `extra_bits` are padding, to a STEP binary.
pub fn binary(text: &str, extra_bits: usize) -> Option<String> {
    let digits = text.chars().filter(|c| !c.is_ascii_whitespace()).map(|c| c.to_digit(16));
    let digits: Vec<_> = digits.collect::<Option<_>>()?;
    let length = (4 * digits.len()).checked_sub(extra_bits)?;
    // STEP pads at the front.
    let unused = length.next_multiple_of(4) - length;
    let bit = |at: usize| at.checked_sub(unused).map_or(0, |at| digits[at / 4] >> (3 - at % 4) & 1);
    let digit = |at: usize| (0..4).fold(0, |digit, offset| digit << 1 | bit(4 * at + offset));
    let digits = (0..length.div_ceil(4)).filter_map(|at| char::from_digit(digit(at), 16));
    Some(format!("{unused}{}", digits.collect::<String>().to_ascii_uppercase()))
}

/// Returns whether the text can be kept as an enumeration item.
pub fn is_keyword(text: &str) -> bool {
    step::is_item(text) && !text.contains('-')
}

/// Turns an XML name into a valid STEP keyword.
pub fn keyword(name: &str) -> String {
    let start = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "_" };
    start.to_owned() + &name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}
