//! Collects the warnings of importing and linking.

use crate::support::warning::{WarningKind, Warnings};

/// Warnings by topic. All faults of one topic become one warning, with the message of the first
/// and a count, so that a mistake in a thousand rows does not print a thousand lines.
#[derive(Default)]
pub struct Notices {
    /// In the order in which the topics first came up.
    topics: Vec<(&'static str, Warnings)>,
}

impl Notices {
    /// Counts a fault. `message` is only called for the first of its topic.
    pub fn add(&mut self, topic: &'static str, message: impl FnOnce() -> String) {
        let at = match self.topics.iter().position(|(known, _)| *known == topic) {
            Some(at) => at,
            None => {
                self.topics.push((topic, Warnings::new()));
                self.topics.len() - 1
            }
        };
        let (_, warnings) = &mut self.topics[at];
        warnings.add(WarningKind::Notice, 0_u32, message);
    }

    /// Adds a warning that is reported by itself, since it has its own remedy.
    pub fn add_each(&mut self, message: String) {
        let mut warnings = Warnings::new();
        warnings.push(WarningKind::Notice, 0_u32, message);
        self.topics.push(("", warnings));
    }

    /// Appends one warning for each topic to `warnings`.
    pub fn report(self, file: Option<&str>, warnings: &mut Warnings) {
        for (_, of_topic) in self.topics {
            warnings.append(of_topic, file);
        }
    }
}
