//! The public way to export a repository's commit as an ICDD container.

use std::io::Write;

use super::icdd::{ExportOptions, Exported};
use super::repository::Repository;
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// Writes a commit as an ICDD container. The same commit and settings give the same bytes.
///
/// ```
/// use purlin::{Container, ContainerWriter, Reader, Repository, Warnings};
///
/// let folder = tempfile::tempdir()?;
/// let (repository, mut warnings) = (Repository::init(folder.path(), None)?, Warnings::new());
/// let model = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// repository.add("architecture", &model, &mut warnings)?;
/// repository.commit("First design", None, &mut warnings)?;
///
/// let mut bytes = Vec::new();
/// ContainerWriter::new("Example Engineers").write(&repository, &mut bytes, &mut warnings)?;
/// let report = Container::read_slice("delivery.icdd", &bytes)?.check();
/// assert!(report.conforms && report.documents == 1);
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ContainerWriter {
    options: ExportOptions,
}

impl ContainerWriter {
    /// A writer for `HEAD`. The standard demands the name of the organisation that publishes.
    pub fn new(publisher: impl Into<String>) -> Self {
        Self { options: ExportOptions { publisher: publisher.into(), ..ExportOptions::default() } }
    }

    /// Writes this revision in place of `HEAD`.
    #[must_use]
    pub fn with_revision(mut self, revision: impl Into<String>) -> Self {
        self.options.revision = Some(revision.into()).filter(|revision| !revision.is_empty());
        self
    }

    /// Adds each model as ifcOWL.
    #[must_use]
    pub fn with_ifcowl(mut self, ifcowl: bool) -> Self {
        self.options.ifcowl = ifcowl;
        self
    }

    /// Adds the RDF Patch from an earlier revision.
    #[must_use]
    pub fn with_patch_since(mut self, revision: impl Into<String>) -> Self {
        self.options.since = Some(revision.into());
        self
    }

    /// Writes the container, once all of it has been put together.
    pub fn write(
        &self,
        repository: &Repository,
        out: &mut dyn Write,
        warnings: &mut Warnings,
    ) -> Result<Exported> {
        self.options.write(&repository.repo, out, warnings)
    }
}
