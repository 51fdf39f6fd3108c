//! A hub's tokens, gates and webhooks. They stay with it, and no push or clone carries them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::document::{Document, Format, Writer};
use crate::project::Repository;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::http;
use crate::support::warning::Warnings;

const FILE: &str = "hub.json";

crate::support::words::word_enum! {
    /// What a token allows.
    pub enum Role {
        /// To clone, download and query.
        Read = "read",
        /// Also to push.
        Write = "write",
    }
}

/// A named right to use a hub.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Token {
    /// Whose it is.
    pub name: String,
    /// What it allows.
    pub role: Role,
    /// The only items that it may change, each a name or a start followed by `*`. Empty is all.
    pub items: Vec<String>,
}

/// Rules that the models of a push have to meet.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Gate {
    /// What reports call it.
    pub name: String,
    /// The branch that it guards, or a start followed by `*`.
    pub branch: String,
    /// The models that it checks, named like a token's items. Empty is all.
    pub models: Vec<String>,
    /// The only exchange of a view that counts.
    pub exchange: Option<String>,
}

/// A URL that is told of each commit.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Webhook {
    /// What the log calls it.
    pub name: String,
    /// Where the events are posted.
    pub url: String,
}

/// A setting, with the part of it that is never listed.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Kept<T> {
    #[serde(flatten)]
    pub shown: T,
    /// A token's SHA-256, a gate's rules, or a webhook's secret.
    pub private: String,
}

#[derive(Default, Deserialize, Serialize)]
pub(super) struct Stored {
    pub tokens: BTreeMap<String, Kept<Token>>,
    pub gates: BTreeMap<String, Kept<Gate>>,
    pub webhooks: BTreeMap<String, Kept<Webhook>>,
}

/// The settings of a repository as a hub. A running hub follows changes to them at once.
pub struct HubSettings<'a>(&'a Repository);

impl<'a> HubSettings<'a> {
    /// The tokens, gates and webhooks that apply when the repository is served.
    pub fn of(repository: &'a Repository) -> Self {
        Self(repository)
    }
}

/// Whether a name is one of these, or starts like one that ends in `*`. Any name fits an empty list.
pub(super) fn covers(patterns: &[String], name: &str) -> bool {
    let fits = |pattern: &String| {
        pattern.strip_suffix('*').map_or(pattern == name, |start| name.starts_with(start))
    };
    patterns.is_empty() || patterns.iter().any(fits)
}

pub(super) fn secret() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|error| {
        Error::new(ErrorKind::Io, format!("there is no source of randomness: {error}"))
    })?;
    Ok(hex::encode(bytes))
}

/// Secrets are random and long, so a plain hash will do, and comparing hashes tells nothing of them.
pub(super) fn hashed(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

fn parse(bytes: Option<Vec<u8>>) -> Result<Stored> {
    let damaged =
        |error| Error::damaged(format!("the hub's settings are damaged: {error}")).in_file(FILE);
    bytes.map_or_else(
        || Ok(Stored::default()),
        |bytes| serde_json::from_slice(&bytes).map_err(damaged),
    )
}

fn insert<T>(
    all: &mut BTreeMap<String, Kept<T>>,
    noun: &str,
    name: &str,
    shown: T,
    private: String,
) -> Result<()> {
    if name.trim().is_empty() || name.contains(char::is_control) {
        return Err(Error::invalid(format!("a {noun} needs a name without control characters")));
    }
    match all.insert(name.to_owned(), Kept { shown, private }) {
        Some(_) => Err(Error::invalid(format!("there is a {noun} named {name} already"))
            .with_hint(format!("`purlin {noun} rm` removes it."))),
        None => Ok(()),
    }
}

fn remove<T>(all: &mut BTreeMap<String, T>, noun: &str, name: &str) -> Result<()> {
    let unknown = || {
        Error::not_found(format!("there is no {noun} named {name}"))
            .with_hint(format!("`purlin {noun} list` shows them."))
    };
    all.remove(name).map(drop).ok_or_else(unknown)
}

fn shown<T>(all: BTreeMap<String, Kept<T>>) -> Vec<T> {
    all.into_values().map(|kept| kept.shown).collect()
}

impl HubSettings<'_> {
    pub(super) fn read(&self) -> Result<Stored> {
        parse(self.0.repo.read_private(FILE)?)
    }

    fn change(&self, edit: impl FnOnce(&mut Stored) -> Result<()>) -> Result<()> {
        self.0.repo.change_private(FILE, |bytes| {
            let mut stored = parse(bytes)?;
            edit(&mut stored)?;
            Ok(serde_json::to_vec_pretty(&stored).map_err(std::io::Error::from)?)
        })
    }

    /// Makes a token and returns it. Only its hash is stored, so it cannot be shown again.
    pub fn add_token(&self, name: &str, role: Role, items: &[String]) -> Result<String> {
        if role == Role::Read && !items.is_empty() {
            return Err(Error::invalid(
                "only writing can be limited to items, since a clone has them all",
            ));
        }
        let (secret, token) = (
            format!("purlin_{}", secret()?),
            Token { name: name.to_owned(), role, items: items.to_vec() },
        );
        self.change(|all| insert(&mut all.tokens, "token", name, token, hashed(&secret)))
            .map(|()| secret)
    }

    /// Revokes a token.
    pub fn remove_token(&self, name: &str) -> Result<()> {
        self.change(|all| remove(&mut all.tokens, "token", name))
    }

    /// The tokens, by name.
    pub fn tokens(&self) -> Result<Vec<Token>> {
        Ok(shown(self.read()?.tokens))
    }

    /// Guards a branch with a copy of these rules, which no push can change.
    pub fn add_gate(&self, gate: Gate, rules: &Document, warnings: &mut Warnings) -> Result<()> {
        if !rules.is_rules() {
            return Err(rules.unsuitable("a rule file"));
        }
        super::gates::try_out(self.0, &gate, rules, warnings)?;
        let mut text = Vec::new();
        Writer::new(Format::Xml).write(rules, &mut text, warnings)?;
        let (name, text) = (gate.name.clone(), String::from_utf8_lossy(&text).into_owned());
        self.change(|all| insert(&mut all.gates, "gate", &name, gate, text))
    }

    /// Takes a gate away.
    pub fn remove_gate(&self, name: &str) -> Result<()> {
        self.change(|all| remove(&mut all.gates, "gate", name))
    }

    /// The gates, by name.
    pub fn gates(&self) -> Result<Vec<Gate>> {
        Ok(shown(self.read()?.gates))
    }

    /// Adds a webhook, and returns the secret that its events are signed with.
    pub fn add_webhook(&self, name: &str, url: &str) -> Result<String> {
        let (secret, webhook) =
            (secret()?, Webhook { name: name.to_owned(), url: http::parse(url)?.into() });
        self.change(|all| insert(&mut all.webhooks, "webhook", name, webhook, secret.clone()))
            .map(|()| secret)
    }

    /// Takes a webhook away.
    pub fn remove_webhook(&self, name: &str) -> Result<()> {
        self.change(|all| remove(&mut all.webhooks, "webhook", name))
    }

    /// The webhooks, by name.
    pub fn webhooks(&self) -> Result<Vec<Webhook>> {
        Ok(shown(self.read()?.webhooks))
    }
}

impl Gate {
    /// A gate that checks all models of a branch.
    pub fn new(name: impl Into<String>, branch: impl Into<String>) -> Self {
        Self { name: name.into(), branch: branch.into(), models: Vec::new(), exchange: None }
    }
}
