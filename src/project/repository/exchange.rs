//! Exchanging commits with a hub, and publishing to SPARQL servers.

use std::path::Path;

use super::{Repository, commit_policy};
use crate::graph::sparql::Endpoint;
use crate::history::repo::{
    Fetched, MergeOptions, MergeOutcome, Publication, PublishOptions, PushOptions, Pushed,
    RemoteOptions, Repo,
};
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// Exchanging commits with a hub, which is a repository that `purlin serve` serves.
///
/// These methods block until the hub has answered, so an asynchronous program calls them on a
/// thread that may block. `examples/sync.rs` uses all four.
impl Repository {
    /// Creates a repository with all the commits of the hub at `url`, in a new or empty folder.
    ///
    /// It checks out the hub's current branch, and keeps the URL as the setting `remote`. The
    /// commits are verified as by [`Self::fetch`]. After a failure there is no repository.
    pub fn clone_from_hub(
        url: &str,
        folder: impl AsRef<Path>,
        remote: &RemoteOptions,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let repo = Repo::clone_from_hub(url, folder.as_ref(), remote, commit_policy, warnings)?;
        Ok(Self { repo })
    }

    /// Gets the commits and tags that the repository lacks from the hub in the setting `remote`.
    ///
    /// Each new version is rebuilt and compared with its digest before anything is stored. The
    /// hub's branches become revisions such as `origin/main`, and the repository's own branches
    /// stay as they are.
    pub fn fetch(&self, remote: &RemoteOptions, warnings: &mut Warnings) -> Result<Fetched> {
        self.repo.fetch(remote, warnings)
    }

    /// Fetches, and merges the hub's branch that has the name of the current one.
    ///
    /// Conflicts are as in [`Self::merge_with`]. It is an error if the hub has no such branch.
    pub fn pull(
        &self,
        remote: &RemoteOptions,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.pull(remote, options, warnings)
    }

    /// Sends a branch's new commits, and the tags on it, to the hub in the setting `remote`. The hub
    /// takes all of that or nothing.
    ///
    /// **A refusal is no error**, so check [`Pushed::accepted`]. The hub refuses a push if its
    /// branch has commits that this one lacks, or if the new commits break its rules. It is an error
    /// if the hub cannot be reached, if the token lacks a right, or if the push is too large.
    pub fn push(
        &self,
        remote: &RemoteOptions,
        options: &PushOptions,
        warnings: &mut Warnings,
    ) -> Result<Pushed> {
        self.repo.push(remote, options, warnings)
    }
}

/// Publishing to SPARQL servers.
impl Repository {
    /// Sends the dataset to a SPARQL 1.1 server: whole the first time, and then only what differs.
    ///
    /// After a failure, calling it again goes on from there. `progress` is told of each batch.
    pub fn publish(
        &self,
        endpoint: &Endpoint,
        options: &PublishOptions,
        warnings: &mut Warnings,
        progress: &mut dyn FnMut(&Publication),
    ) -> Result<Publication> {
        self.repo.publish(endpoint, options, warnings, progress)
    }
}
