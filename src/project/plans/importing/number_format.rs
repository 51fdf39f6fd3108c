//! Formats a number as a spreadsheet displays it, for simple format codes such as `000` or
//! `"W-"0.00`.
//!
//! A format code has up to four *sections*, separated by `;`: for positive numbers, negative
//! numbers, zero and text. Only the first is read.

use super::sheet::Displayed;

/// One element of a format code.
enum Part {
    /// The placeholder `0`, which pads with a zero where the number has no digit, or `#`, which does not.
    Digit {
        pads: bool,
    },
    Point,
    Literal(char),
}

/// Returns how a number is displayed under a format code.
pub fn show(number: f64, code: &str) -> Displayed {
    if code.eq_ignore_ascii_case("general") || ["", "@"].contains(&code) {
        return Displayed::Plainly;
    }
    // Spreadsheets allow no longer code, and each cell would repeat its literals.
    let is_too_long = code.len() >= 256;
    let uses_first_section = number > 0.0 || (number == 0.0 && code.matches(';').count() < 2);
    if is_too_long || !uses_first_section {
        return Displayed::Unknown;
    }
    let text = parse_first_section(code).and_then(|parts| format_number(number, &parts));
    text.map_or(Displayed::Unknown, Displayed::As)
}

/// Parses the first section of a code. Returns `None` if it has anything but digits and literals.
fn parse_first_section(code: &str) -> Option<Vec<Part>> {
    let mut parts = Vec::new();
    let mut chars = code.chars();
    while let Some(c) = chars.next() {
        match c {
            ';' => break,
            '0' | '#' => parts.push(Part::Digit { pads: c == '0' }),
            '.' => parts.push(Part::Point),
            '"' => parts.extend(chars.by_ref().take_while(|c| *c != '"').map(Part::Literal)),
            '\\' => parts.push(Part::Literal(chars.next()?)),
            // A space as wide as the next character.
            '_' => _ = chars.next(),
            '-' | '+' | ' ' | '(' | ')' | ':' => parts.push(Part::Literal(c)),
            _ => return None,
        }
    }
    Some(parts)
}

/// Formats a number. Returns `None` if the format is not supported, or if it rounds the number,
/// since two different numbers might then become the same position.
fn format_number(number: f64, parts: &[Part]) -> Option<String> {
    let point = parts.iter().position(|part| matches!(part, Part::Point));
    let (whole_parts, fraction_parts) = parts.split_at(point.unwrap_or(parts.len()));
    let decimals = fraction_parts.iter().filter(|part| is_digit(part)).count();
    let fixed = format!("{number:.decimals$}");
    if (fixed.parse::<f64>().ok()? - number).abs() > 1e-9 {
        return None;
    }
    let (whole, fraction) = fixed.split_once('.').unwrap_or((&fixed, ""));
    Some(format_whole(whole, whole_parts)? + &format_fraction(fraction, fraction_parts)?)
}

fn is_digit(part: &Part) -> bool {
    matches!(part, Part::Digit { .. })
}

/// Fills the parts before the point from the right. The first placeholder takes all digits that are
/// left over.
fn format_whole(digits: &str, parts: &[Part]) -> Option<String> {
    let first_placeholder = parts.iter().position(is_digit)?;
    let mut digits = digits.trim_start_matches('0').chars().rev();
    let mut reversed = Vec::new();
    for (at, part) in parts.iter().enumerate().rev() {
        match part {
            Part::Literal(c) => reversed.push(*c),
            Part::Digit { pads } => match digits.next() {
                Some(digit) => reversed.push(digit),
                None if *pads => reversed.push('0'),
                None => {}
            },
            Part::Point => return None,
        }
        if at == first_placeholder {
            reversed.extend(digits.by_ref());
        }
    }
    Some(reversed.iter().rev().collect())
}

/// Fills the point and the parts after it. Optional decimals (`#`) are not supported.
fn format_fraction(digits: &str, parts: &[Part]) -> Option<String> {
    let mut digits = digits.chars();
    let mut text = String::new();
    for (at, part) in parts.iter().enumerate() {
        text.push(match part {
            Part::Point if at == 0 => '.',
            Part::Literal(c) => *c,
            Part::Digit { pads: true } => digits.next()?,
            _ => return None,
        });
    }
    Some(text)
}
