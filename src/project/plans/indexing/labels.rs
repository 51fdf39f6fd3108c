//! What a drawing's text says: the labelled values of its title block, and its callouts.

use std::sync::LazyLock;

use regex::Regex;

use super::column::Column;
use super::entry::Remarks;
use super::positions::{self, pattern};
use crate::project::plans::words::folded;
use crate::support::text::excerpt;

/// Whether what follows the word is about another plan.
fn refers(word: &str) -> bool {
    ["siehe", "see", "vgl", "vergleiche", "cf", "refer"].contains(&&*folded(word))
}

/// `Index: b` and `Plan-Nr. = S-101`. A label starts its line or follows another label's value.
pub fn labelled(text: &str) -> Vec<(Column, String)> {
    let (mut found, mut goes_on) = (Vec::new(), false);
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        if !goes_on {
            read_line(line, &mut found);
        }
        goes_on = line.split_whitespace().next_back().is_some_and(refers);
    }
    found
}

fn read_line(line: &str, found: &mut Vec<(Column, String)>) {
    let mut parts = line.split([':', '=']).peekable();
    let start = parts.next().unwrap_or_default();
    let (mut column, words) = (Column::of(start), Vec::from_iter(start.split_whitespace()));
    // After `Anschluss an Plan: S-101`, an index on that line is the other plan's too.
    let is_sentence = !column.is_known() && last_label(&words).0 == Column::Plan;
    if is_sentence || words.iter().any(|word| refers(word)) {
        return;
    }
    while let Some(part) = parts.next() {
        let words: Vec<_> = part.split_whitespace().collect();
        if let Some(at) = words.iter().position(|word| refers(word)) {
            let value = words[..at].join(" ");
            return found.push((column, value.trim_end_matches([',', ';']).to_owned()));
        }
        let (next, length) = last_label(if parts.peek().is_some() { &words } else { &[] });
        found.push((column, words[..words.len() - length].join(" ")));
        column = next;
    }
}

/// The last two words if those are one label, and else the last, with how many they are.
fn last_label(words: &[&str]) -> (Column, usize) {
    let label = |length| (Column::of(&words[words.len() - length..].join(" ")), length);
    match words {
        [.., first, _] if first.starts_with(char::is_alphabetic) && label(2).0.is_known() => {
            label(2)
        }
        _ => label(words.len().min(1)),
    }
}

/// Besides labelled values, a drawing has `Pos. 12` and GlobalIds beside what it shows.
pub fn in_text(text: &str, remarks: &mut Remarks) -> Vec<(Column, String)> {
    let callouts = callouts(text, remarks).into_iter().map(|list| (Column::Position, list));
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '$');
    let is_id = |word: &&str| {
        crate::model::entities::is_guid(word)
            && word.starts_with(['0', '1', '2', '3'])
            && word.contains(char::is_lowercase)
            && word.contains(char::is_uppercase)
    };
    let ids = words.filter(is_id).map(|id| (Column::GlobalId, id.to_owned()));
    labelled(text).into_iter().chain(callouts).chain(ids).collect()
}

const LABEL: &str = r"(?:Pos|POS)(?:\.? ?-?Nr)?(?:\. *| +)";
const POSITION: &str = r"[\w./-]*\d\w*";

/// The positions and ranges after each `Pos.`, as a register would spell them. A list ends at
/// what looks like a quantity or a grade: `Pos. 12, 4 Ø 16` or `Pos. C-01, C30/37`.
fn callouts(text: &str, remarks: &mut Remarks) -> Vec<String> {
    static FIRST: LazyLock<Regex> = LazyLock::new(|| pattern(&format!(r"\b{LABEL}({POSITION})")));
    static NEXT: LazyLock<Regex> = LazyLock::new(|| {
        let list = r" *[,;+&]| +(?:und|and|u\.)\s";
        let range = r" *(?:\.{2,3}|[…–—])| +(?:-|bis|to)\s";
        pattern(&format!(r"^(?:{list}|({range}))\s*({LABEL})?({POSITION})"))
    });
    static UNIT: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?i)^ *(?:[Ø⌀∅×%]|(?:x|mm|cm|m|kg|stk?|stück|pcs)\b)"));
    let (mut all, mut end) = (Vec::<String>::new(), 0);
    while let Some(first) = FIRST.captures_at(text, end) {
        let (whole, mut last) = (first.get_match(), first[1].to_owned());
        end = whole.end();
        while let Some(next) = NEXT.captures(&text[end..]) {
            let (item, after, is_range) = (&next[3], end + next[0].len(), next.get(1).is_some());
            let range = format!("{last} bis {item}");
            let fits = match is_range {
                true => positions::parse(&range, None).is_ok_and(|found| found.doubtful.is_none()),
                false => next.get(2).is_some() || shape(item) == shape(&first[1]),
            };
            let is_quantity = next.get(2).is_none()
                && !item.starts_with(char::is_alphabetic)
                && UNIT.is_match(&text[after..]);
            if !fits || is_quantity {
                remarks.add("callout", || {
                    format!(
                        "the PDF's text has {}, where {} is not taken as a position",
                        excerpt(&text[whole.start()..after]),
                        excerpt(item)
                    )
                });
                break;
            }
            match is_range {
                true => last = range,
                false => all.push(std::mem::replace(&mut last, item.to_owned())),
            }
            end = after;
        }
        all.push(last);
    }
    all
}

/// Equal for `C-01`, `W-7` and `W-7a`, and for a range of such.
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
