//! The public way to turn a container into a folder that can be packed again.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::describing::{links_of, manifest_of};
use super::list_writing;
use super::manifest::MANIFEST_FILE;
use super::receiving::Reception;
use crate::document::container::Container;
use crate::document::container::vocabulary::LINK;
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

const RECEIVED_FILE: &str = "icdd-received.ttl";
const ONTOLOGIES: &str = "icdd-ontologies";
/// Where the documents go if one has a name that the folder needs for itself.
const DOCUMENTS: &str = "documents";

/// Writes a container's files, its manifest and its list of links into a folder.
///
/// A [`Packer`](super::Packer) takes that folder again, edited or not, and loses no statement.
///
/// ```
/// use purlin::project::{Extractor, Packer};
/// use purlin::{Container, Warnings};
///
/// let (mut bytes, mut warnings) = (Vec::new(), Warnings::new());
/// Packer::new("data/plans").with_publisher("Example Engineers").write(&mut bytes, &mut warnings)?;
/// let container = Container::read_slice("plans.icdd", &bytes)?;
///
/// let folder = tempfile::tempdir()?;
/// let extracted = Extractor::new().extract(&container, folder.path(), &mut warnings)?;
/// assert_eq!(extracted.files, 6);
/// assert!(folder.path().join("S-101_a.pdf").exists() && folder.path().join("icdd.toml").exists());
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Extractor {
    writes_workbook: bool,
}

/// What an extracted folder holds. [`Extractor`] has an example.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Extracted {
    /// How many documents the manifest describes.
    pub documents: usize,
    /// How many files of documents were written.
    pub files: usize,
    /// How many links the list has.
    pub links: usize,
    /// The name of the list in the folder.
    pub list: String,
}

impl Extractor {
    /// An extractor that writes the list of links as CSV.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes the list as XLSX, in which a spreadsheet leaves identifiers such as `007` as they are.
    #[must_use]
    pub fn with_xlsx(mut self, xlsx: bool) -> Self {
        self.writes_workbook = xlsx;
        self
    }

    /// Extracts into a folder that is new or empty. If it fails, nothing is left there.
    pub fn extract(
        &self,
        container: &Container,
        folder: impl AsRef<Path>,
        warnings: &mut Warnings,
    ) -> Result<Extracted> {
        let folder = folder.as_ref();
        let in_folder = |error: io::Error| Error::from(error).in_file(folder.display());
        let is_new = fs::symlink_metadata(folder).is_err();
        if !is_new && fs::read_dir(folder).map_err(in_folder)?.next().is_some() {
            return Err(Error::invalid("the folder is not empty")
                .in_file(folder.display())
                .with_hint("Name a new one."));
        }
        // Everything is written into a hidden folder, and moved into place when it is complete.
        let existing = folder.ancestors().find(|path| path.is_dir()).unwrap_or(Path::new("."));
        let temporary = tempfile::Builder::new().prefix(".purlin-").tempdir_in(existing);
        let temporary = temporary.map_err(in_folder)?;
        let staged = temporary.path().join("new");
        fs::create_dir(&staged).map_err(in_folder)?;
        let extracted =
            self.write(container, &staged, warnings).map_err(|error| match error.io_kind() {
                Some(_) => error.in_file(folder.display()),
                None => error.in_file(&container.name),
            })?;
        if is_new {
            fs::create_dir_all(folder.parent().unwrap_or(existing)).map_err(in_folder)?;
            fs::rename(&staged, folder).map_err(in_folder)?;
        } else {
            // The folder itself stays, since it may be the current one or have rights of its own.
            for entry in fs::read_dir(&staged).map_err(in_folder)? {
                let entry = entry.map_err(in_folder)?;
                fs::rename(entry.path(), folder.join(entry.file_name())).map_err(in_folder)?;
            }
        }
        Ok(extracted)
    }

    fn write(
        &self,
        container: &Container,
        folder: &Path,
        warnings: &mut Warnings,
    ) -> Result<Extracted> {
        let list = if self.writes_workbook { "links.xlsx" } else { "links.csv" };
        let reception = Reception::new(container, warnings)?;
        let own_names = [MANIFEST_FILE, RECEIVED_FILE, ONTOLOGIES, list];
        let needs_subfolder = own_names.iter().any(|name| reception.places.is_taken(name));
        let documents = if needs_subfolder { folder.join(DOCUMENTS) } else { folder.to_owned() };
        fs::create_dir_all(&documents)?;
        for path in reception.places.folders() {
            fs::create_dir_all(documents.join(path))?;
        }
        let checksums = copy_files(container, &reception.documents, &documents)?;
        let has_ontologies =
            !copy_files(container, &reception.ontologies, &folder.join(ONTOLOGIES))?.is_empty();

        let mut inventory = reception.finish(&checksums)?;
        let mut manifest = manifest_of(&mut inventory);
        let links = links_of(&mut inventory);
        manifest.lists.push(list.to_owned());
        for (key, value, is_needed) in [
            ("documents-in", DOCUMENTS, needs_subfolder),
            ("ontologies", ONTOLOGIES, has_ontologies),
            ("received", RECEIVED_FILE, true),
        ] {
            if is_needed {
                manifest.container.values.insert(key, value.to_owned());
            }
        }
        let mut warn = |message| warnings.push(WarningKind::Notice, 0_u32, message);
        if manifest.container.get("publisher").is_none() {
            warn("the container names no publisher, so packing it again needs one".to_owned());
        }
        let unlisted = inventory.statements.instances(LINK).len() - links.len();
        if unlisted > 0 {
            let unlisted = count(unlisted, "link");
            warn(format!("{unlisted} that rows cannot express kept in {RECEIVED_FILE} only"));
        }
        let extracted = Extracted {
            documents: inventory.documents.len(),
            files: checksums.len(),
            links: links.len(),
            list: list.to_owned(),
        };
        let rows = if self.writes_workbook { list_writing::xlsx } else { list_writing::csv };
        fs::write(folder.join(list), rows(&links)?)?;
        fs::write(folder.join(MANIFEST_FILE), manifest.to_text())?;
        fs::write(folder.join(RECEIVED_FILE), inventory.into_turtle()?)?;
        Ok(extracted)
    }
}

/// Copies files of the archive to their places below a folder, and returns their checksums.
fn copy_files(
    container: &Container,
    places: &BTreeMap<String, String>,
    folder: &Path,
) -> Result<BTreeMap<String, String>> {
    let mut checksums = BTreeMap::new();
    for (path, place) in places {
        let target = folder.join(place);
        let created = fs::create_dir_all(target.parent().unwrap_or(folder))
            .and_then(|()| File::create_new(&target));
        let file = created.map_err(|error| Error::from(error).in_file(place))?;
        let mut out = Hashing { out: BufWriter::new(file), hasher: Sha256::new() };
        container.archive.copy(path, &mut out)?;
        out.flush()?;
        checksums.insert(path.clone(), hex::encode(out.hasher.finalize()));
    }
    Ok(checksums)
}

struct Hashing {
    out: BufWriter<File>,
    hasher: Sha256,
}

impl Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.out.write(bytes)?;
        self.hasher.update(&bytes[..length]);
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
