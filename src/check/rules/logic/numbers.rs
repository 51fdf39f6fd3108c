//! Parses the numbers that rule files of both languages contain.

use super::{Compiled, Diagnostic};
use crate::check::rules::source::Node;
use crate::model::schema::Bounds;
use crate::support::text::excerpt;

/// Reads how many elements an applicability requires. `names` are its attributes for the minimum
/// and the maximum. Without a minimum, `least` is used, capped at the maximum.
pub fn occurrences(node: &Node, names: [&str; 2], least: u32) -> Compiled<Bounds> {
    let bound = |name| {
        let text = node.get(name).filter(|text| *text != "unbounded");
        let fault =
            |text| Diagnostic::new(node, format!("{name} is '{}', and no count", excerpt(text)));
        text.map(|text| text.parse().map_err(|_| fault(text))).transpose()
    };
    let most = bound(names[1])?;
    Ok(Bounds { least: bound(names[0])?.unwrap_or(least.min(most.unwrap_or(least))), most })
}

/// Parses a finite number.
pub fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}
