//! Runs built-in queries for other modules.

use oxigraph::model::{NamedNode, Term};
use oxigraph::sparql::{QueryResults, QuerySolution};

use super::{BuiltInQuery, GraphSet, Query, Source, Visibility};
use crate::support::error::{Error, Result};

pub struct Row(QuerySolution);

impl Row {
    pub fn get(&self, variable: &str) -> Option<&Term> {
        self.0.get(variable)
    }

    /// An IRI or a literal's value. Empty if the variable has neither.
    pub fn text(&self, variable: &str) -> &str {
        match self.get(variable) {
            Some(Term::NamedNode(node)) => node.as_str(),
            Some(Term::Literal(literal)) => literal.value(),
            _ => "",
        }
    }
}

impl GraphSet {
    /// A dataset whose default graph is these graphs.
    pub(crate) fn mounting(graphs: impl IntoIterator<Item = (NamedNode, Source)>) -> Self {
        let mut dataset = Self::default();
        for (name, source) in graphs {
            dataset.mount(name.into(), source, Visibility::Default);
        }
        dataset
    }

    /// The rows of the built-in query with this name.
    pub(crate) fn rows(&self, name: &str) -> Result<impl Iterator<Item = Result<Row>> + use<>> {
        let unknown =
            || Error::not_found(format!("there is no query named {name} that gives rows"));
        let query = Query::parse(BuiltInQuery::find(name).ok_or_else(unknown)?.text())?;
        match self.query(&query)?.into_results() {
            QueryResults::Solutions(rows) => Ok(rows.map(|row| Ok(Row(row?)))),
            _ => Err(unknown()),
        }
    }
}
