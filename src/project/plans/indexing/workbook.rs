//! Reads the sheets of an XLSX file as a person sees them.

use std::io::Cursor;

use calamine::{Data, DataRef, Dimensions, Reader, SheetVisible, Xlsx, XlsxError};

use super::number_format;
use super::sheet::{Cell, Form, Sheet, Shown};
use crate::model::syntax::archive;
use crate::support::error::{Error, Result};
use crate::support::limits::MERGED_CELL_BYTES;

fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::syntax(format!("the workbook cannot be read: {error}"))
}

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    archive::check_expansion(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| {
        unreadable(error)
            .with_hint("Only XLSX is read. Save an XLS or ODS file as that, or as CSV.")
    })?;
    let (mut sheets, mut budget) = (Vec::new(), MERGED_CELL_BYTES);
    for calamine::Sheet { name, visible, .. } in workbook.sheets_metadata().to_owned() {
        let is_hidden = visible != SheetVisible::Visible;
        let mut sheet = Sheet { name: Some(name.clone()), is_hidden, ..Sheet::default() };
        let merged = match (!is_hidden).then(|| read_xlsx(&mut workbook, &name, &mut sheet)) {
            None => Vec::new(),
            Some(Err(XlsxError::NotAWorksheet(_))) => continue,
            Some(merged) => merged.map_err(unreadable)?,
        };
        spread(&mut sheet, &merged, &mut budget)?;
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// Cell by cell, since one stray cell far out would make a range huge. Returns the merged areas.
fn read_xlsx(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    sheet: &mut Sheet,
) -> std::result::Result<Vec<Dimensions>, XlsxError> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let code = format.map_or("General", |format| &format.format_code);
        put(sheet, cell.get_position(), &cell.get_value().clone().into(), code);
    }
    drop(cells);
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = cells.next_cell_with_formula()? {
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            sheet.uncomputed.push((cell.pos.0.saturating_add(1), cell.pos.1));
        }
    }
    drop(cells);
    workbook.merge_cells_by_sheet_name(name)
}

fn put(sheet: &mut Sheet, (row, column): (u32, u32), data: &Data, format: &str) {
    let shown = |number| number_format::show(number, format);
    let shown = match data {
        Data::Float(number) => shown(*number),
        Data::Int(number) => shown(*number as f64),
        _ => Shown::Plainly,
    };
    let (text, form) = spelled(data);
    sheet.put(row.saturating_add(1), column, &text, form, shown);
}

/// Gives a merged value to each of its rows that has anything else. It stays in its first column,
/// and titles and headings stay in their first row.
fn spread(sheet: &mut Sheet, merged: &[Dimensions], budget: &mut usize) -> Result<()> {
    let Some((header, _)) = sheet.header() else { return Ok(()) };
    for Dimensions { start: (top, column), end: (bottom, _) } in merged.iter().copied() {
        let (top, bottom) = (top.saturating_add(1), bottom.saturating_add(1));
        let cell = sheet.rows.get(&top).and_then(|row| row.get(&column));
        let Some(cell) = cell.filter(|_| header < top && top < bottom) else { continue };
        let (cell, place) = (Cell { is_merged: true, ..cell.clone() }, sheet.place(top, column));
        for (_, row) in sheet.rows.range_mut(top + 1..=bottom) {
            *budget = budget.checked_sub(size_of::<Cell>() + cell.text.len()).ok_or_else(|| {
                Error::invalid(format!("with {place}, merged cells repeat too much text"))
            })?;
            row.insert(column, cell.clone());
        }
    }
    Ok(())
}

fn spelled(data: &Data) -> (String, Form) {
    match data {
        Data::Float(number) if number.fract() != 0.0 => (number.to_string(), Form::Fraction),
        Data::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            (format!("{year:04}-{month:02}-{day:02}"), Form::Date)
        }
        Data::DateTimeIso(time) => (time.chars().take(10).collect(), Form::Date),
        Data::Error(_) => (data.to_string(), Form::Fault),
        _ => (data.to_string(), Form::Text),
    }
}
