//! Checks literals against the datatypes of XSD.

use oxigraph::model::LiteralRef;
use oxigraph::model::vocab::{rdfs, xsd};

use crate::graph::ifcowl::XSD;

/// Returns the least and the greatest value of an XSD integer type.
fn integer_bounds(datatype: &str) -> Option<(i128, i128)> {
    let signed = |bits: u32| (-1 << (bits - 1), (1 << (bits - 1)) - 1);
    Some(match datatype.strip_prefix(XSD)? {
        "integer" => (i128::MIN, i128::MAX),
        "nonNegativeInteger" => (0, i128::MAX),
        "positiveInteger" => (1, i128::MAX),
        "nonPositiveInteger" => (i128::MIN, 0),
        "negativeInteger" => (i128::MIN, -1),
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "unsignedLong" => (0, u64::MAX.into()),
        "unsignedInt" => (0, u32::MAX.into()),
        _ => return None,
    })
}

/// Whether the literal is a well-formed value of the datatype. An integer is a value of each
/// integer type whose bounds it lies in, and of `xsd:decimal`. Any other literal must have that
/// very datatype. All are values of `rdfs:Literal`.
pub fn is_of_datatype(literal: LiteralRef, datatype: &str) -> bool {
    let own = literal.datatype();
    let text = literal.value().trim();
    if let Some(own_bounds) = integer_bounds(own.as_str()) {
        let within = |(least, most)| text.parse().is_ok_and(|n: i128| least <= n && n <= most);
        let is_wider = [xsd::DECIMAL, rdfs::LITERAL].iter().any(|wider| wider.as_str() == datatype);
        return within(own_bounds) && (is_wider || integer_bounds(datatype).is_some_and(within));
    }
    let is_well_formed = match own {
        xsd::DOUBLE | xsd::FLOAT | xsd::DECIMAL => text.parse::<f64>().is_ok(),
        xsd::BOOLEAN => matches!(text, "true" | "false" | "1" | "0"),
        xsd::DATE | xsd::DATE_TIME => is_date(text, own == xsd::DATE_TIME),
        xsd::HEX_BINARY => hex::decode(text).is_ok(),
        _ => true,
    };
    is_well_formed && [own, rdfs::LITERAL].iter().any(|known| known.as_str() == datatype)
}

/// Whether the text starts with a day of the calendar, and has a time exactly if it should.
fn is_date(text: &str, with_time: bool) -> bool {
    let Some((day, rest)) = text.trim_start_matches('-').split_at_checked(10) else { return false };
    day.parse::<jiff::civil::Date>().is_ok() && rest.starts_with('T') == with_time
}
