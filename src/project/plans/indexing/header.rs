//! What each column of a register holds, by a header of one or two rows.

use std::collections::BTreeMap;

use super::column::Column;
use super::entry::Remarks;
use super::sheet::{Row, Sheet, letters};
use crate::project::plans::words::folded;
use crate::support::text::excerpt;

/// By column, the row and the text of its heading.
type Headings<'a> = BTreeMap<u32, (u32, &'a str)>;

pub struct Header<'a> {
    /// The number of the row with most headings.
    pub top: u32,
    pub columns: BTreeMap<u32, Column>,
    rows: Vec<&'a Row>,
}

impl<'a> Header<'a> {
    pub fn find(sheet: &'a Sheet, remarks: &mut Remarks) -> Option<Self> {
        let (top, _) = sheet.header()?;
        let (main, next) = (&sheet.rows[&top], top.saturating_add(1));
        let mut headings: Headings = main.iter().map(|(at, c)| (*at, (top, &*c.text))).collect();
        let is_known = |text: &str| Column::of(text).is_known();
        let below = sheet.rows.get(&next).filter(|row| is_second_row(main, row));
        for (at, cell) in below.into_iter().flatten() {
            // A heading over several columns only groups them. `Name` is whatever stands above it.
            let groups = !main.contains_key(&(at + 1))
                && below.is_some_and(|row| row.contains_key(&(at + 1)))
                && folded(&cell.text) != "name";
            let counts = main
                .get(at)
                .is_none_or(|upper| is_known(&cell.text) && (groups || !is_known(&upper.text)));
            if counts {
                headings.insert(*at, (next, &cell.text));
            }
        }
        let above = top.checked_sub(1).and_then(|number| sheet.rows.get(&number));
        for (at, cell) in above.into_iter().flatten().filter(|(_, cell)| is_known(&cell.text)) {
            headings.entry(*at).or_insert((top - 1, &cell.text));
        }
        let rows = [Some(main), below].into_iter().flatten().collect();
        Some(Self { top, columns: columns(sheet, &headings, remarks), rows })
    }

    /// Whether a row is one of the header's, which a long register repeats on each page.
    pub fn has(&self, row: &Row) -> bool {
        let texts = || row.values().map(|cell| &cell.text);
        self.rows.iter().any(|own| own.values().map(|cell| &cell.text).eq(texts()))
    }
}

/// It has a known heading and names no plan, though it may have `Nr.` under `Plan`.
fn is_second_row(main: &Row, row: &Row) -> bool {
    let names_plan = |(at, cell): (&u32, &super::sheet::Cell)| {
        main.get(at).is_some_and(|upper| {
            matches!(Column::of(&upper.text), Column::Plan | Column::File)
                && !Column::of(&format!("{} {}", upper.text, cell.text)).is_known()
        })
    };
    row.values().any(|cell| Column::of(&cell.text).is_known()) && !row.iter().any(names_plan)
}

/// Of two headings for one single value, the surer counts, and the other is a further column.
fn columns(sheet: &Sheet, headings: &Headings, remarks: &mut Remarks) -> BTreeMap<u32, Column> {
    let mut ranked: Vec<_> =
        headings.iter().map(|(at, (_, text))| (Column::ranked(text), *at, *text)).collect();
    ranked.sort_by_key(|((_, rank), at, _)| (*rank, *at));
    let place = |at| sheet.place(headings[&at].0, at);
    let mut columns = BTreeMap::<u32, Column>::new();
    for ((mut column, _), at, heading) in ranked {
        // `Pos.` also heads the running numbers of a list that has a column of positions.
        let adds_up = column.is_list() && column != Column::Position;
        if let Some((first, _)) = columns.iter().find(|(_, known)| **known == column && !adds_up) {
            if column.is_known() {
                remarks.add("twice", || {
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
                column = Column::Other(format!("{heading} ({})", letters(at)));
            }
        }
        columns.insert(at, column);
    }
    columns
}
