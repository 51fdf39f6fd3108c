//! Guesses a sheet's number and title where no label points to them.

use super::layout::Layout;
use super::vocabulary::is_code;
use crate::project::plans::importing::page::Text;

pub enum NumberGuess<'a> {
    Found(&'a Text),
    /// Two texts are about equally likely.
    Tied(&'a Text, &'a Text),
    Missing,
}

/// Guesses the number among the `free` texts, which are neither labels nor their values. It is the
/// code in the title strip that is largest and nearest to the corner, and it must stand out.
pub fn number<'a>(free: &[&'a Text], labels: &[&Text], layout: &Layout) -> NumberGuess<'a> {
    let codes: Vec<_> = free.iter().copied().filter(|text| is_code(&text.content)).collect();
    let weight = |text: &Text| {
        let beyond_corner = (layout.distance_to_corner(text) - 0.15).max(0.0);
        text.size / (1.0 + 2.0 * beyond_corner)
    };
    let mut candidates: Vec<_> =
        codes.iter().copied().filter(|text| layout.is_in_strip(text)).collect();
    candidates.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    candidates.truncate(50);
    candidates.retain(|text| stands_out(text, &codes, free, labels, layout));
    let Some(best) = candidates.first() else { return NumberGuess::Missing };
    match candidates.iter().find(|other| other.content != best.content) {
        Some(second) if weight(second) * 1.15 > weight(best) => NumberGuess::Tied(best, second),
        _ => NumberGuess::Found(best),
    }
}

/// Returns whether a code is more than a section mark, a grid line's name or a page's number.
fn stands_out(
    code: &Text,
    codes: &[&Text],
    free: &[&Text],
    labels: &[&Text],
    layout: &Layout,
) -> bool {
    let is_near = |text: &Text| !std::ptr::eq(text, code) && layout.distance(code, text) < 0.2;
    let near_labels = labels.iter().filter(|label| is_near(label)).count();
    let mut sizes: Vec<_> =
        free.iter().chain(labels).filter(|text| is_near(text)).map(|text| text.size).collect();
    sizes.sort_by(f64::total_cmp);
    let (Some(median), Some(largest)) =
        (sizes.get(sizes.len().saturating_sub(1) / 2), sizes.last())
    else {
        // It is all alone, which only a number of the usual form in the very corner may be.
        return layout.distance_to_corner(code) < 0.2 && code.content.contains(char::is_alphabetic);
    };
    // Marks come in series of one size, and a sheet has one number.
    let peers =
        codes.iter().filter(|other| other.has_size_of(code) && other.content != code.content);
    let is_in_corner = layout.distance_to_corner(code) < 0.3;
    let is_in_block = near_labels >= 2;
    let is_largest = code.size >= 0.95 * largest;
    let is_bare_digits = code.content.bytes().all(|byte| byte.is_ascii_digit());
    let mut others = free.iter().filter(|text| !std::ptr::eq(**text, code));
    let dominates_strips =
        others.all(|text| !layout.is_in_strip(text) || 1.1 * text.size < code.size);
    if dominates_strips && (is_in_corner || !is_bare_digits) {
        code.size >= 1.1 * median
    } else if code.size < 1.25 * median {
        false
    } else if peers.count() >= 2 {
        is_in_block && layout.distance_to_corner(code) < 0.15
    } else if is_bare_digits {
        is_in_corner && (is_largest || is_in_block)
    } else {
        is_in_corner || (is_in_block && is_largest)
    }
}

/// Returns the code that is nearest to the corner, of those there that are much larger than `other`.
pub fn larger_code_in_corner<'a>(
    other: &Text,
    free: &[&'a Text],
    layout: &Layout,
) -> Option<&'a Text> {
    free.iter().copied().find(|text| {
        text.size >= 1.5 * other.size
            && layout.distance_to_corner(text) < 0.2
            && is_code(&text.content)
    })
}

/// Guesses the title: the nearest words above the number that are no small print.
pub fn title<'a>(
    number: &Text,
    free: &[&'a Text],
    labels: &[&Text],
    layout: &Layout,
) -> Option<&'a Text> {
    let near_labels = labels.iter().filter(|label| layout.distance(number, label) < 0.2);
    let small_print = near_labels.map(|label| label.size).reduce(f64::min).unwrap_or(0.0);
    let is_title = |text: &&Text| {
        text.angle == number.angle
            && text.baseline > number.top()
            && number.horizontal_gap(text) < 3.0 * number.size
            && text.size > 1.2 * small_print
            && layout.distance(number, text) < 0.2
            && layout.is_in_strip(text)
            && (0.3..=1.0).contains(&(text.size / number.size))
            && text.content.chars().filter(|c| c.is_alphabetic()).count() >= 4
            && !text.content.contains(':')
    };
    free.iter().copied().filter(is_title).min_by(|a, b| a.baseline.total_cmp(&b.baseline))
}

/// Returns a text together with the lines above and below it that are of the same paragraph.
pub fn paragraph(line: &Text, free: &[&Text]) -> String {
    let mut lines = vec![line];
    while lines.len() < 4
        && let Some(next) = free.iter().find(|next| {
            lines.iter().any(|known| known.is_stacked_with(next, 1.45))
                && lines.iter().all(|known| !known.is_level_with(next))
        })
    {
        lines.push(next);
    }
    lines.sort_by(|a, b| b.baseline.total_cmp(&a.baseline));
    Vec::from_iter(lines.iter().map(|line| line.content.as_str())).join(" ")
}
