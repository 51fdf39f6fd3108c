//! Finds the files that a register names, which may have been written on another system.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::project::plans::words::composed;

pub enum Located {
    At {
        path: PathBuf,
        /// The end of the location, if only that leads there.
        shortened: Option<String>,
    },
    Outside,
    Missing,
}

/// A folder's entries, by their [`plain`] names.
type Listing = HashMap<String, Vec<PathBuf>>;

/// It lists each folder once, however many files are missing there.
#[derive(Default)]
pub struct Locator(RefCell<HashMap<PathBuf, Listing>>);

/// Equal for two names that Windows or macOS takes for one.
fn plain(name: &str) -> String {
    composed(name).to_lowercase()
}

impl Locator {
    /// The file inside one of these canonical folders that the longest end of the location names.
    pub fn find(&self, location: &str, folders: &[PathBuf]) -> Located {
        let location = location.replace('\\', "/");
        let parts: Vec<_> = location.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        // Windows signs in to any server whose share is so much as looked at.
        let is_share = location.starts_with("//") || location.starts_with("/?");
        let whole = folders.iter().filter(|_| !is_share).map(|folder| (0, folder.join(&location)));
        let ends = (0..parts.len()).flat_map(|start| {
            let end = &parts[start..];
            folders.iter().filter_map(move |folder| Some((start, self.walk(folder, end)?)))
        });
        let mut located = Located::Missing;
        for (start, path) in whole.chain(ends) {
            let Some(path) = path.canonicalize().ok().filter(|path| path.is_file()) else {
                continue;
            };
            if folders.iter().any(|folder| path.starts_with(folder)) {
                return Located::At {
                    path,
                    shortened: (start > 0).then(|| parts[start..].join("/")),
                };
            }
            located = Located::Outside;
        }
        located
    }

    fn walk(&self, folder: &Path, parts: &[&str]) -> Option<PathBuf> {
        parts.iter().try_fold(folder.to_owned(), |folder, name| {
            Some(folder.join(name))
                .filter(|path| path.exists())
                .or_else(|| self.alike(folder, name))
        })
    }

    /// The only entry whose name differs in no more than letter case and the encoding of accents.
    fn alike(&self, folder: PathBuf, name: &str) -> Option<PathBuf> {
        let mut listings = self.0.borrow_mut();
        let listing = listings.entry(folder).or_insert_with_key(|folder| {
            let mut listing = Listing::new();
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
                let name = plain(&entry.file_name().to_string_lossy());
                listing.entry(name).or_default().push(entry.path());
            }
            listing
        });
        if let [only] = &listing.get(&plain(name))?[..] { Some(only.clone()) } else { None }
    }
}
