//! What a PDF says of itself: its metadata, and the labelled values in its text.

use std::sync::LazyLock;

use pdf_extract::{Document, Object, PlainTextOutput, decode_text_string};
use regex::Regex;

use super::column::Column;
use super::entry::{Entry, Remarks};
use super::labels::{in_text, labelled};
use super::positions::pattern;
use super::{Indexer, pdf_limits};
use crate::support::error::{Error, Result};
use crate::support::panics::catch_panic;

pub fn is_pdf(bytes: &[u8]) -> bool {
    memchr::memmem::find(&bytes[..bytes.len().min(1024)], b"%PDF-").is_some()
}

/// Metadata of ours comes first, then the text, then the title and author that any PDF has.
pub fn read(bytes: &[u8], options: &Indexer, remarks: &mut Remarks) -> Result<Entry> {
    let loaded = catch_panic(|| pdf_limits::load(bytes)).flatten();
    let mut document = loaded.ok_or_else(|| Error::syntax("the PDF is damaged or cut off"))?;
    let text = text(&mut document, bytes.len()).unwrap_or_else(|error| {
        remarks.add("text", || {
            format!("the PDF's text cannot be read, so only its name and metadata count: {error}")
        });
        String::new()
    });
    let (mut entry, mut special, mut usual) = (Entry::default(), Vec::new(), Vec::new());
    let info = document.trailer.get_deref(b"Info", &document).and_then(Object::as_dict);
    for (name, value) in info.into_iter().flatten() {
        let value = document.dereference(value).and_then(|(_, value)| decode_text_string(value));
        match (&*String::from_utf8_lossy(name), value.unwrap_or_default()) {
            ("Subject" | "Keywords", value) => special.extend(labelled(&value.replace(';', "\n"))),
            ("CreationDate", value) => {
                usual.push((Column::Date, value.trim_start_matches("D:").chars().take(8).collect()))
            }
            ("Title" | "Author", value) if is_placeholder(&value) => {}
            ("Title", value) => entry.spare_title = Some(value.trim().to_owned()),
            ("Author", value) => usual.push((Column::Editor, value)),
            (name, value) => special.push((Column::of(name), value)),
        }
    }
    for (place, values) in [
        ("the PDF's metadata", special),
        ("the PDF's text", in_text(&text, remarks)),
        ("the PDF's metadata", usual),
    ] {
        let mut own = Entry::default();
        for (column, value) in values.iter().filter(|(c, _)| c.is_known() && *c != Column::File) {
            own.set(column, value, place, options, remarks)?;
        }
        own.values.retain(|column, values| {
            let is_clear = column.is_list() || values.len() < 2;
            if !is_clear && !entry.values.contains_key(column) {
                let all: Vec<_> = values.iter().take(4).cloned().collect();
                remarks.add("several", || {
                    format!(
                        "{place} gives {} as the {}; none is taken",
                        all.join(" and "),
                        column.name()
                    )
                });
            }
            is_clear
        });
        entry.fill_from(own);
    }
    Ok(entry)
}

/// What programs write where nobody gave a title or an author.
fn is_placeholder(value: &str) -> bool {
    static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"(?i)^\W*(untitled|unbenannt|ohne titel|anonymous|anonym|unspecified|unknown|unbekannt",
            r"|none|user|benutzer|admin|administrator|layout|modell?|sheet|blatt|drawing|zeichnung",
            r"|document|dokument)?[\W_]*\d{0,2}\W*$|^microsoft \w+ - |^[a-z]:\\|^\\\\",
            r"|\.(pdf|dwg|dxf|dgn|rvt|pln|plt|ndw|vwx|ifc|docx?|xlsx?|ps|tiff?|png|jpe?g)\b",
        ))
    });
    PLACEHOLDER.is_match(value.trim())
}

/// An error is why it cannot be read.
fn text(document: &mut Document, file_size: usize) -> Result<String> {
    let mut text = String::new();
    let extract = || {
        pdf_limits::prepare(document, file_size)?;
        pdf_extract::output_doc(document, &mut PlainTextOutput::new(&mut text))
            .map_err(|_| pdf_limits::not_understood())
    };
    catch_panic(extract).unwrap_or_else(|| Err(pdf_limits::not_understood()))?;
    Ok(text)
}
