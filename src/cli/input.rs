//! Arguments that name a document: a file, `-` for standard input, or `REV:NAME`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::ui::Ui;
use crate::document::container::layout::refuse_container;
use crate::support::Encoding;
use crate::support::limits::{read_file, read_input};
use crate::support::output::is_gzip;
use crate::{Document, Format, ItemKind, Reader, Repository, Result, Schema};

#[derive(clap::Args, Clone, Default)]
pub struct ReadOptions {
    /// The input's format, where its content cannot tell, such as ttl for an empty file
    ///
    /// One of ifc, ifcxml, ifczip, ttl, nt, nq, trig, rdf, jsonld, xml, mvdxml and ids.
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,

    /// The code page of the input's text, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,

    /// Read models with this EXPRESS schema in place of a built-in one
    #[arg(long, value_name = "S.exp")]
    schema: Option<PathBuf>,

    /// Refuse faults in syntax, encoding, header, references, classes and attribute counts
    #[arg(long)]
    pub strict: bool,
}

impl ReadOptions {
    pub fn reader(&self) -> Result<Reader> {
        let mut reader = Reader::new().with_strict(self.strict);
        if let Some(format) = self.from {
            reader = reader.with_format(format);
        }
        if let Some(encoding) = self.encoding {
            reader = reader.with_encoding(encoding);
        }
        let Some(path) = &self.schema else { return Ok(reader) };
        let schema = Schema::from_express(&read_file(path)?);
        Ok(reader.with_schema(schema.map_err(|error| error.in_file(path.display()))?))
    }

    /// Returns whether `--from` says what the input is.
    pub fn names_format(&self) -> bool {
        self.from.is_some()
    }

    /// Reads the rules, shapes or ontology that the input is checked against. `--from` and
    /// `--encoding` describe the input, and not these.
    pub fn read_criteria(&self, ui: &mut Ui, argument: &Path) -> Result<Document> {
        self.for_criteria().read(ui, argument)
    }

    /// Returns the options that [`Self::read_criteria`] reads with.
    pub fn for_criteria(&self) -> Self {
        Self { from: None, encoding: None, ..self.clone() }
    }

    /// Reads the document that an argument names.
    pub fn read(&self, ui: &mut Ui, argument: &Path) -> Result<Document> {
        ui.working(format!("Reading {}", argument.display()));
        if argument == Path::new("-") {
            return self.reader()?.read(
                "standard input",
                std::io::stdin().lock(),
                &mut ui.warnings,
            );
        }
        if let Some(revision_item) = argument.to_str().filter(|text| is_revision_item(text)) {
            return repository()?.get(revision_item);
        }
        if let Ok(path) = argument.canonicalize() {
            ui.inputs.push(path);
        }
        self.reader()?.read_path(argument, &mut ui.warnings)
    }

    /// Reads a document as [`Self::read`] does, or the RDF files of a folder as one.
    pub fn read_file_or_folder(&self, ui: &mut Ui, argument: &Path) -> Result<Document> {
        if !argument.is_dir() {
            return self.read(ui, argument);
        }
        ui.working(format!("Reading {}", argument.display()));
        let folder = self.reader()?.read_folder(argument, &mut ui.warnings)?;
        ui.inputs.extend(folder.parts().iter().filter_map(|file| file.path()?.canonicalize().ok()));
        Ok(folder)
    }
}

/// Returns the RDF items of each revision that one of these names is a `REV:NAME` of. An item can
/// import those, as a file can import its neighbours.
pub fn fellow_items(names: &[String]) -> Result<Vec<Document>> {
    let items = names.iter().filter(|name| is_revision_item(name));
    let revisions: BTreeSet<_> = items.filter_map(|name| Some(name.split_once(':')?.0)).collect();
    let mut fellows = Vec::new();
    for revision in revisions {
        let repository = repository()?;
        let revision = repository.repo.revision(revision)?;
        for name in revision.names(ItemKind::Rdf)? {
            fellows.push(revision.document(&name)?);
        }
    }
    Ok(fellows)
}

/// Opens the repository that the current folder is in.
pub fn repository() -> Result<Repository> {
    Repository::open(".")
}

/// Returns whether an argument is `REV:NAME`. It is not if a file of that name exists, or if a
/// slash follows the colon, as in `C:\model.ifc`.
pub fn is_revision_item(argument: &str) -> bool {
    let name = argument.split_once(':').map(|(_, name)| name);
    name.is_some_and(|name| !name.contains(['/', '\\'])) && !Path::new(argument).exists()
}

/// Returns the `NAME` of an argument that is `REV:NAME`.
pub fn item_name(argument: &Path) -> Option<&str> {
    Some(argument.to_str().filter(|text| is_revision_item(text))?.split_once(':')?.1)
}

/// Returns the item name that an argument suggests: the `NAME` of `REV:NAME`, or a file's stem.
///
/// A stem is normalised to NFC, since macOS stores accents apart from their letters, while keyboards
/// give them composed.
pub fn default_item_name(argument: &Path) -> String {
    item_name(argument).map_or_else(|| stem(argument).nfc().collect(), str::to_owned)
}

/// Returns an argument as a revision, or `None` if it names a document.
pub fn as_revision(argument: &Path) -> Option<&str> {
    let text = argument.to_str().filter(|text| *text != "-" && !is_revision_item(text))?;
    // A mistyped file name should get a message about files, and not one about revisions.
    let looks_like_file = argument.extension().is_some() || text.contains(['/', '\\']);
    if !argument.exists() && !looks_like_file {
        return Some(text);
    }
    // A tag such as `v1.0` looks like a file, and a branch may have the name of a folder.
    let is_revision = !argument.is_file()
        && repository().is_ok_and(|repository| repository.find_commit(text).is_ok());
    is_revision.then_some(text)
}

/// Reads an argument that is `-` or names a file, and returns its bytes with the name for messages.
/// Returns `None` for any other argument, which the caller takes as literal text.
pub fn file_content(argument: &str) -> Result<Option<(Vec<u8>, &str)>> {
    if argument == "-" {
        let name = "standard input";
        let bytes = read_input(std::io::stdin().lock(), 0).map_err(|error| error.in_file(name))?;
        return Ok(Some((bytes, name)));
    }
    // A pipe will do as well as a file.
    let path = Path::new(argument);
    if !path.exists() || path.is_dir() {
        return Ok(None);
    }
    let bytes = read_file(path)?;
    refuse_container(&bytes, "SPARQL").map_err(|error| error.in_file(argument))?;
    Ok(Some((bytes, argument)))
}

/// Reads a file, or standard input for `-`.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    if path == Path::new("-") {
        return read_input(std::io::stdin().lock(), 0)
            .map_err(|error| error.in_file("standard input"));
    }
    read_file(path)
}

/// Returns a file's name without its folder, its extension and any `.gz`.
pub fn stem(path: &Path) -> String {
    let plain = path.file_stem().filter(|_| is_gzip(path)).map_or(path, Path::new);
    plain.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Returns how to reach the hub. The token comes from the environment, since a command line would
/// show it to others.
pub fn remote_options() -> crate::history::RemoteOptions {
    crate::history::RemoteOptions { token: std::env::var("PURLIN_TOKEN").ok() }
}
