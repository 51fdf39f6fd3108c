//! Adds plans to the register: from register files, file names, PDFs and the caller's own values.
//!
//! A *register file* is a table with a row for each plan version, and a *plan file* is a drawing.
//! Every source is read into [`Draft`]s, each of which is what that source says about one version.
//! `importer` chooses the reader for a file, and `applying` puts the drafts into the register.
//!
//! Messages name a *place*, such as `cell C5` or `the PDF's text`. A parser that does not know the
//! place returns its error as the rest of a sentence, such as `has 31.02.2025, which is no date`.

mod applying;
mod bar_list;
mod column;
pub(crate) mod dates;
mod draft;
mod drawing;
mod file_names;
mod header;
mod importer;
mod key;
mod labels;
mod locator;
pub(crate) mod number_format;
mod page;
mod patterns;
mod pdf;
mod pdf_content;
pub(crate) mod pdf_limits;
mod pdf_pages;
pub(crate) mod positions;
mod register_file;
mod rows;
pub(crate) mod sheet;
mod svg;
mod title_block;
pub(crate) mod workbook;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;

use self::applying::apply_drafts;
use self::column::Column;
pub(super) use self::column::ColumnMap;
pub use self::dates::DateOrder;
use self::draft::Draft;
use self::importer::Importer;
pub(crate) use self::key::PlanKey;
pub use self::positions::Hyphen;
use super::notices::Notices;
use super::{Plans, Register};
use crate::history::diff::ItemStatus;
use crate::history::repo::ItemKind;
use crate::support::encoding::Encoding;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// How [`Plans::add`] reads plan files and registers.
#[derive(Clone, Debug, Default)]
pub struct Indexer {
    /// The values of [`Self::with_value`], which override those of any file.
    given: Vec<(Column, String)>,
    /// The mappings of [`Self::with_column`], as `HEADING=COLUMN`.
    columns: Vec<String>,
    key: Option<String>,
    folder: Option<PathBuf>,
    hyphen: Option<Hyphen>,
    dates: Option<DateOrder>,
    encoding: Option<Encoding>,
}

impl Indexer {
    /// Creates an indexer that reads the files with the project's key, and sets no values itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a value for every plan, as a register's cell under this heading would.
    #[must_use]
    pub fn with_value(mut self, heading: &str, text: impl Into<String>) -> Self {
        self.given.push((Column::of(heading), text.into()));
        self
    }

    /// Says what a register's column with this heading holds, beside the project's own mappings.
    /// `column` is any known heading, such as `plan` or `index`, or `field` for a further column.
    ///
    /// ```
    /// use purlin::{Indexer, Repository, Warnings};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let register = folder.path().join("register.csv");
    /// std::fs::write(&register, "Our ref,Step\nA-101,B\n")?;
    /// let indexer = Indexer::new().with_column("Our ref", "plan").with_column("Step", "index");
    /// let repository = Repository::init(folder.path(), None)?;
    /// let added = repository.plans().add(&[register], &indexer, &mut Warnings::new())?;
    /// assert_eq!((&*added[0].plan, &*added[0].index), ("A-101", "B"));
    /// # Ok::<_, purlin::Error>(())
    /// ```
    #[must_use]
    pub fn with_column(mut self, heading: &str, column: &str) -> Self {
        self.columns.push(format!("{heading}={column}"));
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

    /// Reads CSV and bar lists that are not Unicode in this encoding. By default it is guessed,
    /// with a warning.
    #[must_use]
    pub fn with_encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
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
    /// How the version has changed, or `None` if the register already had it like this.
    pub status: Option<ItemStatus>,
    /// Its page, if it was read from a PDF with several sheets.
    pub page: Option<u32>,
    /// Which of its values are guesses, as in [`PlanVersion::guessed`](super::PlanVersion::guessed).
    pub guessed: BTreeSet<String>,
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
            let importer = Importer {
                repo: self.repo,
                options: indexer,
                key: key.map(|key| PlanKey::new(key)).transpose()?,
                columns: ColumnMap::parse(
                    register.settings.columns.iter().chain(&indexer.columns),
                )?,
                models: next.names(ItemKind::Model)?,
                locator: Default::default(),
            };
            let mut notices = Notices::default();
            let mut given = Draft::default();
            for (column, text) in &indexer.given {
                let place = format!("the value for the {}", column.name());
                given.set(column, text, &place, indexer, &mut notices)?;
            }
            let mut indexed = Vec::new();
            if files.is_empty() {
                let mut draft = draft_without_file(&given, register)?;
                importer.store_named_files(
                    &mut draft,
                    Path::new("."),
                    "the value",
                    &mut notices,
                )?;
                apply_drafts(vec![draft], register, &mut notices, &mut indexed)?;
            }
            notices.report(None, warnings);

            for path in files.iter().map(AsRef::as_ref) {
                let name = path.display().to_string();
                let mut notices = Notices::default();
                let mut decoding_warnings = Warnings::new();
                importer
                    .read(path, &given, register, &mut notices, &mut decoding_warnings)
                    .and_then(|drafts| apply_drafts(drafts, register, &mut notices, &mut indexed))
                    .map_err(|error| error.in_file(&name))?;
                warnings.append(decoding_warnings, Some(&name));
                notices.report(Some(&name), warnings);
            }
            Ok(indexed)
        })
    }
}

/// Makes a draft of the given values alone. Without an index, they describe the current version.
fn draft_without_file(given: &Draft, register: &Register) -> Result<Draft> {
    let number = given.get(&Column::Plan).ok_or_else(|| {
        Error::invalid("no plan is named")
            .with_hint("Name plan files or a register, or give --plan.")
    })?;
    let mut draft = given.clone();
    if let Some(plan) = register.plans.get(number)
        && !draft.values.contains_key(&Column::Index)
    {
        draft.values.insert(Column::Index, [plan.current().index.clone()].into());
        // The caller has not stated the index, so one that was guessed stays a guess.
        draft.guessed.insert(Column::Index);
    }
    Ok(draft)
}
