//! Tells registers from plans, and gathers the entries and the stored files of each.

use std::collections::BTreeMap;

use std::path::Path;

use super::column::Column;
use super::entry::{Entry, Remarks};
use super::locator::{Located, Locator};
use super::names::{guessed, stem};
use super::sheet::{self, Sheet};
use super::{Indexer, Key, bar_list, pdf, rows, workbook};
use crate::history::repo::Repo;
use crate::project::plans::words::composed;
use crate::project::plans::{PlanFile, Register, order};
use crate::support::error::{Error, Result};
use crate::support::panics::catch_panic;
use crate::support::warning::Warnings;
use crate::support::{limits, text};

const TABLES: [&str; 3] = ["csv", "tsv", "txt"];
const WORKBOOKS: [&str; 4] = ["xlsx", "xlsm", "xls", "ods"];

pub struct Run<'a> {
    pub repository: &'a Repo,
    pub options: &'a Indexer,
    pub key: Option<Key>,
    pub models: Vec<String>,
    pub locator: Locator,
}

impl Run<'_> {
    pub fn read(
        &self,
        path: &Path,
        given: &Entry,
        register: &Register,
        remarks: &mut Remarks,
        warnings: &mut Warnings,
    ) -> Result<Vec<Entry>> {
        let bytes = limits::read_file(path)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let start = text::without_mark(&bytes[..bytes.len().min(4096) & !1]).unwrap_or_default();
        let location = if path.is_relative() {
            path.as_os_str()
        } else {
            path.file_name().unwrap_or_default()
        };
        let store = || {
            let checksum = Some(self.repository.put_blob(&bytes)?.checksum());
            Ok::<_, Error>(PlanFile {
                location: composed(&location.to_string_lossy()).replace('\\', "/"),
                checksum,
            })
        };
        let is_packed = bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0");
        let is_table = TABLES.contains(&&*extension) || WORKBOOKS.contains(&&*extension);
        let sheets = if bytes.trim_ascii().is_empty() {
            return Err(Error::invalid("the file is empty"));
        } else if bar_list::is_bar_list(start.trim_ascii_start()) {
            let (entries, file) = (
                bar_list::read(
                    &crate::support::code_pages::decode_undeclared(&bytes, warnings)?,
                    &self.models,
                )?,
                store()?,
            );
            return Ok(entries
                .into_iter()
                .map(|entry| Entry { files: vec![file.clone()], ..overridden(entry, given) })
                .collect());
        } else if pdf::is_pdf(&bytes) || extension == "pdf" || !is_table && !has_header(&start) {
            let is_pdf = pdf::is_pdf(&bytes) || extension == "pdf";
            let said = is_pdf.then(|| pdf::read(&bytes, self.options, remarks)).transpose()?;
            return Ok(vec![self.plan(
                store()?,
                said.unwrap_or_default(),
                given,
                register,
                remarks,
            )?]);
        } else if is_packed {
            catch_panic(|| workbook::read(&bytes))
                .unwrap_or_else(|| Err(Error::syntax("the workbook is damaged")))?
        } else {
            vec![sheet::from_csv(&bytes, warnings)?]
        };
        self.register(&sheets, path.parent().unwrap_or(Path::new("")), given, register, remarks)
    }

    fn register(
        &self,
        sheets: &[Sheet],
        folder: &Path,
        given: &Entry,
        register: &Register,
        remarks: &mut Remarks,
    ) -> Result<Vec<Entry>> {
        let (hidden, sheets): (Vec<_>, Vec<_>) = sheets.iter().partition(|sheet| sheet.is_hidden);
        let hidden: Vec<_> = hidden.iter().filter_map(|sheet| sheet.name.as_deref()).collect();
        let hidden = match hidden[..] {
            [] => None,
            [name] => Some(format!("the sheet {name} is hidden; it is left out")),
            _ => Some(format!("the sheets {} are hidden; they are left out", hidden.join(", "))),
        };
        hidden.iter().for_each(|message| remarks.add("hidden", || message.clone()));
        if sheets.iter().all(|sheet| sheet.header().is_none()) {
            let aside = hidden.map(|message| format!(", and {message}")).unwrap_or_default();
            return Err(Error::invalid(format!(
                "no row near the top has a heading for the plan's number{aside}"
            ))
            .with_hint("A register has a column such as Plan, Plannummer or Drawing No."));
        }
        let mut total = 0;
        let (mut entries, mut known) = (Vec::<(Entry, String)>::new(), BTreeMap::new());
        for sheet in sheets.iter().filter(|sheet| !sheet.rows.is_empty()) {
            let Some(rows) = rows::read(sheet, self.options, &mut total, remarks)? else {
                let name = sheet.name.as_deref().unwrap_or_default();
                remarks.add("sheet", || {
                    format!("the sheet {name} has no heading for a plan's number; it is left out")
                });
                continue;
            };
            for (entry, place) in rows {
                let mut entry = overridden(entry, given);
                self.find_files(&mut entry, folder, &place, remarks)?;
                if let (None, Some(file)) = (entry.get(&Column::Plan), entry.files.first()) {
                    let named = self
                        .key
                        .as_ref()
                        .map(|key| self.by_key(key, file.name(), remarks))
                        .transpose()?;
                    entry.fill_from(
                        named.unwrap_or_else(|| guessed(stem(file.name()), None, register)),
                    );
                }
                let [plan, index] =
                    [Column::Plan, Column::Index].map(|c| entry.get(&c).unwrap_or_default());
                let id = (plan.to_owned(), order::index_key(index));
                match known.insert(id.clone(), known.get(&id).copied().unwrap_or(entries.len())) {
                    Some(at) => join(&mut entries[at], entry, &place)?,
                    None => entries.push((entry, place)),
                }
            }
        }
        if entries.is_empty() {
            return Err(Error::invalid("the register has a header, but no plans"));
        }
        Ok(entries.into_iter().map(|(entry, _)| entry).collect())
    }

    /// Stores the files that an entry names. A register may come from anyone, so it only reaches
    /// into its own folder and the one that the user gives.
    pub fn find_files(
        &self,
        entry: &mut Entry,
        folder: &Path,
        place: &str,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let folders = [Some(folder), self.options.folder.as_deref()].into_iter().flatten();
        let folders: Vec<_> =
            folders.filter_map(|folder| folder.join(".").canonicalize().ok()).collect();
        for location in entry.values.remove(&Column::File).unwrap_or_default() {
            let mut file = PlanFile { location, checksum: None };
            let location = &file.location;
            match self.locator.find(location, &folders) {
                Located::At { path, shortened } => {
                    if let Some(end) = shortened {
                        remarks.add("moved", || format!("{place} names {location}; the file {end} is taken for it"));
                    }
                    let bytes = limits::read_file(&path)?;
                    file.checksum = Some(self.repository.put_blob(&bytes)?.checksum());
                }
                _ if location.contains("://") => {}
                Located::Missing => remarks.add("missing", || format!(
                    "{place} names the file {location}, which is missing; the plan is kept without it"
                )),
                Located::Outside => remarks.add("outside", || format!(
                    "{place} names {location}, outside the register's folder; it is not stored unless --folder allows it"
                )),
            }
            entry.files.push(file);
        }
        Ok(())
    }
}

fn has_header(start: &[u8]) -> bool {
    !start.contains(&0)
        && sheet::from_csv(start, &mut Warnings::new())
            .is_ok_and(|sheet| sheet.header().is_some_and(|(_, known)| known > 1))
}

fn overridden(mut entry: Entry, given: &Entry) -> Entry {
    entry.values.extend(given.values.clone());
    entry
}

/// Rows about one version add up their lists, and must agree on the rest.
fn join((first, first_place): &mut (Entry, String), second: Entry, place: &str) -> Result<()> {
    // The index is the same, however the second row spells it.
    for (column, values) in second.values.into_iter().filter(|(c, _)| *c != Column::Index) {
        let known = first.values.entry(column.clone()).or_default();
        known.extend(values);
        if known.len() > 1 && !column.is_list() {
            let all: Vec<_> = std::mem::take(known).into_iter().collect();
            match column {
                // A PDF and a DWG of one index may be of different days.
                Column::Date => known.extend(all.last().cloned()),
                Column::Other(_) => _ = known.insert(all.join("; ")),
                _ => {
                    return Err(Error::invalid(format!(
                        "the rows of {first_place} and {place} have the same plan and index, but {} as the {}",
                        all.join(" and "),
                        column.name()
                    )));
                }
            }
        }
    }
    first.files.extend(second.files);
    Ok(())
}
