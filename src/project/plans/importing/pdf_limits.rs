//! Bounds the memory and time that reading a PDF can take.
//!
//! The PDF libraries decompress every stream without a limit, so this module measures the streams
//! first. `pdf_content` bounds what the pages draw.

use std::io::{self, Read};

use flate2::read::DeflateDecoder;
use pdf_extract::{Dictionary, Document, LoadOptions, Object, ObjectId, Stream};

use crate::support::error::{Error, Result};
use crate::support::limits;

pub fn not_understood() -> Error {
    Error::syntax("it has content that is not understood")
}

/// Parses a PDF, and leaves out the object streams that would expand too far.
pub fn load(bytes: &[u8]) -> Result<Document, pdf_extract::Error> {
    /// Object streams are expanded during loading, so they have to be checked by a filter.
    fn unless_huge(id: ObjectId, object: &mut Object) -> Option<(ObjectId, Object)> {
        if let Ok(stream) = object.as_stream()
            && stream.dict.has_type(b"ObjStm")
        {
            expanded_size(stream, limits::expansion(stream.content.len()))?;
        }
        Some((id, object.clone()))
    }
    let options = LoadOptions { filter: Some(unless_huge), ..LoadOptions::default() };
    Document::load_mem_with_options(bytes, options)
}

/// Empties the images and embedded files, which have no text. Fails if extracting the text of the
/// rest would exceed a limit.
pub fn prepare(document: &mut Document, file_size: usize) -> Result<()> {
    let limit = limits::expansion(file_size);
    let mut remaining = limit;
    for stream in document.objects.values_mut().filter_map(|object| object.as_stream_mut().ok()) {
        let kind = stream.dict.get(b"Subtype").and_then(Object::as_name).unwrap_or_default();
        // The extractor would read an image's pixels as instructions.
        if kind == b"Image" || stream.dict.has_type(b"EmbeddedFile") {
            stream.set_plain_content(Vec::new());
        }
        remaining -= expanded_size(stream, remaining)
            .ok_or_else(|| limits::exceeded("its expansion", format_args!("{limit} bytes")))?;
    }
    document.page_iter().next().ok_or_else(not_understood)?;
    Ok(())
}

/// Returns the size of a stream after all its filters, or `None` if that is more than `limit`. A
/// deflated stream is measured first without keeping its output.
fn expanded_size(stream: &Stream, limit: u64) -> Option<u64> {
    let mut bytes = stream.content.clone();
    for filter in stream.filters().unwrap_or_default() {
        let is_huge = match filter {
            // Like the library, this reads on where the two bytes of the header are wrong.
            b"FlateDecode" => {
                let mut rest =
                    DeflateDecoder::new(bytes.get(2..).unwrap_or_default()).take(limit + 1);
                io::copy(&mut rest, &mut io::sink()).is_ok_and(|size| size > limit)
            }
            // LZW can only grow beyond bounds if an earlier filter has expanded its input, and no
            // real program compresses twice.
            b"LZWDecode" => bytes.len() > stream.content.len(),
            _ => false,
        };
        if is_huge {
            return None;
        }
        let step = Dictionary::from_iter([("Filter", Object::Name(filter.to_vec()))]);
        bytes = decoded_content(&Stream::new(step, bytes));
    }
    Some(bytes.len() as u64).filter(|size| *size <= limit)
}

/// Returns a stream's decoded bytes, or its raw bytes if they cannot be decoded.
pub fn decoded_content(stream: &Stream) -> Vec<u8> {
    stream.decompressed_content().unwrap_or_else(|_| stream.content.clone())
}
