//! Chooses the sheets of a register file, and merges its rows that describe the same plan version.

use std::collections::BTreeMap;

use super::column::Column;
use super::draft::Draft;
use super::rows::RowDraft;
use super::sheet::Sheet;
use crate::project::plans::index_order::index_key;
use crate::project::plans::notices::Notices;
use crate::support::error::{Error, Result};

/// Returns the sheets that are neither hidden nor empty. It fails if none of them has a header.
pub fn sheets_to_read<'a>(sheets: &'a [Sheet], notices: &mut Notices) -> Result<Vec<&'a Sheet>> {
    let (hidden, mut visible): (Vec<_>, Vec<_>) = sheets.iter().partition(|sheet| sheet.is_hidden);
    let hidden_names: Vec<_> = hidden.iter().filter_map(|sheet| sheet.name.as_deref()).collect();
    let about_hidden = match hidden_names[..] {
        [] => None,
        [name] => Some(format!("the sheet {name} is hidden; it is left out")),
        _ => Some(format!("the sheets {} are hidden; they are left out", hidden_names.join(", "))),
    };
    if let Some(message) = &about_hidden {
        notices.add("hidden", || message.clone());
    }
    if visible.iter().all(|sheet| sheet.header_row().is_none()) {
        let aside = about_hidden.map(|message| format!(", and {message}")).unwrap_or_default();
        let message = format!("no row near the top has a heading for the plan's number{aside}");
        return Err(Error::invalid(message)
            .with_hint("A register has a column such as Plan, Plannummer or Drawing No. --column 'HEADING=plan' names another."));
    }
    visible.retain(|sheet| !sheet.rows.is_empty());
    Ok(visible)
}

/// The rows of a register file so far, with one draft for each plan and index.
#[derive(Default)]
pub struct MergedRows {
    rows: Vec<RowDraft>,
    /// Where in `rows` each version is, by its plan's number and the key of its index.
    by_version: BTreeMap<(String, String), usize>,
}

impl MergedRows {
    pub fn add(&mut self, row: RowDraft) -> Result<()> {
        let version = (row.draft.number().to_owned(), index_key(row.draft.index()));
        if let Some(&at) = self.by_version.get(&version) {
            return merge_row(&mut self.rows[at], row);
        }
        self.by_version.insert(version, self.rows.len());
        self.rows.push(row);
        Ok(())
    }

    /// Returns the drafts in the order of their first rows. It fails if there are none.
    pub fn into_drafts(self) -> Result<Vec<Draft>> {
        if self.rows.is_empty() {
            return Err(Error::invalid("the register has a header, but no plans"));
        }
        Ok(self.rows.into_iter().map(|row| row.draft).collect())
    }
}

/// Merges a further row into the first one of its version. Lists and further columns add up, the
/// latest date wins, and the other columns must agree.
fn merge_row(first: &mut RowDraft, second: RowDraft) -> Result<()> {
    for (column, values) in second.draft.values {
        // The index is the same, although the second row may write it differently.
        if column == Column::Index {
            continue;
        }
        let known = first.draft.values.entry(column.clone()).or_default();
        known.extend(values);
        if known.len() <= 1 || column.is_list() {
            continue;
        }
        let conflicting = Vec::from_iter(std::mem::take(known));
        let resolved = match column {
            // A PDF and a DWG of one index may be of different days.
            Column::Date => conflicting[conflicting.len() - 1].clone(),
            Column::Other(_) => conflicting.join("; "),
            _ => {
                return Err(Error::invalid(format!(
                    "the rows of {} and {} have the same plan and index, but {} as the {}",
                    first.place,
                    second.place,
                    conflicting.join(" and "),
                    column.name()
                )));
            }
        };
        known.insert(resolved);
    }
    first.draft.files.extend(second.draft.files);
    Ok(())
}
