//! The pages' files, which are part of the binary.

use axum::http::{StatusCode, Uri, header};
use axum::response::IntoResponse;

use crate::hub::reply::{Failure, Reply};

/// Each file under `web/` with its path there. `build.rs` lists them.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/web.rs"));

/// Sends a file of `web/`, or for `/` the start page.
pub async fn asset(uri: Uri) -> Reply {
    let path = uri.path().strip_prefix("/web/").unwrap_or("index.html");
    let missing = || Failure::new(StatusCode::NOT_FOUND, "the pages have no such file");
    let (_, content) = FILES.iter().find(|(name, _)| *name == path).ok_or_else(missing)?;
    let media_type = match path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    Ok(([(header::CONTENT_TYPE, media_type)], *content).into_response())
}
