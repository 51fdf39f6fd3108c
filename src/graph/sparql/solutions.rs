//! The rows and triples of an answer. They wrap Oxigraph's, so that a new version of
//! Oxigraph breaks no program.

use std::fmt;

use oxigraph::model;
use oxigraph::sparql::{QuerySolution, QuerySolutionIter, QueryTripleIter};

use crate::graph::terms::Term;
use crate::support::error::Result;

/// One row of a `SELECT` query.
#[derive(Debug)]
pub struct Solution(QuerySolution);

impl Solution {
    /// The value of a variable, which is named without `?`. `None` if it is unbound.
    pub fn get(&self, variable: &str) -> Option<Term> {
        self.0.get(variable).cloned().map(Term)
    }

    /// The bound variables with their values, in the order of the columns.
    ///
    /// ```
    /// use purlin::{Dataset, Query, Term};
    ///
    /// let query = Query::parse("SELECT ?name ?unbound { BIND('Wall' AS ?name) }")?;
    /// let row = Dataset::new()?.query(&query)?.solutions()?.next().unwrap()?;
    /// assert_eq!(row.iter().collect::<Vec<_>>(), [("name", Term::from("Wall"))]);
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn iter(&self) -> impl Iterator<Item = (&str, Term)> {
        self.0.iter().map(|(variable, value)| (variable.as_str(), Term(value.clone())))
    }
}

/// The rows of a `SELECT` query, computed as they are read.
pub struct Solutions(pub(super) QuerySolutionIter<'static>);

impl Solutions {
    /// The names of the selected variables, in their order.
    pub fn variables(&self) -> Vec<String> {
        self.0.variables().iter().map(|variable| variable.as_str().to_owned()).collect()
    }
}

impl fmt::Debug for Solutions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solutions").field("variables", &self.variables()).finish_non_exhaustive()
    }
}

impl Iterator for Solutions {
    type Item = Result<Solution>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map(Solution).map_err(Into::into))
    }
}

/// The triples of a graph, each as subject, predicate and object, computed as they are read.
pub struct Triples(pub(super) QueryTripleIter<'static>);

impl fmt::Debug for Triples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Triples").finish_non_exhaustive()
    }
}

impl Iterator for Triples {
    type Item = Result<[Term; 3]>;

    fn next(&mut self) -> Option<Self::Item> {
        let terms = |triple: model::Triple| {
            [triple.subject.into(), triple.predicate.into(), triple.object].map(Term)
        };
        Some(self.0.next()?.map(terms).map_err(Into::into))
    }
}
