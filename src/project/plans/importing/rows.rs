//! Reads the rows of a sheet into drafts.

use super::column::Column;
use super::draft::Draft;
use super::header::Header;
use super::sheet::{Cell, CellKind, Displayed, Row, Sheet, column_letters};
use super::{Indexer, dates, positions};
use crate::project::plans::notices::Notices;
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// The draft of one row.
pub struct RowDraft {
    pub draft: Draft,
    /// How messages name the row: by its cell in the file column, or else in the plan column.
    pub place: String,
}

/// Returns the drafts of a sheet's rows, or `None` if it has no header. `position_count` is the
/// running total of positions in all sheets of the file.
pub fn read(
    sheet: &Sheet,
    options: &Indexer,
    position_count: &mut usize,
    notices: &mut Notices,
) -> Result<Option<Vec<RowDraft>>> {
    let Some(header) = Header::find(sheet, notices) else { return Ok(None) };
    for (row, at) in sheet.uncomputed.iter().filter(|(row, _)| *row >= header.main_row) {
        notices.add("formula", || {
            let place = sheet.place(*row, *at);
            format!("{place} has a formula without a value, and counts as empty; a spreadsheet program saves it with one")
        });
    }
    let plan_column = header.number_of(&Column::Plan);
    let file_column = header.number_of(&Column::File);
    let date_column = header.number_of(&Column::Date);
    let body =
        || sheet.rows.range(header.main_row + 1..).filter(|(_, row)| !header.matches_row(row));
    let all_dates = body().filter_map(|(_, row)| Some(row.get(&date_column?)?.text.as_str()));
    let date_order = options.dates.or_else(|| dates::infer_order(all_dates));
    let options = Indexer { dates: date_order, ..options.clone() };

    let mut rows: Vec<RowDraft> = Vec::new();
    for (&number, row) in body() {
        let mut draft = read_cells(sheet, &header, number, row, &options, notices)?;
        *position_count += draft.position_count();
        positions::check_total(*position_count)?;
        let above = rows.last().map(|above| &above.draft);
        // Under one merged plan number, a row without an index continues the index above.
        if plan_column.and_then(|at| row.get(&at)).is_some_and(|cell| cell.is_merged)
            && let Some(above) = above
        {
            copy_if_missing(&mut draft, above, Column::Index);
        }

        let place = sheet.place(number, plan_column.unwrap_or(0));
        let has = |column| draft.get(&column).is_some();
        // A file's name can stand in for the plan's number, but not in a row with an index.
        let is_named_by_file = has(Column::File) && !has(Column::Index);
        if has(Column::Plan) {
            if row.len() == 1 && header.columns.len() > 2 {
                notices.add("alone", || {
                    format!("{place} is alone in its row, like a heading; it is taken as a plan")
                });
            }
        } else if plan_column.is_some() && !is_named_by_file {
            let can_continue = has(Column::Index) || has(Column::Position) || has(Column::GlobalId);
            let Some(above) = above.filter(|_| can_continue) else {
                notices.add("no plan", || format!("{place} names no plan; its row is left out"));
                continue;
            };
            notices.add("continued", || {
                format!("{place} is empty; its row is taken to continue the one above")
            });
            copy_if_missing(&mut draft, above, Column::Plan);
            copy_if_missing(&mut draft, above, Column::Index);
        } else if !has(Column::File) {
            notices.add("no plan", || format!("row {number} names no file; it is left out"));
            continue;
        }
        let place = file_column.map_or(place, |at| sheet.place(number, at));
        rows.push(RowDraft { draft, place });
    }
    Ok(Some(rows))
}

fn copy_if_missing(draft: &mut Draft, above: &Draft, column: Column) {
    if let Some(values) = above.values.get(&column) {
        draft.values.entry(column).or_insert_with(|| values.clone());
    }
}

/// Reads the cells of one row, without regard to other rows.
fn read_cells(
    sheet: &Sheet,
    header: &Header,
    number: u32,
    row: &Row,
    options: &Indexer,
    notices: &mut Notices,
) -> Result<Draft> {
    let mut draft = Draft::default();
    for (&at, cell) in row {
        let place = sheet.place(number, at);
        if sheet.widths.get(&header.main_row).is_some_and(|width| at >= *width) {
            return Err(Error::invalid(format!("{place} lies beyond the last heading"))
                .with_hint("A cell with the separator in it needs quotation marks."));
        }
        let unnamed = Column::Other(format!("column {}", column_letters(at)));
        let column = header.columns.get(&at).unwrap_or_else(|| {
            notices.add("no heading", || {
                format!("{place} has no heading; it is kept as the field '{}'", unnamed.name())
            });
            &unnamed
        });
        let text = cell_text(column, cell, &place, notices)?;
        draft.set(column, text, &place, options, notices)?;
    }
    for (at, column) in &header.columns {
        if column.is_list() && !row.contains_key(at) {
            draft.empty_lists.push((column.clone(), sheet.place(number, *at)));
        }
    }
    Ok(draft)
}

/// Returns the text of a cell. A plan's number, an index or a position is read as the spreadsheet
/// displays it: `007`, and not 7.
fn cell_text<'a>(
    column: &Column,
    cell: &'a Cell,
    place: &str,
    notices: &mut Notices,
) -> Result<&'a str> {
    let is_identifier = matches!(column, Column::Plan | Column::Index | Column::Position);
    match &cell.displayed {
        Displayed::As(text) if is_identifier => return Ok(text),
        Displayed::Unknown if is_identifier => notices.add("format", || format!(
            "{place} holds the number {}, which its format may display otherwise; it is taken as it stands",
            cell.text
        )),
        _ => check_conversion(column, cell, place, notices)?,
    }
    Ok(&cell.text)
}

/// Fails or warns if a spreadsheet seems to have turned a typed position or plan number into a date or
/// a fraction. An error value such as `#REF!` fails in any known column.
fn check_conversion(
    column: &Column,
    cell: &Cell,
    place: &str,
    notices: &mut Notices,
) -> Result<()> {
    let text = excerpt(&cell.text);
    let is_identifier = matches!(column, Column::Plan | Column::Position);
    let is_lost = (cell.kind == CellKind::Date && is_identifier)
        || (cell.kind == CellKind::Error && column.is_known());
    if is_lost {
        let message = format!("{place} holds {text} in place of the {}", column.name());
        return Err(Error::invalid(message)
            .with_hint("Format the column as text, and type the value again."));
    }
    match cell.kind {
        CellKind::Fraction if is_identifier => notices.add("number", || format!(
            "{place} holds the number {text}, which may have lost zeros or been a list; it is taken as it stands"
        )),
        CellKind::Text if *column == Column::Position && is_number_and_month(&cell.text) => notices.add("month", || format!(
            "{place} has {text}, which a spreadsheet may have made of a position; it is taken as it stands"
        )),
        _ => {}
    }
    Ok(())
}

/// Returns whether a text looks like `1. Mai` or `Jan-05`.
fn is_number_and_month(text: &str) -> bool {
    let words: Vec<_> = text.split(['.', '-', ' ']).filter(|word| !word.is_empty()).collect();
    let [first, second] = words[..] else { return false };
    let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let is_month = |word: &str| dates::month_number(word).is_some();
    (is_number(first) && is_month(second)) || (is_month(first) && is_number(second))
}
