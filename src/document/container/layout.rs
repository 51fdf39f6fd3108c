//! Where things lie in a container's ZIP file, and how such a file is told from other archives.

use std::io::{Cursor, Read, Seek};

use zip::ZipArchive;

use crate::model::syntax::archive::is_zip;
use crate::support::error::{Error, Result};

/// The container's index file, which describes the container, its documents and its linksets.
pub const INDEX_FILE: &str = "Index.rdf";
pub const ONTOLOGY_FOLDER: &str = "Ontology resources/";
pub const DOCUMENTS_FOLDER: &str = "Payload documents/";
pub const TRIPLES_FOLDER: &str = "Payload triples/";
/// The folders that the standard demands at the root of a container.
pub const FOLDERS: [&str; 3] = [ONTOLOGY_FOLDER, DOCUMENTS_FOLDER, TRIPLES_FOLDER];

/// The extensions under which an index file is found, in the order of preference.
const INDEX_EXTENSIONS: [&str; 12] =
    ["rdf", "ttl", "turtle", "nt", "n3", "trig", "nq", "jsonld", "owl", "rdfxml", "xml", "json"];
/// How much of an index file is searched for the sign of a container.
const SEARCHED_BYTES: u64 = 16 << 20;

/// Returns the rank of a name among those that an index file may have, or `None` for any other.
pub fn index_rank(file_name: &str) -> Option<usize> {
    let lower = file_name.to_ascii_lowercase();
    let extension = lower.strip_prefix("index.")?;
    INDEX_EXTENSIONS.iter().position(|known| *known == extension)
}

/// Splits a path after its last `/`.
pub fn split_folder(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |at| at + 1))
}

/// Returns the part of a path before the first of the standard's folders, if it has one.
fn before_standard_folder(path: &str) -> Option<&str> {
    let mut start = 0;
    for part in path.split_inclusive('/') {
        if FOLDERS.iter().any(|known| known.eq_ignore_ascii_case(part)) {
            return Some(&path[..start]);
        }
        start += part.len();
    }
    None
}

/// Returns the path of the index file. It lies in a folder where someone zipped the container's
/// folder instead of its content.
pub fn find_index<'a>(paths: &[&'a str]) -> Option<&'a str> {
    let root = paths.iter().filter_map(|path| before_standard_folder(path)).min_by_key(|r| r.len());
    let mut candidates = Vec::new();
    for path in paths.iter().filter(|path| before_standard_folder(path).is_none()) {
        let (folder, name) = split_folder(path);
        if let Some(rank) = index_rank(name) {
            candidates.push((Some(folder) != root, folder.len(), rank, name != INDEX_FILE, *path));
        }
    }
    candidates.into_iter().min().map(|(.., path)| path)
}

/// Returns whether a ZIP file is meant as a container, however faulty: it has one of the standard's
/// folders, or an index file that speaks of a `ContainerDescription`.
pub fn is_container(zip: impl Read + Seek) -> bool {
    let Ok(mut zip) = ZipArchive::new(zip) else { return false };
    let mut names = Vec::new();
    for position in 0..zip.len() {
        let Ok(entry) = zip.by_index_data(position) else { return false };
        names.push(String::from_utf8_lossy(entry.name_raw()).replace('\\', "/"));
    }
    let paths: Vec<_> = names.iter().map(String::as_str).collect();
    if paths.iter().any(|path| before_standard_folder(path).is_some()) {
        return true;
    }
    let index = find_index(&paths);
    let position = paths.iter().position(|path| Some(*path) == index);
    let Some(Ok(entry)) = position.map(|position| zip.by_index(position)) else { return false };
    let mut text = Vec::new();
    // What was read before a fault counts too. Reading the container will report the fault.
    _ = entry.take(SEARCHED_BYTES).read_to_end(&mut text);
    memchr::memmem::find(&text, b"ContainerDescription").is_some()
}

/// Fails if the bytes are a container. `wanted` says what they should be, with an article.
pub fn refuse_container(bytes: &[u8], wanted: &str) -> Result<()> {
    if is_zip(bytes) && is_container(Cursor::new(bytes)) {
        return Err(unsuitable_container(wanted));
    }
    Ok(())
}

/// Returns the error for a container in the place of something else.
pub fn unsuitable_container(wanted: &str) -> Error {
    let hint = "Take its files out with `purlin icdd extract`, or stage all of it with `purlin icdd import`.";
    Error::invalid(format!("this is an ICDD container, where {wanted} is needed")).with_hint(hint)
}
