//! Collects the faults of an input, so that one run reports many.

use crate::support::error::{Error, Result};
use crate::support::text::{count, excerpt};

/// How many faults a message spells out.
const MOST_SHOWN: usize = 20;

#[derive(Default)]
pub struct Faults {
    shown: Vec<String>,
    total: usize,
}

impl Faults {
    /// Counts a fault. Its message is only made if it will be shown, since suggestions are costly.
    pub fn add(&mut self, message: impl FnOnce() -> String) {
        self.total += 1;
        if self.shown.len() < MOST_SHOWN {
            self.shown.push(message());
        }
    }

    /// Fails if there is a fault.
    pub fn into_result(self) -> Result<()> {
        let mut message = match &self.shown[..] {
            [] => return Ok(()),
            [only] => only.clone(),
            all => format!("{}:\n  {}", count(self.total, "fault"), all.join("\n  ")),
        };
        if self.total > self.shown.len() {
            message.push_str(&format!("\n  and {} more", self.total - self.shown.len()));
        }
        Err(Error::invalid(message))
    }
}

/// Returns `; did you mean 'X'?` for the candidate that is most like the text, or nothing if none
/// is much like it.
pub fn suggestion<'a>(text: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let text = excerpt(text).to_lowercase();
    let likeness = |other: &str| strsim::jaro_winkler(&text, &excerpt(other).to_lowercase());
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    let best = scored.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1)));
    match best {
        Some((likeness, candidate)) if likeness > 0.8 => {
            format!("; did you mean '{}'?", excerpt(candidate))
        }
        _ => String::new(),
    }
}

/// Returns the first few of some names, for a warning.
pub fn some_of<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    const MOST_NAMES: usize = 5;
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(MOST_NAMES).map(|name| excerpt(name)).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
