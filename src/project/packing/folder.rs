//! Finds the files of a folder that is to be packed, and checks that any system can unpack them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::{self, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use super::faults::{Faults, some_of};
use crate::document::container::archive::composed;
use crate::model::syntax::xml;
use crate::project::icdd::export::payload::portable_name;
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::{count, printable};
use crate::support::warning::{WarningKind, Warnings};

/// How deep folders may be nested.
const MOST_LEVELS: usize = 128;

/// A file on disk, as it was when it was found.
pub struct SourceFile {
    pub path: PathBuf,
    pub size: u64,
    modified: Option<SystemTime>,
}

impl SourceFile {
    /// Reads the whole file. It fails if the file has changed since it was found.
    pub fn read(&self) -> Result<Vec<u8>> {
        let bytes = limits::read_file(&self.path)?;
        self.check_unchanged(bytes.len() as u64)?;
        Ok(bytes)
    }

    /// Copies the file piece by piece, and returns its SHA-256 checksum. It fails as `read` does.
    pub fn copy_to(&self, out: &mut dyn Write) -> Result<String> {
        let in_file = |error| Error::from(error).in_file(self.path.display());
        let mut file = fs::File::open(&self.path).map_err(in_file)?;
        let mut buffer = vec![0; 1 << 18];
        let mut hasher = Sha256::new();
        let mut size = 0;
        // A file that keeps growing is not followed.
        while size <= self.size {
            let length = match io::Read::read(&mut file, &mut buffer) {
                Ok(0) => break,
                Ok(length) => length,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(in_file(error)),
            };
            hasher.update(&buffer[..length]);
            out.write_all(&buffer[..length])?;
            size += length as u64;
        }
        self.check_unchanged(size)?;
        Ok(hex::encode(hasher.finalize()))
    }

    fn check_unchanged(&self, bytes_read: u64) -> Result<()> {
        let modified = fs::metadata(&self.path).and_then(|now| now.modified()).ok();
        if bytes_read == self.size && modified == self.modified {
            return Ok(());
        }
        Err(Error::invalid("the file changed while it was being packed")
            .in_file(self.path.display())
            .with_hint("Pack again once it has been saved."))
    }
}

/// What a folder holds. Paths are relative, and have `/` and composed accents (NFC).
#[derive(Default)]
pub struct Folder {
    pub files: BTreeMap<String, SourceFile>,
    /// Without a `/` at the end.
    pub folders: BTreeSet<String>,
}

/// What to take from a folder.
#[derive(Default)]
pub struct Selection {
    /// The canonical paths of what is no document, such as the list of links and the output.
    pub excluded: BTreeSet<PathBuf>,
    /// The relative paths that the manifest names. They are taken even if they are hidden.
    pub named: BTreeSet<String>,
    pub takes_hidden: bool,
    pub follows_symlinks: bool,
}

impl Selection {
    /// Lists a folder with everything below it. It fails with all names that cannot be packed.
    pub fn scan(&self, root: &Path, warnings: &mut Warnings) -> Result<Folder> {
        let root = root.canonicalize().map_err(|e| Error::from(e).in_file(root.display()))?;
        let mut scan = Scan {
            selection: self,
            ancestors: vec![root.clone()],
            found: Folder::default(),
            by_lower_case: HashMap::new(),
            left_out: Vec::new(),
            faults: Faults::default(),
        };
        scan.visit(&root, "", false)?;
        scan.faults.into_result()?;
        if !scan.left_out.is_empty() {
            let number = count(scan.left_out.len(), "hidden or temporary file");
            let message = format!("{number} left out: {}", some_of(&scan.left_out));
            warnings.push(WarningKind::LeftOut, 0_u32, message);
        }
        Ok(scan.found)
    }

    fn names_something_at(&self, path: &str) -> bool {
        let prefix = format!("{path}/");
        let next = self.named.range(prefix.clone()..).next();
        self.named.contains(path) || next.is_some_and(|named| named.starts_with(&prefix))
    }
}

struct Scan<'a> {
    selection: &'a Selection,
    /// The canonical paths from the root down to the folder that is being read.
    ancestors: Vec<PathBuf>,
    found: Folder,
    by_lower_case: HashMap<String, String>,
    left_out: Vec<String>,
    faults: Faults,
}

impl Scan<'_> {
    /// Adds what a folder holds. In a hidden folder, only what the manifest names is taken.
    fn visit(&mut self, folder: &Path, prefix: &str, is_hidden: bool) -> Result<()> {
        let in_folder = |error| Error::from(error).in_file(folder.display());
        let entries = fs::read_dir(folder).map_err(in_folder)?;
        let mut entries = entries.collect::<io::Result<Vec<_>>>().map_err(in_folder)?;
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries {
            let on_disk = entry.path();
            if self.selection.excluded.contains(&on_disk) {
                continue;
            }
            let name = composed(&entry.file_name().to_string_lossy());
            let path = format!("{prefix}{name}");
            let is_hidden = is_hidden
                || is_litter(&name)
                || (name.starts_with('.') && !self.selection.takes_hidden);
            if is_hidden && !self.selection.names_something_at(&path) {
                // An unfinished output of Purlin's own is not worth a word.
                if !name.starts_with(".purlin-") {
                    self.left_out.push(path);
                }
                continue;
            }
            let checked = self.check_name(&entry, &name, &path).and_then(|()| self.follow(on_disk));
            match checked {
                Ok((target, _)) if self.selection.excluded.contains(&target) => {}
                Ok((target, metadata)) => self.add(path, target, &metadata, is_hidden)?,
                Err(fault) => self.faults.add(|| format!("{}: {fault}", printable(&path))),
            }
        }
        Ok(())
    }

    fn add(&mut self, path: String, target: PathBuf, about: &Metadata, hidden: bool) -> Result<()> {
        if self.found.files.len() + self.found.folders.len() >= limits::ARCHIVE_ENTRIES {
            return Err(limits::exceeded("the number of entries", limits::ARCHIVE_ENTRIES));
        }
        if about.is_file() {
            let modified = about.modified().ok();
            self.found.files.insert(path, SourceFile { path: target, size: about.len(), modified });
            return Ok(());
        }
        if self.ancestors.len() > MOST_LEVELS {
            return Err(limits::exceeded("the nesting of folders", MOST_LEVELS));
        }
        self.ancestors.push(target.clone());
        let is_hidden = hidden && !self.selection.named.contains(&path);
        self.visit(&target, &format!("{path}/"), is_hidden)?;
        self.ancestors.pop();
        self.found.folders.insert(path);
        Ok(())
    }

    fn check_name(&mut self, entry: &fs::DirEntry, name: &str, path: &str) -> Result<(), String> {
        if entry.file_name().to_str().is_none() {
            return Err("the name is not Unicode; rename it".to_owned());
        }
        if xml::check_characters(name).is_err() {
            return Err("the name has a character that XML cannot hold; rename it".to_owned());
        }
        let portable = portable_name(name).replace('\\', "_");
        if portable != name {
            return Err(format!("not every system can unpack this name; rename it to {portable}"));
        }
        match self.by_lower_case.insert(path.to_lowercase(), path.to_owned()) {
            Some(other) => Err(format!(
                "Windows or macOS would take it for {other}, which differs only in letter case or \
                 in how an accent is stored; rename one"
            )),
            None => Ok(()),
        }
    }

    /// Returns the file or folder that an entry is, or that it leads to as a symbolic link.
    fn follow(&self, mut path: PathBuf) -> Result<(PathBuf, Metadata), String> {
        if path.is_symlink() {
            path = path.canonicalize().map_err(|_| "the symbolic link leads nowhere")?;
            // Otherwise a link could put any file of this machine into a delivery unnoticed.
            if !path.starts_with(&self.ancestors[0]) && !self.selection.follows_symlinks {
                return Err(format!(
                    "the symbolic link leads out of the folder, to {}; copy that in, or have \
                     symbolic links followed",
                    path.display()
                ));
            }
            if self.ancestors.iter().any(|ancestor| ancestor.starts_with(&path)) {
                return Err("the symbolic link leads to a folder that holds it".to_owned());
            }
        }
        let metadata = fs::metadata(&path).map_err(|error| error.to_string())?;
        if !metadata.is_file() && !metadata.is_dir() {
            return Err("it is neither a file nor a folder".to_owned());
        }
        Ok((path, metadata))
    }
}

/// Returns whether a name is one that systems and office programs leave behind.
fn is_litter(name: &str) -> bool {
    const NAMES: [&str; 6] =
        [".ds_store", "__macosx", "thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r"];
    const PREFIXES: [&str; 4] = ["~$", "._", ".~lock.", ".purlin-"];
    NAMES.iter().any(|litter| name.eq_ignore_ascii_case(litter))
        || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_changes_after_it_was_found_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.txt"), "first").unwrap();
        let found = Selection::default().scan(folder.path(), &mut Warnings::new()).unwrap();
        let file = &found.files["a.txt"];
        assert_eq!(file.read().unwrap(), b"first");
        fs::write(&file.path, "first and second").unwrap();
        assert!(file.read().unwrap_err().message().contains("changed while"));
        assert!(file.copy_to(&mut io::sink()).unwrap_err().message().contains("changed while"));
    }
}
