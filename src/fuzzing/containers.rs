//! ICDD containers.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{lenient_turtle, new_repository, parts, written};
use crate::document::Content;
use crate::history::diff::Item;
use crate::history::repo::exchange::verify_incoming::is_well_formed;
use crate::model::syntax::rdf::RdfFile;
use crate::{Container, ContainerFault, ContainerWriter, Document, Format, Result, Warnings};

/// Imports a container, and asserts that it is exported as a readable one.
///
/// The input is a ZIP file, or parts that `zipped` makes one of.
pub fn container(bytes: &[u8]) -> Result<()> {
    let zip = if bytes.starts_with(b"PK") { bytes.to_vec() } else { zipped(bytes)? };
    let container = Container::read_slice("input", &zip)?;
    container.check();
    let (repository, _folder) = new_repository();
    let warnings = &mut Warnings::new();
    repository.import_container(&container, "delivery", warnings)?;
    repository.commit("Import", Some("Fuzzer"), warnings).expect("an import can be committed");
    let delivery = repository.get("HEAD:delivery").expect("an import can be read");
    assert!(is_well_formed(&Item::tracked(&delivery).unwrap()), "a hub would refuse the import");
    let mut exported = Vec::new();
    ContainerWriter::new("Fuzzer").write(&repository, &mut exported, warnings)?;
    let report = Container::read_slice("output", &exported).expect("own ZIP is read").check();
    for finding in report.findings {
        use ContainerFault::{Layout, Syntax, UnsafePath};
        assert!(!matches!(finding.kind, Layout | Syntax | UnsafePath), "exported: {finding}");
    }
    Ok(())
}

/// Makes a ZIP file with one entry for each part of the input. A part's first line is its path. An
/// `.rdf` entry may be Turtle without its prefixes, and is converted to RDF/XML.
pub fn zipped(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
    for part in parts(bytes) {
        let (path, content) = part.split_at(memchr::memchr(b'\n', part).unwrap_or(part.len()));
        let path = String::from_utf8_lossy(path);
        let content = content.trim_ascii_start();
        zip.start_file(&*path, options).map_err(std::io::Error::from)?;
        if path.ends_with(".rdf") && !content.starts_with(b"<") {
            let graph = Content::Rdf(RdfFile::of(lenient_turtle(content)), None);
            zip.write_all(written(&Document::new(path, graph), Format::RdfXml)?.as_bytes())?;
        } else {
            zip.write_all(content)?;
        }
    }
    Ok(zip.finish().map_err(std::io::Error::from)?.into_inner())
}
