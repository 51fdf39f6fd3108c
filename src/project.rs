//! A repository together with the modules above it: what they add to its dataset, and what they
//! demand of a commit.

use crate::rdf::{Answer, Dataset, Loading, Query};
use crate::repo::{Policy, Repository, Revision};
use crate::support::error::Result;
use crate::support::warning::Warnings;

impl Repository {
    /// The dataset at a revision, such as `HEAD`: a graph for each item, the history up to there,
    /// and the results of checking each model against each rule file. For one query,
    /// [`Self::query`] is much quicker.
    pub fn dataset(&self, revision: &str) -> Result<Dataset> {
        self.dataset_for(Some(revision), Loading::Automatic, None)
    }

    /// Runs a query at a revision, on only those graphs of the [dataset](Self::dataset) that it can
    /// read. A query that uses the terms of plan linking also gets the facts that linking derives,
    /// and one that uses those of [`Self::impact`] gets the graphs for the impact of that commit.
    pub fn query(&self, revision: &str, query: &Query) -> Result<Answer> {
        self.dataset_for(Some(revision), Loading::Automatic, Some(query))?.query(query)
    }

    pub(crate) fn dataset_for(
        &self,
        revision: Option<&str>,
        loading: Loading,
        query: Option<&Query>,
    ) -> Result<Dataset> {
        let commit = self.find_commit(revision.unwrap_or("HEAD"))?.id;
        let mut dataset = self.recorded_dataset(Some(&commit), loading, query)?;
        if let Some(query) = query {
            crate::plans::add_facts(&self.revision(&commit)?, query, &mut dataset)?;
            crate::links::add_facts(&self.revision(&commit)?, query, &mut dataset)?;
        }
        Ok(dataset)
    }
}

impl Policy for Repository {
    fn approve(
        head: &Revision,
        merged: Option<&Revision>,
        next: &Revision,
        warnings: &mut Warnings,
    ) -> Result<()> {
        match merged {
            Some(merged) => crate::links::check_merge([head, merged], next, warnings),
            None => crate::links::check_deletions(head, next, warnings),
        }
    }
}
