//! Unpacks and packs gzip and ZIP archives that hold one document.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Write};

use flate2::bufread::GzDecoder;
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

const GZIP_SIGNATURE: &[u8] = b"\x1F\x8B";

/// Returns the document in an archive, or `None` if the bytes are no archive. A ZIP archive may
/// itself be gzipped.
pub fn unpack(bytes: &[u8], warnings: &mut Warnings) -> Result<Option<Vec<u8>>> {
    match without_gzip(bytes)? {
        inner if is_zip(&inner) => unzip(&inner, bytes.len(), warnings).map(Some),
        Cow::Owned(inner) => Ok(Some(inner)),
        Cow::Borrowed(_) => Ok(None),
    }
}

/// Decompresses gzip, and returns any other bytes as they are.
pub fn without_gzip(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    Ok(if bytes.starts_with(GZIP_SIGNATURE) { gunzip(bytes)?.into() } else { bytes.into() })
}

pub fn is_zip(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

fn unreadable(error: io::Error) -> Error {
    let error = match error.downcast::<ZipError>() {
        Ok(error) => return zip_error(error),
        Err(error) => error,
    };
    match error.kind() {
        io::ErrorKind::OutOfMemory => error.into(),
        _ => Error::syntax(format!("the archive is damaged or cut off: {error}")).with_cause(error),
    }
}

/// Tells an archive that needs a feature which Purlin lacks from one that is damaged.
fn zip_error(error: ZipError) -> Error {
    let problem = match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => "is encrypted".to_owned(),
        ZipError::CompressionMethodNotSupported(method) => {
            let name = match method {
                1..=6 => "a method of PKZIP 1".to_owned(),
                20 | 93 => "Zstandard".to_owned(),
                98 => "PPMd".to_owned(),
                _ => format!("method {method}"),
            };
            format!("is compressed with {name}")
        }
        _ => {
            let message = format!("the ZIP archive cannot be read: {error}");
            return Error::syntax(message).with_cause(error);
        }
    };
    Error::invalid(format!("the ZIP archive {problem}, which Purlin does not read"))
        .with_hint("Unpack it with another program, and name the file in it.")
        .with_cause(error)
}

/// Decompresses gzip, which may have several members one after another.
///
/// It does not state its size in advance, so after each mebibyte the limit on expansion is checked
/// against the input that has been consumed so far.
fn gunzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    let mut rest = bytes;
    while rest.starts_with(GZIP_SIGNATURE) {
        let mut member = GzDecoder::new(rest);
        while member.by_ref().take(1 << 20).read_to_end(&mut plain).map_err(unreadable)? > 0 {
            limits::check_expansion(bytes.len() - member.get_ref().len(), plain.len() as u64)?;
        }
        rest = member.into_inner();
        // Tapes and some transfers pad a file with zeros to the size of a block.
        rest = &rest[rest.iter().take_while(|byte| **byte == 0).count()..];
    }
    // Anything else may be a further member whose start is damaged, so it is not passed over.
    if !rest.trim_ascii().is_empty() {
        return Err(unreadable(io::Error::other("other data follows the end of the gzip data")));
    }
    Ok(plain)
}

/// Reads a file of a ZIP archive, and fails if it is larger than its stated size.
fn read_entry(entry: impl Read, stated: u64) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    entry.take(stated + 1).read_to_end(&mut plain).map_err(unreadable)?;
    if plain.len() as u64 > stated {
        return Err(unreadable(io::Error::other("a file is larger than it states")));
    }
    Ok(plain)
}

/// Returns the one model in a ZIP archive, or else its only file. `packed` is the size of the
/// outermost archive, which the limit on expansion refers to.
pub fn unzip(bytes: &[u8], packed: usize, warnings: &mut Warnings) -> Result<Vec<u8>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(zip_error)?;
    let mut models = Vec::new();
    let mut others = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(zip_error)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let lower = name.to_lowercase().replace('\\', "/");
        // macOS adds a file of attributes for each file.
        let file_name = lower.rsplit('/').next().unwrap_or_default();
        if file_name.is_empty() || file_name.starts_with("._") || lower.starts_with("__macosx/") {
            continue;
        }
        let is_model = [".ifc", ".ifcxml"].iter().any(|ending| lower.ends_with(ending));
        if is_model {
            models.push((index, excerpt(&name)));
        } else {
            others.push((index, excerpt(&name)));
        }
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
        let fault = || format!("the archive also holds {name}");
        warnings.tolerate(WarningKind::Notice, 0_u32, fault, "only the model is read");
    }
    let entry = archive.by_index(index).map_err(zip_error)?;
    let stated = entry.size();
    limits::check_expansion(packed, stated)?;
    read_entry(entry, stated)
}

/// Fails for a ZIP archive that expands too far, before another library unpacks it.
pub fn check_expansion(bytes: &[u8]) -> Result<()> {
    let Ok(mut archive) = ZipArchive::new(Cursor::new(bytes)) else { return Ok(()) };
    let mut total = 0_u64;
    for index in 0..archive.len() {
        if let Ok(entry) = archive.by_index(index) {
            let stated = entry.size();
            total = total.saturating_add(stated);
            limits::check_expansion(bytes.len(), total)?;
            read_entry(entry, stated)?;
        }
    }
    Ok(())
}

/// Writes an archive with one file. The same content gives the same bytes.
pub fn zip(name: &str, content: &[u8], out: &mut dyn Write) -> Result<()> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::DEFAULT.large_file(content.len() >= u32::MAX as usize);
    let options = options.compression_method(zip::CompressionMethod::Deflated);
    archive.start_file(name, options).map_err(io::Error::from)?;
    archive.write_all(content)?;
    Ok(out.write_all(archive.finish().map_err(io::Error::from)?.get_ref())?)
}
