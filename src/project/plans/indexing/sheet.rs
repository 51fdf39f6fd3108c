//! The cells of a CSV file or a workbook.

use std::collections::BTreeMap;

use super::column::Column;
use crate::support::error::{Error, Result};
use crate::support::text::{self, Lines};
use crate::support::warning::Warnings;

/// What a spreadsheet made of what was typed.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Form {
    Text,
    Fraction,
    Date,
    /// Such as `#REF!`.
    Fault,
}

/// How a spreadsheet displays a cell.
#[derive(Clone, Default)]
pub enum Shown {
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
    pub form: Form,
    pub shown: Shown,
    /// Whether it is merged with the cell above, whose value it has.
    pub is_merged: bool,
}

/// By column, from 0. Empty cells are left out.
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
}

impl Sheet {
    pub fn put(&mut self, row: u32, column: u32, text: &str, form: Form, shown: Shown) {
        if !text.trim().is_empty() {
            let cell = Cell { text: text.trim().to_owned(), form, shown, is_merged: false };
            self.rows.entry(row).or_default().insert(column, cell);
        }
    }

    /// `cell C5`, or `cell Plans!C5`.
    pub fn place(&self, row: u32, column: u32) -> String {
        let sheet = self.name.as_ref().map(|name| format!("{name}!")).unwrap_or_default();
        format!("cell {sheet}{}{row}", letters(column))
    }

    /// The first of the rows near the top that has most known headings, and how many those are.
    pub fn header(&self) -> Option<(u32, usize)> {
        let rate = |(number, row): (&u32, &Row)| {
            let columns: Vec<_> = row
                .values()
                .filter(|cell| !cell.is_merged)
                .map(|cell| Column::of(&cell.text))
                .collect();
            let names_plans = columns.contains(&Column::Plan) || columns.contains(&Column::File);
            names_plans.then(|| (*number, columns.iter().filter(|c| c.is_known()).count()))
        };
        self.rows
            .iter()
            .take(50)
            .filter_map(rate)
            .min_by_key(|(_, known)| std::cmp::Reverse(*known))
    }
}

pub fn letters(column: u32) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    format!("{}{last}", (column / 26).checked_sub(1).map(letters).unwrap_or_default())
}

/// With the separator under which most headings are known.
pub fn from_csv(bytes: &[u8], warnings: &mut Warnings) -> Result<Sheet> {
    let text = crate::support::code_pages::decode_undeclared(bytes, warnings)?;
    if let Some(at) = text.find('\0') {
        let line = text::line_at(text.as_bytes(), at);
        return Err(Error::syntax(format!("line {line} has a NUL byte, which no text has"))
            .with_hint("Save the register again, as CSV in UTF-8."));
    }
    let read = [b';', b'\t', b',', b'|'].map(|separator| with_separator(&text, separator));
    let known = |(sheet, _): &(Sheet, _)| sheet.header().map(|(_, known)| known);
    match read.into_iter().min_by_key(|read| std::cmp::Reverse(known(read))).unwrap_or_default() {
        (sheet, Some((row, column))) => Err(Error::syntax(format!(
            "{} opens a quotation that never ends",
            sheet.place(row, column)
        ))),
        (sheet, None) => Ok(sheet),
    }
}

/// Also gives the cell that runs to the end of the file, if a quotation mark is missing.
fn with_separator(text: &str, separator: u8) -> (Sheet, Option<(u32, u32)>) {
    const END: &str = "\0";
    let text = format!("{text}\n{END}");
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(separator).has_headers(false).flexible(true);
    let (mut sheet, mut lines, mut inside_cells) = (Sheet::default(), Lines::default(), 0);
    for record in reader.from_reader(text.as_bytes()).records().flatten() {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let start = text.len() - text[start..].trim_start_matches(['\r', '\n']).len();
        let row = lines.at(text.as_bytes(), start).saturating_sub(inside_cells);
        sheet.widths.insert(row, record.len() as u32);
        for (column, cell) in (0..).zip(&record).filter(|(_, cell)| *cell != END) {
            if cell.ends_with(END) {
                return (sheet, Some((row, column)));
            }
            inside_cells += text::line_at(cell.as_bytes(), cell.len()) - 1;
            // `="001.234"` is how programs keep a spreadsheet from making a number of it.
            let guarded = cell.strip_prefix("=\"").and_then(|cell| cell.strip_suffix('"'));
            sheet.put(row, column, guarded.unwrap_or(cell), Form::Text, Shown::Plainly);
        }
    }
    (sheet, None)
}
