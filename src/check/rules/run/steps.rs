//! Asks a server for a condition in many small queries, each of which takes one step.
//!
//! Virtuoso cannot compile `EXISTS` that is nested deeply, and refuses or misjudges paths with
//! `*` or `|` inside it. It gets single triple patterns right.

use std::collections::BTreeSet;

use oxigraph::model::NamedNode;
use spargebra::algebra::GraphPattern;

use super::RemoteModel;
use crate::check::rules::logic::{Condition, Path, Sparql, THIS, values};
use crate::support::error::Result;

/// Virtuoso turns a table of values into SQL, whose length it limits.
const NODES_PER_QUERY: usize = 250;

pub type Nodes = BTreeSet<NamedNode>;

pub struct Steps<'a> {
    pub remote: &'a RemoteModel,
    pub sparql: &'a Sparql<'a>,
}

impl Steps<'_> {
    /// Those of the nodes that meet the condition.
    pub fn meeting(&self, condition: &Condition, nodes: Nodes) -> Result<Nodes> {
        let each = |ways: &[Condition]| -> Result<Vec<Nodes>> {
            ways.iter().map(|way| self.meeting(way, nodes.clone())).collect()
        };
        match condition {
            _ if nodes.is_empty() => Ok(nodes),
            Condition::All(parts) => {
                parts.iter().try_fold(nodes, |rest, part| self.meeting(part, rest))
            }
            Condition::Any(ways) => Ok(each(ways)?.into_iter().flatten().collect()),
            Condition::ExactlyOne(ways) => {
                let sets = each(ways)?;
                let is_in_one =
                    |node: &_| sets.iter().filter(|set| set.contains(node)).count() == 1;
                Ok(nodes.into_iter().filter(is_in_one).collect())
            }
            Condition::Not(inner) => Ok(&nodes - &self.meeting(inner, nodes.clone())?),
            Condition::Some(Path::Any(ways), inner) => {
                let way = |way: &Path| Condition::some(way.clone(), (**inner).clone());
                self.meeting(&Condition::Any(ways.iter().map(way).collect()), nodes)
            }
            // A last step stays with its test, since literals may come back in another spelling.
            Condition::Some(path, inner)
                if inner.depth() > 0 || matches!(path, Path::Repeat(_)) =>
            {
                let ends = self.meeting(inner, self.reached(path, &nodes)?)?;
                Ok(&nodes & &self.reached(&path.reversed(), &ends)?)
            }
            _ => {
                self.ask(THIS, &nodes, &|table| self.sparql.filtered(table, condition).to_string())
            }
        }
    }

    fn reached(&self, path: &Path, from: &Nodes) -> Result<Nodes> {
        match path {
            Path::Forward(_) | Path::Backward(_) => {
                self.ask("from", from, &|table: GraphPattern| {
                    format!(
                        "{table} {} FILTER(isIRI(?{THIS}))",
                        self.sparql.link("from", path, THIS)
                    )
                })
            }
            Path::Any(ways) => {
                ways.iter().try_fold(Nodes::new(), |all, way| Ok(&all | &self.reached(way, from)?))
            }
            Path::Then(steps) => {
                steps.iter().try_fold(from.clone(), |at, step| self.reached(step, &at))
            }
            Path::Repeat(way) => {
                let (mut all, mut last) = (from.clone(), from.clone());
                while !last.is_empty() {
                    last = &self.reached(way, &last)? - &all;
                    all.extend(last.iter().cloned());
                }
                Ok(all)
            }
        }
    }

    /// The values of `?this` in a pattern around a table of the nodes, in the named variable.
    fn ask(
        &self,
        name: &str,
        nodes: &Nodes,
        pattern: &dyn Fn(GraphPattern) -> String,
    ) -> Result<Nodes> {
        let mut found = Nodes::new();
        for part in nodes.iter().collect::<Vec<_>>().chunks(NODES_PER_QUERY) {
            let table = values(&[name], part.iter().map(|node| vec![(*node).clone().into()]));
            found.extend(self.remote.nodes(&pattern(table))?);
        }
        Ok(found)
    }
}
