//! Reads what a PDF says about itself: its metadata, and the texts of its pages.

use std::sync::LazyLock;

use pdf_extract::{Document, Object, decode_text_string};
use regex::Regex;

use super::column::Column;
use super::draft::Draft;
use super::drawing::{self, Drawing};
use super::labels::{LabelledValue, labelled_values};
use super::patterns::compile;
use super::{Indexer, pdf_limits, pdf_pages};
use crate::project::plans::notices::Notices;
use crate::support::error::{Error, Result};
use crate::support::panics::catch_panic;

/// Returns whether the bytes have a PDF's signature, which may be anywhere in the first kilobyte.
pub fn is_pdf(bytes: &[u8]) -> bool {
    memchr::memmem::find(&bytes[..bytes.len().min(1024)], b"%PDF-").is_some()
}

/// Returns what a PDF's metadata and pages say.
pub fn read(bytes: &[u8], options: &Indexer, notices: &mut Notices) -> Result<Drawing> {
    let damaged = || Error::syntax("the PDF is damaged or cut off");
    let loaded = catch_panic(|| pdf_limits::load(bytes)).ok_or_else(damaged)?;
    let mut document = loaded.map_err(|error| damaged().with_cause(error))?;
    let metadata = read_metadata(&document);
    let mut drawing = Drawing::default();
    let place = "the PDF's metadata";
    drawing::fill_with(&mut drawing.stated, &metadata.custom, place, options, notices)?;
    drawing::fill_with(&mut drawing.fallback, &metadata.standard, place, options, notices)?;
    drawing.fallback.fallback_title = metadata.title;

    let pages =
        pdf_pages::read(&mut document, bytes.len()).unwrap_or_else(|error| vec![Err(error)]);
    let is_single = pages.len() == 1;
    for (number, page) in (1..).zip(pages) {
        let place = if is_single {
            "the PDF's text".to_owned()
        } else {
            format!("the text of page {number}")
        };
        drawing.pages.push(match page {
            Ok(page) => drawing::read_page(&page, &place, options, notices)?,
            Err(error) => {
                notices.add("text", || {
                    format!("{place} cannot be read, so it does not count: {error}")
                });
                Draft::default()
            }
        });
    }
    Ok(drawing)
}

/// The entries of a PDF's information dictionary.
#[derive(Default)]
struct Metadata {
    title: Option<String>,
    /// The author. The creation date is when the PDF was printed, and is not read.
    standard: Vec<LabelledValue>,
    /// The other entries, and the labelled values in the subject and the keywords.
    custom: Vec<LabelledValue>,
}

fn read_metadata(document: &Document) -> Metadata {
    let mut metadata = Metadata::default();
    let Ok(info) = document.trailer.get_deref(b"Info", document).and_then(Object::as_dict) else {
        return metadata;
    };
    for (name, value) in info {
        let value = document.dereference(value).and_then(|(_, value)| decode_text_string(value));
        let value = value.unwrap_or_default();
        match &*String::from_utf8_lossy(name) {
            "Subject" | "Keywords" => {
                metadata.custom.extend(labelled_values(&value.replace(';', "\n")))
            }
            "Title" | "Author" if is_placeholder(&value) => {}
            "Title" => metadata.title = Some(value.trim().to_owned()),
            "Author" => metadata.standard.push((Column::Editor, value)),
            name => metadata.custom.push((Column::of(name), value)),
        }
    }
    metadata
}

/// Returns whether a title or an author is what programs write when nobody has given one: a stock
/// word, a program's name or a file's path.
fn is_placeholder(value: &str) -> bool {
    static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| {
        compile(concat!(
            r"(?i)^\W*(untitled|unbenannt|ohne titel|anonymous|anonym|unspecified|unknown|unbekannt",
            r"|none|user|benutzer|admin|administrator|layout|modell?|sheet|blatt|drawing|zeichnung",
            r"|document|dokument)?[\W_]*\d{0,2}\W*$|^microsoft \w+ - |^[a-z]:\\|^\\\\",
            r"|\.(pdf|dwg|dxf|dgn|rvt|pln|plt|ndw|vwx|ifc|docx?|xlsx?|ps|tiff?|png|jpe?g)\b",
        ))
    });
    PLACEHOLDER.is_match(value.trim())
}
