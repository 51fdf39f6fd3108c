//! The pack files in a repository's folder, which `gc` may replace at any time.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;
use std::{fs, mem};

use super::PackFile;
use crate::support::error::{Error, Result};

/// The pack files that were there when the folder was last listed, held open.
pub struct PackSet {
    folder: PathBuf,
    open: Mutex<Vec<(Stamp, Arc<PackFile>)>>,
}

/// Tells a file from one that has taken its place, such as an intact copy.
#[derive(PartialEq)]
struct Stamp {
    path: PathBuf,
    length: u64,
    modified: Option<SystemTime>,
}

impl PackSet {
    /// Returns the set of the `.purlin` folder `root`. It is empty until it is refreshed.
    pub fn new(root: &Path) -> Self {
        Self { folder: root.join("packs"), open: Mutex::default() }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Returns the files as of the last refresh.
    pub fn known(&self) -> Vec<Arc<PackFile>> {
        let open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        open.iter().map(|(_, pack)| pack.clone()).collect()
    }

    /// Lists the folder again, and returns its files. After an error, none is known.
    pub fn refresh(&self) -> Result<Vec<Arc<PackFile>>> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = mem::take(&mut *open);
        let mut listed = self.list(&earlier);
        // A file that is gone before it is opened was replaced by one that the next listing has.
        for _ in 0..8 {
            if listed.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
                listed = self.list(&earlier);
            }
        }
        *open = listed.map_err(|error| Error::from(error).in_file(self.folder.display()))?;
        Ok(open.iter().map(|(_, pack)| pack.clone()).collect())
    }

    fn list(&self, earlier: &[(Stamp, Arc<PackFile>)]) -> io::Result<Vec<(Stamp, Arc<PackFile>)>> {
        let entries = match fs::read_dir(&self.folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries?,
        };
        let mut packs = Vec::new();
        for entry in entries {
            let entry = entry?;
            let path = entry.path();
            // macOS keeps a file's attributes as `._NAME` on some file systems.
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            if is_hidden || path.extension().is_none_or(|extension| extension != "pack") {
                continue;
            }
            let metadata = fs::metadata(&path)?;
            let stamp = Stamp { path, length: metadata.len(), modified: metadata.modified().ok() };
            let pack = match earlier.iter().find(|(known, _)| *known == stamp) {
                Some((_, pack)) => pack.clone(),
                None => PackFile::open(&stamp.path)?,
            };
            packs.push((stamp, pack));
        }
        packs.sort_by(|(a, _), (b, _)| a.path.cmp(&b.path));
        Ok(packs)
    }
}
