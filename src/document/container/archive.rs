//! Reads the ZIP file of a container. Nothing is ever unpacked to disk.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, Cursor, Read};

use unicode_normalization::UnicodeNormalization;
use zip::ZipArchive;

use super::finding::ContainerFault::{Layout, UnsafePath};
use super::finding::Findings;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::printable;

/// The container's index file, which describes the container, its documents and its linksets.
pub const INDEX_FILE: &str = "Index.rdf";
pub const ONTOLOGY_FOLDER: &str = "Ontology resources/";
pub const DOCUMENTS_FOLDER: &str = "Payload documents/";
pub const TRIPLES_FOLDER: &str = "Payload triples/";
/// The folders that the standard demands at the root of a container.
pub const FOLDERS: [&str; 3] = [ONTOLOGY_FOLDER, DOCUMENTS_FOLDER, TRIPLES_FOLDER];

/// A file of the archive, decompressed.
pub struct ArchiveFile {
    /// The name exactly as the ZIP file has it. Findings use this, so that a user can find the file.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// The files and folders of a container, by normalised path.
///
/// A normalised path uses `/` and composed accents (NFC), and has no wrapping folder. If it starts
/// with the index file or a standard folder, that part has the standard's letter case.
#[derive(Default)]
pub struct Archive {
    pub files: BTreeMap<String, ArchiveFile>,
    /// Each path ends with `/`.
    pub folders: BTreeSet<String>,
    /// The keys of `files`, grouped by their lower-case form.
    by_lower_case: HashMap<String, Vec<String>>,
}

impl Archive {
    /// Reads a ZIP file, and adds the faults of its layout to `findings`.
    pub fn read(bytes: &[u8], findings: &mut Findings) -> Result<Self> {
        let entries = read_entries(bytes, findings)?;
        let wrapper = wrapping_folder(&entries);
        if !wrapper.is_empty() {
            findings.error(Layout, &wrapper, "the container lies in a folder, and not at the root");
        }
        let mut archive = Self::default();
        let mut reported = BTreeSet::new();
        for (path, file) in entries {
            let path = path.strip_prefix(&wrapper).unwrap_or(&path);
            let (top, rest) = path.split_at(path.find('/').map_or(path.len(), |at| at + 1));
            let known =
                FOLDERS.into_iter().chain([INDEX_FILE]).find(|k| k.eq_ignore_ascii_case(top));
            if known != Some(top) && !top.is_empty() && reported.insert(top.to_owned()) {
                match known {
                    Some(known) => {
                        findings.error(Layout, top, format!("the name must be spelled {known}"))
                    }
                    None => findings.warning(Layout, top, "the standard has no such root entry"),
                };
            }
            archive.insert(format!("{}{rest}", known.unwrap_or(top)), file, findings);
        }
        for folder in FOLDERS.into_iter().filter(|folder| !archive.folders.contains(*folder)) {
            findings.error(Layout, folder, "the folder is missing; it must exist even if empty");
        }
        Ok(archive)
    }

    /// Adds an entry and the folders above it. Of two files with one path, the first is kept.
    fn insert(&mut self, path: String, file: ArchiveFile, findings: &mut Findings) {
        self.folders.extend(path.match_indices('/').map(|(at, _)| path[..=at].to_owned()));
        if path.is_empty() || path.ends_with('/') {
            return;
        }
        if self.files.contains_key(&path) {
            findings.error(UnsafePath, &file.name, "another entry has the same path");
            return;
        }
        let alike = self.by_lower_case.entry(path.to_lowercase()).or_default();
        if let Some(other) = alike.first() {
            let message = "another entry differs only in letter case, and would be overwritten";
            findings.error(Layout, &file.name, message).with_value(other);
        }
        alike.push(path.clone());
        self.files.insert(path, file);
    }

    /// Returns the path of the file that `path` refers to: the file with exactly that path, or else
    /// the only one that differs from it in letter case.
    pub fn find(&self, path: &str) -> Option<&str> {
        let path = composed(path);
        match self.by_lower_case.get(&path.to_lowercase())?.as_slice() {
            [only] => Some(only),
            several => several.iter().find(|known| **known == path).map(String::as_str),
        }
    }

    /// Returns the name that the ZIP file has for a normalised path, or the path if no file has it.
    pub fn original_name<'a>(&'a self, path: &'a str) -> &'a str {
        self.files.get(path).map_or(path, |file| &file.name)
    }
}

/// Returns the name with composed accents (NFC).
///
/// macOS stores an accent apart from its letter, and treats both forms of a name as the same.
pub fn composed(name: &str) -> String {
    name.nfc().collect()
}

/// Normalises a relative path to `/` separators, without empty parts and `.`.
///
/// Returns `None` if unpacking the path could write outside the target folder.
pub fn safe_relative_path(name: &str) -> Option<String> {
    let name = composed(name).replace('\\', "/");
    let has_drive = matches!(name.as_bytes(), [drive, b':', ..] if drive.is_ascii_alphabetic());
    let parts: Vec<_> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    // Windows ignores spaces at the end of a name.
    let climbs = parts.iter().any(|part| part.trim_end() == "..");
    if has_drive || climbs || name.starts_with('/') || name.contains('\0') {
        return None;
    }
    let trailing_slash = if name.ends_with('/') && !parts.is_empty() { "/" } else { "" };
    Some(parts.join("/") + trailing_slash)
}

/// Returns the path in the archive of the folder that a `ct:foldername` names.
pub fn folder_path(name: &str) -> String {
    format!("{DOCUMENTS_FOLDER}{}/", composed(name).replace('\\', "/").trim_matches('/'))
}

/// Decompresses each entry that is safe to read, and returns it with its path.
///
/// The limit on expansion applies to all entries together.
fn read_entries(bytes: &[u8], findings: &mut Findings) -> Result<Vec<(String, ArchiveFile)>> {
    let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
        Error::syntax(format!("this is no readable ZIP archive: {error}")).with_cause(error)
    })?;
    if zip.len() > limits::ARCHIVE_ENTRIES {
        return Err(limits::exceeded("the number of entries", limits::ARCHIVE_ENTRIES));
    }
    if zip.has_duplicate_names() {
        findings.error(UnsafePath, "/", "several entries have the same path");
    }
    let packed_size = bytes.len();
    let limit = limits::expansion(packed_size);
    let mut entries = Vec::new();
    let mut unpacked_size = 0;
    let mut has_reported_macos_files = false;
    for position in 0..zip.len() {
        let entry = zip.by_index_raw(position).map_err(io::Error::from)?;
        let name = match str::from_utf8(entry.name_raw()) {
            Ok(name) => name.to_owned(),
            Err(_) => {
                let name = entry.name().map_err(io::Error::from)?.into_owned();
                findings.warning(
                    Layout,
                    &name,
                    "the name is not UTF-8; it is read as code page 437",
                );
                name
            }
        };
        let Some(path) = safe_relative_path(&name).filter(|_| !entry.is_symlink()) else {
            findings.error(UnsafePath, &name, "the path leads outside the container, or is a link");
            continue;
        };
        drop(entry);
        if path.split('/').any(|part| matches!(part, "__MACOSX" | ".DS_Store")) {
            if !has_reported_macos_files {
                has_reported_macos_files = true;
                findings.warning(Layout, &name, "what macOS adds to archives is ignored");
            }
            continue;
        }
        if name.contains('\\') {
            findings.error(Layout, &name, "the path has \\ where ZIP demands /");
        }
        let mut bytes = Vec::new();
        let unreadable = |error: io::Error| {
            let message = format!("the entry {} cannot be read: {error}", printable(&name));
            Error::syntax(message).with_cause(error)
        };
        let entry = zip.by_index(position).map_err(io::Error::from).map_err(unreadable)?;
        // One byte more than the limit allows is enough to tell that it is exceeded.
        entry.take(limit - unpacked_size + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        unpacked_size += bytes.len() as u64;
        limits::check_expansion(packed_size, unpacked_size)?;
        entries.push((path, ArchiveFile { name, bytes }));
    }
    Ok(entries)
}

/// Returns the folder that holds the index file, where someone zipped a container's folder instead
/// of its content. The result is empty if there is no such folder.
fn wrapping_folder(entries: &[(String, ArchiveFile)]) -> String {
    let folders = entries.iter().filter_map(|(path, _)| {
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |at| at + 1));
        (name.eq_ignore_ascii_case(INDEX_FILE) && folder.matches('/').count() <= 1)
            .then_some(folder)
    });
    let is_standard =
        |folder: &&str| FOLDERS.iter().any(|known| known.eq_ignore_ascii_case(folder));
    let outermost = folders.filter(|folder| !is_standard(folder)).min_by_key(|folder| folder.len());
    outermost.unwrap_or_default().to_owned()
}
