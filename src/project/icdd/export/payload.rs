//! Collects the files of a container, under names that any system can unpack.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Cursor, Write};

use super::zip_file::{Compressed, ZipFile};
use crate::document::container::archive::{DOCUMENTS_FOLDER, INDEX_FILE, composed};
use crate::support::error::Result;

/// The files of a container that is being written.
#[derive(Default)]
pub struct Payload {
    /// Each file's path and content, keyed by the path in lower case. Two paths that differ only
    /// in case cannot both be unpacked on Windows or macOS.
    files: BTreeMap<String, (String, Vec<u8>)>,
    /// The paths of folder documents, which must exist even if they are empty.
    folders: BTreeSet<String>,
}

impl Payload {
    /// Adds a file, and returns its path below `folder`. That is `preferred` if it is portable and
    /// free. Adding the same content under the same path again adds no second file.
    pub fn add_file(&mut self, folder: &str, preferred: &str, bytes: Vec<u8>) -> String {
        let name = first_free_name(&self.below_no_file(folder, preferred), |name| {
            let path = format!("{folder}{name}");
            let taken = self.files.get(&path.to_lowercase());
            taken.is_none_or(|(taken, content)| *taken == path && *content == bytes)
                && !self.is_folder(&path)
        });
        let path = format!("{folder}{name}");
        self.files.insert(path.to_lowercase(), (path, bytes));
        name
    }

    /// Returns a portable name below `folder` that no file has, without reserving it.
    pub fn free_name(&self, folder: &str, preferred: &str) -> String {
        first_free_name(&self.below_no_file(folder, preferred), |name| {
            let path = format!("{folder}{name}");
            !self.files.contains_key(&path.to_lowercase()) && !self.is_folder(&path)
        })
    }

    /// Returns whether a path is that of a folder, in any letter case.
    fn is_folder(&self, path: &str) -> bool {
        let prefix = format!("{path}/").to_lowercase();
        let next_file = self.files.range(prefix.clone()..).next();
        next_file.is_some_and(|(file, _)| file.starts_with(&prefix))
            || self.folders.iter().any(|folder| folder.to_lowercase().starts_with(&prefix))
    }

    /// Makes a path portable, and renames each of its folders that has the name of a file.
    fn below_no_file(&self, folder: &str, path: &str) -> String {
        let mut clear = String::new();
        for part in portable(path).split_inclusive('/') {
            clear.push_str(part.trim_end_matches('/'));
            if part.ends_with('/') {
                while self.files.contains_key(&format!("{folder}{clear}").to_lowercase()) {
                    clear.push_str(" (folder)");
                }
                clear.push('/');
            }
        }
        clear
    }

    /// Adds a folder below that of the documents, and returns its path there.
    pub fn add_folder(&mut self, preferred: &str) -> String {
        let inside = self.below_no_file(DOCUMENTS_FOLDER, &format!("{}/_", portable(preferred)));
        let name = inside.strip_suffix("/_").unwrap_or(&inside).to_owned();
        self.folders.insert(format!("{DOCUMENTS_FOLDER}{name}/"));
        name
    }

    /// Writes the archive. The same files give the same bytes, on any system.
    pub fn write(&self, index: &[u8], out: &mut dyn Write) -> Result<()> {
        // A failure must leave nothing in `out`.
        let mut archive = Cursor::new(Vec::new());
        let mut zip = ZipFile::new(&mut archive)?;
        zip.add(Compressed::new(INDEX_FILE, index)?)?;
        for folder in &self.folders {
            zip.add_folder(folder)?;
        }
        for (path, bytes) in self.files.values() {
            zip.add(Compressed::new(path, bytes)?)?;
        }
        zip.finish()?;
        Ok(out.write_all(archive.get_ref())?)
    }
}

/// Makes a name portable, and returns the first of `a.pdf`, `a (2).pdf` and so on that is free.
pub fn first_free_name(preferred: &str, is_free: impl Fn(&str) -> bool) -> String {
    let preferred = portable(preferred);
    let dot = preferred.rfind('.').filter(|at| *at > 0 && !preferred[*at..].contains('/'));
    let (stem, extension) = preferred.split_at(dot.unwrap_or(preferred.len()));
    let others = (2..).map(|number| format!("{stem} ({number}){extension}"));
    [preferred.clone()].into_iter().chain(others).find(|name| is_free(name)).unwrap_or_default()
}

/// Returns a relative path that stays inside its folder, and that Windows and macOS take as it is.
pub fn portable(path: &str) -> String {
    let path = composed(path);
    let parts = path.split(['/', '\\']).filter(|part| !part.is_empty());
    let path = parts.map(portable_name).collect::<Vec<_>>().join("/");
    if path.is_empty() { "_".to_owned() } else { path }
}

/// Makes one part of a path portable. Forbidden characters become `_`, and a name that Windows
/// reserves for a device, or that reading a container skips, gets `_` in front.
pub fn portable_name(name: &str) -> String {
    let is_refused = |c: char| c.is_control() || "<>:\"|?*".contains(c);
    // Windows drops spaces and full stops from the end of a name.
    let name = name.replace(is_refused, "_").trim_end_matches([' ', '.']).to_owned();
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_device = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem)
        || port.is_some_and(|port| port.parse().is_ok_and(char::is_numeric));
    let is_ignored = matches!(&*name, "" | "__MACOSX" | ".DS_Store");
    if is_device || is_ignored { format!("_{name}") } else { name }
}
