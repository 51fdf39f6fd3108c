//! The values of literals, for the rules on datatypes.
//!
//! As in OWL 2, each primitive datatype has values of its own: an integer is a decimal, but no
//! decimal is a double.

use std::fmt::Display;
use std::str::FromStr;

use base64::Engine;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, LiteralRef, NamedNode};
use oxsdatatypes::{
    Boolean, Date, DateTime, Double, Duration, Float, GYear, GYearMonth, Time, TimezoneOffset,
};

use crate::graph::eval::integer_bounds;
use crate::graph::ifcowl::{OWL, RDF, RDFS, XSD};

/// The primitive type that a datatype is derived from, both by their local names. `None` if the
/// values of the datatype are not known here.
fn primitive(datatype: &str) -> Option<&str> {
    Some(match datatype {
        _ if integer_bounds(datatype).is_some() => "decimal",
        "normalizedString" | "token" | "language" | "Name" | "NCName" | "NMTOKEN" => "string",
        "dateTimeStamp" => "dateTime",
        "dayTimeDuration" | "yearMonthDuration" => "duration",
        "string" | "decimal" | "double" | "float" | "boolean" | "dateTime" | "date" | "time"
        | "gYear" | "gYearMonth" | "duration" | "hexBinary" | "base64Binary" | "anyURI" => datatype,
        _ => return None,
    })
}

fn xsd_name(literal: LiteralRef<'_>) -> Option<&str> {
    literal.datatype().as_str().strip_prefix(XSD)
}

fn is_known(literal: LiteralRef) -> bool {
    literal.language().is_some() || xsd_name(literal).and_then(primitive).is_some()
}

/// The one literal that stands for all of this value. `None` if the literal is malformed, or if its
/// datatype is not known.
pub fn canonical(literal: LiteralRef) -> Option<Literal> {
    fn respelled<T: FromStr + Display>(text: &str) -> Option<String> {
        text.parse::<T>().ok().map(|value| value.to_string())
    }

    if literal.language().is_some() {
        return Some(literal.into_owned());
    }
    let datatype = xsd_name(literal)?;
    let primitive = primitive(datatype)?;
    let text = literal.value().trim();
    let spelling = match primitive {
        "string" => return Some(Literal::new_simple_literal(literal.value())),
        "decimal" => {
            let decimal = canonical_decimal(text)?;
            let bounds = integer_bounds(datatype);
            if bounds.is_some_and(|bounds| text.contains('.') || !is_within(&decimal, bounds)) {
                return None;
            }
            decimal
        }
        "dateTime" => {
            let time: DateTime = text.parse().ok()?;
            match time.timezone_offset() {
                Some(_) => time.adjust(Some(TimezoneOffset::UTC))?.to_string(),
                None => time.to_string(),
            }
        }
        "double" => respelled::<Double>(text)?,
        "float" => respelled::<Float>(text)?,
        "boolean" => respelled::<Boolean>(text)?,
        "date" => respelled::<Date>(text)?,
        "time" => respelled::<Time>(text)?,
        "gYear" => respelled::<GYear>(text)?,
        "gYearMonth" => respelled::<GYearMonth>(text)?,
        "duration" => respelled::<Duration>(text)?,
        "hexBinary" => hex::encode_upper(hex::decode(text).ok()?),
        "base64Binary" => {
            let digits: String = text.split_whitespace().collect();
            base64::engine::general_purpose::STANDARD.decode(&digits).ok()?;
            digits
        }
        _ => text.to_owned(),
    };
    Some(Literal::new_typed_literal(spelling, NamedNode::new_unchecked([XSD, primitive].concat())))
}

/// A decimal of any length without a plus sign and needless zeros. An integer has no point.
fn canonical_decimal(text: &str) -> Option<String> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut all_digits = whole.bytes().chain(fraction.bytes());
    if whole.is_empty() && fraction.is_empty() || !all_digits.all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let sign = if text.starts_with('-') { "-" } else { "" };
    Some(match (whole.trim_start_matches('0'), fraction.trim_end_matches('0')) {
        ("", "") => "0".to_owned(),
        (whole, "") => format!("{sign}{whole}"),
        ("", fraction) => format!("{sign}0.{fraction}"),
        (whole, fraction) => format!("{sign}{whole}.{fraction}"),
    })
}

/// Whether a canonical decimal is an integer within the bounds.
fn is_within(decimal: &str, (least, most): (i128, i128)) -> bool {
    let beyond_i128 = if decimal.starts_with('-') { i128::MIN } else { i128::MAX };
    !decimal.contains('.') && (least..=most).contains(&decimal.parse().unwrap_or(beyond_i128))
}

/// Whether the text of a literal is no value of its own datatype.
pub fn is_malformed(literal: LiteralRef) -> bool {
    is_known(literal) && canonical(literal).is_none()
}

/// Whether two literals are known to have different values.
pub fn are_different(first: LiteralRef, second: LiteralRef) -> bool {
    canonical(first).zip(canonical(second)).is_some_and(|(first, second)| first != second)
}

/// Whether the IRI may name a datatype that [`is_value_of`] knows.
pub fn may_be_datatype(iri: &str) -> bool {
    is_value_of(LiteralRef::new_simple_literal(""), iri).is_some() || iri.starts_with(XSD)
}

/// Whether the literal is a value of the datatype, or `None` if that cannot be told.
pub fn is_value_of(literal: LiteralRef, datatype: &str) -> Option<bool> {
    if datatype.strip_prefix(RDFS) == Some("Literal") {
        return Some(true);
    }
    let is_own = literal.datatype().as_str() == datatype;
    if !is_known(literal) {
        return is_own.then_some(true);
    }
    if datatype == rdf::LANG_STRING.as_str() {
        return Some(is_own);
    }
    let wanted = match datatype.strip_prefix(XSD) {
        Some(name) => name,
        None if datatype.strip_prefix(RDF) == Some("PlainLiteral") => {
            if literal.language().is_some() {
                return Some(true);
            }
            "string"
        }
        None if matches!(datatype.strip_prefix(OWL), Some("real" | "rational")) => "decimal",
        None => return None,
    };
    let primitive = primitive(wanted)?;
    let Some(value) = canonical(literal) else { return Some(false) };
    if xsd_name(value.as_ref()) != Some(primitive) {
        return Some(false);
    }
    match integer_bounds(wanted) {
        Some(bounds) => Some(is_within(value.value(), bounds)),
        None => (is_own || wanted == primitive).then_some(true),
    }
}
