//! The whole dataset of a repository: what it records, and what the modules above it derive.

use crate::rdf::{Dataset, Loading, Query};
use crate::repo::Repository;
use crate::support::error::Result;

impl Repository {
    /// The dataset at a revision, or at `HEAD`: a graph for each item, the history up to there,
    /// and the results of checking each model against each rule file.
    ///
    /// Given a query, only the graphs that it can read are filled, which is much quicker. A query
    /// that uses the terms of plan linking also gets the facts that linking derives.
    pub fn dataset(
        &self,
        revision: Option<&str>,
        loading: Loading,
        query: Option<&Query>,
    ) -> Result<Dataset> {
        let commit = self.find_commit(revision.unwrap_or("HEAD"))?.id;
        let mut dataset = self.recorded_dataset(Some(&commit), loading, query)?;
        if let Some(query) = query {
            crate::plans::add_facts(&self.revision(&commit)?, query, &mut dataset)?;
        }
        Ok(dataset)
    }
}
