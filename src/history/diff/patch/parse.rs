//! Reads the text form of RDF Patch.

use oxigraph::model::{BlankNode, GraphName, NamedNode, NamedOrBlankNode, Quad, Term};

use super::Step;
use super::rows::Row;
use super::target::Target;
use super::tokens::Tokens;
use crate::history::diff::Sign;
use crate::support::error::{Error, Result};
use crate::support::text::{Lines, excerpt};

pub fn parse(text: &str) -> Result<Vec<Step>> {
    let mut tokens = Tokens::new(text);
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
    if !log.has_body {
        return Err(Error::syntax("the patch is empty or cut off: it ends without rows"));
    }
    log.steps.push(log.step);
    check_targets(&log.steps)?;
    Ok(log.steps)
}

/// Where there are digests, only rows that they cover are applied, so there must be no others.
fn check_targets(steps: &[Step]) -> Result<()> {
    if steps.iter().all(|step| step.targets.is_empty()) {
        return Ok(());
    }
    for Step { targets, rows, .. } in steps {
        let Some(row) = rows.iter().find(|row| !targets.iter().any(|target| target.takes(row)))
        else {
            continue;
        };
        let error = match targets.is_empty() {
            true => Error::invalid("the log mixes Purlin's patches with another tool's")
                .with_hint("Apply them one after the other."),
            false => Error::invalid(
                "the patch is damaged or edited: no header is about this row's graph",
            ),
        };
        return Err(error.at_line(row.line));
    }
    Ok(())
}

#[derive(Default)]
struct Log {
    steps: Vec<Step>,
    step: Step,
    has_body: bool,
    /// Whether the step has said that its headers are Purlin's.
    is_ours: bool,
    keys_read: usize,
    /// The `id` of the step, and that of the one before.
    ids: [Option<String>; 2],
    /// The line of an open transaction, and the numbers of rows and prefixes before it.
    transaction: Option<(u32, usize, usize)>,
}

impl Log {
    fn row(&mut self, code: &str, words: &[&str], line: u32) -> Result<()> {
        let step = &mut self.step;
        match (code, words, self.transaction) {
            ("H", [key, value], None) => return self.header(plain(key), value),
            // Jena still reads TB, which is what TX was first called.
            ("TX" | "TB", [], None) => {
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
            ("PA", [name, iri] | [name, iri, _], _) => {
                step.prefixes.push((prefix(name)?, Some(namespace(iri)?)))
            }
            ("PD", [name] | [name, _], _) => step.prefixes.push((prefix(name)?, None)),
            ("Z", [], _) => {}
            ("H" | "TX" | "TB", _, Some(_)) => {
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
            self.ids = [None, self.ids[0].take()];
        }
        if key == "id" {
            self.ids[0] = Some(value.to_owned());
        }
        // Our own patches have digests, which say more.
        let follows_ours = self.steps.last().is_some_and(|step| !step.targets.is_empty());
        if let ("prev", Some(last), false) = (key, &self.ids[1], follows_ours)
            && last != value
        {
            let [value, last] = [value, last.as_str()].map(excerpt);
            return Err(Error::invalid(format!(
                "the log is out of order: this patch follows {value}, and the one before it is {last}"
            )));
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

/// A header's key or a prefix, which may be in quotes.
fn plain(word: &str) -> &str {
    word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(word)
}

/// A name that Turtle allows for a prefix. Some writers leave its colon on.
fn prefix(word: &str) -> Result<String> {
    let name = plain(word).trim_end_matches(':');
    let is_name = name.starts_with(char::is_alphabetic)
        && !name.ends_with('.')
        && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    match is_name || name.is_empty() {
        true => Ok(name.to_owned()),
        false => Err(Error::syntax(format!("`{}` cannot be a prefix", excerpt(word)))),
    }
}

/// An IRI in angle brackets or in quotes.
fn namespace(word: &str) -> Result<String> {
    let iri = match term(word)? {
        Term::Literal(text) => NamedNode::new(text.value()).ok(),
        other => other.try_into().ok(),
    };
    iri.map(NamedNode::into_string)
        .ok_or_else(|| Error::syntax(format!("the namespace {} is no IRI", excerpt(word))))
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
