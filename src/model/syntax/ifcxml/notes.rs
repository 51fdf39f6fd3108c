//! Keeps records that ifcXML cannot hold exactly in *notes*: processing instructions that other
//! readers pass over.
//!
//! A note is `<?purlin DIGEST RECORD?>`, with the record in STEP. It follows the element that
//! approximates the record. The digest is that element's, and shows whether another program has
//! changed the element since. If it has, the element counts and the note is dropped.

use std::sync::Arc;

use roxmltree::Node;

use crate::model::entities::{EntityId, Model, Section};
use crate::model::schema::Schema;
use crate::model::syntax::step::{self, Numbers};
use crate::support::error::Result;
use crate::support::hash;
use crate::support::warning::{WarningKind, Warnings};

const TARGET: &str = "purlin";
/// In place of a digest, where the record has no element.
const NO_ELEMENT: &str = "-";

/// Hashes an element's text, ignoring line ends and indentation.
fn digest(element: &str) -> String {
    format!("{:016x}", hash::text(&element.split(['\n', '\r']).map(str::trim).collect::<String>()))
}

/// Returns the note for records. `element` is the text that approximates them, or empty if none
/// does.
pub fn note(model: &Model, numbers: &Numbers, records: &[EntityId], element: &str) -> String {
    let reference = |id, text: &mut String| *text += &format!("#{}", numbers.get(id));
    let mut text = String::new();
    for id in records {
        if model.section_of(*id) == Section::Data {
            reference(*id, &mut text);
            text.push('=');
        }
        step::push_record(model, *id, &reference, &mut text);
    }
    let digest = if element.is_empty() { NO_ELEMENT.into() } else { digest(element) };
    // `?>` would end the instruction. A `>` can only be in a string, where it has a STEP escape.
    format!("  <?{TARGET} {digest} {}?>\n", text.replace('\n', "").replace('>', r"\X\3E"))
}

/// The notes of a document whose elements are unchanged, collected as STEP text.
#[derive(Default)]
pub struct Notes {
    header: NotedSection,
    data: NotedSection,
}

/// Records in STEP, padded with line ends so that each is on the line of its note. A syntax error
/// then has the right line.
#[derive(Default)]
struct NotedSection {
    text: String,
    /// The line of the last note, or 0.
    line: u32,
}

impl Notes {
    /// Collects a node if it is a note. Returns whether the note replaces the element before it.
    pub fn add(&mut self, node: Node, line: u32, warnings: &mut Warnings) -> bool {
        let Some(note) = node.pi().filter(|pi| pi.target == TARGET) else { return false };
        let note = note.value.unwrap_or_default();
        let (stated, records) = note.split_once(' ').unwrap_or((note, ""));
        let element = node.prev_sibling_element().map(|e| &node.document().input_text()[e.range()]);
        if stated != NO_ELEMENT && element.is_none_or(|element| digest(element) != stated) {
            warnings.tolerate(
                WarningKind::LeftOut,
                line,
                || "the element before this note of exact values has changed".into(),
                "the note is left out",
            );
            return false;
        }
        // The data follows the header, so its padding starts from whichever has come further.
        let (previous_line, section) = if records.starts_with('#') {
            (self.header.line.max(self.data.line), &mut self.data)
        } else {
            (self.header.line, &mut self.header)
        };
        section.text += &"\n".repeat(line.saturating_sub(previous_line.max(1)) as usize);
        section.text += records;
        section.line = line;
        stated != NO_ELEMENT
    }

    /// Parses the collected records as a model, in which references to all other entities dangle.
    /// Also returns a filler record that the caller must skip: STEP needs one record at least.
    pub fn read(&self, schema: &Arc<Schema>) -> Result<(Model, EntityId)> {
        let header = &self.header.text;
        let data = &self.data.text;
        let file = format!("HEADER;{header}ENDSEC;DATA;{data}#{}=X();ENDSEC;", i64::MAX);
        let model = step::read(file.as_bytes(), Some(schema.clone()), &mut Warnings::new())?;
        let filler = EntityId::from_index(model.len() - 1);
        Ok((model, filler))
    }
}
