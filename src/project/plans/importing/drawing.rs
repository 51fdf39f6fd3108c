//! Turns the pages of a PDF or an SVG file into drafts: one for each sheet that has its own number.

use std::sync::LazyLock;

use regex::Regex;

use super::column::Column;
use super::draft::Draft;
use super::labels::{LabelledValue, labelled_values, values_in_drawing};
use super::page::{Page, plain_text};
use super::patterns::compile;
use super::title_block::{TitleBlock, without_plot_stamp};
use super::{Indexer, dates};
use crate::project::plans::index_order::is_same_index;
use crate::project::plans::notices::Notices;
use crate::support::error::Result;

/// What the content of a plan file says.
#[derive(Default)]
pub struct Drawing {
    /// Metadata that is named like a column. It wins over the pages if the file is one plan.
    pub stated: Draft,
    /// A draft for each page. That of a page which cannot be read is empty.
    pub pages: Vec<Draft>,
    /// The metadata that any PDF has, which only fills gaps.
    pub fallback: Draft,
}

impl Drawing {
    /// Returns the sheets with the numbers of their first pages, if the file has more than one.
    /// Pages with the same number and index are one sheet.
    pub fn sheets(&self, notices: &mut Notices) -> Option<Vec<(u32, Draft)>> {
        let mut sheets = Vec::<(u32, Draft)>::new();
        let mut unnumbered = Vec::new();
        for (page, draft) in (1..).zip(&self.pages) {
            let is_same = |known: &Draft| {
                known.number() == draft.number()
                    && (draft.index().is_empty() || is_same_index(known.index(), draft.index()))
            };
            if draft.number().is_empty() {
                unnumbered.push(page.to_string());
            } else if let Some((_, known)) = sheets.iter_mut().find(|(_, known)| is_same(known)) {
                known.add_page(draft.clone());
            } else {
                sheets.push((page, draft.clone()));
            }
        }
        if !sheets.is_empty() && !unnumbered.is_empty() {
            let outcome = if sheets.len() == 1 {
                format!("the whole file is taken as {}", sheets[0].1.number())
            } else {
                "no plan is made of that".to_owned()
            };
            let pages = unnumbered.join(", ");
            notices.add("unnumbered", || {
                format!("no plan number is found on page {pages}, so {outcome}")
            });
        }
        (sheets.len() > 1).then_some(sheets)
    }

    /// Returns what the whole file says, as one plan. Lists add up. Any other value is that of the
    /// first page with a number, or else what all pages agree on. A set of sheets has none.
    pub fn into_one(self, is_set: bool, notices: &mut Notices) -> Draft {
        let first_sheet = self.pages.iter().find(|page| !page.number().is_empty());
        let stated = first_sheet.cloned().unwrap_or_default();
        let mut pages = stated.clone();
        for page in &self.pages {
            pages.add_page(page.clone());
        }
        pages.values.retain(|column, values| {
            if column.is_list() || is_set || stated.values.contains_key(column) {
                return column.is_list() || !is_set;
            }
            let mut others = self.pages.iter().filter_map(|page| page.values.get(column));
            let is_agreed = others.all(|other| other == values);
            if !is_agreed {
                notices.add("several", || {
                    format!("the pages differ in the {}; none is taken", column.name())
                });
            }
            is_agreed
        });
        let mut draft = self.stated;
        draft.fill_from(pages);
        draft.fill_from(self.fallback);
        draft
    }
}

/// Reads one page. Each value comes from the first of these that has it:
///
/// 1. a label of the title block and the text beside, below or above it;
/// 2. a `Label: value` in the title strips;
/// 3. a guess from the sizes and places of the texts;
/// 4. a `Label: value` anywhere.
pub fn read_page(
    page: &Page,
    place: &str,
    options: &Indexer,
    notices: &mut Notices,
) -> Result<Draft> {
    if page.is_incomplete {
        notices.add("font", || {
            format!("a part of {place} is left out, since its font is not understood")
        });
    }
    let page = &without_plot_stamp(page);
    let all_texts = page.texts.iter().map(|text| text.content.as_str());
    let date_order = options.dates.or_else(|| dates::infer_order(all_texts));
    let block = TitleBlock::read(page, date_order);
    let mut draft = Draft::default();
    let mut guesses = Draft::default();
    for field in &block.fields {
        let mut text = field.text.clone();
        let mut is_guess = field.is_guess;
        // The other dates of a sheet need not be written in the same order, so this is a guess.
        if field.column == Column::Date
            && dates::parse(&text, options.dates).is_err()
            && let Ok(date) = dates::parse(&text, date_order)
        {
            text = date;
            is_guess = true;
        }
        let target = if is_guess { &mut guesses } else { &mut draft };
        target.set(&field.column, &text, place, options, notices)?;
    }
    guesses.guessed = guesses.values.keys().cloned().collect();

    let mut in_strip = labelled_values(&without_print_dates(&block.strip_text));
    // Beside a number that stands out, `Drawing: see list` or `Plan: Ground floor` is none.
    in_strip.retain(|(column, value)| {
        let is_outdone = *column == Column::Plan && guesses.values.contains_key(column);
        let is_code = !value.contains(' ') && value.contains(|c: char| c.is_ascii_digit());
        let is_weighed = *column == Column::Title && guesses.values.contains_key(column);
        !column.is_list()
            && !is_weighed
            && (!is_outdone || (is_code && block.foreign_number.as_ref() != Some(value)))
    });
    let mut anywhere = values_in_drawing(&without_print_dates(&plain_text(&page.texts)), notices);
    if block.get(&Column::Plan).is_some() {
        // The sheet has a title block, so an index or a date outside it is of something else.
        anywhere.retain(|(column, _)| !matches!(column, Column::Index | Column::Date));
    }
    fill_with(&mut draft, &in_strip, place, options, &mut Notices::default())?;
    draft.fill_from(guesses);
    fill_with(&mut draft, &anywhere, place, options, notices)?;

    if let Some([first, second]) = &block.tied_numbers
        && draft.get(&Column::Plan).is_none()
    {
        notices.add("tied", || {
            format!("{place} has {first} and {second}, either of which may be the plan's number; none is taken")
        });
    }
    Ok(draft)
}

/// Blanks out each date that has a time of day or a word such as `Plot` before it.
fn without_print_dates(text: &str) -> String {
    static PRINTED: LazyLock<Regex> = LazyLock::new(|| {
        compile(concat!(
            r"(?i)\d{1,4}[-./]\w{1,3}[-./]\d{2,4}[T, ]+(?:\d\d?:[0-5]\d:\d\d|(?:\d\d|[02-9]):[0-5]\d\b|1:[0-5]\d ?[ap]m)",
            r"|\b(?:plot|print|druck|gedruckt|export)\w*[ -]+(?:date|datum) *[:=] *\S*",
        ))
    });
    PRINTED.replace_all(text, "\n").into_owned()
}

/// Adds the labelled values for the columns that a draft lacks. A source that contradicts itself
/// about a single value gives none.
pub fn fill_with(
    draft: &mut Draft,
    values: &[LabelledValue],
    place: &str,
    options: &Indexer,
    notices: &mut Notices,
) -> Result<()> {
    let mut source = Draft::default();
    for (column, value) in values {
        if column.is_known() && *column != Column::File && !draft.values.contains_key(column) {
            source.set(column, value, place, options, notices)?;
        }
    }
    source.values.retain(|column, values| {
        let is_consistent = column.is_list() || values.len() < 2;
        if !is_consistent {
            let examples = Vec::from_iter(values.iter().take(4).cloned()).join(" and ");
            notices.add("several", || {
                format!("{place} gives {examples} as the {}; none is taken", column.name())
            });
        }
        is_consistent
    });
    draft.fill_from(source);
    Ok(())
}
