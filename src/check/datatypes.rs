//! The lexical spaces of XML Schema 1.1's datatypes, and the exact order of its decimals.

use std::cmp::Ordering;
use std::sync::LazyLock;

use oxigraph::model::LiteralRef;
use oxigraph::model::vocab::{rdf, rdfs, xsd};
use regex::Regex;

use crate::graph::ifcowl::XSD;
use crate::graph::sparql::{compile_regex, integer_bounds};

/// A regular expression for the whole of a text, compiled when it is first needed.
macro_rules! grammar {
    ($($pattern:tt)+) => {{
        static GRAMMAR: LazyLock<Option<Regex>> =
            LazyLock::new(|| compile_regex(&format!("^(?:{})$", format!($($pattern)+)), "").ok());
        &GRAMMAR
    }};
}

const DECIMAL: &str = r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";
const YEAR: &str = "-?([1-9][0-9]{3,}|0[0-9]{3})";
const MONTH: &str = "(0[1-9]|1[0-2])";
const DAY: &str = "(0[1-9]|[12][0-9]|3[01])";
const TIME: &str = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)";
const ZONE: &str = "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))";
const YEARS_AND_MONTHS: &str = "([0-9]+Y)?([0-9]+M)?";
const DAYS_AND_TIME: &str = r"([0-9]+D)?(T([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]+)?S)?)?";
/// A digit of base 64, which a space may follow.
const BASE64: &str = "([A-Za-z0-9+/] ?)";

/// Whether a literal's text is one that its datatype allows. Any is, if the datatype is not known.
pub fn is_well_formed(literal: LiteralRef) -> bool {
    let text = literal.value();
    let Some(datatype) = literal.datatype().as_str().strip_prefix(XSD) else {
        return literal.datatype() != rdf::LANG_STRING || literal.language().is_some();
    };
    if let Some((least, greatest)) = integer_bounds(datatype) {
        return is_integer_within(text, least, greatest);
    }
    let fits = |grammar: &LazyLock<Option<Regex>>| {
        grammar.as_ref().is_some_and(|grammar| grammar.is_match(text))
    };
    let has_duration = || !text.ends_with(['P', 'T']);
    match datatype {
        "boolean" => matches!(text, "true" | "false" | "1" | "0"),
        "decimal" => fits(grammar!("{DECIMAL}")),
        "float" | "double" => fits(grammar!("{DECIMAL}([Ee][+-]?[0-9]+)?|[+-]?INF|NaN")),
        "date" => fits(grammar!("{YEAR}-{MONTH}-{DAY}{ZONE}?")) && day_exists(text),
        "dateTime" => fits(grammar!("{YEAR}-{MONTH}-{DAY}T{TIME}{ZONE}?")) && day_exists(text),
        "dateTimeStamp" => fits(grammar!("{YEAR}-{MONTH}-{DAY}T{TIME}{ZONE}")) && day_exists(text),
        "time" => fits(grammar!("{TIME}{ZONE}?")),
        "gYear" => fits(grammar!("{YEAR}{ZONE}?")),
        "gYearMonth" => fits(grammar!("{YEAR}-{MONTH}{ZONE}?")),
        "gMonth" => fits(grammar!("--{MONTH}{ZONE}?")),
        "gDay" => fits(grammar!("---{DAY}{ZONE}?")),
        "gMonthDay" => {
            fits(grammar!("--{MONTH}-{DAY}{ZONE}?")) && day_exists(&format!("2000{}", &text[1..]))
        }
        "duration" => fits(grammar!("-?P{YEARS_AND_MONTHS}{DAYS_AND_TIME}")) && has_duration(),
        "yearMonthDuration" => fits(grammar!("-?P{YEARS_AND_MONTHS}")) && has_duration(),
        "dayTimeDuration" => fits(grammar!("-?P{DAYS_AND_TIME}")) && has_duration(),
        "hexBinary" => fits(grammar!("([0-9A-Fa-f]{{2}})*")),
        "base64Binary" => {
            let grammar = grammar!(
                "{BASE64}{{4}}*({BASE64}{{2}}[AEIMQUYcgkosw048] ?=|{BASE64}[AQgw] ?= ?=)?"
            );
            fits(grammar) && !text.ends_with(' ')
        }
        "normalizedString" => !text.contains(['\t', '\n', '\r']),
        "token" => fits(grammar!(r"([^\s]+( [^\s]+)*)?")),
        "language" => fits(grammar!("[A-Za-z]{{1,8}}(-[A-Za-z0-9]{{1,8}})*")),
        "NMTOKEN" => fits(grammar!(r"\c+")),
        "Name" => fits(grammar!(r"\i\c*")),
        "NCName" | "ID" | "IDREF" | "ENTITY" => fits(grammar!(r"\i\c*")) && !text.contains(':'),
        _ => true,
    }
}

/// Whether the literal is a well-formed value of the datatype. An integer is a value of each
/// integer type whose bounds it lies in, and of `xsd:decimal`. Any other literal must have that
/// very datatype. All are values of `rdfs:Literal`.
pub fn is_of_datatype(literal: LiteralRef, datatype: &str) -> bool {
    let own = literal.datatype();
    // XML Schema ignores space around a value.
    let trimmed = match literal.language() {
        Some(_) => literal,
        None => LiteralRef::new_typed_literal(literal.value().trim(), own),
    };
    if !is_well_formed(trimmed) {
        return false;
    }
    if own == datatype || rdfs::LITERAL == datatype {
        return true;
    }
    let bounds = |datatype: &str| integer_bounds(datatype.strip_prefix(XSD)?);
    let is_within = |(least, greatest)| is_integer_within(trimmed.value(), least, greatest);
    bounds(own.as_str()).is_some()
        && (xsd::DECIMAL == datatype || bounds(datatype).is_some_and(is_within))
}

/// The ends of `i128` stand for no bound.
fn is_integer_within(text: &str, least: i128, greatest: i128) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return false;
    }
    let beyond = if text.starts_with('-') { i128::MIN } else { i128::MAX };
    (least..=greatest).contains(&text.parse().unwrap_or(beyond))
}

/// Whether the month has the day, in a text that starts with a date of the right form.
fn day_exists(text: &str) -> bool {
    let Some((year, rest)) = text.trim_start_matches('-').split_once('-') else { return false };
    // The last four digits tell a leap year.
    let year: u32 = year[year.len() - 4..].parse().unwrap_or_default();
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let last_day = match &rest[..2] {
        "02" if is_leap => "29",
        "02" => "28",
        "04" | "06" | "09" | "11" => "30",
        _ => "31",
    };
    &rest[3..5] <= last_day
}

/// Orders two well-formed literals by their digits, however many they have. `None` unless both are
/// integers or decimals.
pub fn compare_decimals(a: LiteralRef, b: LiteralRef) -> Option<Ordering> {
    let (a_is_negative, a_size) = sign_and_size(a)?;
    let (b_is_negative, b_size) = sign_and_size(b)?;
    Some(match (a_is_negative, b_is_negative) {
        (false, false) => a_size.cmp(&b_size),
        (true, true) => b_size.cmp(&a_size),
        (true, false) => Ordering::Less,
        (false, true) => Ordering::Greater,
    })
}

/// The number of a decimal's whole digits, those digits, and its fraction. This sorts as it does.
type Size<'a> = (usize, &'a str, &'a str);

fn sign_and_size(literal: LiteralRef<'_>) -> Option<(bool, Size<'_>)> {
    let datatype = literal.datatype().as_str().strip_prefix(XSD)?;
    if datatype != "decimal" && integer_bounds(datatype).is_none() {
        return None;
    }
    let digits = literal.value().trim_start_matches(['+', '-', '0']);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let fraction = fraction.trim_end_matches('0');
    let is_zero = whole.is_empty() && fraction.is_empty();
    Some((literal.value().starts_with('-') && !is_zero, (whole.len(), whole, fraction)))
}
