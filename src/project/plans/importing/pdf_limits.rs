//! Bounds the memory and time that reading a PDF can take.
//!
//! The PDF libraries decompress every stream and follow every form XObject, without a limit. A
//! *form* is a piece of drawing that pages and other forms can draw any number of times. So this
//! module measures both before the text is extracted.

use std::io::{self, Read};
use std::sync::LazyLock;

use flate2::read::DeflateDecoder;
use pdf_extract::{Dictionary, Document, LoadOptions, Object, ObjectId, Stream};
use regex::bytes::Regex;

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
    let mut meter = DrawingMeter { document, forms: 0, bytes: 0 };
    document.page_iter().try_for_each(|page| meter.count_page(page))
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
fn decoded_content(stream: &Stream) -> Vec<u8> {
    stream.decompressed_content().unwrap_or_else(|_| stream.content.clone())
}

/// Counts the forms and the bytes of instructions that the pages draw. A form counts each time that
/// it is drawn, since forms may draw each other without end.
struct DrawingMeter<'a> {
    document: &'a Document,
    forms: usize,
    bytes: usize,
}

impl DrawingMeter<'_> {
    fn count_page(&mut self, page: ObjectId) -> Result<()> {
        let document = self.document;
        let mut content = Vec::new();
        for id in document.get_page_contents(page) {
            if let Ok(stream) = document.get_object(id).and_then(Object::as_stream) {
                content.extend(self.count_stream(stream)?);
                content.push(b'\n');
            }
        }
        let (own, inherited) = document
            .get_page_resources(page)
            .map_err(|error| not_understood().with_cause(error))?;
        let resources = own.or_else(|| document.get_dictionary(*inherited.first()?).ok());
        match resources {
            Some(resources) => self.count_forms(&content, resources, 0),
            None => Ok(()),
        }
    }

    /// Counts the bytes of a content stream, and returns them.
    fn count_stream(&mut self, stream: &Stream) -> Result<Vec<u8>> {
        let content = decoded_content(stream);
        self.bytes += content.len();
        if self.bytes > limits::PDF_DRAWN_BYTES {
            return Err(limits::exceeded(
                "what it draws",
                format_args!("{} bytes", limits::PDF_DRAWN_BYTES),
            ));
        }
        Ok(content)
    }

    /// Counts the forms that `content` draws with the operator `Do`, and those that they draw in turn.
    fn count_forms(&mut self, content: &[u8], resources: &Dictionary, depth: usize) -> Result<()> {
        #[expect(clippy::expect_used, reason = "the pattern is a constant, and tests run it")]
        static DRAW: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"(?-u)/([^\s/%]+)(?:\s|%[^\r\n]*)+Do\b").expect("a valid pattern")
        });
        let document = self.document;
        let Ok(forms) = resources.get_deref(b"XObject", document).and_then(Object::as_dict) else {
            return Ok(());
        };
        for name in DRAW.captures_iter(content) {
            self.forms += 1;
            if self.forms > limits::PDF_FORMS {
                return Err(limits::exceeded("the number of forms it draws", limits::PDF_FORMS));
            } else if depth >= limits::VALUE_DEPTH {
                return Err(limits::exceeded("the nesting of its forms", limits::VALUE_DEPTH));
            }
            let form = forms.get_deref(&name[1], document).and_then(Object::as_stream);
            let form = form.map_err(|error| not_understood().with_cause(error))?;
            let own = form.dict.get_deref(b"Resources", document).and_then(Object::as_dict);
            let content = self.count_stream(form)?;
            self.count_forms(&content, own.unwrap_or(resources), depth + 1)?;
        }
        Ok(())
    }
}
