//! Bounds what a PDF can cost. The libraries that read it expand and follow whatever it has.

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

pub fn load(bytes: &[u8]) -> Option<Document> {
    /// Streams of objects are expanded while the file is loaded.
    fn unless_huge(id: ObjectId, object: &mut Object) -> Option<(ObjectId, Object)> {
        if let Some(stream) = object.as_stream().ok().filter(|own| own.dict.has_type(b"ObjStm")) {
            expanded_size(stream, limits::expansion(stream.content.len()))?;
        }
        Some((id, object.clone()))
    }
    let options = LoadOptions { filter: Some(unless_huge), ..LoadOptions::default() };
    Document::load_mem_with_options(bytes, options).ok()
}

/// Empties what has no text, and fails if extracting the rest would pass a limit.
pub fn prepare(document: &mut Document, file_size: usize) -> Result<()> {
    let limit = limits::expansion(file_size);
    let mut room = limit;
    for stream in document.objects.values_mut().filter_map(|object| object.as_stream_mut().ok()) {
        let kind = stream.dict.get(b"Subtype").and_then(Object::as_name).unwrap_or_default();
        // The extractor would read an image's pixels as instructions.
        if kind == b"Image" || stream.dict.has_type(b"EmbeddedFile") {
            stream.set_plain_content(Vec::new());
        }
        room -= expanded_size(stream, room)
            .ok_or_else(|| limits::exceeded("its expansion", format_args!("{limit} bytes")))?;
    }
    document.page_iter().next().ok_or_else(not_understood)?;
    let mut drawing = Drawing { document, forms: 0, bytes: 0 };
    document.page_iter().try_for_each(|page| drawing.page(page))
}

/// `None` if it is more than `most`, which is found out without holding that much.
fn expanded_size(stream: &Stream, most: u64) -> Option<u64> {
    let mut bytes = stream.content.clone();
    for filter in stream.filters().unwrap_or_default() {
        let is_huge = match filter {
            // Like the library, this reads on where the two bytes of the header are wrong.
            b"FlateDecode" => {
                let mut rest =
                    DeflateDecoder::new(bytes.get(2..).unwrap_or_default()).take(most + 1);
                io::copy(&mut rest, &mut io::sink()).is_ok_and(|size| size > most)
            }
            // No program compresses twice, and nothing else lets this one grow beyond bounds.
            b"LZWDecode" => bytes.len() > stream.content.len(),
            _ => false,
        };
        if is_huge {
            return None;
        }
        let step = Dictionary::from_iter([("Filter", Object::Name(filter.to_vec()))]);
        bytes = instructions(&Stream::new(step, bytes));
    }
    Some(bytes.len() as u64).filter(|size| *size <= most)
}

fn instructions(stream: &Stream) -> Vec<u8> {
    stream.decompressed_content().unwrap_or_else(|_| stream.content.clone())
}

/// Counts what the pages draw. Forms may draw each other without end.
struct Drawing<'a> {
    document: &'a Document,
    forms: usize,
    bytes: usize,
}

impl Drawing<'_> {
    fn page(&mut self, page: ObjectId) -> Result<()> {
        let (document, mut content) = (self.document, Vec::new());
        for id in document.get_page_contents(page) {
            if let Ok(stream) = document.get_object(id).and_then(Object::as_stream) {
                content.extend(self.counted(stream)?);
                content.push(b'\n');
            }
        }
        let (own, inherited) = document.get_page_resources(page).map_err(|_| not_understood())?;
        let resources = own.or_else(|| document.get_dictionary(*inherited.first()?).ok());
        resources.map_or(Ok(()), |resources| self.follow(&content, resources, 0))
    }

    fn counted(&mut self, stream: &Stream) -> Result<Vec<u8>> {
        let content = instructions(stream);
        self.bytes += content.len();
        if self.bytes > limits::PDF_DRAWN_BYTES {
            return Err(limits::exceeded(
                "what it draws",
                format_args!("{} bytes", limits::PDF_DRAWN_BYTES),
            ));
        }
        Ok(content)
    }

    fn follow(&mut self, content: &[u8], resources: &Dictionary, depth: usize) -> Result<()> {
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
            let form = form.map_err(|_| not_understood())?;
            let own = form.dict.get_deref(b"Resources", document).and_then(Object::as_dict);
            let content = self.counted(form)?;
            self.follow(&content, own.unwrap_or(resources), depth + 1)?;
        }
        Ok(())
    }
}
