//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::error::Result;

/// Writes a file through a temporary one beside it, which replaces `path` only on success.
///
/// It is gzipped if its name ends in `.gz`. A symbolic link is followed. A device, a named pipe or
/// an open file descriptor such as `/dev/stdout` is written in place.
pub fn write_file<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let write = |out: &mut dyn Write| {
        if !is_gzip(path) {
            return write(out);
        }
        let mut packed = BufWriter::new(GzEncoder::new(out, Compression::new(3)));
        let result = write(&mut packed)?;
        packed.into_inner().map_err(|error| error.into_error())?.finish()?;
        Ok(result)
    };
    replace(path, write).map_err(|error| match error.io_kind() {
        Some(_) => error.in_file(path.display()),
        None => error,
    })
}

/// Does what [`write_file`] does, for a writer that goes back to fill in what it has written.
pub fn write_seeking<T>(path: &Path, write: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    if is_gzip(path) || is_special(path) || descriptor_of(path).is_some() {
        return write_file(path, |out| spool(out, write));
    }
    replace_regular(path, write).map_err(|error| match error.io_kind() {
        Some(_) => error.in_file(path.display()),
        None => error,
    })
}

/// Lets `write` fill a temporary file, and copies that to `out` if it succeeds.
pub fn spool<T>(out: &mut dyn Write, write: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    let mut file = tempfile::tempfile()?;
    let result = write(&file)?;
    file.rewind()?;
    io::copy(&mut file, out)?;
    Ok(result)
}

/// The temporary files that are being written. A process that must end at once runs no destructors.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Keeps a path in [`UNFINISHED`] for as long as it lives.
struct Unfinished(PathBuf);

impl Unfinished {
    fn list(path: &Path) -> Self {
        UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner).push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner).retain(|path| *path != self.0);
    }
}

/// Removes the temporary files of all writes that are under way. It never waits.
#[cfg(feature = "cli")]
pub fn remove_unfinished_files() {
    if let Ok(paths) = UNFINISHED.try_lock() {
        for path in paths.iter() {
            _ = fs::remove_file(path);
        }
    }
}

pub fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// Returns whether a path is something other than a regular file, such as a device or a pipe.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file())
}

fn replace<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    // A descriptor may lead to a file that the shell has opened, and that others write to as well.
    match descriptor_of(path) {
        Some(1) => return fill(io::stdout().lock(), write),
        Some(2) => return fill(io::stderr(), write),
        Some(_) => return fill(File::options().append(true).open(path)?, write),
        None => {}
    }
    if is_special(path) {
        return fill(File::options().write(true).open(path)?, write);
    }
    replace_regular(path, |file| fill(file, write))
}

/// Writes a regular file through a temporary one beside it.
fn replace_regular<T>(path: &Path, write: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    let existing = fs::metadata(path).ok();
    // Windows would refuse to replace it, and Unix would not.
    if existing.as_ref().is_some_and(|found| found.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only").into());
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let temporary = tempfile::Builder::new()
        .prefix(".purlin-")
        // The default would be readable by its owner alone.
        .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))?;
    let _listed = Unfinished::list(temporary.path());
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    let result = while_syncing(temporary.as_file(), || write(temporary.as_file()))?;
    // Otherwise a power cut could leave the new name on a file whose content was never written.
    sync(temporary.as_file())?;
    // It is closed first, since not every file system renames an open file.
    rename(&temporary.into_temp_path(), &target)?;
    Ok(result)
}

/// Returns the number of the file descriptor that a path such as `/dev/stdout` or `/dev/fd/3`
/// stands for, also through symbolic links.
fn descriptor_of(path: &Path) -> Option<u32> {
    /// As many links as Linux follows before it reports a loop.
    const MOST_LINKS: usize = 40;
    let descriptors = fs::canonicalize("/dev/fd").ok()?;
    let mut path = std::path::absolute(path).ok()?;
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(path.parent()?).ok()?;
        if folder == descriptors {
            return path.file_name()?.to_str()?.parse().ok();
        }
        path = folder.join(fs::read_link(&path).ok()?);
    }
    None
}

/// Runs `write`, while another thread keeps sending what has been written to the disk. The last sync
/// then has little left to wait for.
fn while_syncing<T>(file: &File, write: impl FnOnce() -> Result<T>) -> Result<T> {
    const PAUSE: Duration = Duration::from_millis(20);
    std::thread::scope(|scope| {
        let (writing, has_ended) = mpsc::channel::<()>();
        let syncing = std::thread::Builder::new().spawn_scoped(scope, move || {
            while has_ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                sync(file)?;
            }
            io::Result::Ok(())
        });
        let written = write();
        drop(writing);
        // The system reports a failed write to only one sync, so this one's error must not be lost.
        if let Ok(Ok(Err(error))) = syncing.map(|thread| thread.join()) {
            return written.and(Err(error.into()));
        }
        written
    })
}

/// Waits until a file's content is on the disk, on file systems that can tell.
fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    match file.sync_all() {
        Err(error) if matches!(error.kind(), Unsupported | InvalidInput) => Ok(()),
        result => result,
    }
}

/// Unlike `tempfile`, the standard library replaces a file on Windows while our readers have it
/// open. Virus scanners and indexers open files in a way that forbids that, but only for a moment.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    for pause in [10, 50, 200, 500, 1000, 2000].into_iter().filter(|_| cfg!(windows)) {
        match fs::rename(from, to) {
            Err(error)
                if matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION)) =>
            {
                std::thread::sleep(Duration::from_millis(pause));
            }
            result => return result,
        }
    }
    fs::rename(from, to)
}

fn fill<T>(out: impl Write, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut buffered = BufWriter::with_capacity(1 << 16, out);
    let result = write(&mut buffered);
    if result.is_ok() {
        buffered.flush()?;
    }
    // After an error, what is still buffered would only be the start of a result.
    drop(buffered.into_parts());
    result
}
