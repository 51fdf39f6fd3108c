//! Finds the files that a register names, which may have been written on another system.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::project::plans::words::to_nfc;

/// Where a location leads.
pub enum Located {
    At {
        path: PathBuf,
        /// The last components of the location, if only those lead to the file.
        shortened: Option<String>,
    },
    /// To a file outside the allowed folders.
    Outside,
    /// To no file.
    Missing,
}

/// A folder's entries, by their [`comparable_name`] names.
type Listing = HashMap<String, Vec<PathBuf>>;

/// Finds files by their locations. It caches the listing of each folder, so that a folder is read
/// once however many files are missing there.
#[derive(Default)]
pub struct Locator(RefCell<HashMap<PathBuf, Listing>>);

/// Returns a text that is equal for two names that Windows or macOS treats as one.
fn comparable_name(name: &str) -> String {
    to_nfc(name).to_lowercase()
}

impl Locator {
    /// Finds the file that a location names inside one of these canonical folders. It tries the whole
    /// location first, and then drops one leading component after another.
    pub fn find(&self, location: &str, folders: &[PathBuf]) -> Located {
        let location = location.replace('\\', "/");
        let parts: Vec<_> = location.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        // A network share is never looked at, since Windows would sign in to its server.
        let is_share = location.starts_with("//") || location.starts_with("/?");
        let whole = folders.iter().filter(|_| !is_share).map(|folder| (0, folder.join(&location)));
        let suffixes = (0..parts.len()).flat_map(|dropped| {
            let end = &parts[dropped..];
            folders.iter().filter_map(move |folder| Some((dropped, self.walk(folder, end)?)))
        });
        let mut located = Located::Missing;
        for (dropped, path) in whole.chain(suffixes) {
            let Some(path) = path.canonicalize().ok().filter(|path| path.is_file()) else {
                continue;
            };
            if folders.iter().any(|folder| path.starts_with(folder)) {
                return Located::At {
                    path,
                    shortened: (dropped > 0).then(|| parts[dropped..].join("/")),
                };
            }
            located = Located::Outside;
        }
        located
    }

    /// Follows path components from a folder, tolerating other letter case and encodings of accents.
    fn walk(&self, folder: &Path, parts: &[&str]) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for name in parts {
            let exact = path.join(name);
            path = if exact.exists() { exact } else { self.similar_entry(path, name)? };
        }
        Some(path)
    }

    /// Returns the folder's entry whose name differs from `name` only in letter case and the encoding
    /// of accents, if there is exactly one.
    fn similar_entry(&self, folder: PathBuf, name: &str) -> Option<PathBuf> {
        let mut listings = self.0.borrow_mut();
        let listing = listings.entry(folder).or_insert_with_key(|folder| {
            let mut listing = Listing::new();
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
                let name = comparable_name(&entry.file_name().to_string_lossy());
                listing.entry(name).or_default().push(entry.path());
            }
            listing
        });
        if let [only] = &listing.get(&comparable_name(name))?[..] {
            Some(only.clone())
        } else {
            None
        }
    }
}
