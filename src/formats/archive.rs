//! gzip and ZIP around one document.

use std::io::{Cursor, Write};

use flate2::read::MultiGzDecoder;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// What an archive holds, or `None` if the bytes are no archive.
pub fn unpack(bytes: &[u8], warnings: &mut Warnings) -> Result<Option<Vec<u8>>> {
    match bytes {
        [0x1F, 0x8B, ..] => {
            limits::read_expanded(MultiGzDecoder::new(bytes), bytes.len()).map(Some)
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => unzip(bytes, warnings).map(Some),
        _ => Ok(None),
    }
}

fn unzip(bytes: &[u8], warnings: &mut Warnings) -> Result<Vec<u8>> {
    let damaged = |error| Error::syntax(format!("the ZIP archive cannot be read: {error}"));
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut models, mut others) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let lower = name.to_lowercase();
        if lower.ends_with('/') || lower.starts_with("__macosx/") {
            continue;
        }
        let is_model = [".ifc", ".ifcxml"].iter().any(|ending| lower.ends_with(ending));
        if is_model { &mut models } else { &mut others }.push((index, excerpt(&name)));
    }
    let index = match (&models[..], &others[..]) {
        ([(index, _)], _) => *index,
        ([], [_]) => others.remove(0).0,
        ([], _) => return Err(Error::invalid("the archive holds no .ifc or .ifcxml file")),
        ([(_, first), (_, second), ..], _) => {
            let message = format!("the archive holds several models, such as {first} and {second}");
            return Err(Error::invalid(message).with_hint("Unpack it, and name one of them."));
        }
    };
    for (_, name) in others {
        warnings.add(WarningKind::Notice, 0_u32, || {
            format!("the archive also holds {name}; only the model is read")
        });
    }
    limits::read_expanded(archive.by_index(index).map_err(damaged)?, bytes.len())
}

/// Fails for a ZIP archive that expands too far, before another library unpacks it.
pub fn check_expansion(bytes: &[u8]) -> Result<()> {
    let Ok(mut archive) = ZipArchive::new(Cursor::new(bytes)) else { return Ok(()) };
    let mut total = 0;
    for index in 0..archive.len() {
        if let Ok(entry) = archive.by_index(index) {
            total += limits::read_expanded(entry, bytes.len())?.len() as u64;
        }
        if total > limits::expansion(bytes.len()) {
            let limit = format!("{} bytes", limits::expansion(bytes.len()));
            return Err(limits::exceeded("the archive's expansion", limit));
        }
    }
    Ok(())
}

/// Writes an archive with one file. The same content gives the same bytes.
pub fn zip(name: &str, content: &[u8], out: &mut dyn Write) -> Result<()> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::DEFAULT.large_file(content.len() >= u32::MAX as usize);
    let options = options.compression_method(zip::CompressionMethod::Deflated);
    archive.start_file(name, options).map_err(std::io::Error::from)?;
    archive.write_all(content)?;
    Ok(out.write_all(archive.finish().map_err(std::io::Error::from)?.get_ref())?)
}
