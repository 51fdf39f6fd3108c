//! Reads the sheets of an XLSX file as a person sees them.

use std::io::Cursor;

use calamine::{Data, DataRef, Dimensions, Reader, SheetVisible, Xlsx, XlsxError};

use super::number_format;
use super::sheet::{Cell, CellKind, Displayed, Sheet};
use crate::model::syntax::archive;
use crate::support::error::{Error, Result};
use crate::support::limits::MERGED_CELL_BYTES;

fn unreadable(error: XlsxError) -> Error {
    Error::syntax(format!("the workbook cannot be read: {error}")).with_cause(error)
}

/// Returns the worksheets of an XLSX file. A hidden one has its name, but no cells.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    archive::check_expansion(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| {
        unreadable(error)
            .with_hint("Only XLSX is read. Save an XLS or ODS file as that, or as CSV.")
    })?;
    let mut sheets = Vec::new();
    let mut budget = MERGED_CELL_BYTES;
    for calamine::Sheet { name, visible, .. } in workbook.sheets_metadata().to_owned() {
        let is_hidden = visible != SheetVisible::Visible;
        let mut sheet = Sheet { name: Some(name.clone()), is_hidden, ..Sheet::default() };
        if !is_hidden {
            match read_cells(&mut workbook, &name, &mut sheet) {
                Ok(merged) => fill_merged_rows(&mut sheet, &merged, &mut budget)?,
                Err(XlsxError::NotAWorksheet(_)) => continue,
                Err(error) => return Err(unreadable(error)),
            }
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// Reads a worksheet into `sheet`, and returns its merged areas. It reads cell by cell, since one
/// stray cell far out would make calamine's dense range huge.
pub fn read_cells(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    sheet: &mut Sheet,
) -> std::result::Result<Vec<Dimensions>, XlsxError> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let code = format.map_or("General", |format| &format.format_code);
        put_cell(sheet, cell.get_position(), &cell.get_value().clone().into(), code);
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

/// Puts a value into a sheet. calamine counts rows from 0, and a sheet from 1.
fn put_cell(sheet: &mut Sheet, (row, column): (u32, u32), data: &Data, format: &str) {
    let displayed = match data {
        Data::Float(number) => number_format::show(*number, format),
        Data::Int(number) => number_format::show(*number as f64, format),
        _ => Displayed::Plainly,
    };
    let (text, kind) = text_and_kind(data);
    sheet.put(row.saturating_add(1), column, &text, kind, displayed);
}

/// Copies the value of each merged area below the header into those of its rows that are not empty.
/// Only the area's first column is filled. `budget` is how many bytes such copies may still take.
fn fill_merged_rows(sheet: &mut Sheet, merged: &[Dimensions], budget: &mut usize) -> Result<()> {
    let Some(header) = sheet.header_row() else { return Ok(()) };
    for area in merged {
        let top = area.start.0.saturating_add(1);
        let bottom = area.end.0.saturating_add(1);
        let column = area.start.1;
        if top <= header.number || bottom <= top {
            continue;
        }
        let Some(cell) = sheet.rows.get(&top).and_then(|row| row.get(&column)) else { continue };
        let cell = Cell { is_merged: true, ..cell.clone() };
        let place = sheet.place(top, column);
        for (_, row) in sheet.rows.range_mut(top + 1..=bottom) {
            *budget = budget.checked_sub(size_of::<Cell>() + cell.text.len()).ok_or_else(|| {
                Error::invalid(format!("with {place}, merged cells repeat too much text"))
            })?;
            row.insert(column, cell.clone());
        }
    }
    Ok(())
}

/// Returns a value's text and its kind. A date is written as `YYYY-MM-DD`, without its time.
fn text_and_kind(data: &Data) -> (String, CellKind) {
    match data {
        Data::Float(number) if number.fract() != 0.0 => (number.to_string(), CellKind::Fraction),
        Data::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            (format!("{year:04}-{month:02}-{day:02}"), CellKind::Date)
        }
        Data::DateTimeIso(time) => (time.chars().take(10).collect(), CellKind::Date),
        Data::Error(_) => (data.to_string(), CellKind::Error),
        _ => (data.to_string(), CellKind::Text),
    }
}
