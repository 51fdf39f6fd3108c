//! Finds values in the text of a drawing.
//!
//! A *label* is a heading before `:` or `=`, as in the `Index: b` of a title block. A *callout* is
//! `Pos.` followed by positions. A *cross-reference*, such as `see plan: S-102`, is about another
//! plan, so its labels are ignored.

use std::sync::LazyLock;

use regex::Regex;

use super::column::Column;
use super::patterns::compile;
use super::positions;
use crate::project::plans::notices::Notices;
use crate::project::plans::words::folded;
use crate::support::text::excerpt;

/// A text, with the column that its label means.
pub type LabelledValue = (Column, String);

fn starts_cross_reference(word: &str) -> bool {
    ["siehe", "see", "vgl", "vergleiche", "cf", "refer"].contains(&&*folded(word))
}

/// Returns the labelled values of a text, such as `Index: b` and `Plan-Nr. = S-101`. A label starts
/// its line, or follows the value of another label.
pub fn labelled_values(text: &str) -> Vec<LabelledValue> {
    let mut values = Vec::new();
    let mut continues_cross_reference = false;
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        if !continues_cross_reference {
            read_line(line, &mut values);
        }
        let last_word = line.split_whitespace().next_back();
        continues_cross_reference = last_word.is_some_and(starts_cross_reference);
    }
    values
}

/// Adds the labelled values of one line, up to any cross-reference.
fn read_line(line: &str, values: &mut Vec<LabelledValue>) {
    // The first part is a label and the last is a value. Each other is a value and the next label.
    let mut parts = line.split([':', '=']).peekable();
    let first = parts.next().unwrap_or_default();
    let first_words: Vec<_> = first.split_whitespace().collect();
    let mut column = Column::of(first);
    // After `Anschluss an Plan: S-101`, an index on that line is the other plan's too.
    let mentions_other_plan = !column.is_known() && trailing_label(&first_words).0 == Column::Plan;
    if mentions_other_plan || first_words.iter().any(|word| starts_cross_reference(word)) {
        return;
    }
    while let Some(part) = parts.next() {
        let words: Vec<_> = part.split_whitespace().collect();
        if let Some(at) = words.iter().position(|word| starts_cross_reference(word)) {
            let value = words[..at].join(" ");
            values.push((column, value.trim_end_matches([',', ';']).to_owned()));
            return;
        }
        if parts.peek().is_none() {
            values.push((column, words.join(" ")));
            return;
        }
        let (next_column, label_words) = trailing_label(&words);
        values.push((column, words[..words.len() - label_words].join(" ")));
        column = next_column;
    }
}

/// Returns the label at the end of some words, and how many words it has. It is the last two words if
/// they are a known heading, and else the last word.
fn trailing_label(words: &[&str]) -> (Column, usize) {
    let label = |length| (Column::of(&words[words.len() - length..].join(" ")), length);
    match words {
        [.., first, _] if first.starts_with(char::is_alphabetic) && label(2).0.is_known() => {
            label(2)
        }
        _ => label(words.len().min(1)),
    }
}

/// Returns a drawing's labelled values, the positions of its callouts, and the GlobalIds in it.
pub fn values_in_drawing(text: &str, notices: &mut Notices) -> Vec<LabelledValue> {
    let mut values = labelled_values(text);
    for positions in callouts(text, notices) {
        values.push((Column::Position, positions));
    }
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '$');
    for word in words.filter(|word| looks_like_global_id(word)) {
        values.push((Column::GlobalId, word.to_owned()));
    }
    values
}

/// Returns whether a word is likely a GlobalId, and not some other word of 22 characters.
pub fn looks_like_global_id(word: &str) -> bool {
    crate::model::entities::is_guid(word)
        && word.starts_with(['0', '1', '2', '3'])
        && word.contains(char::is_lowercase)
        && word.contains(char::is_uppercase)
}

/// The start of a callout, such as `Pos.` or `POS-Nr`.
const CALLOUT: &str = r"(?:Pos|POS)(?:\.? ?-?Nr)?(?:\. *| +)";
const POSITION: &str = r"[\w./-]*\d\w*";

/// Returns the positions and ranges of all callouts, each as a register's cell would have it. A list
/// ends at what looks like a quantity or a grade: `Pos. 12, 4 Ø 16` or `Pos. C-01, C30/37`.
fn callouts(text: &str, notices: &mut Notices) -> Vec<String> {
    static FIRST: LazyLock<Regex> = LazyLock::new(|| compile(&format!(r"\b{CALLOUT}({POSITION})")));
    // Its groups are the sign of a range, a repeated `Pos.`, and the next position.
    static NEXT: LazyLock<Regex> = LazyLock::new(|| {
        let list = r" *[,;+&]| +(?:und|and|u\.)\s";
        let range = r" *(?:\.{2,3}|[…–—])| +(?:-|bis|to)\s";
        compile(&format!(r"^(?:{list}|({range}))\s*({CALLOUT})?({POSITION})"))
    });
    static UNIT: LazyLock<Regex> =
        LazyLock::new(|| compile(r"(?i)^ *(?:[Ø⌀∅×%]|(?:x|mm|cm|m|kg|stk?|stück|pcs)\b)"));
    let mut all = Vec::new();
    let mut end = 0;
    while let Some(first) = FIRST.captures_at(text, end) {
        let whole = first.get_match();
        let mut last = first[1].to_owned();
        end = whole.end();
        while let Some(next) = NEXT.captures(&text[end..]) {
            let is_range = next.get(1).is_some();
            let repeats_callout = next.get(2).is_some();
            let item = &next[3];
            let after = end + next[0].len();
            let range = format!("{last} bis {item}");
            let fits = if is_range {
                positions::parse(&range, None).is_ok_and(|found| found.ambiguous.is_none())
            } else {
                repeats_callout || shape(item) == shape(&first[1])
            };
            let is_quantity = !repeats_callout
                && !item.starts_with(char::is_alphabetic)
                && UNIT.is_match(&text[after..]);
            if !fits || is_quantity {
                notices.add("callout", || {
                    format!(
                        "the drawing has {}, where {} is not taken as a position",
                        excerpt(&text[whole.start()..after]),
                        excerpt(item)
                    )
                });
                break;
            }
            if is_range {
                last = range;
            } else {
                all.push(last);
                last = item.to_owned();
            }
            end = after;
        }
        all.push(last);
    }
    all
}

/// Returns a position's sequence of letters, digits and other signs, without lengths or final
/// letters. It is equal for `C-01`, `W-7` and `W-7a`, and for a range of such positions.
fn shape(position: &str) -> Vec<char> {
    let first = position.split("..").next().unwrap_or_default();
    let class = |c: char| match c {
        _ if c.is_numeric() => '0',
        _ if c.is_alphabetic() => 'a',
        _ => c,
    };
    let mut shape: Vec<_> =
        first.trim_end_matches(char::is_alphabetic).chars().map(class).collect();
    shape.dedup();
    shape
}
