//! The HTTP requests to a hub.

use reqwest::StatusCode;
use reqwest::blocking::{Client, RequestBuilder};
use serde::de::DeserializeOwned;
use url::Url;

use super::protocol::{FetchRequest, Problem, PushResponse, References};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::warning::{WarningKind, Warnings};
use crate::support::{http, limits};

/// A connection to a hub. It has no `Debug`, since it holds a token.
pub(super) struct HubClient {
    /// The hub's root, which ends with a slash.
    url: Url,
    token: Option<String>,
    client: Client,
}

/// How a hub has answered a push.
pub(super) enum PushAnswer {
    Accepted(PushResponse),
    /// The branch has moved on, or the commits break the hub's rules.
    Refused(Problem),
}

/// A response whose status is no success.
pub(super) struct Rejection {
    status: StatusCode,
    problem: Problem,
}

/// The body of a successful response, or the rejection. Getting no response is an [`Error`].
type Response = Result<Vec<u8>, Rejection>;

impl HubClient {
    /// Prepares requests to the hub at a URL. A blank token counts as none.
    pub fn new(url: &str, token: Option<&str>) -> Result<Self> {
        let url = http::parse(&format!("{}/", url.trim_end_matches('/')))?;
        let client = http::client_for(&url)?.build().map_err(|error| http::failure(&url, error))?;
        let token = token.map(str::trim).filter(|token| !token.is_empty()).map(str::to_owned);
        Ok(Self { url, token, client })
    }

    pub fn url(&self) -> &Url {
        &self.url
    }

    /// Asks for the hub's branches and tags. Every exchange starts with this, so it is also where
    /// an unencrypted token is warned of.
    pub fn references(&self, warnings: &mut Warnings) -> Result<References> {
        if self.token.is_some() && self.url.scheme() == "http" && !http::is_loopback(&self.url) {
            let message = "the token goes over the network unencrypted; use an https URL";
            warnings.push(WarningKind::Notice, 0_u32, message.into());
        }
        let body = self.get("references")?.map_err(|rejection| self.error(rejection))?;
        self.parse(&body)
    }

    /// Asks for commits, and returns the bytes of their pack.
    pub fn fetch(&self, request: &FetchRequest) -> Result<Vec<u8>> {
        let body = serde_json::to_vec(request).map_err(std::io::Error::from)?;
        self.post("fetch", body)?.map_err(|rejection| self.error(rejection))
    }

    /// Asks whether the hub would read a push of this size, and returns its rejection if not.
    ///
    /// A hub that refuses a push for lack of a right or of room hangs up in the middle of a long
    /// body, and its reason would be lost. Asking first gets that reason.
    pub fn announce_push(&self, bytes: usize) -> Result<Option<Rejection>> {
        Ok(self.get(&format!("push?bytes={bytes}"))?.err())
    }

    /// Sends the body of a push.
    pub fn push(&self, body: Vec<u8>) -> Result<PushAnswer> {
        match self.post("push", body)? {
            Ok(answer) => Ok(PushAnswer::Accepted(self.parse(&answer)?)),
            Err(rejection) => self.push_refusal(rejection),
        }
    }

    /// Returns the refusal that a rejected push stands for. Any other rejection, such as that of an
    /// unknown token, is an error.
    pub fn push_refusal(&self, rejection: Rejection) -> Result<PushAnswer> {
        match rejection.status {
            StatusCode::CONFLICT | StatusCode::UNPROCESSABLE_ENTITY => {
                Ok(PushAnswer::Refused(rejection.problem))
            }
            _ => Err(self.error(rejection)),
        }
    }

    fn get(&self, route: &str) -> Result<Response> {
        self.send(self.client.get(format!("{}api/{route}", self.url)))
    }

    fn post(&self, route: &str, body: Vec<u8>) -> Result<Response> {
        self.send(self.client.post(format!("{}api/{route}", self.url)).body(body))
    }

    fn send(&self, mut request: RequestBuilder) -> Result<Response> {
        if let Some(token) = &self.token {
            request = request.bearer_auth(token);
        }
        let response = request.send().map_err(|error| http::failure(&self.url, error))?;
        let status = response.status();
        let body = limits::read_input(response, 0).map_err(|error| error.in_file(&self.url))?;
        if status.is_success() {
            return Ok(Ok(body));
        }
        let problem = serde_json::from_slice(&body).unwrap_or_else(|_| Problem {
            error: format!("the server answers {status}, and may be no hub"),
            ..Problem::default()
        });
        Ok(Err(Rejection { status, problem }))
    }

    fn error(&self, Rejection { status, problem }: Rejection) -> Error {
        let kind = if status.is_server_error() { ErrorKind::Io } else { ErrorKind::Invalid };
        let error = Error::new(kind, problem.error).in_file(&self.url);
        match problem.hint {
            Some(hint) => error.with_hint(hint),
            None => error,
        }
    }

    fn parse<T: DeserializeOwned>(&self, body: &[u8]) -> Result<T> {
        serde_json::from_slice(body).map_err(|error| {
            Error::invalid("the server does not answer like a hub")
                .in_file(&self.url)
                .with_cause(error)
        })
    }
}
