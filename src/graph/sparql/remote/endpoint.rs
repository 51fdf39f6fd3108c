//! Where a server is, and how to sign in.

use std::fmt;
use std::time::Duration;

use url::Url;

use crate::support::error::{Error, Result};

/// The last segments of the paths at which servers usually have their services.
const SERVICES: [&str; 6] = ["query", "sparql", "sparql-auth", "update", "store", "data"];

/// The protocols' parameters that choose graphs. They would overrule those that a request names.
const GRAPH_PARAMETERS: [&str; 7] = [
    "default-graph-uri",
    "named-graph-uri",
    "using-graph-uri",
    "using-named-graph-uri",
    "graph",
    "graph-uri",
    "default",
];

/// A SPARQL 1.1 server to publish to or to check on.
///
/// ```
/// let endpoint = purlin::Endpoint::new("http://localhost:8890")?.with_password("dba", "secret");
/// assert!(!format!("{endpoint:?}").contains("secret"));
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone)]
pub struct Endpoint {
    pub(super) url: Url,
    pub(super) query: Option<Url>,
    pub(super) update: Option<Url>,
    pub(super) store: Option<Url>,
    pub(super) credentials: Option<Credentials>,
    pub(super) timeout: Duration,
}

#[derive(Clone)]
pub(super) enum Credentials {
    Password { user: String, password: String },
    Token(String),
}

impl Endpoint {
    /// The server with this root, dataset or query URL. Its services are looked for at the usual
    /// paths of Oxigraph, Virtuoso and Fuseki.
    pub fn new(url: &str) -> Result<Self> {
        let (query, update, store, credentials) = Default::default();
        let timeout = Duration::from_secs(300);
        Ok(Self { url: parse(url)?, query, update, store, credentials, timeout })
    }

    /// Sends queries to this URL.
    pub fn with_query_url(self, url: &str) -> Result<Self> {
        Ok(Self { query: Some(parse(url)?), ..self })
    }

    /// Sends updates to this URL.
    pub fn with_update_url(self, url: &str) -> Result<Self> {
        Ok(Self { update: Some(parse(url)?), ..self })
    }

    /// Sends triples to this URL, by the Graph Store Protocol.
    pub fn with_store_url(self, url: &str) -> Result<Self> {
        Ok(Self { store: Some(parse(url)?), ..self })
    }

    /// Answers the server's challenge for digest or basic authentication.
    #[must_use]
    pub fn with_password(self, user: impl Into<String>, password: impl Into<String>) -> Self {
        let (user, password) = (user.into(), password.into());
        Self { credentials: Some(Credentials::Password { user, password }), ..self }
    }

    /// Sends a bearer token with every request.
    #[must_use]
    pub fn with_token(self, token: impl Into<String>) -> Self {
        Self { credentials: Some(Credentials::Token(token.into())), ..self }
    }

    /// Sets how long one request may take. The default is five minutes.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// The URL of the service with this name beside the given one. An empty name is the root.
    pub(super) fn service(&self, name: &str) -> Url {
        let path = self.url.path().trim_end_matches('/');
        let root = path.rsplit_once('/').filter(|(_, last)| SERVICES.contains(last));
        let mut url = self.url.clone();
        url.set_path(
            format!("{}/{name}", root.map_or(path, |(root, _)| root)).trim_end_matches('/'),
        );
        url
    }
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Endpoint({})", shown(&self.url))
    }
}

/// A URL for messages. Some services take a key among its parameters.
pub(super) fn shown(url: &Url) -> &str {
    &url[..url::Position::AfterPath]
}

/// Its errors do not quote the text, which may have a password in it.
fn parse(text: &str) -> Result<Url> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.ok_or_else(|| {
        Error::invalid("the server's address is no HTTP or HTTPS URL")
            .with_hint("It looks like http://localhost:7878 or https://example.org/sparql")
    })?;
    if !url.username().is_empty() || url.password().is_some() {
        return Err(Error::invalid("the server's URL has a user name or a password in it")
            .with_hint("Put them in PURLIN_SPARQL_USER and PURLIN_SPARQL_PASSWORD."));
    }
    if let Some((name, _)) = url.query_pairs().find(|(name, _)| GRAPH_PARAMETERS.contains(&&**name))
    {
        return Err(Error::invalid(format!("the server's URL chooses a graph with ?{name}"))
            .with_hint("Leave that out. Each item has a graph of its own."));
    }
    Ok(url)
}
