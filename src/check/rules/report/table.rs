//! The report as CSV, with a row for each rule and element.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{Report, VerdictChange};
use crate::support::error::Result;

const COLUMNS: [&str; 12] = [
    "rule",
    "ruleName",
    "appliesTo",
    "requirement",
    "status",
    "globalId",
    "class",
    "name",
    "number",
    "holds",
    "reason",
    "change",
];

pub fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    // Without a byte-order mark, Excel takes the file to be in the system's code page.
    out.write_all("\u{FEFF}".as_bytes())?;
    let mut table = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
    let mut row = |cells: &[&str]| {
        table
            .write_record(cells.iter().map(|cell| as_text(cell).into_owned()))
            .map_err(io::Error::from)
    };
    row(&COLUMNS)?;
    for rule in &report.rules {
        let start = [&*rule.id, &rule.name, &rule.applies_to, rule.requirement.name()];
        if rule.elements.is_empty() || rule.reason.is_some() || rule.change.is_some() {
            let reason = rule.reason.as_deref().unwrap_or_default();
            let change = rule.change.map_or("", VerdictChange::name);
            row(&[&start[..], &[rule.status.name(), "", "", "", "", "", reason, change]].concat())?;
        }
        for result in &rule.elements {
            let number = result.element.number.map(|number| number.to_string()).unwrap_or_default();
            let rest = [
                rule.status_of(result).name(),
                result.element.global_id.as_deref().unwrap_or_default(),
                &result.element.class,
                result.element.name.as_deref().unwrap_or_default(),
                &number,
                if result.holds { "true" } else { "false" },
                result.reason.as_deref().unwrap_or_default(),
                result.change.map_or("", VerdictChange::name),
            ];
            row(&[&start[..], &rest].concat())?;
        }
    }
    Ok(table.flush()?)
}

/// Puts an apostrophe before a cell that a spreadsheet would run as a formula.
fn as_text(cell: &str) -> Cow<'_, str> {
    if cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}
