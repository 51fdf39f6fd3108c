//! The rows of a register, as entries.

use super::column::Column;
use super::entry::{Entry, Remarks};
use super::header::Header;
use super::sheet::{Cell, Form, Sheet, Shown, letters};
use super::{Indexer, dates, positions};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// `None` if the sheet has no header. Each entry comes with the place of its file, or of its row.
/// `total` counts the positions of all sheets.
pub fn read(
    sheet: &Sheet,
    options: &Indexer,
    total: &mut usize,
    remarks: &mut Remarks,
) -> Result<Option<Vec<(Entry, String)>>> {
    let Some(header) = Header::find(sheet, remarks) else { return Ok(None) };
    let (top, columns) = (header.top, &header.columns);
    for (row, at) in sheet.uncomputed.iter().filter(|(row, _)| *row >= top) {
        remarks.add("formula", || format!(
            "{} has a formula without a value, and counts as empty; a spreadsheet program saves it with one",
            sheet.place(*row, *at)
        ));
    }
    let column_of = |wanted: Column| columns.iter().find(|(_, c)| **c == wanted).map(|(at, _)| *at);
    let rows = || sheet.rows.range(top + 1..).filter(|(_, row)| !header.has(row));
    let all_dates = rows().filter_map(|(_, row)| Some(&*row.get(&column_of(Column::Date)?)?.text));
    let options =
        Indexer { dates: options.dates.or_else(|| dates::order(all_dates)), ..options.clone() };
    let mut entries: Vec<(Entry, String)> = Vec::new();
    for (&number, row) in rows() {
        let mut entry = Entry::default();
        for (&at, cell) in row {
            let place = sheet.place(number, at);
            if sheet.widths.get(&top).is_some_and(|width| at >= *width) {
                return Err(Error::invalid(format!("{place} lies beyond the last heading"))
                    .with_hint("A cell with the separator in it needs quotation marks."));
            }
            let unnamed = Column::Other(format!("column {}", letters(at)));
            let column = columns.get(&at).unwrap_or_else(|| {
                remarks.add("no heading", || {
                    format!("{place} has no heading; it is kept as the field '{}'", unnamed.name())
                });
                &unnamed
            });
            let text = text_of(column, cell, &place, remarks)?;
            entry.set(column, text, &place, &options, remarks)?;
        }
        *total += entry.positions();
        positions::check_total(*total)?;
        // Under one merged number, a row without an index continues the index above.
        if column_of(Column::Plan).and_then(|at| row.get(&at)).is_some_and(|cell| cell.is_merged)
            && let Some(index) =
                entries.last().and_then(|(above, _)| above.values.get(&Column::Index))
        {
            entry.values.entry(Column::Index).or_insert_with(|| index.clone());
        }
        let blank = columns.iter().filter(|(at, column)| column.is_list() && !row.contains_key(at));
        entry.blanks =
            blank.map(|(at, column)| (column.clone(), sheet.place(number, *at))).collect();
        let place = sheet.place(number, column_of(Column::Plan).unwrap_or(0));
        let has = |column| entry.get(&column).is_some();
        if !has(Column::Plan)
            && (has(Column::Index) || !has(Column::File))
            && column_of(Column::Plan).is_some()
        {
            let continues = has(Column::Index) || has(Column::Position) || has(Column::GlobalId);
            let Some((above, _)) = entries.last().filter(|_| continues) else {
                remarks.add("no plan", || format!("{place} names no plan; its row is left out"));
                continue;
            };
            remarks.add("continued", || {
                format!("{place} is empty; its row is taken to continue the one above")
            });
            let same = above.values.iter().filter(|(column, _)| **column <= Column::Index);
            entry.fill_from(Entry {
                values: same.map(|(c, v)| (c.clone(), v.clone())).collect(),
                ..Entry::default()
            });
        } else if !has(Column::Plan) && !has(Column::File) {
            remarks.add("no plan", || format!("row {number} names no file; it is left out"));
            continue;
        } else if row.len() == 1 && has(Column::Plan) && columns.len() > 2 {
            remarks.add("alone", || {
                format!("{place} is alone in its row, like a heading; it is taken as a plan")
            });
        }
        entries.push((entry, column_of(Column::File).map_or(place, |at| sheet.place(number, at))));
    }
    Ok(Some(entries))
}

/// A number that is a name is what the spreadsheet displays: `007`, and not 7.
fn text_of<'a>(
    column: &Column,
    cell: &'a Cell,
    place: &str,
    remarks: &mut Remarks,
) -> Result<&'a str> {
    let is_name = matches!(column, Column::Plan | Column::Index | Column::Position);
    match &cell.shown {
        Shown::As(text) if is_name => return Ok(text),
        Shown::Unknown if is_name => remarks.add("format", || format!(
            "{place} holds the number {}, which its format may display otherwise; it is taken as it stands",
            cell.text
        )),
        _ => check_form(column, cell, place, remarks)?,
    }
    Ok(&cell.text)
}

/// Spreadsheets make numbers and dates of positions as they are typed.
fn check_form(column: &Column, cell: &Cell, place: &str, remarks: &mut Remarks) -> Result<()> {
    let text = excerpt(&cell.text);
    let is_name = matches!(column, Column::Plan | Column::Position);
    let words: Vec<_> = cell.text.split(['.', '-', ' ']).filter(|word| !word.is_empty()).collect();
    let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let spells_date = matches!(words[..], [a, b] if is_number(a) && dates::month(b).is_some() || is_number(b) && dates::month(a).is_some());
    match cell.form {
        Form::Date | Form::Fault if is_name || cell.form == Form::Fault && column.is_known() => {
            return Err(Error::invalid(format!("{place} holds {text} in place of the {}", column.name()))
                .with_hint("Format the column as text, and type the value again."));
        }
        Form::Fraction if is_name => remarks.add("number", || format!(
            "{place} holds the number {text}, which may have lost zeros or been a list; it is taken as it stands"
        )),
        Form::Text if *column == Column::Position && spells_date => remarks.add("month", || format!(
            "{place} has {text}, which a spreadsheet may have made of a position; it is taken as it stands"
        )),
        _ => {}
    }
    Ok(())
}
