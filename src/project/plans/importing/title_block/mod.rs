//! Reads a title block from the places and sizes of a page's texts.
//!
//! The revision schedule is taken out first. Then each label is paired with its value. If no label
//! gives the sheet's number, the text that stands out in the title strip is a *guess* for it.

mod layout;
mod pairing;
mod plot_stamp;
mod schedule;
mod unlabelled;
mod vocabulary;

use self::layout::Layout;
use self::pairing::{Item, Pair};
pub use self::plot_stamp::without_plot_stamp;
use self::schedule::Revision;
use self::unlabelled::NumberGuess;
use self::vocabulary::Label;
use super::column::Column;
use super::dates::{self, DateOrder};
use super::page::{Page, Text, plain_text};
use crate::project::plans::index_order::{self, DatedIndex};

/// A value of a title block, as it is written.
pub struct Field {
    pub column: Column,
    pub text: String,
    pub is_guess: bool,
}

#[derive(Default)]
pub struct TitleBlock {
    pub fields: Vec<Field>,
    /// Two texts of which either may be the number, so that neither is taken.
    pub tied_numbers: Option<[String; 2]>,
    /// A labelled number that seems to be of another sheet, so that the guess is taken.
    pub foreign_number: Option<String>,
    /// The text of the title strips, as plain lines.
    pub strip_text: String,
}

impl TitleBlock {
    /// Reads the title block of a page. `date_order` helps to find the latest revision.
    pub fn read(page: &Page, date_order: Option<DateOrder>) -> Self {
        let layout = Layout::of(page);
        let mut items = items_of(page, &layout);
        let revisions = schedule::take(&mut items);
        let items = split_labels(items, &layout);
        let pairs = pairing::pair_up(&items);
        let mut is_free: Vec<_> = items.iter().map(|item| item.label.is_none()).collect();
        for pair in pairs.iter().filter(|pair| pair.label != Label::MaybeNumber) {
            is_free[pair.value] = false;
        }
        let free = items.iter().zip(is_free).filter(|(_, is_free)| *is_free);
        let free = free.map(|(item, _)| &item.text).collect();
        let reader = Reader { layout: &layout, items: &items, pairs, free };

        let in_strip = page.texts.iter().filter(|text| layout.is_in_strip(text));
        let mut block = Self { strip_text: plain_text(in_strip), ..Self::default() };
        let mut number = reader.read_number(&mut block);
        // A box of letters alone is no number, so it has not been paired with its label.
        let is_stated = block.get(&Column::Plan).is_some_and(|field| !field.is_guess);
        let labelled_boxes = reader.below_number_labels().filter(|_| !is_stated);
        let mut boxes = labelled_boxes.chain(number);
        if let Some((text, whole)) = boxes.find_map(|text| Some((text, reader.joined_boxes(text)?)))
        {
            block.set(Column::Plan, &whole, true);
            number = Some(text);
        }
        for (label, column) in [
            (Label::Index, Column::Index),
            (Label::Date, Column::Date),
            (Label::Title, Column::Title),
            (Label::Editor, Column::Editor),
            (Label::Approver, Column::Approver),
            (Label::Status, Column::Other("status".to_owned())),
        ] {
            match reader.value_near(label, number) {
                Some(line) if label == Label::Title => {
                    // Far from the number, it may be the title of a key plan or of another sheet.
                    let is_far = number.is_some_and(|number| layout.distance(number, line) > 0.45);
                    block.set(column, &unlabelled::paragraph(line, &reader.free), is_far);
                }
                Some(value) => block.set(column, &value.content, false),
                None => {}
            }
        }
        if block.get(&Column::Title).is_none_or(|title| title.is_guess)
            && let Some(number) = number
            && let Some(line) = unlabelled::title(number, &reader.free, &reader.labels(), &layout)
        {
            block.set(Column::Title, &unlabelled::paragraph(line, &reader.free), true);
        }
        block.apply_schedule(&revisions, date_order);
        block
    }

    pub fn get(&self, column: &Column) -> Option<&Field> {
        self.fields.iter().find(|field| field.column == *column)
    }

    fn set(&mut self, column: Column, text: &str, is_guess: bool) {
        self.fields.retain(|field| field.column != column);
        self.fields.push(Field { column, text: text.to_owned(), is_guess });
    }

    /// Takes the date of the sheet's index from the schedule, since the title block's own date is
    /// often that of the first issue. Without an index, the latest row is a guess for both. An index
    /// that the schedule has gone beyond is a guess too.
    fn apply_schedule(&mut self, revisions: &[Revision], date_order: Option<DateOrder>) {
        let stated = self.get(&Column::Index).map(|field| field.text.clone());
        if let Some((index, last)) = stated.as_ref().zip(latest(revisions, date_order))
            && index_order::precedes(
                DatedIndex { index, date: None },
                DatedIndex { index: &last.index, date: None },
            )
            && !index_order::is_same_index(index, &last.index)
        {
            self.set(Column::Index, index, true);
        }
        let revision = match &stated {
            Some(index) => revisions.iter().find(|r| index_order::is_same_index(&r.index, index)),
            None => latest(revisions, date_order),
        };
        let Some(revision) = revision else { return };
        if stated.is_none() {
            self.set(Column::Index, &revision.index, true);
        }
        if let Some(date) = &revision.date {
            self.set(Column::Date, date, stated.is_none());
        }
    }
}

fn latest(revisions: &[Revision], date_order: Option<DateOrder>) -> Option<&Revision> {
    let day = |revision: &Revision| dates::parse(revision.date.as_ref()?, date_order).ok();
    revisions.iter().reduce(|latest, next| {
        let is_earlier = index_order::precedes(
            DatedIndex { index: &next.index, date: day(next).as_deref() },
            DatedIndex { index: &latest.index, date: day(latest).as_deref() },
        );
        if is_earlier { latest } else { next }
    })
}

/// Returns the level and upright texts, with those that are nearest to the corner first.
fn items_of(page: &Page, layout: &Layout) -> Vec<Item> {
    let mut texts: Vec<_> = page.texts.iter().filter(|text| text.angle % 90 == 0).collect();
    texts.sort_by_cached_key(|text| (layout.distance_to_corner(text) * 1e6) as u64);
    let item = |text: &Text| Item { text: text.clone(), label: Label::of(&text.content) };
    texts.into_iter().map(item).collect()
}

/// Splits each text of the title strips that has both a label and its value.
fn split_labels(items: Vec<Item>, layout: &Layout) -> Vec<Item> {
    let mut split = Vec::new();
    for item in items {
        let may_split = item.label.is_none() && layout.is_in_strip(&item.text);
        match may_split.then(|| pairing::split_label(&item.text)).flatten() {
            Some(parts) => split.extend(parts),
            None => split.push(item),
        }
    }
    split
}

struct Reader<'a> {
    layout: &'a Layout<'a>,
    items: &'a [Item],
    pairs: Vec<Pair>,
    /// The texts that are neither labels nor their values.
    free: Vec<&'a Text>,
}

impl<'a> Reader<'a> {
    fn labels(&self) -> Vec<&'a Text> {
        self.items.iter().filter(|item| item.label.is_some()).map(|item| &item.text).collect()
    }

    /// Iterates over the values of a label, except those that only start a column of a table, such
    /// as a list of sheets.
    fn values(&self, label: Label) -> impl Iterator<Item = &'a Text> {
        let values = self.pairs.iter().filter(move |pair| pair.label == label);
        values.map(|pair| &self.items[pair.value].text).filter(move |value| {
            let is_next_row =
                |next: &&Text| value.is_stacked_with(next, 3.0) && label.fits(&next.content);
            let is_prose = !matches!(label, Label::Number | Label::MaybeNumber | Label::Index);
            is_prose || !self.free.iter().any(is_next_row)
        })
    }

    /// Sets the sheet's number, and returns its text.
    fn read_number(&self, block: &mut TitleBlock) -> Option<&'a Text> {
        let layout = self.layout;
        let weight = |text: &Text| text.size / (0.3 + layout.distance_to_corner(text));
        let best = |label| self.values(label).max_by(|a, b| weight(a).total_cmp(&weight(b)));
        let firm = best(Label::Number);
        let labelled = firm.or(best(Label::MaybeNumber).filter(|text| layout.is_in_strip(text)));
        let mut guess = unlabelled::number(&self.free, &self.labels(), layout);
        if let (NumberGuess::Missing, Some(value)) = (&guess, labelled)
            && layout.distance_to_corner(value) > 0.3
            && let Some(rival) = unlabelled::larger_code_in_corner(value, &self.free, layout)
        {
            guess = NumberGuess::Found(rival);
        }

        // A label in the drawing or its notes is about another sheet, if a far larger number is in
        // the corner.
        let is_outdone = |value: &Text| {
            let is_doubtful = firm.is_none()
                || layout.distance_to_corner(value) > 0.3
                || value.content.len() <= 2;
            matches!(guess, NumberGuess::Found(other) if is_doubtful && weight(other) > 1.5 * weight(value))
        };
        if let Some(value) = labelled.filter(|value| !is_outdone(value)) {
            let is_certain = layout.is_in_strip(value)
                && (firm.is_some() || layout.distance_to_corner(value) <= 0.3);
            block.set(Column::Plan, &value.content, !is_certain);
            return Some(value);
        }
        block.foreign_number = labelled.map(|value| value.content.clone());
        match guess {
            NumberGuess::Found(text) => {
                block.set(Column::Plan, &text.content, true);
                return Some(text);
            }
            NumberGuess::Tied(first, second) => {
                block.tied_numbers = Some([first.content.clone(), second.content.clone()]);
            }
            NumberGuess::Missing => {}
        }
        None
    }

    /// Iterates over the texts right below the labels of a number in the title strips.
    fn below_number_labels(&self) -> impl Iterator<Item = &'a Text> {
        let labels = self.items.iter().filter(|item| {
            item.label == Some(Label::Number) && self.layout.is_in_strip(&item.text)
        });
        labels.take(3).filter_map(|Item { text: label, .. }| {
            self.items.iter().map(|item| &item.text).find(|text| {
                let gap = (label.baseline - text.top()) / label.size;
                text.angle == label.angle
                    && label.horizontal_gap(text) == 0.0
                    && (0.0..3.0).contains(&gap)
            })
        })
    }

    /// Returns the whole number, if this text is one of three or more boxes in a row, as the fields
    /// of ISO 19650 often are.
    fn joined_boxes(&self, number: &Text) -> Option<String> {
        let is_other_value = |at: usize| {
            let may_head_box = |label| matches!(label, Label::Number | Label::Other);
            self.pairs.iter().any(|pair| pair.value == at && !may_head_box(pair.label))
        };
        let mut row = Vec::new();
        for (at, Item { text, .. }) in self.items.iter().enumerate() {
            let is_field = text.content.len() <= 12
                && text.content.bytes().all(|c| c.is_ascii_digit() || c.is_ascii_uppercase());
            let is_in_row = text.is_level_with(number) && text.has_size_of(number);
            if is_field && is_in_row && (std::ptr::eq(text, number) || !is_other_value(at)) {
                row.push(text);
            }
        }
        row.sort_by(|a, b| a.left.total_cmp(&b.left));
        let mut runs = row.chunk_by(|a, b| a.horizontal_gap(b) < 4.0 * number.size);
        let boxes = runs.find(|run| run.iter().any(|text| std::ptr::eq(*text, number)))?;
        let fields = Vec::from_iter(boxes.iter().map(|text| text.content.as_str()));
        let has_digit = fields.iter().any(|field| field.contains(|c: char| c.is_ascii_digit()));
        (fields.len() >= 3 && has_digit).then(|| fields.join("-"))
    }

    /// Returns the value of a label that is nearest to the number, or without that, to the corner.
    fn value_near(&self, label: Label, number: Option<&Text>) -> Option<&'a Text> {
        let distance = |text: &Text| match number {
            Some(number) => self.layout.distance(number, text),
            None => self.layout.distance_to_corner(text),
        };
        let is_in_block = |text: &&Text| {
            let reach = if self.layout.is_in_strip(text) { 0.9 } else { 0.15 };
            distance(text) < if number.is_some() { reach } else { 0.4 }
        };
        self.values(label).filter(is_in_block).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}
