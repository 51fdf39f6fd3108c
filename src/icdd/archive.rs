//! The ZIP file of a container. Nothing is ever unpacked to disk.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::finding::ContainerFault::{Layout, UnsafePath};
use super::finding::Findings;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::printable;

pub const INDEX: &str = "Index.rdf";
pub const ONTOLOGIES: &str = "Ontology resources/";
pub const DOCUMENTS: &str = "Payload documents/";
pub const TRIPLES: &str = "Payload triples/";
const FOLDERS: [&str; 3] = [ONTOLOGIES, DOCUMENTS, TRIPLES];

pub struct File {
    /// As the archive spells it.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Paths use `/`, and start with the index and the folders as the standard spells them.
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
        match self.by_lower_case.get(&path.to_lowercase())?.as_slice() {
            [only] => Some(only),
            several => several.iter().find(|known| *known == path).map(String::as_str),
        }
    }

    /// A path as the archive spells it.
    pub fn name<'a>(&'a self, path: &'a str) -> &'a str {
        self.files.get(path).map_or(path, |file| &file.name)
    }
}

/// The path with `/` between its parts, unless it leads outside the folder that it is read in.
pub fn inner_path(name: &str) -> Option<String> {
    let name = name.replace('\\', "/");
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
    let limit = limits::expansion(bytes.len());
    let (mut entries, mut left, mut has_litter) = (Vec::new(), limit, false);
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
        entry.and_then(|entry| entry.take(left + 1).read_to_end(&mut bytes)).map_err(|error| {
            Error::syntax(format!("the entry {} cannot be read: {error}", printable(&name)))
        })?;
        left = left.checked_sub(bytes.len() as u64).ok_or_else(|| {
            limits::exceeded("the archive's expansion", format_args!("{limit} bytes"))
        })?;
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

/// The files of a container that is being written.
#[derive(Default)]
pub struct Payload {
    /// By their path in lower case, since two that differ only in case cannot be unpacked.
    files: BTreeMap<String, (String, Vec<u8>)>,
    folders: BTreeSet<String>,
}

impl Payload {
    /// Adds a file, and returns its path below the folder. That is `wanted` if it is safe and free.
    pub fn place(&mut self, folder: &str, wanted: &str, bytes: Vec<u8>) -> String {
        let name = numbered(wanted, |name| {
            let path = format!("{folder}{name}");
            let taken = self.files.get(&path.to_lowercase());
            taken.is_none_or(|(taken, content)| *taken == path && *content == bytes)
        });
        let path = format!("{folder}{name}");
        self.files.insert(path.to_lowercase(), (path, bytes));
        name
    }

    /// A name below the folder that no file has.
    pub fn free_name(&self, folder: &str, wanted: &str) -> String {
        numbered(wanted, |name| !self.files.contains_key(&format!("{folder}{name}").to_lowercase()))
    }

    /// Adds a folder below that of the documents, and returns its path there.
    pub fn place_folder(&mut self, wanted: &str) -> String {
        let name = portable(wanted);
        self.folders.insert(format!("{DOCUMENTS}{name}/"));
        name
    }

    /// Writes the archive. The same files give the same bytes.
    pub fn write(&self, index: &[u8], out: &mut dyn Write) -> Result<()> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated);
        zip.start_file(INDEX, options).map_err(io::Error::from)?;
        zip.write_all(index)?;
        for folder in FOLDERS.into_iter().chain(self.folders.iter().map(String::as_str)) {
            zip.add_directory(folder, SimpleFileOptions::DEFAULT).map_err(io::Error::from)?;
        }
        for (path, bytes) in self.files.values() {
            let options = options.large_file(bytes.len() >= u32::MAX as usize);
            zip.start_file(path, options).map_err(io::Error::from)?;
            zip.write_all(bytes)?;
        }
        Ok(out.write_all(zip.finish().map_err(io::Error::from)?.get_ref())?)
    }
}

/// The first of `a.pdf`, `a (2).pdf` and so on that will do, made portable.
pub fn numbered(wanted: &str, will_do: impl Fn(&str) -> bool) -> String {
    let wanted = portable(wanted);
    let dot = wanted.rfind('.').filter(|at| *at > 0 && !wanted[*at..].contains('/'));
    let (stem, extension) = wanted.split_at(dot.unwrap_or(wanted.len()));
    let others = (2..).map(|number| format!("{stem} ({number}){extension}"));
    [wanted.clone()].into_iter().chain(others).find(|name| will_do(name)).unwrap_or_default()
}

/// A relative path that stays inside its folder, and has no character that Windows refuses.
fn portable(path: &str) -> String {
    let is_refused = |c: char| c.is_control() || "<>:\"|?*".contains(c);
    let parts = path.split(['/', '\\']).filter(|part| !part.is_empty());
    let parts = parts.map(|part| match part.trim_end() {
        "" | "." | ".." | "__MACOSX" | ".DS_Store" => "_".to_owned(),
        _ => part.replace(is_refused, "_"),
    });
    let path = parts.collect::<Vec<_>>().join("/");
    if path.is_empty() { "_".to_owned() } else { path }
}
