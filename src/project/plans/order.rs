//! Whether two indexes are the same, and which is the earlier.

use std::cmp::Ordering;

use super::PlanVersion;

/// Equal for spellings of one index: `A` and `a`, or `1` and `01`.
pub fn index_key(index: &str) -> String {
    let is_number = !index.is_empty() && index.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { format!("0{}", index.trim_start_matches('0')) } else { index.to_lowercase() }
}

pub fn is_same_index(first: &str, second: &str) -> bool {
    index_key(first) == index_key(second)
}

/// By their indexes where those are of one series, and else by their dates.
pub fn precedes(first: &PlanVersion, second: &PlanVersion) -> bool {
    let by_date = || Some(first.date.as_ref()?.cmp(second.date.as_ref()?));
    let (a, b) = (first.index.to_lowercase(), second.index.to_lowercase());
    by_index(&a, &b).or_else(by_date).or_else(|| by_custom(&a, &b)) == Some(Ordering::Less)
}

/// Runs of digits and of letters: `p01.2` is `p`, `01`, `2`.
fn runs(index: &str) -> Vec<&[u8]> {
    let runs = index.as_bytes().chunk_by(|a, b| {
        a.is_ascii_digit() == b.is_ascii_digit()
            && a.is_ascii_punctuation() == b.is_ascii_punctuation()
    });
    runs.filter(|run| !run[0].is_ascii_punctuation()).collect()
}

/// `b` before `aa`, and `9` before `10`.
fn counted(run: &[u8]) -> (usize, &[u8]) {
    let digits = &run[run.iter().take_while(|byte| **byte == b'0').count()..];
    (digits.len(), digits)
}

fn by_index(first: &str, second: &str) -> Option<Ordering> {
    let (first, second) = (runs(first), runs(second));
    let Some(at) = first.iter().zip(&second).position(|(a, b)| counted(a) != counted(b)) else {
        return Some(first.len().cmp(&second.len()));
    };
    let (a, b) = (first[at], second[at]);
    let is_letter = |run: &[u8], of: &[_]| run.len() <= 2 && at + 1 == of.len();
    match (a[0].is_ascii_digit(), b[0].is_ascii_digit()) {
        (true, true) => {}
        (false, false) if is_letter(a, &first) && is_letter(b, &second) => {}
        _ => return None,
    }
    Some(counted(a).cmp(&counted(b)))
}

/// A first issue is often `0` or `00`, and ISO 19650 has preliminary before contractual revisions.
fn by_custom(first: &str, second: &str) -> Option<Ordering> {
    let rank = |index: &str| match runs(index)[..] {
        [zeros] if counted(zeros).0 == 0 => Some(0),
        [b"p", _, ..] => Some(1),
        [b"c", _, ..] => Some(2),
        _ => None,
    };
    match (rank(first), rank(second)) {
        (Some(a), Some(b)) => Some(a.cmp(&b)),
        (Some(0), None) => Some(Ordering::Less),
        _ => None,
    }
}
