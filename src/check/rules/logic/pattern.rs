//! Regular expressions of rule files, in the spelling of SPARQL's `REGEX`.

use regex::{Regex, RegexBuilder};

use super::{Condition, xsd_pattern};
use crate::support::text::excerpt;

/// The engine takes a larger expression to match nothing, so one must never get there.
const COMPILED_BYTES: usize = 1_000_000;

const POSIX_CLASSES: [(&str, &str); 9] = [
    ("[:alpha:]", "A-Za-z"),
    ("[:alnum:]", "A-Za-z0-9"),
    ("[:digit:]", "0-9"),
    ("[:xdigit:]", "0-9A-Fa-f"),
    ("[:upper:]", "A-Z"),
    ("[:lower:]", "a-z"),
    ("[:space:]", r"\s"),
    ("[:blank:]", r" \t"),
    ("[:punct:]", r"!-/:-@\[-`{-~"),
];

#[derive(Clone, Debug)]
pub struct Pattern(Regex);

impl Pattern {
    /// An mvdXML pattern, for the whole of a string or for any part of it.
    pub fn posix(source: &str, whole: bool) -> Result<Self, String> {
        let spelled = |text: String, (class, range): &(&str, &str)| text.replace(class, range);
        Self::new(source, &POSIX_CLASSES.iter().fold(source.to_owned(), spelled), whole)
    }

    /// An XML Schema pattern, which is for the whole of a string.
    pub fn xsd(source: &str) -> Result<Self, String> {
        let text = xsd_pattern::translate(source).map_err(|cause| unusable(source, &cause))?;
        Self::new(source, &text, true)
    }

    fn new(source: &str, text: &str, whole: bool) -> Result<Self, String> {
        let build = |text: &str| RegexBuilder::new(text).size_limit(COMPILED_BYTES).build();
        // On its own first, or a stray bracket could pair with those around it.
        let built = build(text)
            .and_then(|part| if whole { build(&format!("^({text})$")) } else { Ok(part) });
        built.map(Self).map_err(|error| {
            let cause = match error {
                regex::Error::CompiledTooBig(_) => "it is too large; repeat a range such as [A-Z]",
                regex::Error::Syntax(ref text) => text.rsplit("error: ").next().unwrap_or(text),
                _ => "it is not valid",
            };
            unusable(source, cause)
        })
    }

    /// Tests a name of the schema. The model's strings are tested by [`Self::condition`].
    pub fn accepts(&self, name: &str) -> bool {
        self.0.is_match(name)
    }

    pub fn condition(&self) -> Condition {
        Condition::Matches(self.0.as_str().to_owned())
    }
}

fn unusable(source: &str, cause: &str) -> String {
    format!("the pattern '{}' cannot be used: {cause}", excerpt(source))
}
