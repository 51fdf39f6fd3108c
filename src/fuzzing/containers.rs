//! ICDD containers.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{new_repository, parts, salvaged, written};
use crate::document::Content;
use crate::history::repo::exchange::verify_incoming::is_sound;
use crate::model::syntax::rdf::RdfFile;
use crate::{Container, ContainerFault, ContainerWriter, Document, Format, Result, Warnings};

/// A ZIP file, or its entries as parts with the path on their first line. An `.rdf` entry may be
/// Turtle without its prefixes. What is imported is exported as a readable container.
pub fn container(bytes: &[u8]) -> Result<()> {
    let zip = if bytes.starts_with(b"PK") { bytes.to_vec() } else { zipped(bytes)? };
    let container = Container::read_slice("input", &zip)?;
    container.check();
    let ((repository, _folder), warnings) = (new_repository(), &mut Warnings::new());
    repository.import_container(&container, "delivery", warnings)?;
    repository.commit("Import", Some("Fuzzer"), warnings).expect("an import can be committed");
    let delivery = repository.get("HEAD:delivery").expect("an import can be read").tracked();
    assert!(is_sound(&delivery.unwrap()), "a hub would refuse the import");
    let mut exported = Vec::new();
    ContainerWriter::new("Fuzzer").write(&repository, &mut exported, warnings)?;
    let report = Container::read_slice("output", &exported).expect("own ZIP is read").check();
    for finding in report.findings {
        use ContainerFault::{Layout, Syntax, UnsafePath};
        assert!(!matches!(finding.kind, Layout | Syntax | UnsafePath), "exported: {finding}");
    }
    Ok(())
}

pub fn zipped(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
    for part in parts(bytes) {
        let (path, content) = part.split_at(memchr::memchr(b'\n', part).unwrap_or(part.len()));
        let (path, content) = (String::from_utf8_lossy(path), content.trim_ascii_start());
        zip.start_file(&*path, options).map_err(std::io::Error::from)?;
        if path.ends_with(".rdf") && !content.starts_with(b"<") {
            let graph = Content::Rdf(RdfFile::of(salvaged(content)), None);
            zip.write_all(written(&Document::new(path, graph), Format::RdfXml)?.as_bytes())?;
        } else {
            zip.write_all(content)?;
        }
    }
    Ok(zip.finish().map_err(std::io::Error::from)?.into_inner())
}
