//! Writes that survive a crash whole, or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::support::error::{Error, Result};
use crate::support::output::rename;

/// The folder, beside a repository's other files, of writes that are under way.
pub const UNFINISHED: &str = "tmp";

/// Puts a file in place, and has it on the disk before returning.
pub fn replace(root: &Path, path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let (unfinished, folder) = (root.join(UNFINISHED), path.parent().unwrap_or(root));
        fs::create_dir_all(&unfinished)?;
        if !folder.is_dir() {
            fs::create_dir_all(folder)?;
            sync_folder(folder.parent().unwrap_or(root))?;
        }
        let mut file =
            tempfile::Builder::new().make_in(unfinished, |path| File::create_new(path))?;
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

/// A rename is only durable once its folder is. Only Unix lets a folder be opened for that, and
/// some network file systems have no such call.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    match if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) } {
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        result => result,
    }
}

#[cfg(not(test))]
fn fault_point() -> io::Result<()> {
    Ok(())
}

#[cfg(test)]
thread_local! {
    /// How many more steps of writing succeed on this thread before the disk is full.
    pub static STEPS_LEFT: std::cell::Cell<usize> = const { std::cell::Cell::new(usize::MAX) };
}

#[cfg(test)]
fn fault_point() -> io::Result<()> {
    STEPS_LEFT
        .get()
        .checked_sub(1)
        .map(|left| STEPS_LEFT.set(left))
        .ok_or(io::ErrorKind::StorageFull.into())
}
