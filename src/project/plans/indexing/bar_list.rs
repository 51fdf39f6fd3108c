//! BVBS bar lists (`.abs`), which name the plan, index and position of each bar.

use std::collections::BTreeMap;

use super::column::Column;
use super::entry::Entry;
use crate::project::plans::words::composed;
use crate::support::error::{Error, Result};

pub fn is_bar_list(text: &[u8]) -> bool {
    text.starts_with(b"BF") && text.get(4..6) == Some(b"@H")
}

/// The list's project is taken as its model if exactly one model's name ends in it.
pub fn read(text: &str, models: &[String]) -> Result<Vec<Entry>> {
    let mut entries = BTreeMap::<_, Entry>::new();
    let text = composed(text).replace("\r\n", "\n");
    for (line, number) in
        text.split(['\r', '\n']).zip(1_u32..).filter(|(line, _)| !line.trim().is_empty())
    {
        // The header block ends where the next starts, with a capital.
        let header = line
            .trim()
            .get(6..)
            .filter(|_| is_bar_list(line.trim().as_bytes()))
            .unwrap_or_default();
        // Each field ends in `@`, so what follows the last one has been cut off.
        let (header, _) = header.rsplit_once('@').unwrap_or_default();
        let fields = header.split('@').take_while(|field| !field.starts_with(char::is_uppercase));
        let field = |tag| {
            fields
                .clone()
                .find_map(|field| field.strip_prefix(tag))
                .map(str::trim)
                .filter(|v| !v.is_empty())
        };
        let (Some(plan), Some(position)) = (field('r'), field('p')) else {
            return Err(
                Error::syntax("the line is no bar with a plan and a position").at_line(number)
            );
        };
        let named: Vec<_> = models
            .iter()
            .filter(|name| field('j').is_some_and(|project| name.ends_with(project)))
            .collect();
        let entry = entries.entry((plan, field('i'))).or_default();
        for (column, value) in [
            (Column::Plan, Some(plan)),
            (Column::Index, field('i')),
            (Column::Type, Some("reinforcement")),
            (Column::Position, Some(position)),
            (Column::Other("project".into()), field('j')),
            (Column::Model, if let [only] = named[..] { Some(only.as_str()) } else { None }),
        ] {
            value.into_iter().for_each(|value| {
                _ = entry.values.entry(column.clone()).or_default().insert(value.to_owned())
            });
        }
    }
    Ok(entries.into_values().collect())
}
