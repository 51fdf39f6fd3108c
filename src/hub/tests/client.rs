//! One user of a hub, who reaches it through the public methods of [`Repository`].

use std::path::Path;

use crate::history::{Fetched, MergeOptions, PushOptions, Pushed, RemoteOptions};
use crate::support::http;
use crate::{Choices, MergeOutcome, Repository, Result, Warnings};

/// A hub's URL and a token. The repositories that it fetches to and pushes from are clones of that
/// hub.
pub struct HubClient {
    url: String,
    remote: RemoteOptions,
}

impl HubClient {
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self { url: http::parse(url)?.into(), remote: RemoteOptions::default() })
    }

    pub fn with_token(mut self, token: &str) -> Self {
        self.remote.token = Some(token.to_owned());
        self
    }

    pub fn clone_into(
        &self,
        folder: impl AsRef<Path>,
        warnings: &mut Warnings,
    ) -> Result<Repository> {
        Repository::clone_from_hub(&self.url, folder, &self.remote, warnings)
    }

    pub fn fetch(&self, repository: &Repository, warnings: &mut Warnings) -> Result<Fetched> {
        repository.fetch(&self.remote, warnings)
    }

    pub fn pull(
        &self,
        repository: &Repository,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        let options = MergeOptions {
            message: None,
            author: author.map(str::to_owned),
            choices: choices.clone(),
        };
        repository.pull(&self.remote, &options, warnings)
    }

    pub fn push(
        &self,
        repository: &Repository,
        branch: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<Pushed> {
        repository.push(&self.remote, &PushOptions { branch: branch.map(str::to_owned) }, warnings)
    }
}
