//! Reads the rows of a list as links, and remembers the cell of each end for messages.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::catalog::Catalog;
use super::columns::{Column, Header, Side};
use super::faults::{Faults, some_of, suggestion};
use super::link::{End, IdKind, Link, cell_text, link_type, link_types};
use super::mishaps::{looks_like_row, mangled_into};
use super::tables::{needs_apostrophe, read_sheets, shown};
use crate::model::syntax::xml;
use crate::project::plans::importing::sheet::{Cell, Row, Sheet, column_letters};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::excerpt;
use crate::support::text::local_name;
use crate::support::warning::{WarningKind, Warnings};

/// What the cells of a list can name: the documents of a folder, or those of a repository.
pub trait DocumentNames {
    /// Returns the label of the document that a cell names.
    fn document(&mut self, text: &str) -> Option<String>;
    /// Says that a text names no document.
    fn explain_absence(&mut self, text: &str) -> String;
    /// Returns the name of the linkset that a cell names, or what is wrong with it.
    fn linkset(&mut self, text: &str) -> Result<String, String>;
}

impl DocumentNames for Catalog<'_> {
    fn document(&mut self, text: &str) -> Option<String> {
        Catalog::document(self, text)
    }

    fn explain_absence(&mut self, text: &str) -> String {
        Catalog::explain_absence(self, text)
    }

    fn linkset(&mut self, text: &str) -> Result<String, String> {
        Catalog::linkset(self, text)
    }
}

/// A cell of a list.
#[derive(Clone, Debug)]
pub struct Place {
    /// The file and the sheet, as in `links.xlsx: cell Links!`.
    prefix: Arc<str>,
    row: u32,
    column: u32,
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}{}", self.prefix, column_letters(self.column), self.row)
    }
}

/// A link of a list.
pub struct ListedLink {
    pub link: Link,
    /// What its rows have in the column `Link`.
    pub label: String,
    /// The cell of its type.
    pub place: Place,
}

/// An identifier in a list.
pub struct ListedId {
    pub end: End,
    pub place: Place,
    /// What a spreadsheet seems to have made of the identifier, such as `a date`.
    pub mangled_into: Option<&'static str>,
}

/// What all lists have given so far.
#[derive(Default)]
pub struct Lists {
    pub links: Vec<ListedLink>,
    pub ids: Vec<ListedId>,
    pub faults: Faults,
}

impl Lists {
    /// Reads each visible sheet of a file that has a header. Bad rows are added to the faults.
    pub fn read(
        &mut self,
        path: &Path,
        code_page: Option<&'static encoding_rs::Encoding>,
        catalog: &mut dyn DocumentNames,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let file = path.display().to_string();
        let mut own = Warnings::new();
        let score = |sheet: &Sheet| Header::find(sheet).map_or(0, |header| header.columns.len());
        let sheets = read_sheets(&limits::read_file(path)?, code_page, score, &mut own)
            .map_err(|error| error.in_file(&file))?;
        let mut left_out = |message| own.push(WarningKind::LeftOut, 0_u32, message);
        let mut by_label = HashMap::new();
        let mut has_header = false;
        let links_before = self.links.len();
        for sheet in sheets.iter().filter(|sheet| !sheet.rows.is_empty()) {
            let name = sheet.name.as_deref().unwrap_or_default();
            let Some(header) = Header::find(sheet).filter(|_| !sheet.is_hidden) else {
                let reason = if sheet.is_hidden { "is hidden" } else { "has no From and To" };
                left_out(format!("the sheet {name} {reason}; it is left out"));
                continue;
            };
            has_header = true;
            let ignored = header.check(sheet, &file, &mut self.faults);
            if !ignored.is_empty() {
                left_out(format!(
                    "columns that mean nothing here are left out: {}",
                    some_of(&ignored)
                ));
            }
            if header.columns.contains_key(&Column::Type) {
                let separator = if name.is_empty() { "" } else { "!" };
                let prefix = format!("{file}: cell {name}{separator}").into();
                let by_label = &mut by_label;
                SheetReader { lists: self, catalog, sheet, header, prefix, by_label }.read_rows();
            }
        }
        if !has_header {
            return Err(Error::invalid("no row near the top has the headings From and To")
                .in_file(&file)
                .with_hint("A list of links has the columns From, From id, Type, To and To id."));
        }
        for listed in &mut self.links[links_before..] {
            listed.link.normalize();
            if let Some(fault) = listed.link.excess_of_ends() {
                self.faults.add(|| format!("{}: {fault}", listed.place));
            }
        }
        warnings.append(own, Some(&file));
        Ok(())
    }
}

struct SheetReader<'a> {
    lists: &'a mut Lists,
    catalog: &'a mut dyn DocumentNames,
    sheet: &'a Sheet,
    header: Header,
    prefix: Arc<str>,
    /// Where in the lists' links the link of each label is.
    by_label: &'a mut HashMap<String, usize>,
}

/// A row, with its number.
type NumberedRow<'a> = (u32, &'a Row);

impl SheetReader<'_> {
    fn read_rows(&mut self) {
        let sheet = self.sheet;
        for (row, column) in sheet.uncomputed.iter().copied() {
            if row > self.header.row && self.header.columns.values().any(|at| *at == column) {
                let place = Place { prefix: self.prefix.clone(), row, column };
                let fault = "the formula was saved without a value; open and save the workbook";
                self.lists.faults.add(|| format!("{place}: {fault}"));
            }
        }
        for (number, row) in sheet.rows.range(..self.header.row) {
            let row = (*number, row);
            if self.cell(row, Column::Type).is_some_and(|cell| link_type(&cell.text).is_some())
                && self.cell(row, Column::Document(Side::To)).is_some()
            {
                let fault = "this link stands above the header, as after sorting the whole sheet";
                self.fault(row, Column::Type, || fault.to_owned());
            }
        }
        let headings = &sheet.rows[&self.header.row];
        // The link of the row above, which is `Some(None)` if that row was bad.
        let mut above = None;
        for (number, row) in sheet.rows.range(self.header.row..) {
            let texts = row.values().map(|cell| &cell.text);
            // A long list may repeat its header on each page.
            if texts.eq(headings.values().map(|cell| &cell.text)) {
                continue;
            }
            let row = (*number, row);
            if !self.has_only_headed_cells(row, headings) {
                above = Some(None);
            } else if self.header.columns.values().any(|at| row.1.contains_key(at)) {
                above = Some(self.read_row(row, above));
            }
        }
    }

    /// Reports a cell to the right of the header, as an unquoted separator gives.
    fn has_only_headed_cells(&mut self, (number, row): NumberedRow, headings: &Row) -> bool {
        let last = headings.keys().next_back().copied().unwrap_or_default();
        let Some((column, cell)) = row.iter().find(|(at, _)| **at > last) else { return true };
        let place = Place { prefix: self.prefix.clone(), row: number, column: *column };
        let text = excerpt(&cell.text);
        self.lists.faults.add(|| format!("{place}: '{text}' is in a column without a heading"));
        false
    }

    /// Adds a row to its link, and returns where that is in the lists' links.
    fn read_row(&mut self, row: NumberedRow, above: Option<Option<usize>>) -> Option<usize> {
        // A row that has nothing but a further target continues the link above it.
        let only_has_target = self.header.columns.iter().all(|(column, at)| {
            matches!(
                column,
                Column::Document(Side::To) | Column::Id(Side::To) | Column::Field(Side::To)
            ) || !row.1.contains_key(at)
        });
        if only_has_target && let Some(above) = above {
            let to = self.end(row, Side::To)?;
            let link = &mut self.lists.links[above?].link;
            link.to.push(to);
            return above;
        }
        let from = self.end(row, Side::From);
        let class = self.class(row);
        let to = self.end(row, Side::To);
        let linkset = self.text(row, Column::Linkset);
        let linkset = self.catalog.linkset(&linkset);
        let linkset = linkset.map_err(|fault| self.fault(row, Column::Linkset, || fault));
        let link = Link {
            name: self.text(row, Column::Name),
            description: self.text(row, Column::Description),
            linkset: linkset.ok()?,
            from: vec![from?],
            class: class?,
            to: vec![to?],
        };
        if link.from == link.to {
            self.fault(row, Column::Document(Side::To), || "both ends are the same".to_owned());
            return None;
        }
        let label = self.text(row, Column::Label);
        if let Some(at) = self.by_label.get(&label).copied() {
            self.join(row, at, link);
            return Some(at);
        }
        let at = self.lists.links.len();
        if !label.is_empty() {
            self.by_label.insert(label.clone(), at);
        }
        self.lists.links.push(ListedLink { link, label, place: self.place(row, Column::Type) });
        Some(at)
    }

    /// Adds the ends of a further row to the link with the same label.
    fn join(&mut self, row: NumberedRow, at: usize, mut further: Link) {
        let first = &mut self.lists.links[at];
        let first_row = first.place.row;
        let link = &mut first.link;
        let mut differing = Vec::new();
        if link.class != further.class {
            differing.push(Column::Type);
        }
        if link.linkset != further.linkset {
            differing.push(Column::Linkset);
        }
        for (column, own, other) in [
            (Column::Name, &mut link.name, further.name),
            (Column::Description, &mut link.description, further.description),
        ] {
            if own.is_empty() {
                *own = other;
            } else if !other.is_empty() && *own != other {
                differing.push(column);
            }
        }
        link.from.append(&mut further.from);
        link.to.append(&mut further.to);
        for column in differing {
            let heading = column.heading();
            self.fault(row, column, || {
                format!("row {first_row} is of the same link, but has another {heading}")
            });
        }
    }

    fn class(&mut self, row: NumberedRow) -> Option<&'static str> {
        let text = self.text(row, Column::Type);
        let class = link_type(&text);
        if class.is_none() {
            self.fault(row, Column::Type, || {
                if text.is_empty() {
                    return "the type is missing; a link without a meaning has the type Link"
                        .into();
                }
                let mut advice = suggestion(&text.replace(' ', ""), link_types().map(local_name));
                if advice.is_empty() {
                    let all: Vec<_> = link_types().map(local_name).collect();
                    advice = format!("; the types are {}", all.join(", "));
                }
                format!("'{}' is no link type{advice}", excerpt(&text))
            });
        }
        class
    }

    fn end(&mut self, row: NumberedRow, side: Side) -> Option<End> {
        let column = Column::Document(side);
        let name = self.text(row, column);
        let Some(document) = self.catalog.document(&name) else {
            let place = self.place(row, column);
            let catalog = &mut *self.catalog;
            self.lists.faults.add(|| match name.as_str() {
                "" => format!("{place}: the document is missing"),
                name => format!("{place}: {}", catalog.explain_absence(name)),
            });
            return None;
        };
        let id = self.text(row, Column::Id(side));
        let field = self.text(row, Column::Field(side));
        let end = End { document, id, field };
        if end.id.is_empty() {
            // A field without an identifier comes of filling a column down.
            return Some(End { field: String::new(), ..end });
        }
        if end.id_kind() == IdKind::Query("") {
            let fault = "a query needs its language, as in query:SPARQL";
            self.fault(row, Column::Field(side), || fault.to_owned());
            return None;
        }
        self.lists.ids.push(ListedId {
            end: end.clone(),
            place: self.place(row, Column::Id(side)),
            mangled_into: self.cell(row, Column::Id(side)).and_then(mangled_into),
        });
        Some(end)
    }

    fn cell<'r>(&self, (_, row): NumberedRow<'r>, column: Column) -> Option<&'r Cell> {
        row.get(self.header.columns.get(&column)?)
    }

    /// Returns a cell's text, without the apostrophe that guards it from being a formula.
    fn text(&mut self, row: NumberedRow, column: Column) -> String {
        let Some(text) = self.cell(row, column).map(shown) else { return String::new() };
        if let Err(error) = xml::check_characters(text) {
            self.fault(row, column, || error.message().to_owned());
        }
        if self.sheet.name.is_none() && text.lines().skip(1).any(looks_like_row) {
            let fault = "the cell holds the rows below it, since a quotation mark is not closed";
            self.fault(row, column, || fault.to_owned());
        }
        cell_text(text.strip_prefix('\'').filter(|rest| needs_apostrophe(rest)).unwrap_or(text))
    }

    fn place(&self, (row, _): NumberedRow, column: Column) -> Place {
        let column = self.header.columns.get(&column).copied().unwrap_or_default();
        Place { prefix: self.prefix.clone(), row, column }
    }

    fn fault(&mut self, row: NumberedRow, column: Column, message: impl FnOnce() -> String) {
        let place = self.place(row, column);
        self.lists.faults.add(|| format!("{place}: {}", message()));
    }
}
