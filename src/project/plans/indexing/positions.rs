//! Lists and ranges of position numbers, which are text and never numbers.

use std::sync::LazyLock;

use regex::Regex;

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

#[derive(Debug, Default, PartialEq)]
pub struct Positions {
    pub all: Vec<String>,
    /// The first entry that was kept as one position, and could be meant as several.
    pub doubtful: Option<String>,
}

pub fn pattern(source: &str) -> Regex {
    #[expect(clippy::expect_used, reason = "the patterns are constants, and tests run each")]
    Regex::new(source).expect("a valid pattern")
}

/// Fails if one file would give this many positions.
pub fn check_total(count: usize) -> Result<(), Error> {
    if count <= POSITIONS_IN_FILE {
        return Ok(());
    }
    Err(limits::exceeded("the number of positions in all plans and indexes", POSITIONS_IN_FILE)
        .with_hint("Look for a mistyped range, or split the register."))
}

/// An error is the end of a sentence about the cell.
pub fn parse(cell: &str, hyphen: Option<Hyphen>) -> Result<Positions, String> {
    static RANGE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?i)\s*(\.{2,3}|…|–|—)\s*|\s+(-|bis|to)\s+"));
    static LABEL: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)^pos(\.\s*|\s+)"));
    let mut found = Positions::default();
    for entry in cell.split([',', ';', '|', '\n', '\r']).map(str::trim).filter(|e| !e.is_empty()) {
        if found.all.len() > POSITIONS_IN_FILE {
            return Err(format!("has more than {POSITIONS_IN_FILE} positions"));
        }
        let entry = &*LABEL.replace(entry, "");
        if entry.is_empty() {
            continue;
        }
        let has_digits =
            |ends: &[&str]| ends.iter().all(|end| end.ends_with(|c: char| c.is_ascii_digit()));
        let ends: Vec<_> = RANGE.splitn(entry, 2).collect();
        if let (&[first, last], true) = (&ends[..], has_digits(&ends)) {
            match range(first, last) {
                Some(all) => found.all.extend(all?),
                // A word processor makes a dash of the hyphen in `10-3`.
                None if !entry.contains(' ') && entry.contains(['–', '—']) => {
                    found.doubtful.get_or_insert_with(|| entry.to_owned());
                    found.all.push(entry.to_owned());
                }
                None => return Err(format!("has the range {entry}, whose ends do not fit")),
            }
            continue;
        }
        let mut halves = entry.match_indices('-').map(|(at, _)| (&entry[..at], &entry[at + 1..]));
        // Only digits on either side are how offices write both ranges and single positions.
        let is_plain =
            entry.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-' || byte == b'.');
        let same_start = |(first, last): &(&str, &str)| split(first).0 == split(last).0;
        let ranged = halves.find(same_start).and_then(|(first, last)| range(first, last));
        match (ranged, hyphen) {
            (Some(all), Some(Hyphen::Range)) => found.all.extend(all?),
            (Some(all), None) if !is_plain => found.all.extend(all?),
            (ranged, _) => {
                let words: Vec<_> =
                    entry.split([' ', '+', '&']).filter(|w| !w.is_empty()).collect();
                let several = words.len() > 1 && has_digits(&[words[0], words[words.len() - 1]]);
                if hyphen.is_none() && ranged.is_some() || several {
                    found.doubtful.get_or_insert_with(|| entry.to_owned());
                }
                found.all.push(entry.to_owned());
            }
        }
    }
    Ok(found)
}

/// What stands before the last digits, and those.
fn split(position: &str) -> (&str, &str) {
    position.split_at(position.trim_end_matches(|c: char| c.is_ascii_digit()).len())
}

/// `None` unless the two differ only in a rising number at their ends. `W01..05` will do.
fn range(first: &str, last: &str) -> Option<Result<Vec<String>, String>> {
    let ((start, from), (other, to)) = (split(first), split(last));
    let (low, high) = (from.parse::<u64>().ok()?, to.parse::<u64>().ok()?);
    if low >= high || !other.is_empty() && other != start {
        return None;
    }
    let width = if from.starts_with('0') { from.len() } else { 1 };
    Some(match high - low < POSITIONS_IN_RANGE {
        true => Ok((low..=high).map(|number| format!("{start}{number:0width$}")).collect()),
        false => Err(format!("has a range of more than {POSITIONS_IN_RANGE} positions")),
    })
}
