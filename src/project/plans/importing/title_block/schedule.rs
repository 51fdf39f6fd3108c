//! Reads a sheet's revision schedule: the table with a row for each index and its date.

use super::pairing::Item;
use super::vocabulary::{Label, is_date, is_index};
use crate::project::plans::importing::page::Text;

pub struct Revision {
    pub index: String,
    /// As it is written.
    pub date: Option<String>,
}

/// The most rows of a schedule, and the most headings that are tried as one of its own.
const MAX_ROWS: usize = 100;

/// Finds the schedule, and takes it out of the items, so that its headings do not pass for labels.
/// The rows come in their order from the headings on, downwards or upwards.
pub fn take(items: &mut Vec<Item>) -> Vec<Revision> {
    let descriptions = items.iter().filter(|item| item.label == Some(Label::Description));
    let Some(header) = descriptions.take(MAX_ROWS).find_map(|item| Header::around(item, items))
    else {
        return Vec::new();
    };
    let rows = [-1.0, 1.0].map(|direction| header.rows(items, direction));
    let rows = rows.into_iter().max_by_key(|rows| {
        (rows.iter().filter(|(_, revision)| revision.date.is_some()).count(), rows.len())
    });
    let (mut lines, revisions): (Vec<_>, Vec<_>) = rows.into_iter().flatten().unzip();
    lines.push(header.date.clone());
    items.retain(|Item { text, .. }| {
        let is_in_line = |line: &Text| line.is_level_with(text) && text.size < 1.5 * line.size;
        !(header.spans(text) && lines.iter().any(is_in_line))
    });
    revisions
}

struct Header {
    index: Option<Text>,
    date: Text,
    left: f64,
    right: f64,
}

impl Header {
    /// Finds the other headings in the line of a description's heading.
    fn around(description: &Item, items: &[Item]) -> Option<Self> {
        let own = &description.text;
        let nearest = |labels: &[Label]| {
            let found = items.iter().filter(|item| {
                item.label.is_some_and(|label| labels.contains(&label))
                    && item.text.is_level_with(own)
                    && own.horizontal_gap(&item.text) < 40.0 * own.size
            });
            let texts = found.map(|item| &item.text);
            texts.min_by(|a, b| own.horizontal_gap(a).total_cmp(&own.horizontal_gap(b)))
        };
        let date = nearest(&[Label::Date])?;
        let index = nearest(&[Label::Index, Label::RowNumber]);
        let headings = || [own, date].into_iter().chain(index);
        Some(Self {
            index: index.cloned(),
            date: date.clone(),
            left: headings().map(|text| text.left).fold(f64::MAX, f64::min),
            right: headings().map(|text| text.right).fold(f64::MIN, f64::max),
        })
    }

    fn spans(&self, text: &Text) -> bool {
        text.right >= self.left - self.date.size && text.left <= self.right + self.date.size
    }

    /// Returns the rows below (-1) or above (1) the headings, each with the text of its index.
    fn rows(&self, items: &[Item], direction: f64) -> Vec<(Text, Revision)> {
        let Some(heading) = &self.index else { return Vec::new() };
        let is_under = |heading: &Text, text: &Text| {
            text.angle == heading.angle && heading.horizontal_gap(text) < 1.5 * heading.size
        };
        let offset = |text: &Text| (text.baseline - heading.baseline) * direction / heading.size;
        let mut column: Vec<_> = items
            .iter()
            .filter(|item| is_under(heading, &item.text) && offset(&item.text) > 0.6)
            .collect();
        column.sort_by(|a, b| offset(&a.text).total_cmp(&offset(&b.text)));
        let mut rows = Vec::new();
        let mut previous = 0.0;
        for Item { text, label } in column.into_iter().take(MAX_ROWS) {
            if label.is_some() || offset(text) - previous > 5.0 || text.size > 1.6 * heading.size {
                break;
            }
            if !is_index(&text.content) {
                continue;
            }
            previous = offset(text);
            let date = items.iter().map(|item| &item.text).find(|date| {
                text.is_level_with(date) && is_under(&self.date, date) && is_date(&date.content)
            });
            let date = date.map(|date| date.content.clone());
            rows.push((text.clone(), Revision { index: text.content.clone(), date }));
        }
        rows
    }
}
