//! Sends triples and deltas in batches. Each request is idempotent, so it is safe to repeat.

use std::fmt;

use oxigraph::model::{NamedNode, TermRef, Triple};
use rustc_hash::FxHashSet;

use super::Publication;
use crate::graph::sparql::{Server, Source};
use crate::history::diff::{Change, Sign};
use crate::model::syntax::rdf::canonical_literal;
use crate::support::error::{Error, ErrorKind, Result};

/// A batch ends when it has this many bytes.
const BATCH_BYTES: usize = 4 << 20;
/// Virtuoso turns an update into SQL, and refuses one that gives more than 10,000 lines.
const ROWS_PER_UPDATE: usize = 250;

/// Sends triples to a server, and counts them in the report.
pub struct Transfer<'a> {
    pub server: &'a Server,
    pub base: &'a str,
    /// The most triples in one request. It shrinks if the server refuses a request as too large.
    pub batch: usize,
    pub report: Publication,
    pub progress: &'a mut dyn FnMut(&Publication),
}

impl Transfer<'_> {
    /// Writes a term in N-Triples, with a Skolem IRI in place of a blank node, since no request can
    /// name a blank node that another has made. The IRI is stable because a repository keeps a
    /// blank node's label from version to version.
    fn term<'t>(&self, term: impl Into<TermRef<'t>>) -> String {
        match term.into() {
            TermRef::BlankNode(node) => {
                format!("<{}.well-known/genid/{}>", self.base, node.as_str())
            }
            term => term.to_string(),
        }
    }

    fn line(&self, Triple { subject, predicate, object }: &Triple) -> String {
        format!("{} {predicate} {} .\n", self.term(subject), self.term(object))
    }

    /// Drops a graph, and checks that the server has done so.
    pub fn drop_graph(&self, graph: &NamedNode) -> Result<()> {
        self.server.update(&format!("DROP SILENT GRAPH {graph}"))?;
        match self.server.size(graph)? {
            0 => Ok(()),
            _ => Err(Error::invalid(format!("{} has not dropped {graph}", self.server.name()))),
        }
    }

    /// Adds triples to a graph, and reports progress after each batch.
    pub fn add(&mut self, graph: &NamedNode, triples: impl Iterator<Item = Triple>) -> Result<()> {
        let server = self.server;
        let mut triples = triples.peekable();
        while triples.peek().is_some() {
            let mut lines = Vec::new();
            let mut bytes = 0;
            while let Some(triple) =
                triples.next_if(|_| lines.len() < self.batch && bytes < BATCH_BYTES)
            {
                let line = self.line(&triple);
                bytes += line.len();
                lines.push(line);
            }
            self.send(&lines, usize::MAX, &|lines| server.add(graph, lines))?;
            self.report.added += lines.len();
            (self.progress)(&self.report);
        }
        Ok(())
    }

    /// Passes the lines to `request`, at most `line_limit` at a time. If the server finds a request
    /// too large, the batch size is halved for the rest of the publication.
    fn send(
        &mut self,
        mut lines: &[String],
        line_limit: usize,
        request: &dyn Fn(&str) -> Result<()>,
    ) -> Result<()> {
        while !lines.is_empty() {
            let (part, rest) = lines.split_at(lines.len().min(line_limit).min(self.batch));
            match request(&part.concat()) {
                Ok(()) => lines = rest,
                Err(error) if error.kind() == ErrorKind::Limit && part.len() > 1 => {
                    self.batch = part.len() / 2;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Applies the change that leads to `new`, even if a part of it has been applied before.
    ///
    /// A server may keep a literal in another lexical form, or merge it with one of equal value, so
    /// a literal cannot be deleted by naming it. All values of its subject and predicate are
    /// deleted instead, and those that stay are sent again.
    pub fn apply(&mut self, graph: &NamedNode, change: &Change, new: &Source) -> Result<()> {
        // Removed triples whose object is no literal can be deleted by naming them.
        let mut removed_lines = Vec::new();
        // The subjects and predicates of the removed literals.
        let mut literal_properties = FxHashSet::default();
        let mut added = Vec::new();
        let mut removed = 0;
        for (sign, triple) in change.rows(graph.as_str()) {
            if sign == Sign::Added {
                added.push(triple);
                continue;
            }
            removed += 1;
            if triple.object.is_literal() {
                literal_properties.insert((triple.subject, triple.predicate));
            } else {
                removed_lines.push(self.line(&triple));
            }
        }
        let server = self.server;
        self.send(&removed_lines, ROWS_PER_UPDATE, &|triples| {
            server.update(&format!("DELETE DATA {{ GRAPH {graph} {{\n{triples}}} }}"))
        })?;
        let pairs: Vec<_> =
            literal_properties.iter().map(|(s, p)| format!("({} {p})\n", self.term(s))).collect();
        self.send(&pairs, ROWS_PER_UPDATE, &|pairs| {
            let triples = format!("GRAPH {graph} {{ ?s ?p ?o }}");
            server.update(&format!(
                "DELETE {{ {triples} }} WHERE {{ VALUES (?s ?p) {{\n{pairs}}} {triples} }}"
            ))
        })?;
        self.report.removed += removed;
        if !literal_properties.is_empty() {
            let was_cleared =
                |t: &Triple| literal_properties.contains(&(t.subject.clone(), t.predicate.clone()));
            added.retain(|triple| !was_cleared(triple));
            added.extend(new.triples().filter(was_cleared));
        }
        self.add(graph, added.into_iter())
    }
}

/// How many triples a server must count in a graph. This is a range, because it may take two
/// lexical forms of one value, such as `1` and `01`, as one triple.
pub struct ExpectedSize {
    least: usize,
    most: usize,
}

impl ExpectedSize {
    pub fn of(source: &Source) -> Self {
        let Source::Graph(graph) = source else {
            let count = source.triples().count();
            return Self { least: count, most: count };
        };
        let by_value = |[s, p, o]: &[_; 3]| (*s, *p, canonical_literal(graph.term(*o).clone()));
        let least = graph.rows().iter().map(by_value).collect::<FxHashSet<_>>().len();
        Self { least, most: graph.len() }
    }

    pub fn allows(&self, count: usize) -> bool {
        (self.least..=self.most).contains(&count)
    }
}

impl fmt::Display for ExpectedSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.most.fmt(f)
    }
}
