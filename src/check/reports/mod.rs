//! The report formats that checks and validations share: JUnit XML, and one HTML page.

pub mod junit;
pub mod page;

use crate::support::text::printable;

/// Escapes text for XML or HTML, and makes its control characters visible.
pub fn markup(text: &str) -> String {
    let plain = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    quick_xml::escape::escape(plain).into_owned()
}
