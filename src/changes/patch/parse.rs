//! Reads the text form of RDF Patch.

use oxigraph::model::{BlankNode, GraphName, NamedNode, NamedOrBlankNode, Quad, Term};

use super::target::Target;
use super::{Row, Step};
use crate::changes::Sign;
use crate::support::error::{Error, Result};
use crate::support::text::{Lines, excerpt};

pub fn parse(text: &str) -> Result<Vec<Step>> {
    let mut tokens = Tokens { text, at: 0 };
    let (mut lines, mut log) = (Lines::default(), Log::default());
    while let Some(code) = tokens.next() {
        let line = lines.at(text.as_bytes(), tokens.at);
        let mut words = Vec::new();
        loop {
            match tokens.next() {
                Some(".") => break,
                Some(word) if words.len() < 4 => words.push(word),
                _ => {
                    return Err(Error::syntax(format!(
                        "the row `{} …` does not end with a full stop",
                        excerpt(code)
                    ))
                    .at_line(line));
                }
            }
        }
        log.row(code, &words, line).map_err(|error| error.at_line(line))?;
    }
    if let Some((line, ..)) = log.transaction {
        return Err(
            Error::syntax("the patch is cut off: this transaction has no TC or TA").at_line(line)
        );
    }
    if !log.has_body && log.steps.is_empty() {
        return Err(Error::syntax("the patch is empty or cut off: it has no rows"));
    }
    log.steps.push(log.step);
    Ok(log.steps)
}

#[derive(Default)]
struct Log {
    steps: Vec<Step>,
    step: Step,
    has_body: bool,
    /// Whether the step has said that its headers are Purlin's.
    is_ours: bool,
    keys_read: usize,
    /// The line of an open transaction, and the numbers of rows and prefixes before it.
    transaction: Option<(u32, usize, usize)>,
}

impl Log {
    fn row(&mut self, code: &str, words: &[&str], line: u32) -> Result<()> {
        let step = &mut self.step;
        match (code, words, self.transaction) {
            ("H", [key, value], None) => return self.header(key, value),
            ("TX", [], None) => {
                self.transaction = Some((line, step.rows.len(), step.prefixes.len()))
            }
            ("TC", [], Some(_)) => self.transaction = None,
            ("TA", [], Some((_, rows, prefixes))) => {
                step.rows.truncate(rows);
                step.prefixes.truncate(prefixes);
                self.transaction = None;
            }
            ("A" | "D", [subject, predicate, object, graph @ ..], _) => {
                let sign = if code == "A" { Sign::Added } else { Sign::Deleted };
                let graph = graph
                    .first()
                    .map_or(Ok(GraphName::DefaultGraph), |name| node(name).map(GraphName::from))?;
                let predicate = NamedNode::try_from(term(predicate)?)
                    .map_err(|_| Error::syntax("a predicate must be an IRI"))?;
                step.rows.push(Row {
                    sign,
                    quad: Quad::new(node(subject)?, predicate, term(object)?, graph),
                    line,
                });
            }
            ("PA", [prefix, namespace, ..], _) => {
                step.prefixes.push((plain(prefix), Some(plain(namespace))))
            }
            ("PD", [prefix, ..], _) => step.prefixes.push((plain(prefix), None)),
            ("Z", [], _) => {}
            ("H" | "TX", _, Some(_)) => {
                return Err(Error::syntax(format!("{code} stands inside a transaction")));
            }
            ("TC" | "TA", _, None) => {
                return Err(Error::syntax(format!("{code} has no TX before it")));
            }
            _ => {
                return Err(Error::syntax(format!(
                    "`{}` is no row of RDF Patch",
                    excerpt(&[&[code], words].concat().join(" "))
                )));
            }
        }
        self.has_body = true;
        Ok(())
    }

    fn header(&mut self, key: &str, value: &str) -> Result<()> {
        if std::mem::take(&mut self.has_body) {
            self.steps.push(std::mem::take(&mut self.step));
            self.is_ours = false;
        }
        if key == "naming" {
            self.is_ours = true;
            Target::check_scheme(&term(value)?)
        } else if self.is_ours {
            Target::read(&mut self.step.targets, key, &term(value)?, &mut self.keys_read)
        } else {
            Ok(())
        }
    }
}

/// A prefix or namespace, which writers give bare, quoted or in angle brackets.
fn plain(word: &str) -> String {
    let inner = word.strip_prefix(['"', '<']).and_then(|rest| rest.strip_suffix(['"', '>']));
    inner.unwrap_or(word.trim_end_matches(':')).to_owned()
}

fn term(word: &str) -> Result<Term> {
    if let Some(label) = word.strip_prefix("<_:").and_then(|rest| rest.strip_suffix('>')) {
        // This form allows characters that other syntaxes' labels do not.
        let node = BlankNode::new(label)
            .unwrap_or_else(|_| BlankNode::new_unchecked(format!("x{}", hex::encode(label))));
        return Ok(node.into());
    }
    word.parse().map_err(|_| Error::syntax(format!("`{}` is no N-Triples term", excerpt(word))))
}

fn node(word: &str) -> Result<NamedOrBlankNode> {
    term(word)?
        .try_into()
        .map_err(|_| Error::syntax(format!("the literal {} cannot stand there", excerpt(word))))
}

struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with('#') {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        let (mut closer, mut escaped) = (None, false);
        let is_end = |(_, c): &(usize, char)| {
            match (*c, closer) {
                _ if std::mem::take(&mut escaped) => {}
                ('\n' | '\r', _) | (' ' | '\t', None) => return true,
                ('\\', Some(_)) => escaped = true,
                ('"', None) => closer = Some('"'),
                ('<', None) => closer = Some('>'),
                _ if closer == Some(*c) => closer = None,
                _ => {}
            }
            false
        };
        let word = &rest[..rest.char_indices().find(is_end).map_or(rest.len(), |(at, _)| at)];
        // The full stop may follow the last term without a space.
        let word = word.strip_suffix('.').filter(|word| !word.is_empty()).unwrap_or(word);
        self.at = self.text.len() - rest.len() + word.len();
        Some(word).filter(|word| !word.is_empty())
    }
}
