//! The regular expressions of rule files, translated to the syntax of SPARQL's `REGEX`.

use regex::{Regex, RegexBuilder};

use super::Condition;
use crate::support::text::excerpt;
use crate::support::xsd_pattern;

/// The size limit of a compiled expression. The SPARQL engine silently treats a larger one as
/// matching nothing, so it must be refused here.
const MAX_COMPILED_BYTES: usize = 1_000_000;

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

/// A regular expression that is known to compile within the engine's limit.
#[derive(Clone, Debug)]
pub struct Pattern(Regex);

impl Pattern {
    /// Compiles an mvdXML pattern. It must match the whole string if `whole` is true, or else any
    /// part.
    pub fn posix(source: &str, whole: bool) -> Result<Self, String> {
        let expand = |text: String, (class, range): &(&str, &str)| text.replace(class, range);
        Self::new(source, &POSIX_CLASSES.iter().fold(source.to_owned(), expand), whole)
    }

    /// Compiles an XML Schema pattern, which always matches the whole string.
    pub fn xsd(source: &str) -> Result<Self, String> {
        let text = xsd_pattern::translate(source).map_err(|cause| unusable(source, &cause))?;
        Self::new(source, &text, true)
    }

    fn new(source: &str, text: &str, whole: bool) -> Result<Self, String> {
        let build = |text: &str| RegexBuilder::new(text).size_limit(MAX_COMPILED_BYTES).build();
        // Compile it without the anchors first. Otherwise an unbalanced bracket could pair with the
        // brackets that are added around it.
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
