//! Reads what a PDF says about itself: its metadata, and the labelled values in its text.

use std::sync::LazyLock;

use pdf_extract::{Document, Object, PlainTextOutput, decode_text_string};
use regex::Regex;

use super::column::Column;
use super::draft::Draft;
use super::labels::{LabelledValue, labelled_values, values_in_drawing};
use super::patterns::compile;
use super::{Indexer, pdf_limits};
use crate::project::plans::notices::Notices;
use crate::support::error::{Error, Result};
use crate::support::panics::catch_panic;

/// Returns whether the bytes have a PDF's signature, which may be anywhere in the first kilobyte.
pub fn is_pdf(bytes: &[u8]) -> bool {
    memchr::memmem::find(&bytes[..bytes.len().min(1024)], b"%PDF-").is_some()
}

/// Returns the draft that a PDF gives. Metadata that is named like a column wins over the text, and
/// the text wins over the standard metadata that any PDF has.
pub fn read(bytes: &[u8], options: &Indexer, notices: &mut Notices) -> Result<Draft> {
    let damaged = || Error::syntax("the PDF is damaged or cut off");
    let loaded = catch_panic(|| pdf_limits::load(bytes)).ok_or_else(damaged)?;
    let mut document = loaded.map_err(|error| damaged().with_cause(error))?;
    let text = extract_text(&mut document, bytes.len()).unwrap_or_else(|error| {
        notices.add("text", || {
            format!("the PDF's text cannot be read, so only its name and metadata count: {error}")
        });
        String::new()
    });
    let metadata = read_metadata(&document);
    let mut draft = Draft { fallback_title: metadata.title, ..Draft::default() };
    for (place, values) in [
        ("the PDF's metadata", metadata.custom),
        ("the PDF's text", values_in_drawing(&text, notices)),
        ("the PDF's metadata", metadata.standard),
    ] {
        let mut source = Draft::default();
        for (column, value) in &values {
            if column.is_known() && *column != Column::File {
                source.set(column, value, place, options, notices)?;
            }
        }
        // A source that contradicts itself about a single value gives none.
        source.values.retain(|column, values| {
            let is_consistent = column.is_list() || values.len() < 2;
            if !is_consistent && !draft.values.contains_key(column) {
                let examples = Vec::from_iter(values.iter().take(4).cloned()).join(" and ");
                notices.add("several", || {
                    format!("{place} gives {examples} as the {}; none is taken", column.name())
                });
            }
            is_consistent
        });
        draft.fill_from(source);
    }
    Ok(draft)
}

/// The entries of a PDF's information dictionary.
#[derive(Default)]
struct Metadata {
    title: Option<String>,
    /// The author and the creation date.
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
            "CreationDate" => {
                let day = value.trim_start_matches("D:").chars().take("YYYYMMDD".len()).collect();
                metadata.standard.push((Column::Date, day));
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

/// Returns the text of all pages, or an error that says why it cannot be read.
fn extract_text(document: &mut Document, file_size: usize) -> Result<String> {
    let mut text = String::new();
    let extract = || {
        pdf_limits::prepare(document, file_size)?;
        pdf_extract::output_doc(document, &mut PlainTextOutput::new(&mut text))
            .map_err(|error| pdf_limits::not_understood().with_cause(error))
    };
    catch_panic(extract).unwrap_or_else(|| Err(pdf_limits::not_understood()))?;
    Ok(text)
}
