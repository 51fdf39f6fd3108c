//! Finds the header of a list of links, and what each column holds.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::faults::Faults;
use super::link::folded;
use crate::project::plans::importing::sheet::{Row, Sheet};
use crate::support::text::{excerpt, is_misspelling};

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Side {
    From,
    To,
}

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Column {
    Document(Side),
    Id(Side),
    Field(Side),
    Type,
    /// Rows with the same label are one link.
    Label,
    Name,
    Description,
    Linkset,
}

/// The columns with their usual headings, in the order in which they are written.
pub const HEADINGS: [(Column, &str); 11] = [
    (Column::Document(Side::From), "From"),
    (Column::Id(Side::From), "From id"),
    (Column::Type, "Type"),
    (Column::Document(Side::To), "To"),
    (Column::Id(Side::To), "To id"),
    (Column::Field(Side::From), "From field"),
    (Column::Field(Side::To), "To field"),
    (Column::Label, "Link"),
    (Column::Name, "Name"),
    (Column::Description, "Description"),
    (Column::Linkset, "Linkset"),
];

const SIDES: [(Side, &[&str]); 2] = [
    (Side::From, &["from", "source", "von", "quelle", "quell", "van", "bron"]),
    (Side::To, &["to", "target", "destination", "nach", "ziel", "zu", "naar", "doel"]),
];

impl Column {
    /// Returns the column that a heading names. A bare `Id` or `Field` belongs to `side`, which is
    /// that of the last document to its left.
    fn of(heading: &str, side: Option<Side>) -> Option<Self> {
        // A remark in brackets, as in `To id (optional)`, is ignored.
        let without_remark = heading.split(['(', '[']).next().unwrap_or(heading);
        Self::of_folded(&folded(heading), side)
            .or_else(|| Self::of_folded(&folded(without_remark), side))
    }

    fn of_folded(heading: &str, side: Option<Side>) -> Option<Self> {
        match heading {
            "type" | "linktype" | "relation" | "relationship" | "relationtype" | "typ"
            | "linktyp" | "art" | "beziehung" | "relatie" => return Some(Self::Type),
            "link" | "linkid" | "linkno" | "linknumber" => return Some(Self::Label),
            "name" | "linkname" | "naam" => return Some(Self::Name),
            "description" | "beschreibung" | "omschrijving" => return Some(Self::Description),
            "linkset" => return Some(Self::Linkset),
            _ => {}
        }
        for (side, words) in SIDES {
            for word in words {
                let rest = heading.strip_prefix(word).or_else(|| heading.strip_suffix(word));
                if let Some(column) = rest.and_then(|rest| Self::of_part(rest, side)) {
                    return Some(column);
                }
            }
        }
        Self::of_part(heading, side?).filter(|column| !matches!(column, Self::Document(_)))
    }

    /// Reads what a heading has besides the word for its side.
    fn of_part(part: &str, side: Side) -> Option<Self> {
        match part {
            "" | "document" | "doc" | "file" | "filename" | "path" | "dokument" | "datei"
            | "bestand" => Some(Self::Document(side)),
            "id" | "identifier" | "element" | "elementid" | "guid" | "globalid" | "kennung" => {
                Some(Self::Id(side))
            }
            "field" | "idfield" | "identifierfield" | "feld" | "veld" => Some(Self::Field(side)),
            _ => None,
        }
    }

    pub fn heading(self) -> &'static str {
        HEADINGS.iter().find(|(column, _)| *column == self).map_or("", |(_, heading)| heading)
    }
}

pub struct Header {
    pub row: u32,
    /// The number of each column that was found.
    pub columns: BTreeMap<Column, u32>,
    /// The numbers of the columns whose headings are unknown, or repeat another's.
    others: Vec<(u32, Option<Column>)>,
}

impl Header {
    /// Finds the row with From, To and the most known headings, among the first 50 that have text.
    pub fn find(sheet: &Sheet) -> Option<Self> {
        let candidates = sheet.rows.iter().take(50).map(|(number, row)| Self::of(*number, row));
        let has_documents = |header: &Self| {
            [Side::From, Side::To]
                .iter()
                .all(|s| header.columns.contains_key(&Column::Document(*s)))
        };
        candidates.filter(has_documents).min_by_key(|header| Reverse(header.columns.len()))
    }

    fn of(number: u32, row: &Row) -> Self {
        let mut header = Self { row: number, columns: BTreeMap::new(), others: Vec::new() };
        let mut side = None;
        for (at, cell) in row {
            match Column::of(&cell.text, side) {
                Some(column) if !header.columns.contains_key(&column) => {
                    header.columns.insert(column, *at);
                    if let Column::Document(own) = column {
                        side = Some(own);
                    }
                }
                other => header.others.push((*at, other)),
            }
        }
        header
    }

    /// Reports the headings that leave a link's meaning in doubt, and returns the other unknown ones.
    pub fn check(&self, sheet: &Sheet, file: &str, faults: &mut Faults) -> Vec<String> {
        let mut ignored = Vec::new();
        for (at, repeated) in &self.others {
            let text = &sheet.rows[&self.row][at].text;
            let place = format!("{file}: {}", sheet.place(self.row, *at));
            let heading = excerpt(text);
            if let Some(column) = repeated {
                faults.add(|| format!("{place}: '{heading}' is a second {}", column.heading()));
            } else if let Some(meant) = self.missing_column_like(text) {
                faults.add(|| {
                    format!("{place}: there is no column '{heading}'; did you mean '{meant}'?")
                });
            } else {
                ignored.push(text.clone());
            }
        }
        if !self.columns.contains_key(&Column::Type) {
            faults.add(|| format!("{file}: the header in row {} has no column Type", self.row));
        }
        ignored
    }

    /// Returns the absent column that an unknown heading looks like. Without its identifiers, a link
    /// would mean the whole document.
    fn missing_column_like(&self, heading: &str) -> Option<&'static str> {
        let first_word = folded(heading.split(|c: char| !c.is_alphanumeric()).next()?);
        let mut missing = HEADINGS.iter().filter(|(column, _)| !self.columns.contains_key(column));
        let found = missing.find(|(column, usual)| match column {
            Column::Id(side) => {
                is_misspelling(&folded(heading), &folded(usual))
                    || SIDES.iter().any(|(own, words)| own == side && words.contains(&&*first_word))
            }
            Column::Field(_) | Column::Linkset => is_misspelling(&folded(heading), &folded(usual)),
            _ => false,
        });
        found.map(|(_, usual)| *usual)
    }
}
