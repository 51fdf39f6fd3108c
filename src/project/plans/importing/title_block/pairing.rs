//! Pairs the labels of a page with their values.
//!
//! Each label looks at its nearest text to the right, below and above. Every such text that has the
//! right form is a possible pair, whose cost grows with the distance. The pairs are then chosen
//! greedily, the cheapest first, so that no label and no value is in two.

use super::vocabulary::{Label, is_time};
use crate::project::plans::importing::page::Text;

/// A text of the page, with the label that it is, if any.
pub struct Item {
    pub text: Text,
    pub label: Option<Label>,
}

/// A label and its value, which is given by its place among the items.
#[derive(Clone, Copy)]
pub struct Pair {
    pub label: Label,
    pub value: usize,
}

/// The most labels that are looked at. A title block has some dozens, and the rest are in tables.
const MAX_LABELS: usize = 300;

/// Where a value stands, seen from its label.
#[derive(Clone, Copy, Eq, PartialEq)]
enum Side {
    Right,
    Below,
    Above,
}

struct PossiblePair {
    label_at: usize,
    pair: Pair,
    side: Side,
    cost: f64,
}

/// Returns the pairs. The items that are nearest to the title block's corner must come first.
pub fn pair_up(items: &[Item]) -> Vec<Pair> {
    let possible = possible_pairs(items);
    // In a stack of cells, a label is about as near to the value above as to that below. But a title
    // block keeps to one side, and the wrong one leaves a label over.
    let (below, cost_below) = choose(&possible, Side::Above, items.len());
    let (above, cost_above) = choose(&possible, Side::Below, items.len());
    let is_above_better =
        above.len() > below.len() || (above.len() == below.len() && cost_above < cost_below);
    if is_above_better { above } else { below }
}

fn possible_pairs(items: &[Item]) -> Vec<PossiblePair> {
    let mut possible = Vec::new();
    let mut placeholders = Vec::new();
    let labels = items.iter().enumerate().filter_map(|(at, item)| Some((at, item.label?)));
    for (label_at, label) in labels.take(MAX_LABELS) {
        let own = &items[label_at].text;
        for side in [Side::Right, Side::Below, Side::Above] {
            let Some((cost, at)) = nearest(label_at, side, items) else { continue };
            let ratio = items[at].text.size / own.size;
            // A template has `Author` beside `Drawn by`, which is then no label itself.
            let repeats_label = items[at].label == Some(label) && ratio > 1.1;
            if side == Side::Right && repeats_label {
                placeholders.push(at);
            } else if can_be_value(label, own, &items[at], items) {
                // A very large text is more likely the sheet's number than this label's value.
                let is_number = matches!(label, Label::Number | Label::MaybeNumber);
                let cost = if is_number { cost } else { cost + 2.0 * (ratio - 1.8).max(0.0) };
                possible.push(PossiblePair {
                    label_at,
                    pair: Pair { label, value: at },
                    side,
                    cost,
                });
            }
        }
    }
    possible.retain(|it| !placeholders.contains(&it.label_at));
    possible
}

/// Returns the cost and the place of the item that is nearest to a label on one side.
fn nearest(label_at: usize, side: Side, items: &[Item]) -> Option<(f64, usize)> {
    let label = &items[label_at].text;
    let cost_of = match side {
        Side::Right => cost_beside,
        Side::Below => cost_below,
        Side::Above => cost_above,
    };
    let others = items.iter().enumerate().filter(|(at, _)| *at != label_at);
    let parallel = others.filter(|(_, item)| item.text.angle == label.angle);
    let costs = parallel.filter_map(|(at, item)| Some((cost_of(label, &item.text)?, at)));
    costs.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// Chooses pairs greedily, with those on the `unusual` side last. Returns them with their total cost.
fn choose(possible: &[PossiblePair], unusual: Side, item_count: usize) -> (Vec<Pair>, f64) {
    let cost = |it: &PossiblePair| if it.side == unusual { it.cost + 3.0 } else { it.cost };
    let mut sorted = Vec::from_iter(possible);
    sorted.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let mut is_taken = vec![false; item_count];
    let mut pairs = Vec::new();
    let mut total = 0.0;
    for next in sorted {
        if !is_taken[next.label_at] && !is_taken[next.pair.value] {
            is_taken[next.label_at] = true;
            is_taken[next.pair.value] = true;
            pairs.push(next.pair);
            total += cost(next);
        }
    }
    (pairs, total)
}

fn can_be_value(label: Label, label_text: &Text, item: &Item, items: &[Item]) -> bool {
    let value = &item.text;
    // Only the sheet's number is ever much larger than its label.
    let max_ratio = match label {
        Label::Number | Label::MaybeNumber => f64::MAX,
        Label::Index | Label::Title => 4.0,
        _ => 2.7,
    };
    // `Project Name` in large letters is what a template has in place of the name.
    let min_ratio = if label == Label::Other { 0.95 } else { 0.7 };
    let is_followed_by_time = || {
        items.iter().any(|Item { text, .. }| {
            value.is_level_with(text)
                && value.horizontal_gap(text) < 3.0 * value.size
                && is_time(&text.content)
        })
    };
    item.label.is_none()
        && (min_ratio..=max_ratio).contains(&(value.size / label_text.size))
        && label.fits(&value.content)
        && !(label == Label::Date && is_followed_by_time())
}

fn cost_beside(label: &Text, value: &Text) -> Option<f64> {
    let gap = (value.left - label.right) / label.size;
    // A value may stand at the far end of a row that is as wide as the title block.
    (label.is_level_with(value) && value.left > label.left && gap <= 35.0)
        .then(|| 0.5 + 0.12 * gap.max(0.0))
}

fn cost_below(label: &Text, value: &Text) -> Option<f64> {
    stacked_cost(label, value, label.baseline - value.top())
}

/// Labels stand below their values less often than above them.
fn cost_above(label: &Text, value: &Text) -> Option<f64> {
    Some(0.4 + stacked_cost(label, value, value.baseline - label.top())?)
}

fn stacked_cost(label: &Text, value: &Text, vertical_gap: f64) -> Option<f64> {
    let vertical = vertical_gap / label.size;
    let horizontal = label.horizontal_gap(value) / label.size;
    // A label is in a left corner of its cell, so a centred value may start after its end.
    let max_horizontal = if value.left > label.left { 9.0 } else { 0.5 };
    let is_near = vertical > -0.8
        && vertical <= 3.0 + 0.6 * value.size / label.size
        && horizontal <= max_horizontal;
    (is_near && !label.is_level_with(value)).then(|| 1.0 + vertical.max(0.0) + 0.5 * horizontal)
}

/// Splits a text such as `Drawing No. A-101` into its label and its value.
pub fn split_label(text: &Text) -> Option<[Item; 2]> {
    let content = &text.content;
    let breaks: Vec<_> = content.match_indices([' ', ':']).take(4).collect();
    breaks.into_iter().rev().find_map(|(at, _)| {
        let (start, rest) = content.split_at(at + 1);
        let label = Label::of(start)?;
        let rest = rest.trim();
        // Without a colon, `Plan 1` and `Project Aurora` are names.
        let is_marked = start.trim_end().ends_with(':');
        let needs_mark = matches!(label, Label::MaybeNumber | Label::Title | Label::Other);
        if (needs_mark && !is_marked) || rest.contains(": ") || !label.fits(rest) {
            return None;
        }
        let middle = text.left + (text.right - text.left) * at as f64 / content.len() as f64;
        let first = Text { content: start.to_owned(), right: middle, ..text.clone() };
        let second = Text { content: rest.to_owned(), left: middle, ..text.clone() };
        Some([Item { text: first, label: Some(label) }, Item { text: second, label: None }])
    })
}
