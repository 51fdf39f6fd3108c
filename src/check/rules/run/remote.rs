//! Has a SPARQL server that holds the model confirm the sets of elements behind each verdict.

use std::sync::{Mutex, PoisonError};

use oxigraph::model::NamedNode;
use spargebra::algebra::GraphPattern;

use super::steps::{Nodes, StepwiseEvaluator};
use crate::check::rules::logic::{Condition, SparqlTranslator, THIS};
use crate::graph::sparql::{Endpoint, Record, Server};
use crate::model::identity::Digest;
use crate::model::identity::NamedModel;
use crate::support::error::{Error, ErrorKind, Result};

const PUBLISH: &str = "Send it with `purlin publish`, and name the model as REV:NAME.";

/// A model's graph on a server.
pub struct RemoteModel {
    server: Server,
    record: Record,
    pub graph: NamedNode,
    /// Held while a query runs. Queries go one at a time, because others use the server too.
    turn: Mutex<()>,
}

impl RemoteModel {
    /// Finds this version of the model among the graphs that were published under `base`. If `item`
    /// is given, only the graph with that IRI counts.
    pub fn find(
        endpoint: &Endpoint,
        base: &str,
        item: Option<&str>,
        model: &NamedModel,
    ) -> Result<Self> {
        let server = Server::connect(endpoint)?;
        let record = Record::read(&server, base)?;
        let name = server.name();
        if record.target.is_some() {
            return Err(Error::invalid(format!("publishing to {name} is not finished"))
                .with_hint("Wait for it, or resume it with `purlin publish`."));
        }
        let Some(commit) = &record.commit else {
            let message = format!("nothing has been published to {name} under {base}");
            return Err(Error::not_found(message).with_hint(PUBLISH));
        };
        let digest = Some(Digest::of_model(model).to_string());
        let found = record.entries.iter().find(|(graph, entry)| {
            entry.digest == digest
                && entry.pending.is_none()
                && item.is_none_or(|item| item == graph.as_str())
        });
        let Some((graph, entry)) = found else {
            let commit: String = commit.chars().take(10).collect();
            let message =
                format!("{name} holds commit {commit}, which lacks this version of the model");
            return Err(Error::not_found(message).with_hint(PUBLISH));
        };
        if Some(server.size(graph)?) != entry.triples {
            let message = format!("{graph} on {name} has been changed since it was published");
            return Err(Error::invalid(message).with_hint("`purlin publish` sends it again."));
        }
        Ok(Self { graph: graph.clone(), server, record, turn: Mutex::default() })
    }

    /// Fails if someone has published since the model was found.
    pub fn require_unchanged(&self) -> Result<()> {
        if self.record.is_current(&self.server)? {
            Ok(())
        } else {
            Err(Error::invalid(format!("{} was published to during the check", self.server.name())))
        }
    }

    /// Returns the values of `?this` in a pattern.
    fn nodes(&self, pattern: &str) -> Result<Nodes> {
        let rows = self.server.rows(&self.graph, &[THIS], pattern)?;
        Ok(rows.iter().filter_map(|row| row.get(THIS)?.clone().try_into().ok()).collect())
    }

    /// Has the server find the elements that meet the condition, and fails unless they are the
    /// `expected` ones. The compiled query is tried first, and then one step at a time.
    ///
    /// A bug in the server's engine would show in no other way, and a wrong verdict is worse than
    /// none.
    pub(super) fn confirm(
        &self,
        sparql: &SparqlTranslator,
        elements: &GraphPattern,
        condition: &Condition,
        expected: &Nodes,
    ) -> Result<()> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        match self.nodes(&sparql.filtered(elements.clone(), condition).to_string()) {
            Ok(found) if found == *expected => return Ok(()),
            Err(error) if error.kind() == ErrorKind::Io => return Err(error),
            _ => {}
        }
        let elements = self.nodes(&elements.to_string())?;
        let steps = StepwiseEvaluator { select_nodes: &|pattern| self.nodes(pattern), sparql };
        let found = steps.meeting(condition, elements)?;
        let Some(element) = found.symmetric_difference(expected).next() else { return Ok(()) };
        let message =
            format!("{} answers a rule's query wrongly for {element}", self.server.name());
        Err(Error::invalid(message).with_hint(
            "Check without --endpoint. If the graph was edited there, publish with --replace.",
        ))
    }
}
