//! The public way to pack a folder: the options, and finding the inputs that they name.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::folder::{Folder, Selection};
use super::inventory::Inventory;
use super::job::{Job, Packed};
use super::manifest::{Entry, Kind, MANIFEST_FILE, Manifest, checked_value};
use super::naming::new_container;
use super::versions::Previous;
use crate::document::container::archive::safe_relative_path;
use crate::support::encoding::Encoding;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};
use crate::support::{limits, output, text};

/// Makes an ICDD container of a folder and a list of links. The same input gives the same bytes.
///
/// The folder's manifest, `icdd.toml`, can describe the container and each document. What is set
/// here takes precedence over it.
///
/// ```
/// use purlin::project::Packer;
/// use purlin::{Container, Warnings};
///
/// let folder = tempfile::tempdir()?;
/// let (list, output) = (folder.path().join("links.csv"), folder.path().join("plans.icdd"));
/// std::fs::write(&list, "From,Type,To,To id\nS-101_a.pdf,is elaborated by,R-201_a.pdf,page 1\n")?;
///
/// let packer = Packer::new("data/plans").with_publisher("Example Engineers").with_links(list);
/// let packed = packer.write_path(&output, &mut Warnings::new())?;
/// assert_eq!((packed.documents, packed.links, packed.identifiers_found), (6, 1, 1));
/// assert!(Container::read_path(&output)?.check().conforms);
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Packer {
    folder: PathBuf,
    manifest: Option<PathBuf>,
    /// By the manifest's keys.
    values: BTreeMap<&'static str, String>,
    lists: Vec<PathBuf>,
    previous: Option<PathBuf>,
    encoding: Option<Encoding>,
    takes_hidden: bool,
    follows_symlinks: bool,
}

impl Packer {
    /// A packer for the files in and below a folder.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            manifest: None,
            values: BTreeMap::new(),
            lists: Vec::new(),
            previous: None,
            encoding: None,
            takes_hidden: false,
            follows_symlinks: false,
        }
    }

    /// Reads this manifest in place of the folder's own. Its paths still start at the folder.
    #[must_use]
    pub fn with_manifest(mut self, path: impl Into<PathBuf>) -> Self {
        self.manifest = Some(path.into());
        self
    }

    /// Adds a list of links, in CSV or XLSX. The lists that the manifest names are then left out.
    #[must_use]
    pub fn with_links(mut self, path: impl Into<PathBuf>) -> Self {
        self.lists.push(path.into());
        self
    }

    /// Names the publisher, which is an organisation unless the manifest declares it as a person.
    #[must_use]
    pub fn with_publisher(self, name: impl Into<String>) -> Self {
        self.with("publisher", name)
    }

    /// Names the creator, which is a person unless it is the publisher or the manifest declares it.
    #[must_use]
    pub fn with_creator(self, name: impl Into<String>) -> Self {
        self.with("creator", name)
    }

    /// Says when the container was created, as `2025-03-31` or `2025-03-31T14:00:00Z`.
    #[must_use]
    pub fn with_creation_date(self, date: impl Into<String>) -> Self {
        self.with("created", date)
    }

    /// Says what the container is for.
    #[must_use]
    pub fn with_description(self, description: impl Into<String>) -> Self {
        self.with("description", description)
    }

    /// Gives the container a version, which is any text.
    #[must_use]
    pub fn with_version(self, version: impl Into<String>) -> Self {
        self.with("version", version)
    }

    /// Says what is new in this version.
    #[must_use]
    pub fn with_version_description(self, description: impl Into<String>) -> Self {
        self.with("version-description", description)
    }

    /// Makes this the next delivery after that container, which then gives the prior versions of
    /// the container, its linksets and its changed documents.
    #[must_use]
    pub fn with_previous(mut self, container: impl Into<PathBuf>) -> Self {
        self.previous = Some(container.into());
        self
    }

    /// Names the code page of lists in CSV that are not in Unicode. Otherwise it is guessed.
    #[must_use]
    pub fn with_encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// Packs the files and folders whose names start with a full stop too.
    #[must_use]
    pub fn with_hidden(mut self, hidden: bool) -> Self {
        self.takes_hidden = hidden;
        self
    }

    /// Follows the symbolic links that lead out of the folder, which are otherwise an error.
    #[must_use]
    pub fn with_symlinks_followed(mut self, followed: bool) -> Self {
        self.follows_symlinks = followed;
        self
    }

    fn with(mut self, key: &'static str, value: impl Into<String>) -> Self {
        self.values.insert(key, value.into());
        self
    }

    /// Writes the container to a file, whole or not at all. The file may lie in the folder.
    pub fn write_path(&self, path: impl AsRef<Path>, warnings: &mut Warnings) -> Result<Packed> {
        let path = path.as_ref();
        let job = self.prepare(Some(path), warnings)?;
        let is_device = path.exists() && !path.is_file();
        if !is_container_name(path) && !is_device {
            let message = "the standard demands that a container's name ends in .icdd".to_owned();
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
        output::write_seeking(path, |file| job.run(file, warnings))
    }

    /// Writes the container, once all of it has been put together in a temporary file.
    pub fn write(&self, out: &mut dyn Write, warnings: &mut Warnings) -> Result<Packed> {
        let job = self.prepare(None, warnings)?;
        output::spool(out, |file| job.run(file, warnings))
    }

    fn prepare(&self, output: Option<&Path>, warnings: &mut Warnings) -> Result<Job> {
        if !self.folder.is_dir() {
            return Err(Error::not_found("there is no such folder").in_file(self.folder.display()));
        }
        let own_manifest = self.folder.join(MANIFEST_FILE);
        let manifest_path = self.manifest.clone().or(own_manifest.exists().then_some(own_manifest));
        let manifest = self.read_manifest(manifest_path.as_deref())?;
        let inside = |key| manifest.container.get(key).map(|path| self.inside(path)).transpose();
        let documents = inside("documents-in")?.unwrap_or_else(|| self.folder.clone());
        let ontologies = inside("ontologies")?;
        let received = inside("received")?;
        let after = manifest.container.get("after").map(|path| self.folder.join(path));
        let previous = self.previous.clone().or(after);
        let own_lists: Vec<_> = manifest.lists.iter().map(|list| self.folder.join(list)).collect();
        let lists = self.choose_lists(&own_lists, warnings);

        let mut selection = Selection {
            takes_hidden: self.takes_hidden,
            follows_symlinks: self.follows_symlinks,
            ..Selection::default()
        };
        let single = [&manifest_path, &received, &previous].into_iter().flatten();
        let inputs = single.chain(&own_lists).chain(&lists);
        selection.excluded.extend(inputs.filter_map(|path| path.canonicalize().ok()));
        selection.excluded.extend(self.folder.join(MANIFEST_FILE).canonicalize());
        if let Some(existing) = output.and_then(|path| path.canonicalize().ok()) {
            let is_inside = self.folder.canonicalize().is_ok_and(|root| existing.starts_with(root));
            if selection.excluded.contains(&existing)
                || (is_inside && !is_container_name(&existing))
            {
                let message = format!("the output would replace the input {}", existing.display());
                return Err(Error::invalid(message));
            }
            selection.excluded.insert(existing);
        }
        let mut ontology_files = Folder::default();
        if let Some(path) = &ontologies {
            ontology_files = selection.scan(path, warnings)?;
            selection.excluded.extend(path.canonicalize());
        }
        let described = manifest.of_kind(Kind::Document).filter(|entry| entry.get("url").is_none());
        selection.named.extend(described.filter_map(|entry| safe_relative_path(entry.location())));
        if documents != self.folder {
            self.warn_of_outsiders(&documents, &selection, warnings)?;
        }
        let documents = selection.scan(&documents, warnings)?;
        for name in ["links.csv", "links.xlsx"] {
            if lists.is_empty() && documents.files.contains_key(name) {
                let message =
                    format!("{name} is packed as a document, since it is not named as a list");
                warnings.push(WarningKind::Notice, 0_u32, message);
            }
        }
        Ok(Job {
            documents,
            ontologies: ontology_files,
            lists,
            code_page: self.encoding.and_then(Encoding::code_page),
            received: match received {
                Some(path) => Inventory::read(&path)?,
                None => Inventory::new(new_container()),
            },
            previous: previous.as_deref().map(Previous::read).transpose()?,
            manifest,
        })
    }

    /// Reads the manifest, if there is one, and lays the options over it.
    fn read_manifest(&self, path: Option<&Path>) -> Result<Manifest> {
        let mut manifest = Manifest::default();
        if let Some(path) = path {
            let bytes = limits::read_file(path)?;
            manifest =
                Manifest::parse(&text::decode(&bytes).map_err(|e| e.in_file(path.display()))?)?;
        }
        for (key, value) in &self.values {
            let value = checked_value(key, value.trim()).map_err(Error::invalid)?;
            manifest.container.values.insert(key, value);
        }
        if let Some(creator) = self.values.get("creator").map(|name| name.trim()) {
            let mut parties =
                manifest.of_kind(Kind::Person).chain(manifest.of_kind(Kind::Organisation));
            let is_known = parties.any(|party| party.get("name") == Some(creator))
                || manifest.container.get("publisher") == Some(creator);
            drop(parties);
            if !is_known {
                manifest.entries.push(Entry::new(Kind::Person).with("name", creator));
            }
        }
        Ok(manifest)
    }

    /// Returns the place of a path of the manifest whose content goes into the container. It must
    /// lie in the folder, so that a manifest from elsewhere cannot pack other files of this machine.
    fn inside(&self, path: &str) -> Result<PathBuf> {
        let place = self.folder.join(path);
        let real = place.canonicalize().map_err(|e| Error::from(e).in_file(place.display()))?;
        if !real.starts_with(self.folder.canonicalize()?) && !self.follows_symlinks {
            return Err(
                Error::invalid(format!("{path} lies outside the folder")).in_file(MANIFEST_FILE)
            );
        }
        Ok(place)
    }

    /// Returns the lists of the options, or else those of the manifest.
    fn choose_lists(&self, own: &[PathBuf], warnings: &mut Warnings) -> Vec<PathBuf> {
        if self.lists.is_empty() {
            return own.to_vec();
        }
        let given: Vec<_> = self.lists.iter().filter_map(|path| path.canonicalize().ok()).collect();
        for path in own {
            if path.canonicalize().is_ok_and(|path| !given.contains(&path)) {
                let message =
                    format!("{} is left out, since another list is named", path.display());
                warnings.push(WarningKind::LeftOut, 0_u32, message);
            }
        }
        self.lists.clone()
    }

    /// Warns of what lies beside the documents' own folder, and so is not packed.
    fn warn_of_outsiders(
        &self,
        documents: &Path,
        known: &Selection,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let documents = documents.canonicalize()?;
        for entry in std::fs::read_dir(&self.folder)? {
            let Ok(path) = entry?.path().canonicalize() else { continue };
            if !documents.starts_with(&path) && !known.excluded.contains(&path) {
                let message =
                    format!("{} is left out, since it is not below documents-in", path.display());
                warnings.push(WarningKind::LeftOut, 0_u32, message);
            }
        }
        Ok(())
    }
}

fn is_container_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("icdd"))
}
