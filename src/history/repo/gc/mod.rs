//! Packs the objects that are in use into one file, and removes all others.
//!
//! It holds the writers' lock throughout, so what is in use cannot change. Readers take no lock, and
//! a kill may come at any time. Both are safe because of the order of the steps:
//!
//! 1. The new pack file is written under `tmp/`, and each object is read back from it.
//! 2. The repository is marked as format 2, and the file is renamed into place.
//! 3. Only then is anything removed. A reader that misses a file lists the packs again.

mod packing;
mod sweeping;
mod usage;

use std::path::Path;
use std::{fs, io};

use serde::Serialize;

use super::Repo;
use crate::support::error::{Error, ErrorKind, Result};

/// What [`Repository::gc`](crate::Repository::gc) has done.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Compaction {
    /// How many objects are in use. They are all in one pack file now.
    pub objects: usize,
    /// How many objects were removed because nothing used them.
    pub removed: usize,
    /// The size of all files in `.purlin` before.
    pub bytes_before: u64,
    /// The size of all files in `.purlin` afterwards.
    pub bytes_after: u64,
}

impl Repo {
    /// Packs the history, and removes unused objects and the caches that are cheap to rebuild.
    pub(crate) fn gc(&self) -> Result<Compaction> {
        // What is about to be removed is judged by what is on the disk, and not by what is cached.
        let repo = self.reopened();
        repo.transaction(|state| {
            let bytes_before = size_of_files(&repo.root);
            let usage = repo.usage(state).map_err(explain_refusal)?;
            let pack = repo.pack(&usage).map_err(explain_refusal)?;
            let removed = repo.sweep(&usage, pack.as_deref())?;
            let bytes_after = size_of_files(&repo.root);
            Ok(Compaction { objects: usage.objects.len(), removed, bytes_before, bytes_after })
        })
    }
}

fn explain_refusal(error: Error) -> Error {
    if error.kind() != ErrorKind::Damaged {
        return error;
    }
    error.with_hint("Nothing was removed. `purlin verify` says what has to be mended first.")
}

/// Adds up the files in a folder and below it. One that vanishes meanwhile does not count.
fn size_of_files(folder: &Path) -> u64 {
    let size = |entry: io::Result<fs::DirEntry>| {
        let entry = entry.ok()?;
        let metadata = entry.metadata().ok()?;
        Some(if metadata.is_dir() { size_of_files(&entry.path()) } else { metadata.len() })
    };
    fs::read_dir(folder).into_iter().flatten().filter_map(size).sum()
}
