//! The regular expressions of `REGEX` and `REPLACE`, which are written in XPath's dialect.

use std::rc::Rc;

use oxigraph::model::Term;
use regex::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;

use super::functions::plain_text;
use crate::support::xsd_pattern;

type PatternAndFlags = (Rc<Term>, Option<Rc<Term>>);

/// The compiled patterns of one expression. `None` stands for one that is invalid.
#[derive(Default)]
pub struct RegexCache {
    compiled: FxHashMap<PatternAndFlags, Option<Rc<Regex>>>,
    /// Most expressions have one constant pattern, which is then found without hashing it.
    last: Option<(PatternAndFlags, Option<Rc<Regex>>)>,
}

impl RegexCache {
    const MOST_PATTERNS: usize = 256;

    pub fn get(&mut self, pattern: &Rc<Term>, flags: Option<&Rc<Term>>) -> Option<&Regex> {
        let key = (pattern.clone(), flags.cloned());
        if self.last.as_ref().is_none_or(|(last, _)| *last != key) {
            if self.compiled.len() > Self::MOST_PATTERNS {
                self.compiled.clear();
            }
            let compile = || {
                let flags = flags.map_or(Some(""), |flags| plain_text(flags))?;
                compile_regex(plain_text(pattern)?, flags).ok().map(Rc::new)
            };
            let regex = self.compiled.entry(key.clone()).or_insert_with(compile).clone();
            self.last = Some((key, regex));
        }
        self.last.as_ref()?.1.as_deref()
    }
}

/// Compiles a pattern with XPath's flags. The error is a phrase that says what is wrong.
pub fn compile_regex(pattern: &str, flags: &str) -> Result<Regex, String> {
    if let Some(unknown) = flags.chars().find(|flag| !"smixq".contains(*flag)) {
        return Err(format!("{unknown} is no flag"));
    }
    let translated = if flags.contains('q') {
        regex::escape(pattern)
    } else {
        xsd_pattern::translate_xpath(pattern, flags.contains('x'))?
    };
    RegexBuilder::new(&translated)
        .dot_matches_new_line(flags.contains('s'))
        .multi_line(flags.contains('m'))
        .case_insensitive(flags.contains('i'))
        .build()
        .map_err(|error| {
            error
                .to_string()
                .lines()
                .last()
                .unwrap_or_default()
                .trim_start_matches("error: ")
                .to_owned()
        })
}

/// Rewrites an XPath replacement for the `regex` crate, which would read `$1st` as a group's name.
pub fn regex_replacement(replacement: &str, regex: &Regex) -> String {
    let mut rewritten = String::new();
    let mut characters = replacement.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\\' => match characters.next_if(|next| matches!(next, '\\' | '$')) {
                Some('$') => rewritten.push_str("$$"),
                _ => rewritten.push('\\'),
            },
            '$' => {
                let Some(mut group) = characters.peek().and_then(|digit| digit.to_digit(10)) else {
                    rewritten.push_str("$$");
                    continue;
                };
                characters.next();
                // A further digit belongs to the number only if there is such a group.
                while let Some(longer) =
                    characters.peek().and_then(|digit| Some(10 * group + digit.to_digit(10)?))
                    && (longer as usize) < regex.captures_len()
                {
                    group = longer;
                    characters.next();
                }
                rewritten.push_str(&format!("${{{group}}}"));
            }
            other => rewritten.push(other),
        }
    }
    rewritten
}
