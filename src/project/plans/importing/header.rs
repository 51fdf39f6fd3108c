//! Finds out what each column of a sheet holds.
//!
//! The *main row* of a header is the one with the most known headings. A *second row* below it may
//! refine it, and a known heading in the row above it fills a gap.

use std::collections::BTreeMap;

use super::column::Column;
use super::dates::{self, DateOrder};
use super::sheet::{Cell, Row, Sheet, column_letters};
use crate::project::plans::notices::Notices;
use crate::project::plans::words::folded;
use crate::support::text::excerpt;

struct Heading<'a> {
    row: u32,
    text: &'a str,
}

/// By the number of their column.
type Headings<'a> = BTreeMap<u32, Heading<'a>>;

pub struct Header<'a> {
    /// The number of the main row.
    pub main_row: u32,
    /// What each column holds, by its number.
    pub columns: BTreeMap<u32, Column>,
    /// The main row, and the second row if there is one.
    rows: Vec<&'a Row>,
}

impl<'a> Header<'a> {
    /// Reads the header of a sheet. Returns `None` if it has none.
    pub fn find(sheet: &'a Sheet, notices: &mut Notices) -> Option<Self> {
        let main_row = sheet.header_row()?.number;
        let main = &sheet.rows[&main_row];
        let mut rows = vec![main];
        let mut headings = Headings::new();
        for (at, cell) in main {
            headings.insert(*at, Heading { row: main_row, text: &cell.text });
        }
        let row_below = main_row.saturating_add(1);
        if let Some(second) =
            sheet.rows.get(&row_below).filter(|row| is_second_row(sheet, main, row))
        {
            rows.push(second);
            for (at, cell) in second {
                let is_mapped = |cell: &Cell| sheet.mapping.has(&cell.text);
                if is_mapped(cell)
                    || (!main.get(at).is_some_and(is_mapped)
                        && lower_heading_wins(main, second, *at))
                {
                    headings.insert(*at, Heading { row: row_below, text: &cell.text });
                }
            }
        }
        if let Some(row_above) = main_row.checked_sub(1)
            && let Some(above) = sheet.rows.get(&row_above)
        {
            for (at, cell) in above.iter().filter(|(_, cell)| is_known_heading(cell)) {
                headings.entry(*at).or_insert(Heading { row: row_above, text: &cell.text });
            }
        }
        Some(Self { main_row, columns: assign_columns(sheet, &headings, notices), rows })
    }

    /// Returns the number of the first column that holds `wanted`.
    pub fn number_of(&self, wanted: &Column) -> Option<u32> {
        self.columns.iter().find(|(_, column)| *column == wanted).map(|(at, _)| *at)
    }

    /// Returns whether a row equals one of the header's, as where a long register repeats the header on
    /// each page.
    pub fn matches_row(&self, row: &Row) -> bool {
        let texts = || row.values().map(|cell| &cell.text);
        self.rows.iter().any(|own| own.values().map(|cell| &cell.text).eq(texts()))
    }
}

fn is_known_heading(cell: &Cell) -> bool {
    Column::of(&cell.text).is_known()
}

/// Returns whether the row below the main row belongs to the header: it has a known heading, and no
/// plan's number or file. `Nr.` under `Plan` is no number, since the two make a known heading.
fn is_second_row(sheet: &Sheet, main: &Row, row: &Row) -> bool {
    let names_plan = |(at, cell): (&u32, &Cell)| {
        main.get(at).is_some_and(|upper| {
            matches!(sheet.mapping.column(&upper.text), Column::Plan | Column::File)
                && !Column::of(&format!("{} {}", upper.text, cell.text)).is_known()
        })
    };
    row.values().any(is_known_heading) && !row.iter().any(names_plan)
}

/// Returns whether the second row's cell, and not the main row's, is the heading of column `at`.
fn lower_heading_wins(main: &Row, second: &Row, at: u32) -> bool {
    let Some(upper) = main.get(&at) else { return true };
    let lower = &second[&at];
    // A heading that spans several columns only groups them. But `Name` below it is the name of
    // whatever that heading says, and not a title.
    let upper_is_group = !main.contains_key(&(at + 1))
        && second.contains_key(&(at + 1))
        && folded(&lower.text) != "name";
    is_known_heading(lower) && (upper_is_group || !is_known_heading(upper))
}

/// Decides what each column holds. If two headings mean the same single value, the less ambiguous
/// one gives it, and the other becomes a further column.
fn assign_columns(
    sheet: &Sheet,
    headings: &Headings,
    notices: &mut Notices,
) -> BTreeMap<u32, Column> {
    let mut ranked: Vec<_> =
        headings.iter().map(|(at, heading)| (sheet.mapping.ranked(heading.text), *at)).collect();
    ranked.sort_by_key(|((_, rank), at)| (*rank, *at));
    let place = |at| sheet.place(headings[&at].row, at);
    let mut columns = BTreeMap::<u32, Column>::new();
    for ((mut column, _), at) in ranked {
        let heading = headings[&at].text;
        // Lists add up, except positions: `Pos.` may also head the running numbers of the rows.
        let may_repeat = column.is_list() && column != Column::Position;
        if !may_repeat && let Some((first, _)) = columns.iter().find(|(_, known)| **known == column)
        {
            if column.is_known() {
                notices.add("twice", || {
                    format!(
                        "{} gives the {}, so {} in {} is kept as a further column",
                        place(*first),
                        column.name(),
                        excerpt(heading),
                        place(at)
                    )
                });
            }
            column = Column::Other(heading.to_owned());
            if columns.values().any(|known| *known == column) {
                column = Column::Other(format!("{heading} ({})", column_letters(at)));
            }
        }
        columns.insert(at, column);
    }
    warn_of_lookalikes(sheet, headings, &columns, notices);
    columns
}

/// Warns of the unknown headings that look like that of a column which the sheet lacks.
fn warn_of_lookalikes(
    sheet: &Sheet,
    headings: &Headings,
    columns: &BTreeMap<u32, Column>,
    notices: &mut Notices,
) {
    let is_date = |text| {
        dates::parse(text, Some(DateOrder::DayFirst)).is_ok()
            || dates::parse(text, Some(DateOrder::MonthFirst)).is_ok()
    };
    if columns.values().all(|column| *column != Column::Index)
        && let Some((at, heading)) = headings.iter().find(|(_, heading)| is_date(heading.text))
    {
        notices.add_each(format!(
            "{} has a date as its heading, as in an issue sheet; the indexes below dates are kept as further columns, and the plans get none",
            sheet.place(heading.row, *at)
        ));
    }
    for (at, Heading { row, text }) in headings {
        if sheet.mapping.has(text) || Column::of(text).is_known() {
            continue;
        }
        let is_lacking = |column: &Column| columns.values().all(|known| known != column);
        if let Some(column) = Column::resembled_by(text).into_iter().find(is_lacking) {
            notices.add_each(format!(
                "{} has the heading {}, which is kept as a further column; if it gives the {}, say so with --column",
                sheet.place(*row, *at),
                excerpt(text),
                column.name()
            ));
        }
    }
}
