//! Compares the indexes of plan versions, such as `a`, `02` or `P01.2`.
//!
//! An index is split into *tokens*, which are its runs of digits and of letters. Two indexes are of
//! one *series* if the first tokens in which they differ are both numbers, or are both final letters
//! that differ only in the last, as `a` and `b` or `pa` and `pb` do. An index is also of one series
//! with any index that it is the start of.

use std::cmp::Ordering;

/// The parts of a plan version that decide its place among the others.
#[derive(Clone, Copy)]
pub struct DatedIndex<'a> {
    pub index: &'a str,
    /// As `YYYY-MM-DD`, so that the order of the texts is that of the days.
    pub date: Option<&'a str>,
}

/// Returns a text that is equal for all ways to write one index: `A` and `a`, or `1` and `01`.
pub fn index_key(index: &str) -> String {
    let is_number = !index.is_empty() && index.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { format!("0{}", index.trim_start_matches('0')) } else { index.to_lowercase() }
}

pub fn is_same_index(first: &str, second: &str) -> bool {
    index_key(first) == index_key(second)
}

/// Returns whether `first` is known to be the earlier. The indexes decide if they are of one series.
/// Otherwise the dates decide, and without both dates, convention.
pub fn precedes(first: DatedIndex, second: DatedIndex) -> bool {
    let first_index = first.index.to_lowercase();
    let second_index = second.index.to_lowercase();
    let order = compare_in_series(&first_index, &second_index)
        .or_else(|| Some(first.date?.cmp(second.date?)).filter(|order| order.is_ne()))
        .or_else(|| compare_by_convention(&first_index, &second_index));
    order == Some(Ordering::Less)
}

/// Splits an index into tokens: `p01.2` gives `p`, `01` and `2`.
fn tokens(index: &str) -> Vec<&[u8]> {
    let runs = index.as_bytes().chunk_by(|a, b| {
        a.is_ascii_digit() == b.is_ascii_digit()
            && a.is_ascii_punctuation() == b.is_ascii_punctuation()
    });
    runs.filter(|run| !run[0].is_ascii_punctuation()).collect()
}

/// Returns a key that sorts tokens in shortlex order, ignoring leading zeros: `b` comes before
/// `aa`, and `9` before `10`.
fn shortlex_key(token: &[u8]) -> (usize, &[u8]) {
    let zeros = token.iter().take_while(|byte| **byte == b'0').count();
    let significant = &token[zeros..];
    (significant.len(), significant)
}

/// Compares two indexes in lower case. Returns `None` if they are not of one series.
fn compare_in_series(first: &str, second: &str) -> Option<Ordering> {
    let first = tokens(first);
    let second = tokens(second);
    let differ = |(a, b): (&&[u8], &&[u8])| shortlex_key(a) != shortlex_key(b);
    let Some(at) = first.iter().zip(&second).position(differ) else {
        // In ISO 19650, `P01.02` is work in progress towards `P01`. Elsewhere, `1.2` follows `1`.
        let is_iso = |tokens: &[&[u8]]| {
            matches!(tokens, [b"p" | b"c", _] | [b"p" | b"c", _, [b'0'..=b'9', ..]])
        };
        let by_length = first.len().cmp(&second.len());
        return Some(if is_iso(&first) && is_iso(&second) {
            by_length.reverse()
        } else {
            by_length
        });
    };
    let is_number = |tokens: &[&[u8]]| tokens[at][0].is_ascii_digit();
    let is_final_letter =
        |tokens: &[&[u8]]| !is_number(tokens) && tokens[at].len() <= 2 && at + 1 == tokens.len();
    let has_same_start = first[at][..first[at].len() - 1] == second[at][..second[at].len() - 1];
    let is_one_series = (is_number(&first) && is_number(&second))
        || (is_final_letter(&first) && is_final_letter(&second) && has_same_start);
    is_one_series.then(|| shortlex_key(first[at]).cmp(&shortlex_key(second[at])))
}

/// Compares indexes of different series by two conventions. Preliminary revisions (`P01`, `PA`) come
/// before contractual ones (`C01`, `CA`) and `PA` before plain letters, and `z` is followed by `aa`.
///
/// There is none for `0` and `A`: some offices start with `0`, and others go from letters to `0`
/// when a drawing is released for construction.
fn compare_by_convention(first: &str, second: &str) -> Option<Ordering> {
    let is_letters =
        |index: &str| index.len() <= 2 && index.bytes().all(|b| b.is_ascii_lowercase());
    let has_prefix = |index: &str, prefix| {
        index.strip_prefix(prefix).is_some_and(|rest: &str| {
            rest.starts_with(|c: char| c.is_ascii_digit()) || (rest.len() == 1 && is_letters(rest))
        })
    };
    let is_preliminary_to = |early: &str, late: &str| {
        has_prefix(early, 'p') && (has_prefix(late, 'c') || (is_letters(early) && is_letters(late)))
    };
    if is_preliminary_to(first, second) {
        Some(Ordering::Less)
    } else if is_preliminary_to(second, first) {
        Some(Ordering::Greater)
    } else if is_letters(first) && is_letters(second) {
        Some(shortlex_key(first.as_bytes()).cmp(&shortlex_key(second.as_bytes())))
    } else {
        None
    }
}
