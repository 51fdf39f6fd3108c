//! Writes that survive a crash whole, or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::support::error::{Error, Result};
use crate::support::output::rename;

/// The folder, beside a repository's other files, of writes that are under way.
pub const UNFINISHED: &str = "tmp";

/// Writes a file atomically, and has it on the disk before returning. The bytes go to a temporary
/// file under `root`, which is then renamed to `path`.
pub fn replace(root: &Path, path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let folder = path.parent().unwrap_or(root);
        let mut file = unfinished_file(root)?;
        if !folder.is_dir() {
            fs::create_dir_all(folder)?;
            sync_folder(folder.parent().unwrap_or(root))?;
        }
        // Writing in two halves lets tests fail with a file that is partly written.
        let (first, second) = bytes.split_at(bytes.len() / 2);
        file.write_all(first)?;
        fault_point()?;
        file.write_all(second)?;
        file.as_file().sync_all()?;
        fault_point()?;
        rename(&file.into_temp_path(), path)?;
        sync_folder(folder)
    };
    write().map_err(|error| Error::from(error).in_file(path.display()))
}

/// Creates an empty file among the unfinished ones under `root`. It is removed when it is dropped.
pub fn unfinished_file(root: &Path) -> io::Result<NamedTempFile> {
    let unfinished = root.join(UNFINISHED);
    fs::create_dir_all(&unfinished)?;
    tempfile::Builder::new().make_in(unfinished, |path| File::create_new(path))
}

/// Flushes a folder's entries to the disk, since a rename is only durable once its folder is. Only
/// Unix lets a folder be opened for that, and some network file systems have no such call.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    if !cfg!(unix) {
        return Ok(());
    }
    match File::open(folder)?.sync_all() {
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        result => result,
    }
}

/// Marks a step of writing at which tests can simulate a full disk.
#[cfg(not(test))]
pub fn fault_point() -> io::Result<()> {
    Ok(())
}

#[cfg(test)]
thread_local! {
    /// How many more steps of writing succeed on this thread before the disk is full.
    pub static STEPS_LEFT: std::cell::Cell<usize> = const { std::cell::Cell::new(usize::MAX) };
}

#[cfg(test)]
pub fn fault_point() -> io::Result<()> {
    let left = STEPS_LEFT.get().checked_sub(1).ok_or(io::ErrorKind::StorageFull)?;
    STEPS_LEFT.set(left);
    Ok(())
}
