//! Parses lists and ranges of positions. A position is always text, so `01` and `1` differ.

use std::sync::LazyLock;

use regex::Regex;

use super::patterns::compile;
use crate::support::error::Error;
use crate::support::limits::{self, POSITIONS_IN_FILE, POSITIONS_IN_RANGE};

crate::support::words::word_enum! {
    /// What a hyphen between two numbers means in a list of positions.
    pub enum Hyphen {
        /// `1-5` is five positions.
        Range = "range",
        /// `10-103` is one position, and so is `W01-W05`.
        Text = "text",
    }
}

/// The positions of one cell, with its ranges expanded.
#[derive(Debug, Default, PartialEq)]
pub struct Positions {
    pub all: Vec<String>,
    /// The first item that was kept as one position, although it could be meant as several.
    pub ambiguous: Option<String>,
}

/// Fails if `count` is more positions than one file may give.
pub fn check_total(count: usize) -> Result<(), Error> {
    if count <= POSITIONS_IN_FILE {
        return Ok(());
    }
    Err(limits::exceeded("the number of positions in all plans and indexes", POSITIONS_IN_FILE)
        .with_hint("Look for a mistyped range, or split the register."))
}

/// Parses a list of positions and ranges. An error is the rest of a sentence about the cell.
pub fn parse(cell: &str, hyphen: Option<Hyphen>) -> Result<Positions, String> {
    static RANGE: LazyLock<Regex> =
        LazyLock::new(|| compile(r"(?i)\s*(\.{2,3}|…|–|—)\s*|\s+(-|bis|to)\s+"));
    static LABEL: LazyLock<Regex> = LazyLock::new(|| compile(r"(?i)^pos(\.\s*|\s+)"));
    let mut found = Positions::default();
    for item in
        cell.split([',', ';', '|', '\n', '\r']).map(str::trim).filter(|item| !item.is_empty())
    {
        if found.all.len() > POSITIONS_IN_FILE {
            return Err(format!("has more than {POSITIONS_IN_FILE} positions"));
        }
        let item = &*LABEL.replace(item, "");
        if item.is_empty() {
            continue;
        }
        let ends: Vec<_> = RANGE.splitn(item, 2).collect();
        match ends[..] {
            [first, last] if ends_in_digit(first) && ends_in_digit(last) => {
                found.add_explicit_range(item, first, last)?;
            }
            _ => found.add_other_item(item, hyphen)?,
        }
    }
    Ok(found)
}

impl Positions {
    /// Adds an item that is written as a range, such as `1..5` or `W01 bis W05`.
    fn add_explicit_range(&mut self, item: &str, first: &str, last: &str) -> Result<(), String> {
        match expand_range(first, last) {
            Some(positions) => self.all.extend(positions?),
            // A word processor makes a dash of the hyphen in `10-3`.
            None if !item.contains(' ') && item.contains(['–', '—']) => {
                self.add_single(item, true)
            }
            None => return Err(format!("has the range {item}, whose ends do not fit")),
        }
        Ok(())
    }

    /// Adds an item that is one position, or a range with a bare hyphen such as `W01-W05`.
    fn add_other_item(&mut self, item: &str, hyphen: Option<Hyphen>) -> Result<(), String> {
        let as_range = item
            .match_indices('-')
            .map(|(at, _)| (&item[..at], &item[at + 1..]))
            .find(|(first, last)| split_number(first).0 == split_number(last).0)
            .and_then(|(first, last)| expand_range(first, last));
        let hyphen_means_range = match hyphen {
            Some(Hyphen::Range) => true,
            Some(Hyphen::Text) => false,
            // Offices write both ranges and single positions like `10-103`, so only letters or
            // other signs make it a range.
            None => !item.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-' || byte == b'.'),
        };
        match as_range {
            Some(positions) if hyphen_means_range => self.all.extend(positions?),
            Some(_) if hyphen.is_none() => self.add_single(item, true),
            _ => self.add_single(item, looks_like_list(item)),
        }
        Ok(())
    }

    fn add_single(&mut self, position: &str, is_ambiguous: bool) {
        if is_ambiguous && self.ambiguous.is_none() {
            self.ambiguous = Some(position.to_owned());
        }
        self.all.push(position.to_owned());
    }
}

fn ends_in_digit(text: &str) -> bool {
    text.ends_with(|c: char| c.is_ascii_digit())
}

/// Returns whether an item looks like a list without commas, such as `1 2` or `W1+W2`.
fn looks_like_list(item: &str) -> bool {
    let words: Vec<_> = item.split([' ', '+', '&']).filter(|word| !word.is_empty()).collect();
    matches!(words[..], [first, .., last] if ends_in_digit(first) && ends_in_digit(last))
}

/// Splits a position into a prefix and the digits at its end: `W-01` gives `W-` and `01`.
fn split_number(position: &str) -> (&str, &str) {
    position.split_at(position.trim_end_matches(|c: char| c.is_ascii_digit()).len())
}

/// Returns the positions from `first` to `last`, or an error if they are too many. Returns `None`
/// unless the two have the same prefix and a rising number. `last` may omit the prefix: `W01..05`.
fn expand_range(first: &str, last: &str) -> Option<Result<Vec<String>, String>> {
    let (prefix, first_digits) = split_number(first);
    let (last_prefix, last_digits) = split_number(last);
    let low: u64 = first_digits.parse().ok()?;
    let high: u64 = last_digits.parse().ok()?;
    if low >= high || (!last_prefix.is_empty() && last_prefix != prefix) {
        return None;
    }
    if high - low >= POSITIONS_IN_RANGE {
        return Some(Err(format!("has a range of more than {POSITIONS_IN_RANGE} positions")));
    }
    let width = if first_digits.starts_with('0') { first_digits.len() } else { 1 };
    Some(Ok((low..=high).map(|number| format!("{prefix}{number:0width$}")).collect()))
}
