//! Decides whether a file is a model, rules or RDF, or a document, and stages it.

use std::fmt;
use std::path::Path;

use crate::document::container::archive::composed;
use crate::document::{Content, Document, Format, Reader};
use crate::history::diff::ItemStatus;
use crate::history::repo::{Original, Revision, StoredDocument};
use crate::model::syntax::{archive, step};
use crate::support::error::{Error, Result};
use crate::support::output::is_gzip;
use crate::support::text;
use crate::support::warning::Warnings;

/// How much of a file's start is searched for the signs of a model or of RDF.
const SEARCHED_BYTES: usize = 8192;

/// What the start of a model, a rule file or RDF has, in lower case, however damaged the rest is.
const SIGNS: [&str; 14] = [
    "iso-10303-21;",
    "file_schema",
    "<ifcxml",
    ":ifcxml",
    "iso_10303_28",
    "<mvdxml",
    "standards.buildingsmart.org/ids\"",
    "citymodel ",
    "<landxml",
    "\"@context\"",
    "\n@prefix ",
    "\n@base ",
    "\nversion https://git-lfs",
    "<rdf:rdf",
];

/// A file that is ready to be staged with `Repository::add_file`. [`Documents`](super::Documents)
/// has an example.
pub struct SourceFile {
    /// The path or name that it was given with.
    file: String,
    content: SourceContent,
}

enum SourceContent {
    /// A model, rules or RDF. A model has its original.
    Read(Box<Document>, Option<Original>),
    Opaque {
        bytes: Vec<u8>,
        description: Option<String>,
    },
}

impl fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("SourceFile");
        fields.field("file", &self.file).field("is_document", &self.is_document());
        fields.finish_non_exhaustive()
    }
}

impl SourceFile {
    /// Takes any file as a document, without looking at its content.
    pub fn document(file: &str, bytes: Vec<u8>) -> Self {
        Self { file: file.to_owned(), content: SourceContent::Opaque { bytes, description: None } }
    }

    /// Reads a model, a rule file or RDF. A model's bytes are kept, so that an export can deliver
    /// them.
    pub fn read(
        file: &str,
        bytes: Vec<u8>,
        reader: &Reader,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let document = reader.read_slice(file, &bytes, warnings)?;
        Ok(Self::with_bytes(document, bytes))
    }

    /// Reads a file as [`Self::read`] does if it is a model, a rule file or RDF, and takes any other
    /// as a document. It is an error if its name or its start shows one of those, but it cannot be
    /// read.
    pub fn recognise(
        file: &str,
        bytes: Vec<u8>,
        reader: &Reader,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let path = Path::new(file);
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("icdd")) {
            return Err(is_a_container(file));
        }
        let must_be_read = has_telling_extension(path) || has_signs(&bytes);
        let mut own = Warnings::new();
        match reader.read_slice(file, &bytes, &mut own) {
            Ok(document) if document.as_container().is_some() => Err(is_a_container(file)),
            Ok(document) if must_be_read || !is_read_by_accident(&document, path, &bytes) => {
                warnings.append(own, None);
                Ok(Self::with_bytes(document, bytes))
            }
            Err(error) if must_be_read => {
                warnings.append(own, None);
                let earlier = error.hint().map(|hint| format!("{hint} ")).unwrap_or_default();
                Err(error.with_hint(format!(
                    "{earlier}To keep the file unread, add it with --document."
                )))
            }
            _ => Ok(Self::document(file, bytes)),
        }
    }

    fn with_bytes(document: Document, bytes: Vec<u8>) -> Self {
        let is_gzipped = bytes.starts_with(b"\x1F\x8B");
        let format = document.format();
        let mut extension = format.name().to_owned();
        if format == Format::Xml && document.is_ifc() {
            extension = Format::IfcXml.name().to_owned();
        } else if Format::from_path(Path::new(&document.file)) == Some(Format::Xml) && !is_gzipped {
            let own = Path::new(&document.file).extension().filter(|_| format == Format::Xml);
            extension = own.map_or(extension, |own| own.to_string_lossy().to_lowercase());
        }
        if is_gzipped {
            extension.push_str(".gz");
        }
        let step_model = match &document.content {
            Content::Model(model, _) if format == Format::Step && !is_gzipped => Some(&**model),
            _ => None,
        };
        let original = document.is_model().then(|| Original::new(bytes, extension, step_model));
        Self {
            file: document.file.clone(),
            content: SourceContent::Read(Box::new(document), original),
        }
    }

    /// The version `REV:NAME` of a repository's item, with the file that it was added from.
    #[cfg(feature = "cli")]
    pub(crate) fn of_version(repo: &crate::history::repo::Repo, specifier: &str) -> Result<Self> {
        if let Some(document) = repo.stored_document(specifier)? {
            let file = Self::document(&document.file_name, repo.file(&document.blob.checksum())?);
            return file.with_description(document.description.unwrap_or_default());
        }
        let content =
            SourceContent::Read(Box::new(repo.get(specifier)?), repo.original_of(specifier)?);
        Ok(Self { file: specifier.to_owned(), content })
    }

    /// Returns whether the file will be kept as a document.
    pub fn is_document(&self) -> bool {
        matches!(self.content, SourceContent::Opaque { .. })
    }

    /// Says what a document is about. Without this, it keeps the description of its last version.
    /// It is an error for any other file.
    pub fn with_description(mut self, text: impl Into<String>) -> Result<Self> {
        let SourceContent::Opaque { description, .. } = &mut self.content else {
            return Err(Error::invalid("only a document has a description").in_file(&self.file));
        };
        *description = Some(text.into());
        Ok(self)
    }

    pub(crate) fn stage(
        self,
        next: &mut Revision,
        name: &str,
        warnings: &mut Warnings,
    ) -> Result<Option<ItemStatus>> {
        let (bytes, description) = match self.content {
            SourceContent::Read(document, original) => {
                return next.add_with_original(name, &document, original, warnings);
            }
            SourceContent::Opaque { bytes, description } => (bytes, description),
        };
        let earlier = next.stored_document(name)?;
        let description = description.or(earlier.and_then(|earlier| earlier.description));
        let file_name = Path::new(&self.file).file_name().unwrap_or(name.as_ref());
        let document = StoredDocument {
            file_name: composed(&file_name.to_string_lossy()),
            blob: next.repo.put_blob(&bytes)?,
            description: description.filter(|text| !text.trim().is_empty()),
        };
        next.stage_stored_document(name, &document)
    }
}

fn is_a_container(file: &str) -> Error {
    Error::invalid("this is an ICDD container")
        .in_file(file)
        .with_hint("`purlin icdd import` stages its content, and --document keeps it as one file.")
}

/// Returns whether a file's extension is used only for what Purlin reads.
fn has_telling_extension(path: &Path) -> bool {
    let plain = path.file_stem().filter(|_| is_gzip(path)).map_or(path, Path::new);
    let extension = plain.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Format::from_path(path).is_some() && !["xml", "json", "sparql", "rq"].contains(&&*extension)
}

/// Returns whether a file starts as a model, a rule file or RDF does, or is an archive of a model.
fn has_signs(bytes: &[u8]) -> bool {
    if archive::is_zip(bytes) {
        // The name of the first entry follows the 30 bytes of its header.
        let length = bytes.get(26).copied().map_or(0, usize::from);
        let name = String::from_utf8_lossy(bytes.get(30..30 + length).unwrap_or_default());
        return matches!(Format::from_path(Path::new(&*name)), Some(Format::Step | Format::IfcXml));
    }
    let start = &bytes[..bytes.len().min(SEARCHED_BYTES)];
    let start = text::without_bom(start).unwrap_or(start.into());
    // Pictures and PDFs describe themselves in RDF, and a report may quote a model.
    let is_other = start.starts_with(b"%PDF") || start.iter().take(16).any(|byte| *byte < 9);
    let start = format!("\n{}", String::from_utf8_lossy(&start).to_lowercase());
    if is_other || ["<svg", "<html", "xmpmeta"].iter().any(|tag| start.contains(tag)) {
        return false;
    }
    let mut lines = start.lines().map(str::trim).filter(|line| !line.is_empty());
    let starts_as_rdf = lines.clone().find(|line| !line.starts_with('#')).is_some_and(|line| {
        ["<http", "<urn:", "_:"].iter().any(|term| line.starts_with(term))
            || (line.starts_with("prefix ") && line.contains(": <") && !start.contains("select"))
    });
    step::is_step(start.as_bytes())
        || starts_as_rdf
        || lines.any(|line| line.starts_with('#') && line.replace(' ', "").contains("=ifc"))
        || SIGNS.iter().any(|sign| start.contains(sign))
}

/// Returns whether a file could be read although it is something else. Notes whose lines all start
/// with `#` are valid Turtle, most JSON is valid JSON-LD, and a workbook is an archive of XML.
fn is_read_by_accident(document: &Document, path: &Path, bytes: &[u8]) -> bool {
    let is_plain_archive = path.extension().is_some_and(|own| own.eq_ignore_ascii_case("zip"));
    match &document.content {
        Content::Rdf(file, None) => {
            file.union().len() == 0 || (archive::is_zip(bytes) && !is_plain_archive)
        }
        _ => false,
    }
}
