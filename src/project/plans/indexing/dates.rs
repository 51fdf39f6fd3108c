//! Dates as offices spell them.

use std::sync::LazyLock;

use regex::Regex;

use super::positions::pattern;
use crate::project::plans::words::folded;

crate::support::words::word_enum! {
    /// How a date such as `03/04/2025` is read.
    pub enum DateOrder {
        /// The 3rd of April.
        DayFirst = "dmy",
        /// The 4th of March.
        MonthFirst = "mdy",
    }
}

const MONTHS: [&str; 12] = [
    "january januar janner",
    "february februar",
    "march marz mrz",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september",
    "october oktober",
    "november",
    "december dezember",
];

pub fn month(word: &str) -> Option<i8> {
    let word = Some(folded(word)).filter(|word| word.len() >= 3)?;
    let at =
        MONTHS.iter().position(|names| names.split(' ').any(|name| name.starts_with(&word)))?;
    Some(at as i8 + 1)
}

fn day(year: &str, month: Option<i8>, day: &str) -> Option<String> {
    let number: i16 = year.parse().ok()?;
    let century = match year.len() {
        2 if number < 70 => 2000,
        2 => 1900,
        4 if number >= 1800 => 0,
        _ => return None,
    };
    Some(jiff::civil::Date::new(century + number, month?, day.parse().ok()?).ok()?.to_string())
}

/// The day as `YYYY-MM-DD` when read with the day first, and when read with the month first.
pub fn readings(text: &str) -> [Option<String>; 2] {
    static TIME: LazyLock<Regex> = LazyLock::new(|| pattern(r"[T, ]+\d{1,2}:\d\d.*$"));
    static PART: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\d+)(?:st|nd|rd|th)?|\p{L}+"));
    let text = TIME.replace(text.trim(), "");
    let parts = PART.captures_iter(&text).filter_map(|part| part.get(1).or(part.get(0)));
    let parts: Vec<_> = parts.map(|part| part.as_str()).collect();
    let number = |text: &str| text.parse().ok();
    let only = match parts[..] {
        [all] if all.is_ascii() && matches!(all.len(), 6 | 8) => {
            let (year, rest) = all.split_at(all.len() - 4);
            day(year, number(&rest[..2]), &rest[2..])
        }
        [year, middle, last] if year.len() == 4 && month(year).is_none() => {
            day(year, number(middle).or(month(middle)), last)
        }
        [first, name, year] if month(name).is_some() => day(year, month(name), first),
        [name, second, year] if month(name).is_some() => day(year, month(name), second),
        [first, second, year] if text.contains('.') => day(year, number(second), first),
        [a, b, year] => return [day(year, number(b), a), day(year, number(a), b)],
        _ => None,
    };
    [only.clone(), only]
}

/// The order that some of the dates prove, unless others prove the opposite.
pub fn order<'a>(dates: impl Iterator<Item = &'a str>) -> Option<DateOrder> {
    let mut proofs = dates.filter_map(|date| match readings(date) {
        [Some(_), None] => Some(DateOrder::DayFirst),
        [None, Some(_)] => Some(DateOrder::MonthFirst),
        _ => None,
    });
    proofs.next().filter(|first| proofs.all(|other| other == *first))
}

/// An error is the end of a sentence about the cell.
pub fn parse(text: &str, order: Option<DateOrder>) -> Result<String, String> {
    let no_date = || format!("has {}, which is no date", crate::support::text::excerpt(text));
    match (readings(text), order) {
        ([date, _], Some(DateOrder::DayFirst)) | ([_, date], Some(DateOrder::MonthFirst)) => {
            date.ok_or_else(no_date)
        }
        ([Some(a), Some(b)], None) if a != b => {
            Err(format!("has {text}, which may be {a} or {b}, as --dates dmy or mdy would say"))
        }
        ([a, b], None) => a.or(b).ok_or_else(no_date),
    }
}
