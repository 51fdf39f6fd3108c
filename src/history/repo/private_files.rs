//! Files that only the repository's owner may read, and that no push or fetch carries.

use std::fs;

use super::Repo;
use super::storage::disk;
use crate::support::error::{Error, Result};

const FOLDER: &str = "private";

impl Repo {
    /// Replaces the content of a private file with what `edit` makes of it, with no other writer in
    /// between. `edit` gets `None` if the file does not exist yet.
    pub(crate) fn change_private(
        &self,
        name: &str,
        edit: impl FnOnce(Option<Vec<u8>>) -> Result<Vec<u8>>,
    ) -> Result<()> {
        self.transaction(|_| {
            let content = edit(self.read_private(name)?)?;
            let folder = self.root.join(FOLDER);
            fs::create_dir_all(&folder)?;
            // The mode is set each time, since copying a repository may lose it. On Windows the
            // folder inherits its rights.
            #[cfg(unix)]
            fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o700))
                .map_err(|error| Error::from(error).in_file(folder.display()))?;
            disk::replace(&folder, &folder.join(name), &content)
        })
    }

    /// Returns the content of a private file, or `None` if it does not exist.
    pub(crate) fn read_private(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let path = self.root.join(FOLDER).join(name);
        match fs::read(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            read => read.map(Some).map_err(|error| Error::from(error).in_file(path.display())),
        }
    }
}
