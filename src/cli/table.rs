//! Lists as aligned columns.

use std::io::Write;

use unicode_width::UnicodeWidthStr;

use crate::Result;
use crate::support::text::printable;

/// A longer value is shown whole, and pushes the rest of its own row to the right.
const WIDEST: usize = 48;

/// Leaves out the columns that are empty throughout. Without rows it says `nothing`.
pub fn write<const N: usize>(
    out: &mut dyn Write,
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
    nothing: &str,
) -> Result<()> {
    let rows: Vec<_> =
        rows.into_iter().map(|row| row.map(|cell| printable(&cell).into_owned())).collect();
    if rows.is_empty() {
        return Ok(writeln!(out, "{nothing}")?);
    }
    let widest = |at: usize| rows.iter().map(|row| row[at].width()).max().unwrap_or(0);
    let used = (0..N).filter(|at| widest(*at) > 0);
    let columns: Vec<_> =
        used.map(|at| (at, widest(at).max(headings[at].len()).min(WIDEST))).collect();
    for row in [headings.map(str::to_owned)].iter().chain(&rows) {
        let pad = |(at, width): &(usize, usize)| {
            format!("{}{}", row[*at], " ".repeat(width.saturating_sub(row[*at].width()) + 2))
        };
        writeln!(out, "{}", columns.iter().map(pad).collect::<String>().trim_end())?;
    }
    Ok(())
}

/// `1 plan`, `2 plans`
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
