//! What a spreadsheet displays for a number, where its format is a simple one.

use super::sheet::Shown;

enum Part {
    /// `0`, or `#` if it shows no padding zero.
    Digit {
        pads: bool,
    },
    Point,
    Literal(char),
}

pub fn show(number: f64, code: &str) -> Shown {
    if code.eq_ignore_ascii_case("general") || ["", "@"].contains(&code) {
        return Shown::Plainly;
    }
    // Spreadsheets allow no longer code, and each cell would repeat it.
    let parts = Some(code).filter(|code| code.len() < 256).and_then(parts);
    let is_first_section = number > 0.0 || number == 0.0 && code.matches(';').count() < 2;
    let text = parts.filter(|_| is_first_section).and_then(|parts| fill(number, &parts));
    text.map_or(Shown::Unknown, Shown::As)
}

/// Those of the first section, which is for positive numbers.
fn parts(code: &str) -> Option<Vec<Part>> {
    let (mut parts, mut chars) = (Vec::new(), code.chars());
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

/// `None` also if the display is rounded, since two numbers might then become one name.
fn fill(number: f64, parts: &[Part]) -> Option<String> {
    let point = parts.iter().position(|part| matches!(part, Part::Point));
    let (before, after) = parts.split_at(point.unwrap_or(parts.len()));
    let is_digit = |part: &Part| matches!(part, Part::Digit { .. });
    let fixed = format!("{number:.*}", after.iter().filter(|part| is_digit(part)).count());
    if (fixed.parse::<f64>().ok()? - number).abs() > 1e-9 {
        return None;
    }
    let (whole, fraction) = fixed.split_once('.').unwrap_or((&fixed, ""));
    let first = before.iter().position(is_digit)?;
    let (mut digits, mut reversed) = (whole.trim_start_matches('0').chars().rev(), Vec::new());
    for (at, part) in before.iter().enumerate().rev() {
        match part {
            Part::Literal(c) => reversed.push(*c),
            Part::Digit { pads } => reversed.extend(digits.next().or(pads.then_some('0'))),
            Part::Point => return None,
        }
        if at == first {
            reversed.extend(digits.by_ref());
        }
    }
    let (mut text, mut digits) = (String::from_iter(reversed.iter().rev()), fraction.chars());
    for (at, part) in after.iter().enumerate() {
        text.push(match part {
            Part::Point if at == 0 => '.',
            Part::Literal(c) => *c,
            Part::Digit { pads: true } => digits.next()?,
            _ => return None,
        });
    }
    Some(text)
}
