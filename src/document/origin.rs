//! Where on disk a document came from. Only validation uses that, to find imports and lines.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::relative_iris::BASE;
use super::{Content, Document, Format};
use crate::model::syntax::rdf::{Graph, RdfFile};
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

#[derive(Clone)]
pub(crate) enum Origin {
    /// A stream, bytes or a repository. Such a document never makes Purlin read a file.
    Memory,
    File(PathBuf),
    /// A folder, with a document for each of its RDF files.
    Folder(PathBuf, Arc<[Document]>),
}

impl Origin {
    /// A pipe has a path too, but it cannot be read twice and has no neighbours.
    pub fn of_file(path: &Path) -> Self {
        if path.is_file() { Self::File(path.to_owned()) } else { Self::Memory }
    }
}

impl Document {
    /// Joins the RDF files of a folder into one document. Their blank nodes stay apart.
    pub(super) fn of_folder(folder: &Path, files: Vec<Self>) -> Result<Self> {
        if files.is_empty() {
            let error = Error::invalid("the folder has no RDF file").in_file(folder.display());
            return Err(
                error.with_hint("Such files end in .ttl, .nt, .nq, .trig, .rdf, .owl or .jsonld.")
            );
        }
        let graphs = files.iter().map(|file| file.rdf("RDF")).collect::<Result<Vec<_>>>()?;
        let content = Content::Rdf(RdfFile::of(merged(&graphs)), None);
        let origin = Origin::Folder(folder.to_owned(), files.into());
        Ok(Self { origin, ..Self::new(folder.display().to_string(), content) })
    }

    /// Returns the documents of a folder, or else this one alone.
    pub(crate) fn parts(&self) -> &[Self] {
        match &self.origin {
            Origin::Folder(_, files) => files,
            _ => std::slice::from_ref(self),
        }
    }

    /// Returns the path of a document that was read from a file.
    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            _ => None,
        }
    }

    /// Returns the triples of a document that must be RDF. `wanted` names its role in the error.
    pub(crate) fn rdf(&self, wanted: &str) -> Result<Arc<Graph>> {
        match &self.content {
            Content::Rdf(file, _) => Ok(file.union()),
            _ => Err(self.unsuitable(wanted)),
        }
    }
}

/// Returns the triples of several graphs as one, with their blank nodes apart.
pub(super) fn merged(graphs: &[Arc<Graph>]) -> Arc<Graph> {
    match graphs {
        [only] => only.clone(),
        _ => Arc::new(Graph::merged(&graphs.iter().map(|graph| &**graph).collect::<Vec<_>>())),
    }
}

/// Every file is read with the same base, so `<#a>` in one is `<#a>` in the next. Warns if two of
/// these files, each given as its name and its triples, describe such a node.
pub(super) fn warn_of_shared_relative_iris(files: &[(&str, Arc<Graph>)], warnings: &mut Warnings) {
    if files.len() < 2 {
        return;
    }
    let mut first_files = FxHashMap::default();
    for (position, (name, graph)) in files.iter().enumerate() {
        let subjects = graph.rows().iter().filter_map(|row| graph.iri(row[0])?.strip_prefix(BASE));
        // `<>` is each file's header, which nothing is checked against.
        for relative in subjects.filter(|relative| !relative.is_empty()) {
            let first = *first_files.entry(relative).or_insert(position);
            if first != position {
                let message = format!(
                    "its <{relative}> is taken for that of {}; declare a base in each file to keep them apart",
                    files[first].0
                );
                return warnings.push_about(name, WarningKind::Notice, message);
            }
        }
    }
}

/// Lists the files of a folder whose extension is one of RDF, sorted by name. Hidden files are left
/// out, and links to folders are not followed.
pub(super) fn rdf_files(folder: &Path, with_subfolders: bool) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(folder) = pending.pop() {
        let in_folder = |error| Error::from(error).in_file(folder.display());
        // The parent of a bare file name is the empty path.
        let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { &folder };
        for entry in std::fs::read_dir(listed).map_err(in_folder)? {
            let entry = entry.map_err(in_folder)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let path = folder.join(entry.file_name());
            if entry.file_type().map_err(in_folder)?.is_dir() {
                if with_subfolders {
                    pending.push(path);
                }
            } else if has_rdf_extension(&path) && path.is_file() {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

fn has_rdf_extension(path: &Path) -> bool {
    match Format::from_path(path) {
        // Most files that end in `.json` are no JSON-LD.
        Some(Format::JsonLd) => {
            let name = path.to_string_lossy().to_ascii_lowercase();
            !name.trim_end_matches(".gz").ends_with(".json")
        }
        Some(format) => format == Format::Shacl || format.rdf().is_some(),
        None => false,
    }
}
