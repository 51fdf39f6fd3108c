//! Sends triples and deltas in batches, in forms that can be repeated.

use std::fmt;

use oxigraph::model::{NamedNode, TermRef, Triple};
use rustc_hash::FxHashSet;

use super::Publication;
use crate::graph::sparql::{Server, Source, canonical_literal};
use crate::history::diff::{Change, Sign};
use crate::support::error::{Error, ErrorKind, Result};

/// A batch ends when it has this many bytes.
const BATCH_BYTES: usize = 4 << 20;
/// Virtuoso turns an update into SQL, and refuses one that gives more than 10,000 lines.
const ROWS_PER_UPDATE: usize = 250;

pub struct Transfer<'a> {
    pub server: &'a Server,
    pub base: &'a str,
    pub batch: usize,
    pub report: Publication,
    pub progress: &'a mut dyn FnMut(&Publication),
}

impl Transfer<'_> {
    /// A blank node becomes an IRI, since no request can name one that another request has made.
    /// A repository keeps its labels from version to version.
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

    pub fn drop_graph(&self, graph: &NamedNode) -> Result<()> {
        self.server.update(&format!("DROP SILENT GRAPH {graph}"))?;
        match self.server.size(graph)? {
            0 => Ok(()),
            _ => Err(Error::invalid(format!("{} has not dropped {graph}", self.server.name()))),
        }
    }

    pub fn add(&mut self, graph: &NamedNode, triples: impl Iterator<Item = Triple>) -> Result<()> {
        let (server, mut triples) = (self.server, triples.peekable());
        while triples.peek().is_some() {
            let (mut lines, mut bytes) = (Vec::new(), 0);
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

    /// Batches become smaller if the server finds them too large.
    fn send(
        &mut self,
        mut lines: &[String],
        most: usize,
        request: &dyn Fn(&str) -> Result<()>,
    ) -> Result<()> {
        while !lines.is_empty() {
            let (part, rest) = lines.split_at(lines.len().min(most).min(self.batch));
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

    /// Applies the change that leads to `new`, also if a part of it has been applied before.
    ///
    /// A server may keep a literal in another spelling, or as one with its equals. So all values
    /// of its subject and predicate are deleted, and those that stay are sent again.
    pub fn apply(&mut self, graph: &NamedNode, change: &Change, new: &Source) -> Result<()> {
        let (mut links, mut slots, mut added) = (Vec::new(), FxHashSet::default(), Vec::new());
        let mut removed = 0;
        for (sign, triple) in change.rows(graph.as_str()) {
            removed += usize::from(sign != Sign::Added);
            match sign {
                Sign::Added => added.push(triple),
                _ if triple.object.is_literal() => {
                    _ = slots.insert((triple.subject, triple.predicate))
                }
                _ => links.push(self.line(&triple)),
            }
        }
        let server = self.server;
        self.send(&links, ROWS_PER_UPDATE, &|triples| {
            server.update(&format!("DELETE DATA {{ GRAPH {graph} {{\n{triples}}} }}"))
        })?;
        let pairs: Vec<_> =
            slots.iter().map(|(s, p)| format!("({} {p})\n", self.term(s))).collect();
        self.send(&pairs, ROWS_PER_UPDATE, &|pairs| {
            let triples = format!("GRAPH {graph} {{ ?s ?p ?o }}");
            server.update(&format!(
                "DELETE {{ {triples} }} WHERE {{ VALUES (?s ?p) {{\n{pairs}}} {triples} }}"
            ))
        })?;
        self.report.removed += removed;
        if !slots.is_empty() {
            let in_slot = |t: &Triple| slots.contains(&(t.subject.clone(), t.predicate.clone()));
            added.retain(|triple| !in_slot(triple));
            added.extend(new.triples().filter(in_slot));
        }
        self.add(graph, added.into_iter())
    }
}

/// How many triples a server must count. It may take two spellings of one value as one triple.
pub struct Size {
    least: usize,
    most: usize,
}

impl Size {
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

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.most.fmt(f)
    }
}
