//! Records that ifcXML cannot hold, kept in processing instructions that other readers pass over.
//!
//! `<?purlin DIGEST RECORD?>` has a record in STEP. It follows the element that comes closest to
//! the record, and the digest of that element shows whether another program has changed it since.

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

/// The same whatever the line ends and the indentation.
fn digest(element: &str) -> String {
    format!("{:016x}", hash::text(&element.split(['\n', '\r']).map(str::trim).collect::<String>()))
}

/// The note for records, which `element` stands for unless it is empty.
pub fn note(model: &Model, numbers: &Numbers, records: &[EntityId], element: &str) -> String {
    let reference = |id, text: &mut String| *text += &format!("#{}", numbers.get(id));
    let mut text = String::new();
    for id in records {
        if model.section_of(*id) == Section::Data {
            reference(*id, &mut text);
            text.push('=');
        }
        step::spell_record(model, *id, &reference, &mut text);
    }
    let digest = if element.is_empty() { NO_ELEMENT.into() } else { digest(element) };
    // Only a string can hold the sign that would end the instruction.
    format!("  <?{TARGET} {digest} {}?>\n", text.replace('\n', "").replace('>', r"\X\3E"))
}

/// The notes of a document that still hold.
#[derive(Default)]
pub struct Notes {
    /// The header's records and the others, each on the line that it has in the document.
    sections: [String; 2],
    lines: [u32; 2],
}

impl Notes {
    /// Takes a node in if it is a note, and then says whether it replaces the element before it.
    pub fn add(&mut self, node: Node, line: u32, warnings: &mut Warnings) -> bool {
        let Some(note) = node.pi().filter(|pi| pi.target == TARGET) else { return false };
        let note = note.value.unwrap_or_default();
        let (stated, records) = note.split_once(' ').unwrap_or((note, ""));
        let element = node.prev_sibling_element().map(|e| &node.document().input_text()[e.range()]);
        if stated != NO_ELEMENT && element.is_none_or(|element| digest(element) != stated) {
            warnings.add(WarningKind::LeftOut, line, || {
                "the element before this note of exact values has changed; the note is left out"
                    .into()
            });
            return false;
        }
        let section = usize::from(records.starts_with('#'));
        let before = self.lines[..=section].iter().max().map_or(1, |before| (*before).max(1));
        self.sections[section] += &"\n".repeat(line.saturating_sub(before) as usize);
        self.sections[section] += records;
        self.lines[section] = line;
        stated != NO_ELEMENT
    }

    /// The records, in which references to all other entities dangle.
    pub fn read(&self, schema: &Arc<Schema>) -> Result<(Model, EntityId)> {
        let [header, data] = &self.sections;
        // STEP needs one record at least.
        let file = format!("HEADER;{header}ENDSEC;DATA;{data}#{}=X();ENDSEC;", i64::MAX);
        let model = step::read(file.as_bytes(), Some(schema.clone()), &mut Warnings::new())?;
        let filler = EntityId::from_index(model.len() - 1);
        Ok((model, filler))
    }
}
