//! The graph in which a server says what has been published to it.

use std::collections::BTreeMap;

use oxigraph::model::{Literal, NamedNode, Term};
use sparesults::QuerySolution;

use super::Server;
use crate::graph::sparql::HISTORY;
use crate::support::error::Result;

/// What a server holds of the repository with one base.
#[derive(Clone, PartialEq)]
pub struct Record {
    pub graph: NamedNode,
    /// The commit of the last publication that was finished.
    pub commit: Option<String>,
    /// The commit of a publication that has begun since then.
    pub target: Option<String>,
    /// A random name for the last run that wrote, by which others notice it.
    pub run: Option<String>,
    /// The graphs that are ours. No other is ever changed.
    pub entries: BTreeMap<NamedNode, GraphRecord>,
}

#[derive(Clone, Default, PartialEq)]
pub struct GraphRecord {
    /// What the graph holds. `None` while it is filled from nothing.
    pub version: Option<String>,
    /// The version that it is on its way to.
    pub pending: Option<String>,
    /// That of an item's content, by which a model is recognised without its repository.
    pub digest: Option<String>,
    /// How many triples the server counted in `version`.
    pub triples: Option<usize>,
}

fn text(row: &QuerySolution, name: &str) -> Option<String> {
    if let Term::Literal(literal) = row.get(name)? {
        Some(literal.value().to_owned())
    } else {
        None
    }
}

fn described(
    server: &Server,
    graph: &NamedNode,
    class: &str,
    names: &[&str],
) -> Result<Vec<QuerySolution>> {
    let optional = |name| format!(" OPTIONAL {{ ?node <{HISTORY}{name}> ?{name} }}");
    let values: String = names.iter().map(optional).collect();
    let pattern = format!("?node a <{HISTORY}{class}>{values}");
    server.rows(graph, &[&["node"], names].concat(), &pattern)
}

impl Record {
    /// No item can have this graph's name, since it has a slash after the base.
    pub fn empty(base: &str) -> Self {
        let (commit, target, run, entries) = Default::default();
        let graph = NamedNode::new_unchecked(format!("{base}publication/record"));
        Self { graph, commit, target, run, entries }
    }

    pub fn read(server: &Server, base: &str) -> Result<Self> {
        let mut record = Self::empty(base);
        let names = ["heldCommit", "pendingCommit", "run"];
        if let Some(row) = described(server, &record.graph, "Publication", &names)?.first() {
            [record.commit, record.target, record.run] = names.map(|name| text(row, name));
        }
        let names = ["heldVersion", "pendingVersion", "digest", "triples"];
        for row in described(server, &record.graph, "PublishedGraph", &names)? {
            let [version, pending, digest, triples] = names.map(|name| text(&row, name));
            let triples = triples.and_then(|number| number.parse().ok());
            if let Some(Term::NamedNode(graph)) = row.get("node") {
                record
                    .entries
                    .insert(graph.clone(), GraphRecord { version, pending, digest, triples });
            }
        }
        Ok(record)
    }

    /// Whether no other run has written since this record was read or saved.
    pub fn is_current(&self, server: &Server) -> Result<bool> {
        let rows = described(server, &self.graph, "Publication", &["run"])?;
        Ok(rows.first().and_then(|row| text(row, "run")) == self.run)
    }

    /// Writes the commits and the run.
    pub fn save(&self, server: &Server) -> Result<()> {
        let values =
            [("heldCommit", &self.commit), ("pendingCommit", &self.target), ("run", &self.run)];
        let values = values.map(|(name, text)| (name, text.as_deref().map(Literal::from)));
        self.replace(server, &self.graph, "Publication", &values)
    }

    pub fn set(&mut self, server: &Server, graph: &NamedNode, entry: GraphRecord) -> Result<()> {
        let values = [
            ("heldVersion", entry.version.as_deref().map(Literal::from)),
            ("pendingVersion", entry.pending.as_deref().map(Literal::from)),
            ("digest", entry.digest.as_deref().map(Literal::from)),
            ("triples", entry.triples.map(|number| Literal::from(number as u64))),
        ];
        self.replace(server, graph, "PublishedGraph", &values)?;
        self.entries.insert(graph.clone(), entry);
        Ok(())
    }

    pub fn forget(&mut self, server: &Server, graph: &NamedNode) -> Result<()> {
        self.entries.remove(graph);
        server.update(&self.deletion(graph))
    }

    fn deletion(&self, node: &NamedNode) -> String {
        format!("DELETE WHERE {{ GRAPH {} {{ {node} ?p ?o }} }}", self.graph)
    }

    /// One request, which a server carries out whole or not at all.
    fn replace(
        &self,
        server: &Server,
        node: &NamedNode,
        class: &str,
        values: &[(&str, Option<Literal>)],
    ) -> Result<()> {
        let statement = |(name, value): &(_, Option<Literal>)| {
            value.as_ref().map(|value| format!(" ; <{HISTORY}{name}> {value}"))
        };
        let statements: String = values.iter().filter_map(statement).collect();
        let triples = format!("{node} a <{HISTORY}{class}>{statements}");
        let (deletion, graph) = (self.deletion(node), &self.graph);
        server.update(&format!("{deletion} ;\nINSERT DATA {{ GRAPH {graph} {{ {triples} }} }}"))
    }
}
