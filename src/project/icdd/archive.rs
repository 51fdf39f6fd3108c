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

pub const INDEX: &str = "Index.rdf";
pub const ONTOLOGIES: &str = "Ontology resources/";
pub const DOCUMENTS: &str = "Payload documents/";
pub const TRIPLES: &str = "Payload triples/";
pub const FOLDERS: [&str; 3] = [ONTOLOGIES, DOCUMENTS, TRIPLES];

pub struct File {
    /// As the archive spells it.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Paths use `/` and composed accents, and start with the index and the folders as the standard spells them.
#[derive(Default)]
pub struct Archive {
    pub files: BTreeMap<String, File>,
    pub folders: BTreeSet<String>,
    by_lower_case: HashMap<String, Vec<String>>,
}

impl Archive {
    pub fn read(bytes: &[u8], findings: &mut Findings) -> Result<Self> {
        let entries = entries(bytes, findings)?;
        let wrapper = wrapper(&entries);
        if !wrapper.is_empty() {
            findings.error(Layout, &wrapper, "the container lies in a folder, and not at the root");
        }
        let (mut archive, mut reported) = (Self::default(), BTreeSet::new());
        for (path, file) in entries {
            let path = path.strip_prefix(&wrapper).unwrap_or(&path);
            let (top, rest) = path.split_at(path.find('/').map_or(path.len(), |at| at + 1));
            let known = FOLDERS.into_iter().chain([INDEX]).find(|k| k.eq_ignore_ascii_case(top));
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

    fn insert(&mut self, path: String, file: File, findings: &mut Findings) {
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

    /// The path of the file that is meant: the exact one, or the only one in another letter case.
    pub fn find(&self, path: &str) -> Option<&str> {
        let path = composed(path);
        match self.by_lower_case.get(&path.to_lowercase())?.as_slice() {
            [only] => Some(only),
            several => several.iter().find(|known| **known == path).map(String::as_str),
        }
    }

    /// A path as the archive spells it.
    pub fn name<'a>(&'a self, path: &'a str) -> &'a str {
        self.files.get(path).map_or(path, |file| &file.name)
    }
}

/// macOS stores an accent apart from its letter, and takes both spellings of a name for one.
pub fn composed(name: &str) -> String {
    name.nfc().collect()
}

/// The path with `/` between its parts, unless it leads outside the folder that it is read in.
pub fn inner_path(name: &str) -> Option<String> {
    let name = composed(name).replace('\\', "/");
    let has_drive = matches!(name.as_bytes(), [drive, b':', ..] if drive.is_ascii_alphabetic());
    let parts: Vec<_> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    // Windows ignores spaces at the end of a name.
    let climbs = parts.iter().any(|part| part.trim_end() == "..");
    let end = if name.ends_with('/') && !parts.is_empty() { "/" } else { "" };
    (!has_drive && !climbs && !name.starts_with('/') && !name.contains('\0'))
        .then(|| parts.join("/") + end)
}

fn entries(bytes: &[u8], findings: &mut Findings) -> Result<Vec<(String, File)>> {
    let mut zip = ZipArchive::new(Cursor::new(bytes))
        .map_err(|error| Error::syntax(format!("this is no readable ZIP archive: {error}")))?;
    if zip.len() > limits::ARCHIVE_ENTRIES {
        return Err(limits::exceeded("the number of entries", limits::ARCHIVE_ENTRIES));
    }
    if zip.has_duplicate_names() {
        findings.error(UnsafePath, "/", "several entries have the same path");
    }
    let (packed, limit) = (bytes.len(), limits::expansion(bytes.len()));
    let (mut entries, mut size, mut has_litter) = (Vec::new(), 0, false);
    for index in 0..zip.len() {
        let entry = zip.by_index_raw(index).map_err(io::Error::from)?;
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
        let Some(path) = inner_path(&name).filter(|_| !entry.is_symlink()) else {
            findings.error(UnsafePath, &name, "the path leads outside the container, or is a link");
            continue;
        };
        drop(entry);
        if path.split('/').any(|part| matches!(part, "__MACOSX" | ".DS_Store")) {
            if !std::mem::replace(&mut has_litter, true) {
                findings.warning(Layout, &name, "what macOS adds to archives is ignored");
            }
            continue;
        }
        if name.contains('\\') {
            findings.error(Layout, &name, "the path has \\ where ZIP demands /");
        }
        let mut bytes = Vec::new();
        let entry = zip.by_index(index).map_err(io::Error::from);
        entry.and_then(|entry| entry.take(limit - size + 1).read_to_end(&mut bytes)).map_err(
            |error| {
                Error::syntax(format!("the entry {} cannot be read: {error}", printable(&name)))
            },
        )?;
        size += bytes.len() as u64;
        limits::check_expansion(packed, size)?;
        entries.push((path, File { name, bytes }));
    }
    Ok(entries)
}

/// The folder that holds the index, if someone zipped that in place of its content.
fn wrapper(entries: &[(String, File)]) -> String {
    let folders = entries.iter().filter_map(|(path, _)| {
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |at| at + 1));
        (name.eq_ignore_ascii_case(INDEX) && folder.matches('/').count() <= 1).then_some(folder)
    });
    let is_standard =
        |folder: &&str| FOLDERS.iter().any(|known| known.eq_ignore_ascii_case(folder));
    let outermost = folders.filter(|folder| !is_standard(folder)).min_by_key(|folder| folder.len());
    outermost.unwrap_or_default().to_owned()
}
