//! Chooses paths below one folder that every system can hold side by side.

use std::collections::{BTreeMap, BTreeSet};

use crate::project::icdd::export::payload::{first_free_name, portable};

/// The paths that are taken. Windows and macOS ignore letter case, so both maps are keyed without.
#[derive(Default)]
pub struct Places {
    files: BTreeSet<String>,
    /// Each folder's path as it is spelled, by the path that was asked for.
    folders: BTreeMap<String, String>,
    /// The folders that are to be made, in lower case.
    folder_names: BTreeSet<String>,
}

impl Places {
    /// Takes the free path that is nearest to `preferred` for a file, and returns it.
    pub fn add_file(&mut self, preferred: &str) -> String {
        let preferred = portable(preferred);
        let path = match preferred.rsplit_once('/') {
            Some((folder, name)) => format!("{}/{name}", self.add_folder(folder)),
            None => preferred,
        };
        self.reserve(&path)
    }

    /// Does what [`Self::add_file`] does, for a file that does not exist and so needs no folder.
    pub fn reserve(&mut self, preferred: &str) -> String {
        let path = first_free_name(preferred, |path| !self.is_taken(path));
        self.files.insert(path.to_lowercase());
        path
    }

    /// Returns the path of a folder, which is added with those above it if it is new.
    pub fn add_folder(&mut self, preferred: &str) -> String {
        let mut asked = String::new();
        let mut path = String::new();
        for part in portable(preferred).split('/') {
            let separator = if path.is_empty() { "" } else { "/" };
            asked = format!("{asked}{separator}{}", part.to_lowercase());
            if !self.folders.contains_key(&asked) {
                let free =
                    first_free_name(&format!("{path}{separator}{part}"), |p| !self.is_taken(p));
                self.folder_names.insert(free.to_lowercase());
                self.folders.insert(asked.clone(), free);
            }
            path.clone_from(&self.folders[&asked]);
        }
        path
    }

    pub fn is_taken(&self, path: &str) -> bool {
        let path = path.to_lowercase();
        self.files.contains(&path) || self.folder_names.contains(&path)
    }

    pub fn folders(&self) -> impl Iterator<Item = &String> {
        self.folders.values()
    }
}
