//! Tells register files, bar lists and plan files apart, reads each into drafts, and stores the
//! files that belong to them.

use std::path::Path;

use super::column::{Column, ColumnMap};
use super::draft::Draft;
use super::drawing::{self, Drawing};
use super::file_names::NameReader;
use super::locator::{Located, Locator};
use super::register_file::{self, MergedRows};
use super::rows::{self, RowDraft};
use super::sheet::{self, Sheet};
use super::{Indexer, PlanKey, bar_list, pdf, svg, workbook};
use crate::history::repo::Repo;
use crate::project::plans::notices::Notices;
use crate::project::plans::words::to_nfc;
use crate::project::plans::{PlanFile, Register};
use crate::support::code_pages::decode_undeclared;
use crate::support::encoding::Encoding;
use crate::support::error::{Error, Result};
use crate::support::panics::catch_panic;
use crate::support::warning::Warnings;
use crate::support::{limits, text};

const TABLE_EXTENSIONS: [&str; 7] = ["csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods"];
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The start of an OLE compound file, such as an XLS workbook.
const OLE_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";

enum FileKind {
    BarList,
    Pdf,
    Svg,
    /// A plan file whose content is not read, such as a DWG.
    OtherPlan,
    Workbook,
    Csv,
}

impl FileKind {
    /// Recognises a file by its start and its extension.
    fn of(path: &Path, bytes: &[u8]) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        // The length is even, so that no UTF-16 code unit is cut.
        let start = text::without_bom(&bytes[..bytes.len().min(4096) & !1]).unwrap_or_default();
        if bar_list::is_bar_list(start.trim_ascii_start()) {
            Self::BarList
        } else if pdf::is_pdf(bytes) || extension == "pdf" {
            Self::Pdf
        } else if extension == "svg" {
            Self::Svg
        } else if !TABLE_EXTENSIONS.contains(&&*extension) && !has_register_header(&start) {
            Self::OtherPlan
        } else if bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(OLE_SIGNATURE) {
            Self::Workbook
        } else {
            Self::Csv
        }
    }
}

/// Returns whether the start of a file is CSV with at least two known headings.
fn has_register_header(start: &[u8]) -> bool {
    if start.contains(&0) {
        return false;
    }
    let Ok(sheet) = sheet::from_csv(start, None, &mut Warnings::new()) else { return false };
    sheet.header_row().is_some_and(|header| header.known_headings > 1)
}

/// What all files of one call of `Plans::add` are read with.
pub struct Importer<'a> {
    pub repo: &'a Repo,
    pub options: &'a Indexer,
    /// The key of the options, or else the project's.
    pub key: Option<PlanKey>,
    /// The project's mappings of headings, and those of the options.
    pub columns: ColumnMap,
    /// The names of the repository's models.
    pub models: Vec<String>,
    pub locator: Locator,
}

impl Importer<'_> {
    /// Reads a file of any kind into drafts. The `given` values override the file's own.
    pub fn read(
        &self,
        path: &Path,
        given: &Draft,
        register: &Register,
        notices: &mut Notices,
        warnings: &mut Warnings,
    ) -> Result<Vec<Draft>> {
        let bytes = limits::read_file(path)?;
        crate::document::container::layout::refuse_container(&bytes, "a plan or a register")?;
        if bytes.trim_ascii().is_empty() {
            return Err(Error::invalid("the file is empty"));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let read_plan = |drawing: Drawing, notices: &mut Notices| {
            let file = self.store(path, &bytes)?;
            self.name_reader().read_drawing(file, drawing, given, register, notices)
        };
        let code_page = self.options.encoding.and_then(Encoding::code_page);
        match FileKind::of(path, &bytes) {
            FileKind::BarList => {
                let mut drafts =
                    bar_list::read(&decode_undeclared(&bytes, code_page, warnings)?, &self.models)?;
                let file = self.store(path, &bytes)?;
                for draft in &mut drafts {
                    draft.override_with(given);
                    draft.files = vec![file.clone()];
                }
                Ok(drafts)
            }
            FileKind::Pdf => read_plan(pdf::read(&bytes, self.options, notices)?, notices),
            FileKind::Svg => read_plan(self.read_svg(&bytes, notices)?, notices),
            FileKind::OtherPlan => read_plan(Drawing::default(), notices),
            FileKind::Workbook => {
                let mut sheets = catch_panic(|| workbook::read(&bytes))
                    .unwrap_or_else(|| Err(Error::syntax("the workbook is damaged")))?;
                for sheet in &mut sheets {
                    sheet.mapping = self.columns.clone();
                }
                self.read_sheets(&sheets, folder, given, register, notices)
            }
            FileKind::Csv => {
                let sheets = [sheet::from_mapped_csv(&bytes, code_page, &self.columns, warnings)?];
                self.read_sheets(&sheets, folder, given, register, notices)
            }
        }
    }

    /// Reads an SVG sheet. One that is not well formed is still a plan, as any other file is.
    fn read_svg(&self, bytes: &[u8], notices: &mut Notices) -> Result<Drawing> {
        let svg = match svg::read(bytes) {
            Ok(svg) => svg,
            Err(error) => {
                notices.add("text", || {
                    format!("the SVG cannot be read, so only its name counts: {error}")
                });
                return Ok(Drawing::default());
            }
        };
        let mut draft = drawing::read_page(&svg.page, "the SVG's text", self.options, notices)?;
        if !svg.global_ids.is_empty() {
            draft.values.entry(Column::GlobalId).or_default().extend(svg.global_ids);
        }
        Ok(Drawing { pages: vec![draft], ..Drawing::default() })
    }

    /// Warns of each heading that the options map and no sheet has.
    fn warn_of_unused_mappings(&self, sheets: &[Sheet], notices: &mut Notices) {
        let cells = sheets.iter().flat_map(|sheet| sheet.rows.values().take(52).flatten());
        for (heading, _) in self.options.columns.iter().filter_map(|text| text.rsplit_once('=')) {
            let key = ColumnMap::key(heading);
            if cells.clone().all(|(_, cell)| ColumnMap::key(&cell.text) != key) {
                notices.add_each(format!(
                    "no column has the heading {heading}, so its mapping does nothing"
                ));
            }
        }
    }

    fn name_reader(&self) -> NameReader<'_> {
        NameReader { key: self.key.as_ref(), options: self.options }
    }

    /// Stores a file that the caller has named. Of an absolute path, only the file's name is kept.
    fn store(&self, path: &Path, bytes: &[u8]) -> Result<PlanFile> {
        let location = if path.is_relative() {
            path.as_os_str()
        } else {
            path.file_name().unwrap_or_default()
        };
        Ok(PlanFile {
            location: to_nfc(&location.to_string_lossy()).replace('\\', "/"),
            checksum: Some(self.repo.put_blob(bytes)?.checksum()),
            page: None,
        })
    }

    /// Reads the sheets of a register file in `folder` into one draft for each plan version.
    fn read_sheets(
        &self,
        sheets: &[Sheet],
        folder: &Path,
        given: &Draft,
        register: &Register,
        notices: &mut Notices,
    ) -> Result<Vec<Draft>> {
        self.warn_of_unused_mappings(sheets, notices);
        let mut position_count = 0;
        let mut merged = MergedRows::default();
        for sheet in register_file::sheets_to_read(sheets, notices)? {
            let Some(rows) = rows::read(sheet, self.options, &mut position_count, notices)? else {
                let name = sheet.name.as_deref().unwrap_or_default();
                notices.add("sheet", || {
                    format!("the sheet {name} has no heading for a plan's number; it is left out")
                });
                continue;
            };
            for RowDraft { mut draft, place } in rows {
                draft.override_with(given);
                self.store_named_files(&mut draft, folder, &place, notices)?;
                if draft.get(&Column::Plan).is_none()
                    && let Some(file) = draft.files.first()
                {
                    let from_name = self.name_reader().read_name(file.name(), register, notices)?;
                    draft.fill_from(from_name);
                }
                merged.add(RowDraft { draft, place })?;
            }
        }
        merged.into_drafts()
    }

    /// Moves the locations in a draft's file column to its files, and stores those that it finds. A
    /// register file may come from anyone, so only its own folder and the user's are searched.
    pub fn store_named_files(
        &self,
        draft: &mut Draft,
        folder: &Path,
        place: &str,
        notices: &mut Notices,
    ) -> Result<()> {
        // Joining `.` makes the current folder of an empty path.
        let folders: Vec<_> = [Some(folder), self.options.folder.as_deref()]
            .into_iter()
            .flatten()
            .filter_map(|folder| folder.join(".").canonicalize().ok())
            .collect();
        for location in draft.values.remove(&Column::File).unwrap_or_default() {
            let mut checksum = None;
            match self.locator.find(&location, &folders) {
                Located::At { path, shortened } => {
                    if let Some(end) = shortened {
                        notices.add("moved", || {
                            format!("{place} names {location}; the file {end} is taken for it")
                        });
                    }
                    let bytes = limits::read_file(&path)?;
                    checksum = Some(self.repo.put_blob(&bytes)?.checksum());
                }
                // A URL is kept as a location, without a warning.
                _ if location.contains("://") => {}
                Located::Missing => notices.add("missing", || {
                    format!("{place} names the file {location}, which is missing; the plan is kept without it")
                }),
                Located::Outside => notices.add("outside", || {
                    format!("{place} names {location}, outside the register's folder; it is not stored unless --folder allows it")
                }),
            }
            draft.files.push(PlanFile { location, checksum, page: None });
        }
        Ok(())
    }
}
