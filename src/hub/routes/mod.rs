//! The hub's routes. `docs/hub.md` lists them.

mod downloads;
mod exchange;
mod pages;
mod session;
mod sparql;
mod stream;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::FromRequestParts;
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::routing::{get, post};

pub use self::pages::Caches;
use super::HubState;
use super::reply::{Failure, Reply, bad_request};
use crate::support::text::is_misspelling;

/// The extractor that gives a handler the hub's shared state.
type SharedHub = axum::extract::State<Arc<HubState>>;

/// How long a transfer waits for its turn.
const QUEUE_TIME: Duration = Duration::from_secs(120);

/// Returns all routes, behind the guard.
pub fn router(hub: Arc<HubState>) -> Router {
    let read_only = || async {
        Failure::new(StatusCode::METHOD_NOT_ALLOWED, "this route does not take this method")
            .with_hint("Graphs only change by a push.")
    };
    Router::new()
        .route("/sparql", get(sparql::query).post(sparql::query))
        .route("/store", get(sparql::graph))
        .route("/api/references", get(exchange::references))
        .route("/api/fetch", post(exchange::fetch))
        .route("/api/push", get(exchange::may_push).post(exchange::push))
        .route("/api/items/{name}", get(downloads::item))
        .route("/api/patch", get(downloads::patch))
        .route("/api/files/{checksum}", get(downloads::file))
        .route("/api/events", get(stream::events))
        .route("/api/session", post(session::open))
        .merge(pages::router())
        .method_not_allowed_fallback(read_only)
        .fallback(|| async { Failure::new(StatusCode::NOT_FOUND, "the hub has no such route") })
        .layer(axum::middleware::from_fn_with_state(hub.clone(), super::guard::guard))
        .with_state(hub)
}

/// The parameters of a URL or a form.
#[derive(Clone, Default)]
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// Adds the parameters of a query string or of a URL-encoded form.
    fn add(&mut self, encoded: &[u8]) -> Reply<()> {
        if percent_encoding::percent_decode(encoded).decode_utf8().is_err() {
            return Err(bad_request("the parameters are not UTF-8"));
        }
        self.0.extend(url::form_urlencoded::parse(encoded).into_owned());
        Ok(())
    }

    /// Returns each value of a parameter that may be repeated.
    fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// Returns the value of a parameter that may be given at most once.
    fn get(&self, name: &str) -> Reply<Option<&str>> {
        let mut values = self.all(name);
        match (values.next(), values.next()) {
            (only, None) => Ok(only),
            _ => Err(bad_request(format!("the parameter {name} is given twice"))),
        }
    }

    /// Refuses any parameter that is not `known`, so that a mistyped name does not silently give
    /// the default.
    fn only(&self, known: &[&str]) -> Reply<()> {
        self.refuse(known, |_| true)
    }

    /// Refuses an unknown parameter only if it seems meant to choose the data: a typo of a known
    /// one, or another word for a revision.
    ///
    /// The rest are ignored, since SPARQL clients add parameters for other servers, such as
    /// `output`.
    fn refuse_typos(&self, known: &[&str]) -> Reply<()> {
        self.refuse(known, |name| {
            let is_alike =
                |word: &&str| word.eq_ignore_ascii_case(name) || is_misspelling(name, word);
            ["at", "rev", "commit", "branch", "tag"].contains(&name) || known.iter().any(is_alike)
        })
    }

    /// Fails at the first parameter that is not `known` and for which `is_refused` holds.
    fn refuse(&self, known: &[&str], is_refused: impl Fn(&str) -> bool) -> Reply<()> {
        for (name, _) in &self.0 {
            if !known.contains(&name.as_str()) && is_refused(name) {
                return Err(bad_request(format!("there is no parameter {name}"))
                    .with_hint(format!("There are: {}.", known.join(", "))));
            }
        }
        Ok(())
    }

    /// Returns the id of the commit that a parameter names, or else of `HEAD`. An empty value also
    /// means `HEAD`, so what is staged is never served.
    fn commit(&self, name: &str, hub: &HubState) -> Reply<String> {
        let revision = self.get(name)?.filter(|revision| !revision.is_empty());
        Ok(hub.repository.repo.commit_id(revision.unwrap_or("HEAD"))?.to_string())
    }
}

impl<S: Sync> FromRequestParts<S> for Parameters {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        let mut parameters = Self::default();
        parameters.add(parts.uri.query().unwrap_or_default().as_bytes())?;
        Ok(parameters)
    }
}
