//! The report formats that checks, validations and comparisons share: BCF, JUnit XML, and one HTML
//! page.

pub mod bcf;
pub mod junit;
pub mod page;

use crate::support::text::printable;

/// Escapes text for XML or HTML, and makes its control characters visible.
pub fn markup(text: &str) -> String {
    let plain = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    quick_xml::escape::escape(plain).into_owned()
}
