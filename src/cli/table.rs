//! Lists as aligned columns.

use std::io::Write;

use unicode_width::UnicodeWidthStr;

use crate::Result;
use crate::support::text::printable;

/// The width beyond which a column does not grow. A longer value is shown whole, and pushes the
/// rest of its own row to the right.
const MAX_COLUMN_WIDTH: usize = 48;

/// Writes rows under their headings, without the columns that are empty throughout. If there are no
/// rows, it writes `empty_message`.
pub fn write<const N: usize>(
    out: &mut dyn Write,
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
    empty_message: &str,
) -> Result<()> {
    let rows: Vec<_> =
        rows.into_iter().map(|row| row.map(|cell| printable(&cell).into_owned())).collect();
    if rows.is_empty() {
        return Ok(writeln!(out, "{empty_message}")?);
    }
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    for row in [headings.map(str::to_owned)].iter().chain(&rows) {
        let mut line = String::new();
        for column in (0..N).filter(|column| widths[*column] > 0) {
            let width = widths[column].max(headings[column].len()).min(MAX_COLUMN_WIDTH);
            let padding = width.saturating_sub(row[column].width()) + 2;
            line.push_str(&row[column]);
            line.push_str(&" ".repeat(padding));
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

/// Returns a number with its noun: `1 plan`, `2 plans`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
