//! Finds the texts of a plot stamp, whose date is that of printing although it is labelled `Date`.

use std::sync::LazyLock;

use regex::Regex;

use crate::project::plans::importing::column::{Column, is_about_printing};
use crate::project::plans::importing::page::{Page, Text};
use crate::project::plans::importing::patterns::compile;

/// The most marks of a stamp that are looked at. A sheet has one stamp.
const MAX_MARKS: usize = 20;

/// Returns the page without the line of its plot stamp, and with `Plot` above `Date` as one label.
pub fn without_plot_stamp(page: &Page) -> Page {
    static MARK: LazyLock<Regex> = LazyLock::new(|| {
        compile(concat!(
            r"(?i)\b(?:plotted|printed|geplottet|gedruckt|geplot|imprimé) +(?:by|von|door|par)\b *:? *\S",
            r"|\b(?:time|uhrzeit|zeit|tijd|heure) *: *\d\d?:\d\d",
        ))
    });
    let marks = page.texts.iter().filter(|text| MARK.is_match(&text.content));
    let marks: Vec<_> = marks.take(MAX_MARKS).collect();
    let is_in_stamp = |text: &Text| {
        marks.iter().any(|mark| {
            mark.is_level_with(text)
                && mark.has_size_of(text)
                && mark.horizontal_gap(text) < 25.0 * mark.size
        })
    };
    let is_word = |text: &&Text| text.content.chars().all(char::is_alphabetic);
    let words = page.texts.iter().filter(is_word).filter(|text| is_about_printing(&text.content));
    let words: Vec<_> = words.take(MAX_MARKS).collect();

    let mut texts = Vec::new();
    for text in page.texts.iter().filter(|text| !is_in_stamp(text)) {
        let mut text = text.clone();
        if words.iter().any(|word| word.is_stacked_with(&text, 1.5))
            && Column::of(&text.content) == Column::Date
        {
            text.content.insert_str(0, "Plot ");
        }
        texts.push(text);
    }
    Page { texts, ..*page }
}
