//! Numbers, with XPath's promotion from integer to decimal, float and double.
//!
//! A decimal has 18 digits after the point, and a result with more is rounded to the nearest. A
//! result that is too large for an integer or a decimal becomes a double. So only a division of
//! integers or decimals by zero fails.

use std::cmp::Ordering;

use ethnum::I256;
use oxigraph::model::LiteralRef;
use oxsdatatypes::Decimal;

use crate::graph::algebra::Arithmetic;
use crate::graph::ifcowl::XSD;

const FRACTION_DIGITS: usize = 18;
/// A decimal is stored as its value times this.
const SCALE: i128 = 10_i128.pow(FRACTION_DIGITS as u32);

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Integer(i128),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
}

/// The local names of the datatypes that are integers, with their least and greatest values.
const INTEGER_TYPES: [(&str, i128, i128); 13] = [
    ("integer", i128::MIN, i128::MAX),
    ("long", i64::MIN as i128, i64::MAX as i128),
    ("int", i32::MIN as i128, i32::MAX as i128),
    ("short", i16::MIN as i128, i16::MAX as i128),
    ("byte", i8::MIN as i128, i8::MAX as i128),
    ("unsignedLong", 0, u64::MAX as i128),
    ("unsignedInt", 0, u32::MAX as i128),
    ("unsignedShort", 0, u16::MAX as i128),
    ("unsignedByte", 0, u8::MAX as i128),
    ("nonNegativeInteger", 0, i128::MAX),
    ("positiveInteger", 1, i128::MAX),
    ("nonPositiveInteger", i128::MIN, 0),
    ("negativeInteger", i128::MIN, -1),
];

/// The least and the greatest value of an integer type, by its local name. The ends of `i128` stand
/// for no bound.
pub fn integer_bounds(datatype: &str) -> Option<(i128, i128)> {
    let (_, least, greatest) = INTEGER_TYPES.iter().find(|(name, ..)| *name == datatype)?;
    Some((*least, *greatest))
}

impl Number {
    /// `None` if the literal is of no numeric type, or is no number.
    pub fn parse(literal: LiteralRef) -> Option<Self> {
        let text = literal.value();
        match literal.datatype().as_str().strip_prefix(XSD)? {
            "string" => None,
            "double" => text.parse().ok().map(Self::Double),
            "float" => text.parse().ok().map(Self::Float),
            "decimal" => Self::parse_decimal(text),
            name if integer_bounds(name).is_some() && !text.contains('.') => {
                text.parse().ok().map(Self::Integer).or_else(|| Self::parse_decimal(text))
            }
            _ => None,
        }
    }

    pub fn parse_decimal(text: &str) -> Option<Self> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (kept, dropped) = fraction.split_at(fraction.len().min(FRACTION_DIGITS));
        let Ok(decimal) = text[..text.len() - dropped.len()].parse::<Decimal>() else {
            return text.parse().ok().map(Self::Double);
        };
        let rounds_up = kept.len() == FRACTION_DIGITS && dropped >= "5";
        let last_place = if text.starts_with('-') { -1 } else { 1 };
        Some(Self::of_scaled(scaled(decimal) + if rounds_up { last_place } else { 0 }))
    }

    /// The decimal that is `value / SCALE`.
    fn of_scaled(value: I256) -> Self {
        match i128::try_from(value) {
            Ok(fitting) => Self::Decimal(Decimal::from_be_bytes(fitting.to_be_bytes())),
            Err(_) => Self::Double(value.as_f64() / SCALE as f64),
        }
    }

    /// An integer or a decimal times [`SCALE`].
    fn exact(self) -> Option<I256> {
        match self {
            Self::Integer(whole) => Some(I256::from(whole) * SCALE),
            Self::Decimal(decimal) => Some(scaled(decimal)),
            Self::Float(_) | Self::Double(_) => None,
        }
    }

    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(whole) => whole as f64,
            Self::Decimal(decimal) => decimal_to_f64(decimal),
            Self::Float(real) => real.into(),
            Self::Double(real) => real,
        }
    }

    /// Its whole part, which tells apart large integers that are the same double.
    pub fn whole_part(self) -> i128 {
        self.exact().map_or(self.to_f64() as i128, |exact| (exact / SCALE).as_i128())
    }

    /// `None` if either is NaN.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(&b)),
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                self.to_f64().partial_cmp(&other.to_f64())
            }
            (Self::Float(_), _) | (_, Self::Float(_)) => {
                (self.to_f64() as f32).partial_cmp(&(other.to_f64() as f32))
            }
            _ => Some(self.exact()?.cmp(&other.exact()?)),
        }
    }

    pub fn apply(self, operation: Arithmetic, other: Self) -> Option<Self> {
        let approximately = |a: f64, b: f64| match operation {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            Arithmetic::Divide => a / b,
        };
        let as_double = || Self::Double(approximately(self.to_f64(), other.to_f64()));
        let as_float = |number: Self| f64::from(number.to_f64() as f32);
        let exact = match (self, other, operation) {
            (Self::Double(_), ..) | (_, Self::Double(_), _) => return Some(as_double()),
            (Self::Float(_), ..) | (_, Self::Float(_), _) => {
                return Some(Self::Float(approximately(as_float(self), as_float(other)) as f32));
            }
            (Self::Integer(a), Self::Integer(b), Arithmetic::Add) => {
                a.checked_add(b).map(Self::Integer)
            }
            (Self::Integer(a), Self::Integer(b), Arithmetic::Subtract) => {
                a.checked_sub(b).map(Self::Integer)
            }
            (Self::Integer(a), Self::Integer(b), Arithmetic::Multiply) => {
                a.checked_mul(b).map(Self::Integer)
            }
            _ => {
                let (a, b) = (self.exact()?, other.exact()?);
                let result = match operation {
                    Arithmetic::Add => Some(a + b),
                    Arithmetic::Subtract => Some(a - b),
                    Arithmetic::Multiply => {
                        a.checked_mul(b).map(|product| divide_rounding(product, SCALE.into()))
                    }
                    Arithmetic::Divide if b == 0 => return None,
                    Arithmetic::Divide => Some(divide_rounding(a * SCALE, b)),
                };
                result.map(Self::of_scaled)
            }
        };
        Some(exact.unwrap_or_else(as_double))
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Integer(whole) => {
                whole.checked_neg().map_or(Self::Double(-(whole as f64)), Self::Integer)
            }
            Self::Decimal(decimal) => Self::of_scaled(-scaled(decimal)),
            Self::Float(real) => Self::Float(-real),
            Self::Double(real) => Self::Double(-real),
        }
    }

    pub fn abs(self) -> Self {
        if self.to_f64().is_sign_negative() { self.negated() } else { self }
    }

    pub fn floor(self) -> Self {
        self.to_whole(0, f64::floor)
    }

    pub fn ceil(self) -> Self {
        self.to_whole(SCALE - 1, f64::ceil)
    }

    /// A half goes towards positive infinity.
    pub fn round(self) -> Self {
        self.to_whole(SCALE / 2, |real| {
            if real - real.floor() == 0.5 { real.ceil() } else { real.round() }
        })
    }

    /// Keeps the type. A decimal is rounded down after `added` has been added to its stored value.
    fn to_whole(self, added: i128, of_real: fn(f64) -> f64) -> Self {
        match self {
            Self::Integer(_) => self,
            Self::Decimal(decimal) => {
                Self::of_scaled((scaled(decimal) + added).div_euclid(SCALE.into()) * SCALE)
            }
            Self::Float(real) => Self::Float(of_real(real.into()) as f32),
            Self::Double(real) => Self::Double(of_real(real)),
        }
    }
}

fn scaled(decimal: Decimal) -> I256 {
    i128::from_be_bytes(decimal.to_be_bytes()).into()
}

/// The nearest double, so that the decimal 0.3 equals the double 0.3.
fn decimal_to_f64(decimal: Decimal) -> f64 {
    const NANO: i128 = 1_000_000_000;
    let stored = i128::from_be_bytes(decimal.to_be_bytes());
    // One division of two exact doubles is rounded correctly. Most decimals are that short.
    if stored % NANO == 0 && (stored / NANO).unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
        return (stored / NANO) as f64 / NANO as f64;
    }
    decimal.to_string().parse().unwrap_or(f64::NAN)
}

/// A half goes away from zero.
fn divide_rounding(dividend: I256, divisor: I256) -> I256 {
    let quotient = dividend / divisor;
    let rounds_away = (dividend % divisor).abs() * 2 >= divisor.abs();
    if rounds_away { quotient + dividend.signum() * divisor.signum() } else { quotient }
}
