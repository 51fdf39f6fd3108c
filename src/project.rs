//! A repository together with the modules above it: what they add to its dataset, and what they
//! demand of a commit.

use crate::rdf::{Dataset, Loading, Query};
use crate::repo::{Policy, Repository, Revision};
use crate::support::error::Result;
use crate::support::warning::Warnings;

impl Repository {
    /// The dataset at a revision, or at `HEAD`: a graph for each item, the history up to there,
    /// and the results of checking each model against each rule file.
    ///
    /// Given a query, only the graphs that it can read are filled, which is much quicker. A query
    /// that uses the terms of plan linking also gets the facts that linking derives, and one that
    /// uses those of [`Self::impact`] gets the graphs for the impact of that commit.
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
