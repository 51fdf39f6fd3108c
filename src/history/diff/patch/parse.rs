//! Reads the text form of RDF Patch.

use oxigraph::model::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};

use super::LogEntry;
use super::headers::{check_naming_scheme, read_header};
use super::rows::Row;
use super::tokens::Tokens;
use crate::history::diff::Sign;
use crate::model::syntax::rdf::is_language_tag;
use crate::support::error::{Error, Result};
use crate::support::text::{Lines, excerpt};

/// The most terms in one row: those of a triple, and a graph.
const MOST_TERMS: usize = 4;

/// Reads a log, and returns its patches in order.
pub fn parse(text: &str) -> Result<Vec<LogEntry>> {
    let mut tokens = Tokens::new(text);
    let mut lines = Lines::default();
    let mut parser = LogParser::default();
    while let Some(code) = tokens.next() {
        let line = lines.at(text.as_bytes(), tokens.offset);
        let words = rest_of_row(&mut tokens, code).map_err(|error| error.at_line(line))?;
        parser.read_row(code, &words, line).map_err(|error| error.at_line(line))?;
    }
    parser.finish()
}

/// Takes the tokens between a row's code and its full stop.
fn rest_of_row<'a>(tokens: &mut Tokens<'a>, code: &str) -> Result<Vec<&'a str>> {
    let mut words = Vec::new();
    loop {
        match tokens.next() {
            Some(".") => return Ok(words),
            Some(word) if words.len() < MOST_TERMS => words.push(word),
            _ => {
                let code = excerpt(code);
                let message = format!("the row `{code} …` does not end with a full stop");
                return Err(Error::syntax(message));
            }
        }
    }
}

/// Refuses a log that has Purlin's headers and also rows that they do not cover, since those rows
/// would never be applied.
fn check_rows_are_covered(entries: &[LogEntry]) -> Result<()> {
    if entries.iter().all(|entry| entry.graphs.is_empty()) {
        return Ok(());
    }
    for LogEntry { graphs, rows, .. } in entries {
        let is_covered = |row: &Row| graphs.iter().any(|headers| headers.covers(row));
        let Some(row) = rows.iter().find(|row| !is_covered(row)) else { continue };
        let error = if graphs.is_empty() {
            Error::invalid("the log mixes Purlin's patches with another tool's")
                .with_hint("Apply them one after the other.")
        } else {
            Error::invalid("the patch is damaged or edited: no header is about this row's graph")
        };
        return Err(error.at_line(row.line));
    }
    Ok(())
}

/// A transaction that has not ended yet, with what is needed to abort it.
#[derive(Clone, Copy)]
struct OpenTransaction {
    line: u32,
    rows_before: usize,
    prefixes_before: usize,
}

#[derive(Default)]
struct LogParser {
    finished: Vec<LogEntry>,
    current: LogEntry,
    /// Whether the current patch has more than headers, so that another header starts the next.
    has_body: bool,
    /// Whether the current patch has had a `naming` header, which marks it as Purlin's.
    has_naming_scheme: bool,
    cell_keys_read: usize,
    current_id: Option<String>,
    previous_id: Option<String>,
    transaction: Option<OpenTransaction>,
}

impl LogParser {
    fn finish(mut self) -> Result<Vec<LogEntry>> {
        if let Some(open) = self.transaction {
            let message = "the patch is cut off: this transaction has no TC or TA";
            return Err(Error::syntax(message).at_line(open.line));
        }
        if !self.has_body {
            return Err(Error::syntax("the patch is empty or cut off: it ends without rows"));
        }
        self.finished.push(self.current);
        check_rows_are_covered(&self.finished)?;
        Ok(self.finished)
    }

    fn read_row(&mut self, code: &str, words: &[&str], line: u32) -> Result<()> {
        let entry = &mut self.current;
        match (code, words, self.transaction) {
            ("H", [key, value], None) => return self.read_header_row(unquoted(key), value),
            // Jena still reads TB, which is what TX was first called.
            ("TX" | "TB", [], None) => {
                self.transaction = Some(OpenTransaction {
                    line,
                    rows_before: entry.rows.len(),
                    prefixes_before: entry.prefixes.len(),
                });
            }
            ("TC", [], Some(_)) => self.transaction = None,
            ("TA", [], Some(aborted)) => {
                entry.rows.truncate(aborted.rows_before);
                entry.prefixes.truncate(aborted.prefixes_before);
                self.transaction = None;
            }
            ("A" | "D", [subject, predicate, object, graph @ ..], _) => {
                let sign = if code == "A" { Sign::Added } else { Sign::Deleted };
                let graph = match graph.first() {
                    Some(name) => GraphName::from(node(name)?),
                    None => GraphName::DefaultGraph,
                };
                let predicate = NamedNode::try_from(term(predicate)?).map_err(|error| {
                    Error::syntax("a predicate must be an IRI").with_cause(error)
                })?;
                let quad = Quad::new(node(subject)?, predicate, term(object)?, graph);
                entry.rows.push(Row { sign, quad, line });
            }
            // The last term of a row for a prefix may name a graph, which is ignored.
            ("PA", [name, iri] | [name, iri, _], _) => {
                entry.prefixes.push((prefix(name)?, Some(namespace(iri)?)));
            }
            ("PD", [name] | [name, _], _) => entry.prefixes.push((prefix(name)?, None)),
            // Z marks the end of a segment, and changes nothing.
            ("Z", [], _) => {}
            ("H" | "TX" | "TB", _, Some(_)) => {
                return Err(Error::syntax(format!("{code} stands inside a transaction")));
            }
            ("TC" | "TA", _, None) => {
                return Err(Error::syntax(format!("{code} has no TX before it")));
            }
            _ => {
                let row = excerpt(&[&[code], words].concat().join(" "));
                return Err(Error::syntax(format!("`{row}` is no row of RDF Patch")));
            }
        }
        self.has_body = true;
        Ok(())
    }

    fn read_header_row(&mut self, key: &str, value: &str) -> Result<()> {
        if self.has_body {
            self.start_next_patch();
        }
        match key {
            "id" => self.current_id = Some(value.to_owned()),
            "prev" => self.check_previous_id(value)?,
            "naming" => {
                self.has_naming_scheme = true;
                return check_naming_scheme(&term(value)?);
            }
            _ => {}
        }
        if self.has_naming_scheme {
            read_header(&mut self.current.graphs, key, &term(value)?, &mut self.cell_keys_read)?;
        }
        Ok(())
    }

    fn start_next_patch(&mut self) {
        self.finished.push(std::mem::take(&mut self.current));
        self.has_body = false;
        self.has_naming_scheme = false;
        self.previous_id = self.current_id.take();
    }

    /// Refuses a `prev` header that is not the `id` of the foreign patch before it. After a patch
    /// of Purlin's, the fingerprints are checked instead, which say more.
    fn check_previous_id(&self, stated: &str) -> Result<()> {
        let follows_foreign_patch = self.finished.last().is_none_or(|last| last.graphs.is_empty());
        if follows_foreign_patch
            && let Some(actual) = &self.previous_id
            && actual != stated
        {
            let [stated, actual] = [stated, actual.as_str()].map(excerpt);
            return Err(Error::invalid(format!(
                "the log is out of order: this patch follows {stated}, and the one before it is {actual}"
            )));
        }
        Ok(())
    }
}

/// Removes the quotes that a header's key or a prefix may be in.
fn unquoted(word: &str) -> &str {
    word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(word)
}

/// Reads a name that Turtle allows for a prefix. Some writers leave its colon on.
fn prefix(word: &str) -> Result<String> {
    let name = unquoted(word).trim_end_matches(':');
    let is_name = name.starts_with(char::is_alphabetic)
        && !name.ends_with('.')
        && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    if is_name || name.is_empty() {
        Ok(name.to_owned())
    } else {
        Err(Error::syntax(format!("`{}` cannot be a prefix", excerpt(word))))
    }
}

/// Reads an IRI in angle brackets or in quotes.
fn namespace(word: &str) -> Result<String> {
    let iri = match term(word)? {
        Term::Literal(text) => NamedNode::new(text.value()).ok(),
        other => other.try_into().ok(),
    };
    iri.map(NamedNode::into_string)
        .ok_or_else(|| Error::syntax(format!("the namespace {} is no IRI", excerpt(word))))
}

/// Reads a term of N-Triples, a bare number or boolean, or a blank node in the form `<_:label>`.
fn term(word: &str) -> Result<Term> {
    if let Some(label) = word.strip_prefix("<_:").and_then(|rest| rest.strip_suffix('>')) {
        // This form allows characters that other syntaxes' labels do not.
        let node = BlankNode::new(label)
            .unwrap_or_else(|_| BlankNode::new_unchecked(format!("x{}", hex::encode(label))));
        return Ok(node.into());
    }
    // Oxigraph would refuse a tag that N-Triples allows and BCP 47 does not.
    if let Some((string, tag)) = word.rsplit_once('@')
        && string.ends_with('"')
        && is_language_tag(tag)
        && let Ok(literal) = string.parse::<Literal>()
    {
        let tag = tag.to_ascii_lowercase();
        return Ok(Literal::new_language_tagged_literal_unchecked(literal.value(), tag).into());
    }
    word.parse::<Term>().map_err(|error| {
        Error::syntax(format!("`{}` is no N-Triples term", excerpt(word))).with_cause(error)
    })
}

/// Reads a subject or the name of a graph.
fn node(word: &str) -> Result<NamedOrBlankNode> {
    NamedOrBlankNode::try_from(term(word)?).map_err(|error| {
        Error::syntax(format!("the literal {} cannot stand there", excerpt(word))).with_cause(error)
    })
}
