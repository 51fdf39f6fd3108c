//! What one source says about one plan version, before it is in the register.

use std::collections::{BTreeMap, BTreeSet};

use super::column::Column;
use super::{Indexer, dates, positions};
use crate::model::entities::is_guid;
use crate::project::plans::notices::Notices;
use crate::project::plans::{PlanFile, words};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// The values that a row, a file name, a PDF or the caller gives for one plan version.
#[derive(Clone, Default)]
pub struct Draft {
    /// A column with an empty set clears the register's value. A missing column leaves it.
    pub values: BTreeMap<Column, BTreeSet<String>>,
    /// The columns whose values are guesses.
    pub guessed: BTreeSet<Column>,
    pub files: Vec<PlanFile>,
    /// The row's empty cells in list columns, each with its place. They leave the register's list
    /// as it is, which may deserve a warning.
    pub empty_lists: Vec<(Column, String)>,
    /// The title in a PDF's metadata, which is only used for a version that has no other.
    pub fallback_title: Option<String>,
    /// Whether the values that the register already has for this index win over the draft's.
    pub only_fills_gaps: bool,
}

impl Draft {
    /// Returns the first value of a column.
    pub fn get(&self, column: &Column) -> Option<&str> {
        self.values.get(column)?.first().map(String::as_str)
    }

    /// Returns the plan's number, or the empty text if there is none.
    pub fn number(&self) -> &str {
        self.get(&Column::Plan).unwrap_or_default()
    }

    /// Returns the index, or the empty text if there is none.
    pub fn index(&self) -> &str {
        self.get(&Column::Index).unwrap_or_default()
    }

    pub fn position_count(&self) -> usize {
        self.values.get(&Column::Position).map_or(0, BTreeSet::len)
    }

    /// Parses the text of a cell, a field or an option, and adds its values to a column. An empty
    /// text does nothing, and one of only dashes marks the column to be cleared.
    pub fn set(
        &mut self,
        column: &Column,
        text: &str,
        place: &str,
        options: &Indexer,
        notices: &mut Notices,
    ) -> Result<()> {
        let is_prose =
            matches!(column, Column::Title | Column::Editor | Column::Approver | Column::Other(_));
        let text = &if is_prose { text.trim().to_owned() } else { words::to_nfc(text.trim()) };
        if text.is_empty() {
            return Ok(());
        }
        let values = match column {
            _ if text.chars().all(|c| "-–—".contains(c)) => Vec::new(),
            Column::Position => parse_positions(text, place, options, notices)?,
            Column::GlobalId => parse_global_ids(text, place, notices),
            Column::Date => match dates::parse(text, options.dates) {
                Ok(date) => vec![date],
                Err(problem) => {
                    notices.add("date", || format!("{place} {problem}; it is kept as text"));
                    return self.set(&Column::Other("date".into()), text, place, options, notices);
                }
            },
            // A file's name may have a comma.
            Column::File => split_list(text, &[';', '|', '\n']).map(str::to_owned).collect(),
            _ if column.is_list() => split_list(text, LIST_SEPARATORS).map(str::to_owned).collect(),
            _ => vec![text.to_owned()],
        };
        self.values.entry(column.clone()).or_default().extend(values);
        positions::check_total(self.position_count())
    }

    /// Takes from `other` the columns that this draft lacks.
    pub fn fill_from(&mut self, other: Self) {
        for (column, values) in other.values {
            if !self.values.contains_key(&column) && other.guessed.contains(&column) {
                self.guessed.insert(column.clone());
            }
            self.values.entry(column).or_insert(values);
        }
        self.fallback_title = self.fallback_title.take().or(other.fallback_title);
    }

    /// Adds a further page of the same sheet. Lists add up, and other values only fill gaps.
    pub fn add_page(&mut self, page: Self) {
        for (column, values) in page.values.iter().filter(|(column, _)| column.is_list()) {
            self.values.entry(column.clone()).or_default().extend(values.iter().cloned());
        }
        self.fill_from(page);
    }

    /// Replaces each column that `other` has.
    pub fn override_with(&mut self, other: &Self) {
        self.values.extend(other.values.clone());
        self.guessed.retain(|column| !other.values.contains_key(column));
    }
}

const LIST_SEPARATORS: &[char] = &[',', ';', '|', '\n', '\r'];

fn split_list<'a>(text: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    text.split(separators).map(str::trim).filter(|item| !item.is_empty())
}

fn parse_positions(
    text: &str,
    place: &str,
    options: &Indexer,
    notices: &mut Notices,
) -> Result<Vec<String>> {
    let found = positions::parse(text, options.hyphen)
        .map_err(|problem| Error::invalid(format!("{place} {problem}")))?;
    if let Some(item) = found.ambiguous {
        notices.add("range", || {
            format!(
                "{place} has {}, which is taken as one position; a list has commas and a \
                 range is 1..5, or --hyphen range or text says what a hyphen means",
                excerpt(&item)
            )
        });
    }
    Ok(found.all)
}

fn parse_global_ids(text: &str, place: &str, notices: &mut Notices) -> Vec<String> {
    let ids: Vec<_> = split_list(text, LIST_SEPARATORS)
        .flat_map(str::split_whitespace)
        .map(str::to_owned)
        .collect();
    if let Some(malformed) = ids.iter().find(|id| !is_guid(id)) {
        notices.add("guid", || {
            format!("{place} has {}, which has not the form of a GlobalId", excerpt(malformed))
        });
    }
    ids
}
