//! Finds the lines of findings in Turtle, TriG, N-Triples and N-Quads.
//!
//! A graph does not keep lines, since few commands need them. So when there are findings, the file
//! is parsed once more, and the parser is given one line at a time.

use std::cell::Cell;
use std::io::{self, Read};
use std::sync::LazyLock;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{BlankNode, GraphName, Term};
use regex::Regex;
use rustc_hash::FxHashMap;

use super::relative_iris::BASE;
use super::{Content, Document, Format, Origin};
use crate::check::validate::{Finding, local_name};
use crate::model::syntax::archive;
use crate::model::syntax::rdf::{Graph, RdfFile, TermId};
use crate::support::warning::Warnings;
use crate::support::{limits, text};

/// The position of a file among a document's parts, and a line in it.
type Place = (usize, u64);

/// Where the files mention the subject of some findings. Each place is the first of its kind.
#[derive(Default)]
struct Mentions {
    as_subject: Option<Place>,
    as_other_term: Option<Place>,
    /// The triples about it, by the word for their property, for their value, and for both.
    by_property: FxHashMap<String, Place>,
    by_value: FxHashMap<String, Place>,
    by_both: FxHashMap<(String, String), Place>,
}

/// Gives a line to each finding that has a subject and no line yet. If a file can no longer be read
/// as it was, its findings stay without.
pub(super) fn locate(document: &Document, findings: &mut [Finding]) {
    let mut mentions = FxHashMap::<String, Mentions>::default();
    for finding in findings.iter().filter(|finding| finding.line.is_none()) {
        if let Some(subject) = &finding.subject {
            mentions.entry(subject.clone()).or_default();
        }
    }
    if mentions.is_empty() {
        return;
    }
    let parts = document.parts();
    for (position, part) in parts.iter().enumerate() {
        scan(part, position, &mut mentions);
    }
    for finding in findings.iter_mut().filter(|finding| finding.line.is_none()) {
        let known = finding.subject.as_ref().and_then(|subject| mentions.get(subject));
        let Some((position, line)) = known.and_then(|known| known.place_of(finding)) else {
            continue;
        };
        finding.line = Some(line);
        if matches!(document.origin, Origin::Folder(..)) {
            finding.file = Some(parts[position].file.clone());
        }
    }
}

impl Mentions {
    /// Returns the triple that fits the finding best: by the property and the value that it names,
    /// by one of them, or else the first about its subject.
    fn place_of(&self, finding: &Finding) -> Option<Place> {
        let words = words_of_terms(&finding.message);
        let found = match &finding.attribute {
            Some(path) => {
                let first_step = path.split('/').next().unwrap_or(path);
                let property = local_name(first_step);
                let with_value = |word: &&str| self.by_both.get(&(property.into(), (*word).into()));
                words.iter().find_map(with_value).or(self.by_property.get(property))
            }
            None => words.iter().find_map(|word| self.by_value.get(*word)),
        };
        found.copied().or(self.as_subject).or(self.as_other_term)
    }
}

/// Returns the word by which a message is searched for a term.
fn word(term: &Term) -> String {
    match term {
        Term::NamedNode(node) => local_name(node.as_str()).to_owned(),
        Term::BlankNode(node) => node.as_str().to_owned(),
        Term::Literal(literal) => literal.value().to_owned(),
        #[allow(unreachable_patterns, reason = "another crate can switch on RDF 1.2")]
        other => other.to_string(),
    }
}

/// Returns the words of the terms that a message quotes: strings, local names and numbers.
fn words_of_terms(message: &str) -> Vec<&str> {
    static TERM: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let string = r#""((?:[^"\\]|\\.)*)"(?:\^\^\S+)?"#;
        let iri = r"<[^<>\s]*[#/:]([^<>\s#/:]*)>";
        Regex::new(&format!(r"{string}|{iri}|\w:([\w-]+)|\s(-?\d+(?:\.\d+)?)")).ok()
    });
    let matches = TERM.iter().flat_map(|pattern| pattern.captures_iter(message));
    matches.filter_map(|groups| Some(groups.iter().skip(1).flatten().next()?.as_str())).collect()
}

/// Parses one file again, and records where it mentions the subjects.
fn scan(part: &Document, position: usize, all: &mut FxHashMap<String, Mentions>) -> Option<()> {
    let Content::Rdf(file, _) = &part.content else { return None };
    let syntax = match part.format? {
        Format::Turtle | Format::TriG => RdfFormat::TriG,
        Format::NTriples | Format::NQuads => RdfFormat::NQuads,
        _ => return None,
    };
    let bytes = limits::read_file(part.path()?).ok()?;
    let bytes = archive::unpack(&bytes, &mut Warnings::new()).ok()?.unwrap_or(bytes);
    // Text in a code page keeps its lines, and those of its IRIs that are ASCII.
    let text = text::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes));
    let parser = RdfParser::from_format(syntax).with_base_iri(BASE).ok()?.lenient();
    let line = Cell::new(1);
    let mut labels = Labels::new(file, position);
    for quad in parser.for_reader(LineByLine::new(text.as_bytes(), &line)) {
        let quad = quad.ok()?;
        let place = (position, line.get());
        let subject = labels.as_read(quad.subject.into(), &quad.graph_name)?;
        let object = labels.as_read(quad.object, &quad.graph_name)?;
        if let Some(known) = mentions_of(&subject, all) {
            let property = local_name(quad.predicate.as_str()).to_owned();
            known.as_subject.get_or_insert(place);
            known.by_both.entry((property.clone(), word(&object))).or_insert(place);
            known.by_property.entry(property).or_insert(place);
            known.by_value.entry(word(&object)).or_insert(place);
        }
        for term in [quad.predicate.into(), object] {
            if let Some(known) = mentions_of(&term, all) {
                known.as_other_term.get_or_insert(place);
            }
        }
    }
    Some(())
}

/// Looks a term up as [`Finding::subject`] spells it.
fn mentions_of<'a>(
    term: &Term,
    all: &'a mut FxHashMap<String, Mentions>,
) -> Option<&'a mut Mentions> {
    match term {
        Term::NamedNode(node) => all.get_mut(node.as_str()),
        _ => all.get_mut(&term.to_string()),
    }
}

/// Gives blank nodes the labels that they have in the document. The parser makes up new ones for
/// `[]` each time, but a graph numbers its terms in the order of their first use.
struct Labels<'a> {
    file: &'a RdfFile,
    /// The position of the file among the document's parts.
    position: usize,
    /// For each graph so far, its position in the file and the id after its latest blank node.
    graphs: FxHashMap<GraphName, (usize, TermId)>,
    known: FxHashMap<(usize, BlankNode), BlankNode>,
}

impl<'a> Labels<'a> {
    fn new(file: &'a RdfFile, position: usize) -> Self {
        Self { file, position, graphs: FxHashMap::default(), known: FxHashMap::default() }
    }

    /// Returns `None` if the file has changed since the document was read.
    fn as_read(&mut self, term: Term, graph_name: &GraphName) -> Option<Term> {
        if !self.graphs.contains_key(graph_name) {
            self.graphs.insert(graph_name.clone(), (self.graphs.len(), 0));
        }
        let Term::BlankNode(node) = term else { return Some(term) };
        let (index, next_id) = self.graphs.get_mut(graph_name)?;
        let key = (*index, node);
        if !self.known.contains_key(&key) {
            let (_, graph) = self.file.graphs.get(*index)?;
            let mut ids = *next_id..graph.terms().len() as TermId;
            let (id, node) = ids.find_map(|id| match graph.term(id) {
                Term::BlankNode(node) => Some((id, node)),
                _ => None,
            })?;
            *next_id = id + 1;
            self.known.insert(key.clone(), Graph::merged_label(node, self.position));
        }
        Some(self.known[&key].clone().into())
    }
}

/// Hands out a text in pieces that end with a line, and tells the line that a triple from the
/// latest piece ends on.
struct LineByLine<'a> {
    rest: &'a [u8],
    /// What is left of the current piece.
    piece: &'a [u8],
    next_line: u64,
    line: &'a Cell<u64>,
}

impl<'a> LineByLine<'a> {
    fn new(text: &'a [u8], line: &'a Cell<u64>) -> Self {
        Self { rest: text, piece: &[], next_line: 1, line }
    }

    fn take_piece(&mut self) {
        let mut end = memchr::memchr2(b'\n', b'\r', self.rest).map_or(self.rest.len(), |at| at + 1);
        if self.rest[..end].ends_with(b"\r") && self.rest.get(end) == Some(&b'\n') {
            end += 1;
        }
        let content = self.rest[..end].trim_ascii_start();
        match content {
            [] | [b'#', ..] => {}
            // The parser only knows that a value has ended when it sees the next token. So a mark
            // at the start of a line is a piece of its own, which counts to the line before.
            [b'.' | b';' | b',' | b']' | b')' | b'}', after, ..] => {
                end -= content.len() - if after.is_ascii_whitespace() { 2 } else { 1 };
                if *after == b'\r' && self.rest.get(end) == Some(&b'\n') {
                    end += 1;
                }
            }
            [b'.' | b'}'] => {}
            _ => self.line.set(self.next_line),
        }
        (self.piece, self.rest) = self.rest.split_at(end);
        if matches!(self.piece, [.., b'\n' | b'\r']) {
            self.next_line += 1;
        }
    }
}

impl Read for LineByLine<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.is_empty() {
            self.take_piece();
        }
        self.piece.read(buffer)
    }
}
