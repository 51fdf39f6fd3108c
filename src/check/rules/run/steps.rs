//! Asks a server for a condition in many small queries, each of which takes one step.
//!
//! Virtuoso cannot compile `EXISTS` that is nested deeply, and refuses or misjudges paths with
//! `*` or `|` inside it. It gets single triple patterns right.

use std::collections::BTreeSet;

use oxigraph::model::NamedNode;
use spargebra::algebra::GraphPattern;

use crate::check::rules::logic::{Condition, Path, SparqlTranslator, THIS, values};
use crate::support::error::Result;

/// Virtuoso turns a table of values into SQL, whose length it limits.
const NODES_PER_QUERY: usize = 250;

pub type Nodes = BTreeSet<NamedNode>;

/// Evaluates a condition with set operations here, and asks the server only for single steps.
pub struct StepwiseEvaluator<'a> {
    /// Asks the server for the values of `?this` in a pattern.
    pub select_nodes: &'a dyn Fn(&str) -> Result<Nodes>,
    pub sparql: &'a SparqlTranslator<'a>,
}

impl StepwiseEvaluator<'_> {
    /// Returns those of the nodes that meet the condition.
    pub fn meeting(&self, condition: &Condition, nodes: Nodes) -> Result<Nodes> {
        let each = |alternatives: &[Condition]| -> Result<Vec<Nodes>> {
            alternatives
                .iter()
                .map(|alternative| self.meeting(alternative, nodes.clone()))
                .collect()
        };
        match condition {
            _ if nodes.is_empty() => Ok(nodes),
            Condition::All(parts) => {
                parts.iter().try_fold(nodes, |rest, part| self.meeting(part, rest))
            }
            Condition::Any(alternatives) => Ok(each(alternatives)?.into_iter().flatten().collect()),
            Condition::ExactlyOne(alternatives) => {
                let sets = each(alternatives)?;
                let is_in_one =
                    |node: &_| sets.iter().filter(|set| set.contains(node)).count() == 1;
                Ok(nodes.into_iter().filter(is_in_one).collect())
            }
            Condition::Not(inner) => Ok(&nodes - &self.meeting(inner, nodes.clone())?),
            Condition::Some(Path::Any(alternatives), inner) => {
                let alternative =
                    |alternative: &Path| Condition::some(alternative.clone(), (**inner).clone());
                self.meeting(&Condition::Any(alternatives.iter().map(alternative).collect()), nodes)
            }
            // Go forward along the path, keep the ends that meet `inner`, and go back. The last
            // step of a condition is not split off like this, because the server may return its
            // literals in another lexical form.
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

    /// Returns the nodes that the path leads to from any of `from`.
    fn reached(&self, path: &Path, from: &Nodes) -> Result<Nodes> {
        match path {
            Path::Forward(_) | Path::Backward(_) => {
                self.ask("from", from, &|table: GraphPattern| {
                    format!(
                        "{table} {} FILTER(isIRI(?{THIS}))",
                        self.sparql.path_pattern("from", path, THIS)
                    )
                })
            }
            Path::Any(alternatives) => {
                alternatives.iter().try_fold(Nodes::new(), |all, alternative| {
                    Ok(&all | &self.reached(alternative, from)?)
                })
            }
            Path::Then(steps) => {
                steps.iter().try_fold(from.clone(), |at, step| self.reached(step, &at))
            }
            Path::Repeat(step) => {
                let mut all = from.clone();
                let mut last = from.clone();
                while !last.is_empty() {
                    last = &self.reached(step, &last)? - &all;
                    all.extend(last.iter().cloned());
                }
                Ok(all)
            }
        }
    }

    /// Returns the values of `?this` in the pattern that `pattern` builds around a table of the
    /// nodes. The table binds the variable `name`, and is sent in chunks.
    fn ask(
        &self,
        name: &str,
        nodes: &Nodes,
        pattern: &dyn Fn(GraphPattern) -> String,
    ) -> Result<Nodes> {
        let mut found = Nodes::new();
        for part in nodes.iter().collect::<Vec<_>>().chunks(NODES_PER_QUERY) {
            let table = values(&[name], part.iter().map(|node| vec![(*node).clone().into()]));
            found.extend((self.select_nodes)(&pattern(table))?);
        }
        Ok(found)
    }
}
