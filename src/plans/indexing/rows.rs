//! The rows of a register, as entries.

use std::collections::BTreeMap;

use super::column::Column;
use super::entry::{Entry, Remarks};
use super::sheet::{Cell, Form, Row, Sheet, letters};
use super::{Indexer, dates};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// `None` if the sheet has no header. Each entry comes with the place of its file, or of its row.
pub fn read(
    sheet: &Sheet,
    options: &Indexer,
    remarks: &mut Remarks,
) -> Result<Option<Vec<(Entry, String)>>> {
    let Some((top, _)) = sheet.header() else { return Ok(None) };
    let header = &sheet.rows[&top];
    let columns = columns(sheet, top, remarks);
    let column_of = |wanted: Column| columns.iter().find(|(_, c)| **c == wanted).map(|(at, _)| *at);
    let rows = || sheet.rows.range(top + 1..).filter(|(_, row)| !repeats(header, row));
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
            let column = columns.get(&at).unwrap_or(&unnamed);
            check_form(column, cell, &place, remarks)?;
            entry.set(column, &cell.text, &place, &options, remarks)?;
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

/// A long register repeats its header on each page.
fn repeats(header: &Row, row: &Row) -> bool {
    header.values().map(|cell| &cell.text).eq(row.values().map(|cell| &cell.text))
}

/// Of two headings for one single value, the surer counts, and the other is a further column.
fn columns(sheet: &Sheet, top: u32, remarks: &mut Remarks) -> BTreeMap<u32, Column> {
    let mut ranked: Vec<_> = sheet.rows[&top]
        .iter()
        .map(|(at, cell)| (Column::ranked(&cell.text), *at, &cell.text))
        .collect();
    ranked.sort_by_key(|((_, rank), at, _)| (*rank, *at));
    let mut columns = BTreeMap::<u32, Column>::new();
    for ((mut column, _), at, heading) in ranked {
        // `Pos.` also heads the running numbers of a list that has a column of positions.
        let adds_up = column.is_list() && column != Column::Position;
        if let Some((first, _)) = columns.iter().find(|(_, known)| **known == column && !adds_up) {
            if column.is_known() {
                remarks.add("twice", || {
                    format!(
                        "{} gives the {}, so {} in {} is kept as a further column",
                        sheet.place(top, *first),
                        column.name(),
                        excerpt(heading),
                        sheet.place(top, at)
                    )
                });
            }
            column = Column::Other(heading.clone());
            if columns.values().any(|known| *known == column) {
                column = Column::Other(format!("{heading} ({})", letters(at)));
            }
        }
        columns.insert(at, column);
    }
    columns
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
