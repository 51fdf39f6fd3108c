//! A table of cells, as a CSV file or a sheet of a workbook has it, and the reader for CSV.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::column::{Column, ColumnMap};
use crate::support::error::{Error, Result};
use crate::support::text::{self, Lines};
use crate::support::warning::Warnings;

/// The kind of value that a spreadsheet made of what was typed. In CSV, every cell is text.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum CellKind {
    Text,
    /// A number that is not whole.
    Fraction,
    Date,
    /// Such as `#REF!`.
    Error,
}

/// How a spreadsheet displays a cell.
#[derive(Clone, Default)]
pub enum Displayed {
    /// As its text.
    #[default]
    Plainly,
    /// By a number format, such as `007` for 7.
    As(String),
    /// By a number format that is too intricate, or that cannot be read.
    Unknown,
}

#[derive(Clone)]
pub struct Cell {
    pub text: String,
    pub kind: CellKind,
    pub displayed: Displayed,
    /// Whether it is merged with the cell above, whose value it has.
    pub is_merged: bool,
}

/// The cells of a row by the number of their column, from 0. Empty cells are left out.
pub type Row = BTreeMap<u32, Cell>;

#[derive(Default)]
pub struct Sheet {
    /// Only in a workbook.
    pub name: Option<String>,
    /// By number, from 1. Empty rows are left out.
    pub rows: BTreeMap<u32, Row>,
    /// In CSV, how many fields each row has.
    pub widths: BTreeMap<u32, u32>,
    /// The rows and columns of formulas that were saved without a value.
    pub uncomputed: Vec<(u32, u32)>,
    pub is_hidden: bool,
    /// What the user has said its headings mean.
    pub mapping: ColumnMap,
}

impl Sheet {
    /// Sets a cell to the trimmed text, unless that is empty.
    pub fn put(&mut self, row: u32, column: u32, text: &str, kind: CellKind, displayed: Displayed) {
        if !text.trim().is_empty() {
            let cell = Cell { text: text.trim().to_owned(), kind, displayed, is_merged: false };
            self.rows.entry(row).or_default().insert(column, cell);
        }
    }

    /// Returns how messages name a cell: `cell C5`, or in a workbook `cell Plans!C5`.
    pub fn place(&self, row: u32, column: u32) -> String {
        let sheet = self.name.as_ref().map(|name| format!("{name}!")).unwrap_or_default();
        format!("cell {sheet}{}{row}", column_letters(column))
    }

    /// Finds the main row of the header. Among the first 50 rows that are not empty, it is the one with
    /// a heading for plan numbers or files and the most known headings. The first wins a tie.
    pub fn header_row(&self) -> Option<HeaderRow> {
        let as_header = |(&number, row): (&u32, &Row)| {
            let columns: Vec<_> = row
                .values()
                .filter(|cell| !cell.is_merged)
                .map(|cell| self.mapping.column(&cell.text))
                .collect();
            let names_plans = columns.contains(&Column::Plan) || columns.contains(&Column::File);
            let known_headings = columns.iter().filter(|column| column.is_known()).count();
            names_plans.then_some(HeaderRow { number, known_headings })
        };
        self.rows
            .iter()
            .take(50)
            .filter_map(as_header)
            .min_by_key(|row| Reverse(row.known_headings))
    }
}

pub struct HeaderRow {
    pub number: u32,
    pub known_headings: usize,
}

/// Returns the letters of a column that is counted from 0: `A` to `Z`, then `AA`.
pub fn column_letters(column: u32) -> String {
    let mut letters = if column < 26 { String::new() } else { column_letters(column / 26 - 1) };
    letters.push(char::from(b'A' + (column % 26) as u8));
    letters
}

/// A CSV text, as it reads with one separator.
#[derive(Default)]
pub struct ParsedCsv {
    pub sheet: Sheet,
    /// The place of a cell whose quotation runs to the end of the file.
    pub unclosed_quote: Option<String>,
}

/// Reads a CSV file, with the separator that gives the most known headings.
pub fn from_csv(
    bytes: &[u8],
    code_page: Option<&'static encoding_rs::Encoding>,
    warnings: &mut Warnings,
) -> Result<Sheet> {
    from_mapped_csv(bytes, code_page, &ColumnMap::default(), warnings)
}

/// Does what [`from_csv`] does, and also knows the headings of a mapping.
pub fn from_mapped_csv(
    bytes: &[u8],
    code_page: Option<&'static encoding_rs::Encoding>,
    mapping: &ColumnMap,
    warnings: &mut Warnings,
) -> Result<Sheet> {
    let text = crate::support::code_pages::decode_undeclared(bytes, code_page, warnings)?;
    if let Some(at) = text.find('\0') {
        let line = text::line_at(text.as_bytes(), at);
        return Err(Error::syntax(format!("line {line} has a NUL byte, which no text has"))
            .with_hint("Save the register again, as CSV in UTF-8."));
    }
    let best = [b';', b'\t', b',', b'|']
        .into_iter()
        .map(|separator| {
            let mut parsed = parse_csv(&text, separator);
            parsed.sheet.mapping = mapping.clone();
            parsed
        })
        .min_by_key(|parsed| Reverse(parsed.sheet.header_row().map(|row| row.known_headings)))
        .unwrap_or_default();
    match best.unclosed_quote {
        Some(place) => Err(Error::syntax(format!("{place} opens a quotation that never ends"))),
        None => Ok(best.sheet),
    }
}

/// Parses a text without NUL bytes, and numbers its rows as a spreadsheet would.
pub fn parse_csv(text: &str, separator: u8) -> ParsedCsv {
    // The `csv` crate accepts an unclosed quotation. It shows by swallowing this last line.
    const SENTINEL: &str = "\0";
    let text = format!("{text}\n{SENTINEL}");
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    let mut sheet = Sheet::default();
    let mut lines = Lines::default();
    let mut line_breaks_in_cells = 0;
    for record in builder.from_reader(text.as_bytes()).records().flatten() {
        // A record's position is before the blank lines that precede it.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let start = text.len() - text[start..].trim_start_matches(['\r', '\n']).len();
        let row = lines.at(text.as_bytes(), start).saturating_sub(line_breaks_in_cells);
        sheet.widths.insert(row, record.len() as u32);
        for (column, cell) in (0..).zip(&record).filter(|(_, cell)| *cell != SENTINEL) {
            if cell.ends_with(SENTINEL) {
                let unclosed_quote = Some(sheet.place(row, column));
                return ParsedCsv { sheet, unclosed_quote };
            }
            line_breaks_in_cells += text::line_at(cell.as_bytes(), cell.len()) - 1;
            // Programs write `="001.234"` to keep a spreadsheet from making a number of it.
            let unwrapped = cell.strip_prefix("=\"").and_then(|cell| cell.strip_suffix('"'));
            sheet.put(row, column, unwrapped.unwrap_or(cell), CellKind::Text, Displayed::Plainly);
        }
    }
    ParsedCsv { sheet, unclosed_quote: None }
}
