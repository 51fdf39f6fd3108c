//! Requests with authentication, and the errors for their answers.

use std::io::Read;
use std::sync::{Mutex, PoisonError};

use http_auth::{PasswordClient, PasswordParams};
use reqwest::StatusCode;
use reqwest::blocking::{Client, Response};
use reqwest::header::{ACCEPT, AUTHORIZATION, CONTENT_TYPE, HeaderValue, WWW_AUTHENTICATE};
use url::{Position, Url};

use super::endpoint::{Credentials, Endpoint, shown};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::http;

const ACCEPTED: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";
const SIGN_IN: &str = "Set PURLIN_SPARQL_USER and PURLIN_SPARQL_PASSWORD, or PURLIN_SPARQL_TOKEN.";

/// The way to one service of a server.
pub struct Connection {
    pub url: Url,
    client: Client,
    credentials: Option<Credentials>,
    /// The last challenge, so that only the first request is sent twice.
    challenge: Mutex<Option<PasswordClient>>,
}

impl Connection {
    pub fn new(endpoint: &Endpoint, url: Url) -> Result<Self> {
        let client = http::client_for(&url)?.timeout(endpoint.timeout).build();
        let client = client.map_err(|error| http::failure(&url, error))?;
        let (credentials, challenge) = (endpoint.credentials.clone(), Mutex::default());
        Ok(Self { url, client, credentials, challenge })
    }

    /// Posts to the service, or to one graph in it. Any status is an answer.
    pub fn post(&self, graph: Option<&str>, media_type: &str, body: &str) -> Result<Response> {
        let mut url = self.url.clone();
        graph.iter().for_each(|graph| _ = url.query_pairs_mut().append_pair("graph", graph));
        let accepted = if graph.is_some() { "*/*" } else { ACCEPTED };
        let send = || {
            let request = self.client.post(url.clone()).body(body.to_owned());
            let request = request.header(CONTENT_TYPE, media_type).header(ACCEPT, accepted);
            let proof = self.authorization(&url, body)?.into_iter();
            let request =
                proof.fold(request, |request, proof| request.header(AUTHORIZATION, proof));
            request.send().map_err(|error| http::failure(&url, error))
        };
        let response = send()?;
        let has_password = matches!(self.credentials, Some(Credentials::Password { .. }));
        if response.status() != StatusCode::UNAUTHORIZED || !has_password {
            return Ok(response);
        }
        let offers = response.headers().get_all(WWW_AUTHENTICATE).iter();
        let offers = offers.filter_map(|offer| offer.to_str().ok());
        match offers.fold(PasswordClient::builder(), |all, offer| all.challenges(offer)).build() {
            Ok(new) => *self.challenge.lock().unwrap_or_else(PoisonError::into_inner) = Some(new),
            Err(_) => return Ok(response),
        }
        send()
    }

    fn authorization(&self, url: &Url, body: &str) -> Result<Option<HeaderValue>> {
        let unusable = || Error::invalid("the credentials have characters that HTTP cannot carry");
        let mut challenge = self.challenge.lock().unwrap_or_else(PoisonError::into_inner);
        let text = match (&self.credentials, challenge.as_mut()) {
            (Some(Credentials::Token(token)), _) => format!("Bearer {token}"),
            (Some(Credentials::Password { user, password }), Some(challenge)) => challenge
                .respond(&PasswordParams {
                    username: user,
                    password,
                    uri: &url[Position::BeforePath..Position::AfterQuery],
                    method: "POST",
                    body: Some(body.as_bytes()),
                })
                .map_err(|_| unusable())?,
            _ => return Ok(None),
        };
        let mut value = HeaderValue::try_from(text).map_err(|_| unusable())?;
        value.set_sensitive(true);
        Ok(Some(value))
    }

    /// The response if it tells of a complete success.
    pub fn accepted(&self, response: Response) -> Result<Response> {
        let (status, place) = (response.status(), shown(&self.url));
        // Virtuoso answers 200 with whatever it has found when its time is up.
        if status == StatusCode::PARTIAL_CONTENT
            || status.is_success() && response.headers().contains_key("x-sql-state")
        {
            let message = format!("{place} stopped early, and gave only a part of the result");
            return Err(Error::new(ErrorKind::Limit, message)
                .with_hint("Raise the server's time limit, such as MaxQueryExecutionTime."));
        }
        if status.is_success() {
            return Ok(response);
        }
        if matches!(status, StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN) {
            let what = if self.credentials.is_some() { "refuses the" } else { "asks for" };
            let message = format!("{place} {what} credentials ({status})");
            return Err(Error::new(ErrorKind::Io, message).with_hint(SIGN_IN));
        }
        let kind = if status == StatusCode::PAYLOAD_TOO_LARGE {
            ErrorKind::Limit
        } else {
            ErrorKind::Invalid
        };
        let error = Error::new(kind, format!("{place} answers {status}{}", self.cause(response)));
        Err(match status.is_redirection() {
            true => error.with_hint("Redirects are not followed. Give the URL that it leads to."),
            false => error,
        })
    }

    /// The first line of an error page, unless that is HTML.
    fn cause(&self, response: Response) -> String {
        let mut bytes = Vec::new();
        _ = response.take(4096).read_to_end(&mut bytes);
        let mut text = String::from_utf8_lossy(&bytes).into_owned();
        if let Some(Credentials::Token(secret) | Credentials::Password { password: secret, .. }) =
            &self.credentials
            && !secret.is_empty()
        {
            text = text.replace(secret, "…");
        }
        let line = text.trim().lines().next().filter(|line| !line.starts_with('<'));
        line.map(|line| format!(": {}", line.chars().take(300).collect::<String>()))
            .unwrap_or_default()
    }
}
