//! Finds out what plans show: from registers, from file names, from PDFs, and by hand.

mod bar_list;
mod column;
pub(crate) mod dates;
mod entry;
mod files;
mod header;
mod key;
mod labels;
mod locator;
mod names;
pub(crate) mod number_format;
mod pdf;
mod pdf_limits;
pub(crate) mod positions;
mod rows;
mod sheet;
mod workbook;

use std::path::{Path, PathBuf};

use serde::Serialize;

use self::column::Column;
pub use self::dates::DateOrder;
use self::entry::Entry;
pub(super) use self::entry::Remarks;
use self::files::Run;
pub(crate) use self::key::Key;
pub use self::positions::Hyphen;
use super::{Plans, Register};
use crate::history::diff::ItemStatus;
use crate::history::repo::ItemKind;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// How [`Plans::add`] reads plan files and registers.
#[derive(Clone, Debug, Default)]
pub struct Indexer {
    given: Vec<(Column, String)>,
    key: Option<String>,
    folder: Option<PathBuf>,
    hyphen: Option<Hyphen>,
    dates: Option<DateOrder>,
}

impl Indexer {
    /// Goes by the files alone, and by the project's key.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a value for every plan, as a register's cell under this heading would.
    #[must_use]
    pub fn with_value(mut self, heading: &str, text: impl Into<String>) -> Self {
        self.given.push((Column::of(heading), text.into()));
        self
    }

    /// Reads file names by this pattern in place of the project's.
    #[must_use]
    pub fn with_key(mut self, key: impl Into<String>) -> Self {
        self.key = Some(key.into());
        self
    }

    /// Looks for a register's files in this folder too, beside the register's own.
    #[must_use]
    pub fn with_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = Some(folder.into());
        self
    }

    /// Says what `1-5` means. By default it is one position, with a warning.
    #[must_use]
    pub fn with_hyphen(mut self, hyphen: Hyphen) -> Self {
        self.hyphen = Some(hyphen);
        self
    }

    /// Says what `03/04/2025` means. By default the other dates of its column have to show it.
    #[must_use]
    pub fn with_dates(mut self, order: DateOrder) -> Self {
        self.dates = Some(order);
        self
    }
}

/// A plan version that was read.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct IndexedPlan {
    /// The plan's number.
    pub plan: String,
    /// The version's index.
    pub index: String,
    /// `None` if the register had it just so.
    pub status: Option<ItemStatus>,
}

impl Plans<'_> {
    /// Stages plan files and registers, all or none. Without files, the indexer's own values
    /// describe one plan.
    pub fn add(
        &self,
        files: &[impl AsRef<Path>],
        indexer: &Indexer,
        warnings: &mut Warnings,
    ) -> Result<Vec<IndexedPlan>> {
        self.edit(|register, next| {
            let key = indexer.key.as_ref().or(register.settings.key.as_ref());
            let run = Run {
                repository: next.repo,
                options: indexer,
                key: key.map(|key| Key::new(key)).transpose()?,
                models: next.names(ItemKind::Model)?,
                locator: Default::default(),
            };
            let (mut given, mut remarks) = (Entry::default(), Remarks::default());
            for (column, text) in &indexer.given {
                given.set(
                    column,
                    text,
                    &format!("the value for the {}", column.name()),
                    indexer,
                    &mut remarks,
                )?;
            }
            let mut indexed = Vec::new();
            if files.is_empty() {
                let mut entry = by_hand(&given, register)?;
                run.find_files(&mut entry, Path::new("."), "the value", &mut remarks)?;
                enter(vec![entry], register, &mut remarks, &mut indexed)?;
            }
            remarks.report(None, warnings);
            for path in files.iter().map(AsRef::as_ref) {
                let (mut remarks, mut own, name) =
                    (Remarks::default(), Warnings::new(), path.display().to_string());
                run.read(path, &given, register, &mut remarks, &mut own)
                    .and_then(|entries| enter(entries, register, &mut remarks, &mut indexed))
                    .map_err(|error| error.in_file(&name))?;
                warnings.append(own, Some(&name));
                remarks.report(Some(&name), warnings);
            }
            Ok(indexed)
        })
    }
}

/// Without an index, values by hand are about the current version.
fn by_hand(given: &Entry, register: &Register) -> Result<Entry> {
    let number = given.get(&Column::Plan).ok_or_else(|| {
        Error::invalid("no plan is named")
            .with_hint("Name plan files or a register, or give --plan.")
    })?;
    let mut entry = given.clone();
    if let Some(plan) = register.plans.get(number) {
        entry.values.entry(Column::Index).or_insert([plan.current().index.clone()].into());
    }
    Ok(entry)
}

/// `s-101` beside `S-101` is more often a slip than a second plan.
fn remark_on_case<'a>(
    numbers: impl Iterator<Item = &'a String>,
    register: &'a Register,
    remarks: &mut Remarks,
) {
    let mut new = std::collections::BTreeMap::new();
    let mut remark = |first: &str, second: &str| {
        remarks.add("case", || {
            format!("{first} and {second} differ only in letter case; they are kept as two plans")
        });
    };
    for number in numbers.filter(|number| !register.plans.contains_key(*number)) {
        new.insert(number.to_lowercase(), number).inspect(|other| remark(other, number));
    }
    for known in register.plans.keys().take_while(|_| !new.is_empty()) {
        new.get(&known.to_lowercase()).inspect(|number| remark(known, number));
    }
}

fn enter(
    mut entries: Vec<Entry>,
    register: &mut Register,
    remarks: &mut Remarks,
    indexed: &mut Vec<IndexedPlan>,
) -> Result<()> {
    // A register may list the newest index first, and each inherits from the one before it.
    let mut order = std::collections::BTreeMap::<String, super::Plan>::new();
    let version = |entry: &Entry| super::PlanVersion {
        index: entry.get(&Column::Index).unwrap_or_default().to_owned(),
        date: entry.get(&Column::Date).map(str::to_owned),
        ..Default::default()
    };
    let number = |entry: &Entry| entry.get(&Column::Plan).unwrap_or_default().to_owned();
    entries
        .iter()
        .for_each(|entry| _ = order.entry(number(entry)).or_default().insert(version(entry)));
    entries.sort_by_cached_key(|entry| {
        (number(entry), order[&number(entry)].position(&version(entry).index))
    });
    remark_on_case(order.keys(), register, remarks);
    let mut total = 0;
    for entry in entries {
        let (plan, index, status) = entry.enter(register, remarks);
        total += register.plans[&plan].version(&index)?.positions.len();
        positions::check_total(total)?;
        let current = &register.plans[&plan].current().index;
        if status == Some(ItemStatus::Added) && *current != index {
            remarks.add("earlier", || format!("index '{index}' of {plan} comes before '{current}', which stays the current one"));
        }
        match indexed.last_mut().filter(|last| (&last.plan, &last.index) == (&plan, &index)) {
            Some(last) => last.status = last.status.or(status),
            None => indexed.push(IndexedPlan { plan, index, status }),
        }
    }
    Ok(())
}
