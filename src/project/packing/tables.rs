//! Reads CSV and XLSX files as sheets of cells, with the readers of plan registers.

use std::cmp::Reverse;
use std::io::Cursor;

use calamine::{Dimensions, Reader, SheetVisible, Xlsx, XlsxError};

use crate::model::syntax::archive;
use crate::project::plans::importing::sheet::{Cell, Displayed, Sheet, parse_csv};
use crate::project::plans::importing::workbook::read_cells;
use crate::support::code_pages::decode_undeclared;
use crate::support::error::{Error, Result};
use crate::support::limits::MERGED_CELL_BYTES;
use crate::support::panics::catch_panic;
use crate::support::warning::Warnings;

/// How much of a CSV file is tried with each separator.
const TRIAL_BYTES: usize = 64 << 10;

/// Reads a workbook, or else CSV with the separator whose sheet has the highest `score`.
pub fn read_sheets(
    bytes: &[u8],
    code_page: Option<&'static encoding_rs::Encoding>,
    score: impl Fn(&Sheet) -> usize,
    warnings: &mut Warnings,
) -> Result<Vec<Sheet>> {
    const ZIP: &[u8] = b"PK\x03\x04";
    const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";
    if bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE) {
        return catch_panic(|| read_workbook(bytes))
            .unwrap_or_else(|| Err(Error::syntax("the workbook is damaged")));
    }
    let text = decode_undeclared(bytes, code_page, warnings)?;
    if text.contains('\0') {
        return Err(Error::syntax("the file has a NUL byte, so it is neither CSV nor XLSX")
            .with_hint("Save it again, as CSV in UTF-8."));
    }
    let start = &text[..text.floor_char_boundary(TRIAL_BYTES)];
    let separator = [b';', b'\t', b',', b'|']
        .into_iter()
        .min_by_key(|separator| Reverse(score(&parse_csv(start, *separator).sheet)));
    let parsed = parse_csv(&text, separator.unwrap_or(b','));
    match parsed.unclosed_quote {
        Some(place) => Err(Error::syntax(format!("{place} opens a quotation that never ends"))),
        None => Ok(vec![parsed.sheet]),
    }
}

/// Reads all worksheets. Hidden ones have their cells too, since a link may point into them.
fn read_workbook(bytes: &[u8]) -> Result<Vec<Sheet>> {
    let unreadable = |error: XlsxError| {
        Error::syntax(format!("the workbook cannot be read: {error}"))
            .with_hint("Only XLSX is read. Save an XLS or ODS file as that, or as CSV.")
            .with_cause(error)
    };
    if bytes.starts_with(b"PK") {
        archive::check_expansion(bytes)?;
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut sheets = Vec::new();
    let mut budget = MERGED_CELL_BYTES;
    for calamine::Sheet { name, visible, .. } in workbook.sheets_metadata().to_owned() {
        let is_hidden = visible != SheetVisible::Visible;
        let mut sheet = Sheet { name: Some(name.clone()), is_hidden, ..Sheet::default() };
        match read_cells(&mut workbook, &name, &mut sheet) {
            Ok(merged) => fill_merged(&mut sheet, &merged, &mut budget)?,
            Err(XlsxError::NotAWorksheet(_)) => {}
            Err(error) => return Err(unreadable(error)),
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// Copies the value of each merged area into those of its rows that are not empty.
fn fill_merged(sheet: &mut Sheet, merged: &[Dimensions], budget: &mut usize) -> Result<()> {
    for area in merged {
        let top = area.start.0.saturating_add(1);
        let bottom = area.end.0.saturating_add(1).max(top);
        let column = area.start.1;
        let Some(cell) = sheet.rows.get(&top).and_then(|row| row.get(&column)) else { continue };
        let cell = Cell { is_merged: true, ..cell.clone() };
        for (_, row) in sheet.rows.range_mut(top..=bottom).skip(1) {
            *budget = budget
                .checked_sub(size_of::<Cell>() + cell.text.len())
                .ok_or_else(|| Error::invalid("merged cells repeat too much text"))?;
            row.insert(column, cell.clone());
        }
    }
    Ok(())
}

/// Returns a cell's text as a person sees it, such as `007` for the number 7 in the format `000`.
pub fn shown(cell: &Cell) -> &str {
    match &cell.displayed {
        Displayed::As(text) => text,
        _ => &cell.text,
    }
}

/// Returns whether a spreadsheet would take a text for a formula, once its leading apostrophes are
/// gone. In a CSV file such a text gets one more apostrophe, which reading takes off again.
pub fn needs_apostrophe(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
}
