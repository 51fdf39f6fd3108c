//! Parses dates in the forms that English, German, Dutch and French offices write.

use std::sync::LazyLock;

use regex::Regex;

use super::patterns::compile;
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

/// The names of each month, [`folded`] and separated by spaces.
const MONTHS: [&str; 12] = [
    "january januar janner januari janvier",
    "february februar februari février fevrier",
    "march marz mrz maart mrt mars",
    "april avril",
    "may mai mei",
    "june juni juin",
    "july juli juillet",
    "augustus août aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember décembre decembre",
];

/// Returns the number of the month whose name starts with a word of at least three letters.
pub fn month_number(word: &str) -> Option<i8> {
    let word = folded(word);
    if word.len() < 3 {
        return None;
    }
    let at =
        MONTHS.iter().position(|names| names.split(' ').any(|name| name.starts_with(&word)))?;
    Some(at as i8 + 1)
}

/// Returns a valid date as `YYYY-MM-DD`. A year of two digits lies between 1970 and 2069.
fn iso_date(year: &str, month: Option<i8>, day: &str) -> Option<String> {
    let number: i16 = year.parse().ok()?;
    let century = match year.len() {
        2 if number < 70 => 2000,
        2 => 1900,
        4 if number >= 1800 => 0,
        _ => return None,
    };
    Some(jiff::civil::Date::new(century + number, month?, day.parse().ok()?).ok()?.to_string())
}

/// What a text means under each [`DateOrder`], as `YYYY-MM-DD`. The two only differ for a form such
/// as `03/04/2025`.
struct Readings {
    day_first: Option<String>,
    month_first: Option<String>,
}

/// Reads a text as a date in both orders. A time of day after it is ignored.
fn readings(text: &str) -> Readings {
    static TIME: LazyLock<Regex> = LazyLock::new(|| compile(r"[T, ]+\d{1,2}:\d\d.*$"));
    static PART: LazyLock<Regex> = LazyLock::new(|| compile(r"(\d+)(?:st|nd|rd|th)?|\p{L}+"));
    let text = TIME.replace(text.trim(), "");
    // The numbers without their ordinal suffixes, and the words.
    let parts: Vec<_> = PART
        .captures_iter(&text)
        .filter_map(|part| part.get(1).or(part.get(0)))
        .map(|part| part.as_str())
        .collect();
    let number = |text: &str| text.parse().ok();
    let date = match parts[..] {
        // 20250403 or 250403
        [digits] if digits.is_ascii() && matches!(digits.len(), 6 | 8) => {
            let (year, rest) = digits.split_at(digits.len() - 4);
            iso_date(year, number(&rest[..2]), &rest[2..])
        }
        // 2025-04-03 or 2025 April 3
        [year, month, day] if year.len() == 4 && month_number(year).is_none() => {
            iso_date(year, number(month).or(month_number(month)), day)
        }
        [day, name, year] if month_number(name).is_some() => {
            iso_date(year, month_number(name), day)
        }
        [name, day, year] if month_number(name).is_some() => {
            iso_date(year, month_number(name), day)
        }
        [day, month, year] if text.contains('.') => iso_date(year, number(month), day),
        [first, second, year] => {
            return Readings {
                day_first: iso_date(year, number(second), first),
                month_first: iso_date(year, number(first), second),
            };
        }
        _ => None,
    };
    Readings { day_first: date.clone(), month_first: date }
}

/// Infers the order of a column's dates from those that are only valid in one order. Returns `None`
/// if there are no such dates, or if they disagree.
pub fn infer_order<'a>(dates: impl Iterator<Item = &'a str>) -> Option<DateOrder> {
    let mut orders = dates.filter_map(|date| match readings(date) {
        Readings { day_first: Some(_), month_first: None } => Some(DateOrder::DayFirst),
        Readings { day_first: None, month_first: Some(_) } => Some(DateOrder::MonthFirst),
        _ => None,
    });
    let first = orders.next()?;
    orders.all(|other| other == first).then_some(first)
}

/// Returns a date as `YYYY-MM-DD`. Without an order, a text that may mean two days is an error. An
/// error is the rest of a sentence about the text's place.
pub fn parse(text: &str, order: Option<DateOrder>) -> Result<String, String> {
    let Readings { day_first, month_first } = readings(text);
    let date = match order {
        Some(DateOrder::DayFirst) => day_first,
        Some(DateOrder::MonthFirst) => month_first,
        None => {
            if let (Some(a), Some(b)) = (&day_first, &month_first)
                && a != b
            {
                return Err(format!(
                    "has {text}, which may be {a} or {b}, as --dates dmy or mdy would say"
                ));
            }
            day_first.or(month_first)
        }
    };
    date.ok_or_else(|| format!("has {}, which is no date", crate::support::text::excerpt(text)))
}
