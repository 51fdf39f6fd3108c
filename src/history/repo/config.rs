//! The settings of a repository.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Repo;
use crate::support::error::{Error, Result};
use crate::support::http;

const CHANGEABLE_KEYS: [&str; 2] = ["author", "remote"];

/// The settings of a repository. They are its own, and no push or fetch carries them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Config {
    /// The author of commits that are given none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub author: Option<String>,
    /// What the IRIs of all items start with. It is fixed when the repository is created.
    pub base: String,
    /// The URL of the hub that fetches, pulls and pushes go to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remote: Option<String>,
    /// Settings that this release does not know, such as those of a later one.
    #[serde(flatten)]
    unknown: BTreeMap<String, String>,
}

impl Config {
    /// Returns the value of each setting that has one, by its key.
    pub(crate) fn into_map(self) -> BTreeMap<String, String> {
        let mut settings = self.unknown;
        let known = [("author", self.author), ("base", Some(self.base)), ("remote", self.remote)];
        for (key, value) in known {
            if let Some(value) = value {
                settings.insert(key.to_owned(), value);
            }
        }
        settings
    }
}

impl Repo {
    /// Returns the settings.
    pub(crate) fn config(&self) -> Result<Config> {
        let state = self.state()?;
        let mut settings = state.config;
        let author = settings.remove("author");
        let remote = settings.remove("remote");
        Ok(Config { author, base: state.base, remote, unknown: settings })
    }

    /// Changes a setting. An empty value removes it.
    pub(crate) fn set_config(&self, key: &str, value: &str) -> Result<()> {
        if !CHANGEABLE_KEYS.contains(&key) {
            let why = if key == "base" {
                "is fixed by `init`, since all IRIs start with it"
            } else {
                "is not known"
            };
            return Err(Error::invalid(format!("the setting {key} {why}"))
                .with_hint(format!("You can set: {}.", CHANGEABLE_KEYS.join(", "))));
        }
        let value = value.trim();
        if key == "remote" && !value.is_empty() {
            http::parse(value)?;
        }
        self.transaction(|state| {
            if key == "remote" {
                // The branches of the previous hub say nothing about the new one.
                state.remote.clear();
            }
            state.config.insert(key.to_owned(), value.to_owned());
            state.config.retain(|_, value| !value.is_empty());
            Ok(())
        })
    }
}
