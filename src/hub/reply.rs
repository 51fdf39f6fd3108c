//! What the routes share for answering: failures as responses, blocking work, and bodies.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use axum::Json;
use axum::body::{Body, Bytes};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use tokio::sync::mpsc;

use crate::history::repo::exchange::protocol::Problem;
use crate::support::error::{Error, ErrorKind, Result};

/// How long a client may take to send or to read a part of a body.
const BODY_TIMEOUT: Duration = Duration::from_secs(60);

/// A response that is no success.
#[derive(Clone, Debug)]
pub struct Failure {
    pub status: StatusCode,
    pub problem: Box<Problem>,
}

/// The result of a route, or of a step in one.
pub type Reply<T = Response> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(status: StatusCode, error: impl Into<String>) -> Self {
        let problem = Problem { error: error.into(), ..Problem::default() };
        Self { status, problem: Box::new(problem) }
    }

    pub fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.problem.hint = Some(hint.into());
        self
    }
}

impl From<Error> for Failure {
    /// Chooses the status by the error's kind. The error's file is left out, since its path would
    /// reveal the hub's folders.
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::Limit => StatusCode::PAYLOAD_TOO_LARGE,
            ErrorKind::Syntax | ErrorKind::Invalid => StatusCode::BAD_REQUEST,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        let problem = Problem {
            error: error.message().to_owned(),
            hint: error.hint().map(str::to_owned),
            line: error.line(),
            gates: Vec::new(),
        };
        Self { status, problem: Box::new(problem) }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(&self.problem)).into_response();
        // The guard reads this to log the cause of a server error.
        response.extensions_mut().insert(self);
        response
    }
}

/// Runs `work` on a thread that may block. A panic becomes a failure with status 500.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Reply<T> + Send + 'static,
) -> Reply<T> {
    let failed =
        |_| Err(Failure::new(StatusCode::INTERNAL_SERVER_ERROR, "the hub failed at this request"));
    tokio::task::spawn_blocking(work).await.unwrap_or_else(failed)
}

/// Returns a failure with status 400.
pub fn bad_request(problem: impl Into<String>) -> Failure {
    Failure::new(StatusCode::BAD_REQUEST, problem)
}

pub fn too_large(limit: u64) -> Failure {
    Failure::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        format!("the request exceeds the hub's limit of {limit} bytes"),
    )
}

/// Reads a request's whole body. Fails if it has more than `limit` bytes, stalls or breaks off.
pub async fn body(body: Body, limit: u64) -> Reply<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut chunks = body.into_data_stream();
    loop {
        match tokio::time::timeout(BODY_TIMEOUT, chunks.next()).await {
            Ok(None) => return Ok(bytes),
            Ok(Some(Ok(chunk))) if (bytes.len() + chunk.len()) as u64 > limit => {
                return Err(too_large(limit));
            }
            Ok(Some(Ok(chunk))) => bytes.extend_from_slice(&chunk),
            Ok(Some(Err(_))) => return Err(bad_request("the request's body broke off")),
            Err(_) => {
                return Err(Failure::new(
                    StatusCode::REQUEST_TIMEOUT,
                    "the request's body stalled",
                ));
            }
        }
    }
}

/// Reads a request's body as JSON, within the limit on small requests.
pub async fn json<T: serde::de::DeserializeOwned>(request: Body) -> Reply<T> {
    let bytes = body(request, super::SMALL_REQUEST).await?;
    serde_json::from_slice(&bytes)
        .map_err(|error| bad_request(format!("the body is not the expected JSON: {error}")))
}

/// Carries a response's body from a blocking thread to the connection. `Ok(None)` marks the end, so
/// a channel that closes without it means that the writer has failed.
struct ChunkSender(mpsc::Sender<Result<Option<Bytes>>>);

impl ChunkSender {
    fn send(&self, part: Result<Option<Bytes>>) -> io::Result<()> {
        let sent =
            tokio::runtime::Handle::current().block_on(self.0.send_timeout(part, BODY_TIMEOUT));
        sent.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for &ChunkSender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(Ok(Some(Bytes::copy_from_slice(bytes)))).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Returns a body that is sent while `write` produces it.
///
/// An error before the first chunk becomes a response with its status. A later one breaks the
/// connection, so that no client takes a part for the whole.
pub async fn streamed(
    write: impl FnOnce(&mut dyn Write) -> Result<()> + Send + 'static,
) -> Reply<Body> {
    let (sender, mut receiver) = mpsc::channel(4);
    tokio::task::spawn_blocking(move || {
        let sender = ChunkSender(sender);
        let mut out = BufWriter::with_capacity(1 << 18, &sender);
        let result = write(&mut out).and_then(|()| Ok(out.flush()?));
        // Dropping the writer itself would send what is still buffered after an error.
        drop(out.into_parts());
        _ = sender.send(result.map(|()| None));
    });
    let broken = || Err(Error::new(ErrorKind::Io, "the hub failed at this request"));
    let Some(first) = receiver.recv().await.unwrap_or_else(broken)? else {
        return Ok(Body::empty());
    };
    let rest = stream::unfold(receiver, move |mut receiver| async move {
        let part = receiver.recv().await.unwrap_or_else(broken).transpose()?;
        Some((part, receiver))
    });
    Ok(Body::from_stream(stream::iter([Ok(first)]).chain(rest)))
}

/// Returns the headers that make a browser save the body as a file, and never show it as a page.
pub fn download(name: &str, media_type: &str) -> [(header::HeaderName, String); 2] {
    let exact = percent_encoding::utf8_percent_encode(name, percent_encoding::NON_ALPHANUMERIC);
    let exact = exact.to_string().replace("%2E", ".");
    // curl and wget only read the plain name.
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !" -.".contains(c), "_");
    let disposition = format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{exact}");
    [(header::CONTENT_TYPE, media_type.to_owned()), (header::CONTENT_DISPOSITION, disposition)]
}
