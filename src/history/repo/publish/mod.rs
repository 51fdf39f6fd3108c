//! Brings a SPARQL server to the dataset of a commit.
//!
//! The server's record announces each change of a graph before it is made, and confirms it once
//! the triples are counted. Every change can be repeated, so an interrupted one is just run again.

mod graphs;
mod transfer;

use oxigraph::model::NamedNode;
use serde::Serialize;

use self::graphs::{Content, Wanted};
use self::transfer::{Size, Transfer};
use super::Repo;
use super::storage::{ObjectId, State};
use crate::graph::sparql::{Endpoint, Entry, Record, Server};
use crate::support::error::{Error, Result};
use crate::support::text::{count, excerpt};
use crate::support::warning::{WarningKind, Warnings};

/// What to publish, and how. The default is `HEAD`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PublishOptions {
    /// The revision whose dataset the server is to hold.
    pub revision: Option<String>,
    /// Also send the delta graphs of changes that add or remove an item, which repeat all of it.
    pub all_deltas: bool,
    /// Drop what the server has under the same graph names, whoever sent it, and start afresh.
    pub replace: bool,
    /// The most triples in one request. The default is 10,000.
    pub batch: Option<std::num::NonZeroUsize>,
}

/// What publishing did.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Publication {
    /// The commit that the server holds now.
    pub commit: String,
    /// The commit that it held before.
    pub previous: Option<String>,
    /// Whether an interrupted publication was taken up.
    pub resumed: bool,
    /// How many triples were sent to be added.
    pub added: usize,
    /// How many triples were deleted from graphs that stay.
    pub removed: usize,
    /// How many graphs were dropped.
    pub dropped: usize,
    /// How many triples the server has counted in the published graphs.
    pub triples: usize,
}

impl Repo {
    /// Sends the dataset to a SPARQL 1.1 server: whole the first time, and then only what differs.
    pub fn publish(
        &self,
        endpoint: &Endpoint,
        options: &PublishOptions,
        warnings: &mut Warnings,
        progress: &mut dyn FnMut(&Publication),
    ) -> Result<Publication> {
        let state = &self.state()?;
        let tip = self.resolve(state, options.revision.as_deref().unwrap_or("HEAD"))?;
        let wanted = self.wanted_graphs(state, tip, options.all_deltas)?;
        let server = &Server::connect(endpoint)?;
        let record = Record::read(server, &state.base)?;
        let report = Publication {
            commit: tip.to_string(),
            previous: record.commit.clone(),
            resumed: record.target.is_some() && !options.replace,
            ..Publication::default()
        };
        let batch = options.batch.map_or(10_000, usize::from);
        let transfer = Transfer { server, base: &state.base, batch, report, progress };
        let mut run =
            Run { repository: self, state, server, record, transfer, warnings, has_begun: false };
        if options.replace {
            run.clear()?;
        } else {
            run.require_ours(&wanted)?;
        }
        run.publish(&wanted)?;
        Ok(run.transfer.report)
    }
}

struct Run<'a> {
    repository: &'a Repo,
    state: &'a State,
    server: &'a Server,
    record: Record,
    transfer: Transfer<'a>,
    warnings: &'a mut Warnings,
    has_begun: bool,
}

impl Run<'_> {
    fn require_ours(&self, wanted: &Wanted) -> Result<()> {
        let (record, name) = (&self.record, self.server.name());
        for commit in record.commit.iter().chain(&record.target) {
            let id = ObjectId::try_from(commit.clone()).ok();
            if id.is_none_or(|id| self.repository.commit_record(id).is_err()) {
                let message = format!(
                    "{name} holds another repository, or a commit that this one lacks: {}",
                    excerpt(commit)
                );
                return Err(Error::invalid(message).with_hint(
                    "Pull that commit, or give each repository a --base of its own. \
                     --replace drops what was published there.",
                ));
            }
        }
        let new = wanted.keys().filter(|graph| !record.entries.contains_key(graph));
        for graph in new.chain(record.run.is_none().then_some(&record.graph)) {
            if let size @ 1.. = self.server.size(graph)? {
                let size = count(size, "triple");
                let message = format!("{name} has {size} in {graph} that Purlin did not publish");
                return Err(Error::invalid(message).with_hint("--replace drops them."));
            }
        }
        Ok(())
    }

    /// Comes before every change. It marks the server as unfinished, and gives way to a later run.
    fn claim(&mut self) -> Result<()> {
        if !self.record.is_current(self.server)? {
            let message = format!("someone else has begun to publish to {}", self.server.name());
            return Err(Error::invalid(message).with_hint("Publish again when they are done."));
        }
        if !std::mem::replace(&mut self.has_begun, true) {
            let random =
                getrandom::u64().map_err(|error| std::io::Error::other(error.to_string()))?;
            self.record.run = Some(format!("{random:016x}"));
            self.record.target = Some(self.transfer.report.commit.clone());
            self.record.save(self.server)?;
            if !self.record.is_current(self.server)? {
                let message =
                    format!("{} does not show what was written to it", self.server.name());
                return Err(Error::invalid(message)
                    .with_hint("Queries and updates must go to the same dataset."));
            }
        }
        Ok(())
    }

    /// The old commit stays in the record until its graphs are gone.
    fn clear(&mut self) -> Result<()> {
        for graph in self.record.entries.keys().cloned().collect::<Vec<_>>() {
            self.remove(&graph)?;
        }
        self.claim()?;
        self.record.commit = None;
        self.record.save(self.server)
    }

    fn remove(&mut self, graph: &NamedNode) -> Result<()> {
        self.claim()?;
        // The record is the server's word, which must not reach beyond this repository's names.
        if graph.as_str().starts_with(&self.state.base) {
            self.record.set(self.server, graph, Entry::default())?;
            self.transfer.drop_graph(graph)?;
            self.transfer.report.dropped += 1;
        }
        self.record.forget(self.server, graph)
    }

    fn publish(&mut self, wanted: &Wanted) -> Result<()> {
        for (graph, content) in wanted {
            self.bring(graph, content)?;
        }
        let surplus = self.record.entries.keys().filter(|graph| !wanted.contains_key(graph));
        for graph in surplus.cloned().collect::<Vec<_>>() {
            self.remove(&graph)?;
        }
        let commit = Some(self.transfer.report.commit.clone());
        if self.record.target.is_some() || self.record.commit != commit {
            self.claim()?;
            (self.record.commit, self.record.target) = (commit, None);
            self.record.save(self.server)?;
        }
        self.transfer.report.triples = self.record.entries.values().filter_map(|e| e.triples).sum();
        Ok(())
    }

    fn entry(&self, graph: &NamedNode) -> Entry {
        self.record.entries.get(graph).cloned().unwrap_or_default()
    }

    fn bring(&mut self, graph: &NamedNode, content: &Content) -> Result<()> {
        // A graph between two versions has to reach the second, before a delta from there applies.
        let pending = self.entry(graph).pending.filter(|version| *version != content.version());
        if let Some(unfinished) = pending.and_then(|version| content.at(self.repository, &version))
        {
            self.change(graph, &unfinished)?;
        }
        let entry = self.entry(graph);
        let is_there = entry.version == Some(content.version()) && entry.pending.is_none();
        // A long history has thousands of delta graphs, which were counted when they were sent.
        if is_there && (content.is_delta() || Some(self.server.size(graph)?) == entry.triples) {
            return Ok(());
        }
        self.change(graph, content)
    }

    /// Takes a graph to a version by the shortest way that ends with the right number of triples.
    fn change(&mut self, graph: &NamedNode, content: &Content) -> Result<()> {
        self.claim()?;
        let (repository, server, entry) = (self.repository, self.server, self.entry(graph));
        let version = Some(content.version());
        let new = content.load(repository, self.state)?;
        let (source, filling) =
            (new.source(graph), Entry { pending: version.clone(), ..Entry::default() });
        let size = Size::of(&source);
        let held =
            entry.version.as_ref().filter(|_| entry.pending.is_none() || entry.pending == version);
        let old = held.and_then(|held| content.at(repository, held));
        let old = old.map(|old| old.load(repository, self.state)).transpose()?;
        let mut found = None;
        if let Some(change) = old.map(|old| old.change_to(&new)).transpose()?.flatten() {
            self.record.set(server, graph, Entry { pending: version.clone(), ..entry })?;
            self.transfer.apply(graph, &change, &source)?;
            found = Some(server.size(graph)?);
        } else if entry == filling {
            self.transfer.add(graph, source.triples().skip(server.size(graph)?))?;
            found = Some(server.size(graph)?);
        }
        if let Some(wrong) = found.take_if(|found| !size.allows(*found)) {
            let message =
                format!("{graph} had {wrong} triples in place of {size}, and is sent whole");
            self.warnings.push_about(server.name(), WarningKind::Notice, message);
        }
        if found.is_none() {
            // Only a graph that is known to have started empty can be resumed by its size.
            if server.size(graph)? > 0 {
                self.record.set(server, graph, Entry::default())?;
                self.transfer.drop_graph(graph)?;
            }
            self.record.set(server, graph, filling)?;
            self.transfer.add(graph, source.triples())?;
            found = Some(server.size(graph)?);
        }
        if let Some(wrong) = found.filter(|found| !size.allows(*found)) {
            let message =
                format!("{} has {wrong} triples in {graph}, but was sent {size}", server.name());
            return Err(Error::invalid(message).with_hint("Its log may say what it has not kept."));
        }
        let digest = content.digest(repository)?;
        self.record.set(server, graph, Entry { version, pending: None, digest, triples: found })
    }
}
