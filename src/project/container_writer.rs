//! The public way to export a repository's commit as an ICDD container.

use std::io::Write;

use super::icdd::{Container, ExportOptions, Exported, PriorContainer};
use super::packing::for_repository::look_up_parts;
use super::repository::Repository;
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// Writes a commit as an ICDD container. The same commit, tags and settings give the same bytes.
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

    /// Says what the container is about.
    #[must_use]
    pub fn with_description(mut self, text: impl Into<String>) -> Self {
        self.options.description = Some(text.into());
        self
    }

    /// Names the person who has put the container together.
    #[must_use]
    pub fn with_creator(mut self, name: impl Into<String>) -> Self {
        self.options.creator = Some(name.into());
        self
    }

    /// Gives the container this version, in place of a tag's name or the commit's id.
    #[must_use]
    pub fn with_version_id(mut self, id: impl Into<String>) -> Self {
        self.options.version_id = Some(id.into());
        self
    }

    /// Says what is new in this version, in place of the commit's message.
    #[must_use]
    pub fn with_version_description(mut self, text: impl Into<String>) -> Self {
        self.options.version_description = Some(text.into());
        self
    }

    /// Names an earlier container as the prior version of this one.
    #[must_use]
    pub fn with_previous(mut self, container: &Container) -> Self {
        self.options.previous = Some(PriorContainer::of(container));
        self
    }

    /// Writes the container, once all of it has been put together and has passed
    /// [`Container::check`].
    pub fn write(
        &self,
        repository: &Repository,
        out: &mut dyn Write,
        warnings: &mut Warnings,
    ) -> Result<Exported> {
        self.options.write(&repository.repo, look_up_parts, out, warnings)
    }
}
