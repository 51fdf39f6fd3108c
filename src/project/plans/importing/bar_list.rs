//! Reads BVBS bar lists (`.abs`), which name the plan, index and position of each reinforcing bar.
//!
//! Each line is one bar, such as `BF2D@HjHouse@rR-201@ia@p7@…@Gl400@…`. After the kind of bar come
//! blocks, which start with a capital letter. The first is the header block `H`. Each field of a
//! block is a small letter, a value and `@`.

use std::collections::BTreeMap;

use super::column::Column;
use super::draft::Draft;
use crate::project::plans::words::to_nfc;
use crate::support::error::{Error, Result};

/// Returns whether a text starts like a line of a bar list.
pub fn is_bar_list(text: &[u8]) -> bool {
    text.starts_with(b"BF") && text.get(4..6) == Some(b"@H")
}

/// Returns the value of a field in a line's header block, unless it is missing or blank.
fn header_field(line: &str, tag: char) -> Option<&str> {
    if !is_bar_list(line.as_bytes()) {
        return None;
    }
    // Each field ends in `@`, so whatever follows the last one is a field that has been cut off.
    let (fields, _) = line.get("BF2D@H".len()..)?.rsplit_once('@')?;
    let mut header = fields.split('@').take_while(|field| !field.starts_with(char::is_uppercase));
    let value = header.find_map(|field| field.strip_prefix(tag))?.trim();
    (!value.is_empty()).then_some(value)
}

/// Returns the model whose name ends in a project's name, if exactly one does.
fn model_of_project<'a>(project: &str, models: &'a [String]) -> Option<&'a str> {
    let mut matching = models.iter().filter(|name| name.ends_with(project));
    let first = matching.next()?;
    matching.next().is_none().then_some(first)
}

/// Returns one draft for each plan and index in a bar list.
pub fn read(text: &str, models: &[String]) -> Result<Vec<Draft>> {
    let mut drafts = BTreeMap::<_, Draft>::new();
    let text = to_nfc(text).replace("\r\n", "\n");
    for (line, number) in text.split(['\r', '\n']).map(str::trim).zip(1_u32..) {
        if line.is_empty() {
            continue;
        }
        let (Some(plan), Some(position)) = (header_field(line, 'r'), header_field(line, 'p'))
        else {
            let error = Error::syntax("the line is no bar with a plan and a position");
            return Err(error.at_line(number));
        };
        let index = header_field(line, 'i');
        let project = header_field(line, 'j');
        let draft = drafts.entry((plan, index)).or_default();
        for (column, value) in [
            (Column::Plan, Some(plan)),
            (Column::Index, index),
            (Column::Type, Some("reinforcement")),
            (Column::Position, Some(position)),
            (Column::Other("project".into()), project),
            (Column::Model, project.and_then(|project| model_of_project(project, models))),
        ] {
            if let Some(value) = value {
                draft.values.entry(column).or_default().insert(value.to_owned());
            }
        }
    }
    Ok(drafts.into_values().collect())
}
