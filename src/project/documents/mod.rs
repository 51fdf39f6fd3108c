//! The documents of a repository, and the links that people make between them.
//!
//! - A *document* is a file that is kept byte for byte. It is an item of its own, or it belongs to
//!   an imported container and is named `CONTAINER/PATH`.
//! - A *document link* has a type of ISO 21597-2 and two or more *ends*. Each end has a *target*,
//!   which is a document, another item or a plan, and may have an identifier for a part of that.

mod delivered_links;
pub(crate) mod ends;
pub(crate) mod imported;
pub(crate) mod link_editor;
pub(crate) mod links;
mod listing;
pub(crate) mod parts;
mod source_file;

use std::fmt;
use std::path::Path;

pub use self::ends::DocumentLinkEnd;
use self::link_editor::LinkEditor;
pub use self::links::DocumentLink;
pub use self::listing::DocumentEntry;
use self::listing::Listing;
use self::parts::FileLookUp;
pub use self::source_file::SourceFile;
use crate::history::diff::ItemStatus;
use crate::history::repo::{Repo, Revision};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

/// Adds the links of a CSV or XLSX file, and returns them. It is passed in, since reading such lists
/// belongs to `packing`.
pub(crate) type ListReader = fn(&Path, &mut LinkEditor, &mut Warnings) -> Result<Vec<DocumentLink>>;

/// The documents of a repository and their links. Methods that change them stage the result.
///
/// ```
/// use purlin::project::{DocumentLinkEnd, SourceFile};
/// use purlin::{Reader, Repository, Warnings};
///
/// let folder = tempfile::tempdir()?;
/// let (repository, mut warnings) = (Repository::init(folder.path(), None)?, Warnings::new());
/// let bytes = std::fs::read("data/house.ifc")?;
/// let model = SourceFile::read("house.ifc", bytes, &Reader::new(), &mut warnings)?;
/// repository.add_file("house", model, &mut warnings)?;
/// let notes = SourceFile::document("notes.txt", b"Check the column".to_vec());
/// repository.add_file("notes.txt", notes, &mut warnings)?;
///
/// let documents = repository.documents();
/// let column = DocumentLinkEnd::new("house").with_identifier("0SRBnXO1XKRgRIeU8VO$SU");
/// documents.link("IsElaboratedBy", &column, &[DocumentLinkEnd::new("notes.txt")], &mut warnings)?;
/// assert_eq!(documents.list()?[0].name, "notes.txt");
/// assert_eq!(documents.content("notes.txt")?, b"Check the column");
/// assert_eq!(documents.links()?[0].from.identifier, column.identifier);
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone)]
pub struct Documents<'a> {
    repo: &'a Repo,
    /// The revision that is read. It is empty for what is staged.
    revision: String,
    look_up: FileLookUp,
    read_list: ListReader,
}

impl fmt::Debug for Documents<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Documents").field("revision", &self.revision).finish_non_exhaustive()
    }
}

impl<'a> Documents<'a> {
    pub(crate) fn staged(repo: &'a Repo, look_up: FileLookUp, read_list: ListReader) -> Self {
        Self { repo, look_up, read_list, revision: String::new() }
    }

    /// Reads the documents of a revision in place of the staged ones. They cannot be changed.
    #[must_use]
    pub fn at(self, revision: impl Into<String>) -> Self {
        Self { revision: revision.into(), ..self }
    }

    /// Lists the documents, also those of imported containers, in the order of their names.
    pub fn list(&self) -> Result<Vec<DocumentEntry>> {
        let listing = Listing::at(&self.repo.revision(&self.revision)?)?;
        Ok(listing.documents.into_values().collect())
    }

    /// Returns the bytes of a document's file.
    pub fn content(&self, name: &str) -> Result<Vec<u8>> {
        let listing = Listing::at(&self.repo.revision(&self.revision)?)?;
        let entry = listing.find(name)?;
        match &entry.checksum {
            Some(checksum) => self.repo.file(checksum),
            None => Err(Error::not_found(format!("the document {} has no file", entry.name))),
        }
    }

    /// Gives a document another file. An export lists the committed one as its prior version.
    ///
    /// Returns what the next commit would do to the item that has the document.
    pub fn replace(
        &self,
        name: &str,
        file_name: &str,
        bytes: Vec<u8>,
        warnings: &mut Warnings,
    ) -> Result<Option<ItemStatus>> {
        self.edit(|next| {
            let listing = Listing::at(next)?;
            let listed = listing.find(name)?;
            listed.check_is_no_item("`purlin add FILE --as", "stages its next version")?;
            let status = match &listed.container {
                Some(container) => {
                    imported::replace(next, container, &listed.name, file_name, &bytes)?
                }
                None => {
                    SourceFile::document(file_name, bytes).stage(next, &listed.name, warnings)?
                }
            };
            links::warn_of_lost_parts(next, &listed.name, self.look_up, warnings)?;
            delivered_links::look_up_again(next, &listed.name, self.look_up, warnings)?;
            Ok(status)
        })
    }

    /// Stages a file as the next version of an item, which `Repository::add_file` offers.
    pub(crate) fn add(
        &self,
        name: &str,
        file: SourceFile,
        warnings: &mut Warnings,
    ) -> Result<Option<ItemStatus>> {
        self.edit(|next| {
            let replaces_document = file.is_document() && next.kind(name)?.is_some();
            let status = file.stage(next, name, warnings)?;
            if replaces_document {
                links::warn_of_lost_parts(next, name, self.look_up, warnings)?;
                delivered_links::look_up_again(next, name, self.look_up, warnings)?;
            }
            Ok(status)
        })
    }

    /// Removes a document. One of an imported container takes that container's links to it along.
    /// Links that were made here stay, but are not exported.
    pub fn remove(&self, name: &str, warnings: &mut Warnings) -> Result<()> {
        self.edit(|next| {
            let listing = Listing::at(next)?;
            let listed = listing.find(name)?;
            listed.check_is_no_item("`purlin rm", "removes it")?;
            let name = &listed.name;
            let mut lost = links::stored(next)?.iter().filter(|link| link.has_target(name)).count();
            match &listed.container {
                Some(container) => lost += imported::remove(next, container, name)?,
                None => next.remove(name)?,
            }
            if lost > 0 {
                let message = format!("{} to {name} will not be exported", count(lost, "link"));
                warnings.push(WarningKind::Notice, 0_u32, message);
            }
            Ok(())
        })
    }

    /// Links one end to one or more others. `link_type` is a type of ISO 21597-2, such as
    /// `IsElaboratedBy`, in any letter case and with or without spaces.
    ///
    /// An identifier that names no part of its target is an error. One that cannot be looked up, as
    /// in a picture, gives a warning.
    pub fn link(
        &self,
        link_type: &str,
        from: &DocumentLinkEnd,
        to: &[DocumentLinkEnd],
        warnings: &mut Warnings,
    ) -> Result<DocumentLink> {
        self.edit(|next| {
            let mut editor = LinkEditor::new(next, self.look_up)?;
            let link = editor.add(link_type, from, to)?;
            let statements = editor.finish(warnings);
            links::stage(next, statements)?;
            Ok(link)
        })
    }

    /// Adds all links of a list in CSV or XLSX, as `purlin icdd pack` takes it, and returns them. A
    /// bad row is an error that names its cell, and then nothing is staged.
    pub fn link_from_list(
        &self,
        path: impl AsRef<Path>,
        warnings: &mut Warnings,
    ) -> Result<Vec<DocumentLink>> {
        self.edit(|next| {
            let mut editor = LinkEditor::new(next, self.look_up)?;
            let added = (self.read_list)(path.as_ref(), &mut editor, warnings)?;
            let statements = editor.finish(warnings);
            if !added.is_empty() {
                links::stage(next, statements)?;
            }
            Ok(added)
        })
    }

    /// Removes the link with an id, or with the start of one, and returns it.
    pub fn unlink(&self, id: &str) -> Result<DocumentLink> {
        self.edit(|next| links::remove(next, id))
    }

    /// Lists the links that were made in this repository, and says of each whether it still holds.
    pub fn links(&self) -> Result<Vec<DocumentLink>> {
        links::checked(&self.repo.revision(&self.revision)?, self.look_up)
    }

    /// Reads an end that is written as `TARGET` or `TARGET#IDENTIFIER`. Either may have a `#` itself,
    /// so the longest target that exists is taken.
    pub fn parse_end(&self, text: &str) -> Result<DocumentLinkEnd> {
        ends::Targets::at(&self.repo.revision(&self.revision)?, self.look_up)?.parse(text)
    }

    fn edit<T>(&self, edit: impl FnOnce(&mut Revision) -> Result<T>) -> Result<T> {
        if !self.revision.is_empty() {
            return Err(Error::invalid("the documents of a commit cannot be changed"));
        }
        self.repo.edit(edit)
    }
}
