//! Compiles the regular expressions that are constants of the source.

use regex::Regex;

/// Compiles a constant pattern. It panics on an invalid one, so it is not for a user's input.
pub fn compile(source: &str) -> Regex {
    #[expect(clippy::expect_used, reason = "the patterns are constants, and tests run each")]
    Regex::new(source).expect("a valid pattern")
}
