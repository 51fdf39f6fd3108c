//! Reads the ZIP file of a container. Only its directory is kept in memory, and each file is
//! decompressed when it is asked for.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, Read, Write};

use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::Xxh3;
use zip::{CompressionMethod, ZipArchive};

use super::finding::ContainerFault::{Layout, UnsafePath};
use super::finding::Findings;
use super::input::Input;
pub use super::layout::{DOCUMENTS_FOLDER, FOLDERS, INDEX_FILE, ONTOLOGY_FOLDER, TRIPLES_FOLDER};
use super::layout::{find_index, split_folder};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::printable;

/// A file of the archive.
pub struct ArchiveFile {
    /// The name exactly as the ZIP file has it. Findings use this, so that a user can find the file.
    pub name: String,
    /// The number of bytes that it states to have. Reading it fails if it has another.
    pub size: u64,
    crc32: u32,
    /// Its place in the ZIP file's directory.
    position: usize,
}

/// The files and folders of a container, by normalised path.
///
/// A normalised path uses `/` and composed accents (NFC), and has no wrapping folder. If it starts
/// with the index file or a standard folder, that part has the standard's letter case.
pub struct Archive {
    zip: ZipArchive<Input>,
    pub files: BTreeMap<String, ArchiveFile>,
    /// Each path ends with `/`.
    pub folders: BTreeSet<String>,
    /// The keys of `files`, grouped by their lower-case form.
    by_lower_case: HashMap<String, Vec<String>>,
}

impl Archive {
    /// Reads the directory of a ZIP file, and adds the faults of its layout to `findings`.
    pub fn open(input: Input, findings: &mut Findings) -> Result<Self> {
        let packed_size = input.packed_size;
        let zip = ZipArchive::new(input).map_err(|error| {
            Error::syntax(format!("this is no readable ZIP archive: {error}")).with_cause(error)
        })?;
        let entries = list_entries(&zip, packed_size, findings)?;
        let paths: Vec<_> = entries.iter().map(|(path, _)| path.as_str()).collect();
        let index = find_index(&paths).unwrap_or(INDEX_FILE).to_owned();
        let (wrapper, index_name) = split_folder(&index);
        if !wrapper.is_empty() {
            findings.error(Layout, wrapper, "the container lies in a folder, and not at the root");
        }
        let mut archive = Self {
            zip,
            files: BTreeMap::new(),
            folders: BTreeSet::new(),
            by_lower_case: HashMap::new(),
        };
        let mut reported = BTreeSet::new();
        for (path, file) in entries {
            let path = path.strip_prefix(wrapper).unwrap_or(&path);
            let (top, rest) = path.split_at(path.find('/').map_or(path.len(), |at| at + 1));
            let known = if top.eq_ignore_ascii_case(index_name) {
                Some(INDEX_FILE)
            } else {
                FOLDERS.into_iter().find(|folder| folder.eq_ignore_ascii_case(top))
            };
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

    /// Returns the content of a file.
    pub fn read(&self, path: &str) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let size = usize::try_from(self.file(path)?.size).unwrap_or(usize::MAX);
        bytes.try_reserve_exact(size).map_err(io::Error::from)?;
        self.copy(path, &mut bytes)?;
        Ok(bytes)
    }

    /// Returns the first bytes of a file, without verifying them.
    pub fn read_start(&self, path: &str, length: u64) -> Result<Vec<u8>> {
        let file = self.file(path)?;
        let mut zip = self.zip.clone();
        let entry = zip.by_index(file.position).map_err(|error| unreadable(file, error.into()))?;
        let mut bytes = Vec::new();
        entry.take(length).read_to_end(&mut bytes).map_err(|error| unreadable(file, error))?;
        Ok(bytes)
    }

    /// Writes the content of a file to `out`. A damaged file fails after some has been written.
    pub fn copy(&self, path: &str, out: &mut dyn Write) -> Result<()> {
        let file = self.file(path)?;
        let mut zip = self.zip.clone();
        let entry = zip.by_index(file.position).map_err(|error| unreadable(file, error.into()))?;
        // The limit on expansion was checked against the stated size. One byte more is enough to
        // tell that the size is wrong.
        let mut entry = entry.take(file.size + 1);
        let mut buffer = vec![0; file.size.clamp(1, 1 << 16) as usize];
        let mut copied = 0;
        loop {
            let count = entry.read(&mut buffer).map_err(|error| unreadable(file, error))?;
            copied += count as u64;
            if count == 0 || copied > file.size {
                break;
            }
            out.write_all(&buffer[..count])?;
        }
        if copied != file.size {
            return Err(unreadable(file, io::Error::other("it has not the size that it states")));
        }
        Ok(())
    }

    fn file(&self, path: &str) -> Result<&ArchiveFile> {
        let missing = || Error::not_found(format!("there is no file {}", printable(path)));
        self.files.get(path).ok_or_else(missing)
    }

    /// Returns a hash of the files' paths, sizes and CRCs. It does not depend on how they are zipped.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = Xxh3::new();
        for (path, file) in &self.files {
            hasher.update(format!("{path}\0{}\0{}\0", file.size, file.crc32).as_bytes());
        }
        hasher.digest()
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

fn unreadable(file: &ArchiveFile, error: io::Error) -> Error {
    let message = format!("the entry {} cannot be read: {error}", printable(&file.name));
    Error::syntax(message).with_cause(error)
}

/// Returns each entry that is safe to read, with its path.
///
/// The limit on expansion applies to all entries together.
fn list_entries(
    zip: &ZipArchive<Input>,
    packed_size: usize,
    findings: &mut Findings,
) -> Result<Vec<(String, ArchiveFile)>> {
    if zip.len() > limits::ARCHIVE_ENTRIES {
        return Err(limits::exceeded("the number of entries", limits::ARCHIVE_ENTRIES));
    }
    if zip.has_duplicate_names() {
        findings.error(UnsafePath, "/", "several entries have the same path");
    }
    let mut entries = Vec::new();
    let mut unpacked_size = 0_u64;
    let mut has_reported_macos_files = false;
    for position in 0..zip.len() {
        let entry = zip.by_index_data(position).map_err(io::Error::from)?;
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
        if entry.encrypted() {
            findings.error(Layout, &name, "ISO/IEC 21320-1 allows no encrypted entry");
        } else if ![CompressionMethod::STORE, CompressionMethod::DEFLATE]
            .contains(&entry.compression())
        {
            let message = "ISO/IEC 21320-1 allows no compression method but Deflate";
            findings.error(Layout, &name, message).with_value(&entry.compression().to_string());
        }
        let size = entry.size();
        unpacked_size = unpacked_size.saturating_add(size);
        limits::check_expansion(packed_size, unpacked_size)?;
        entries.push((path, ArchiveFile { name, size, crc32: entry.crc32(), position }));
    }
    Ok(entries)
}
