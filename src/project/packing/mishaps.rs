//! Recognises what spreadsheets and stray quotation marks do to a list of links.

use super::link::link_type;
use crate::project::plans::importing::sheet::{Cell, CellKind};

/// Returns whether a line of a cell's text is a row of CSV with a link type.
pub fn looks_like_row(line: &str) -> bool {
    let fields = || line.split([',', ';', '\t']);
    fields().count() >= 3 && fields().any(|field| link_type(field).is_some())
}

/// Returns what a spreadsheet seems to have made of a typed identifier, if anything.
pub fn mangled_into(cell: &Cell) -> Option<&'static str> {
    const ERRORS: [&str; 6] = ["#NAME?", "#REF!", "#VALUE!", "#N/A", "#DIV/0!", "#NUM!"];
    let is_scientific =
        cell.text.contains("E+") && cell.text.replace(',', ".").parse::<f64>().is_ok();
    // A spreadsheet keeps 15 digits of a number, and fills up with zeros.
    let is_rounded = cell.text.len() > 16
        && cell.text.bytes().all(|byte| byte.is_ascii_digit())
        && cell.text.bytes().skip(16).all(|byte| byte == b'0');
    match cell.kind {
        CellKind::Date => Some("a date"),
        CellKind::Error => Some("an error"),
        CellKind::Fraction => Some("a number"),
        CellKind::Text if ERRORS.contains(&cell.text.as_str()) => Some("an error"),
        CellKind::Text if is_scientific || is_rounded => Some("a number"),
        CellKind::Text => None,
    }
}
