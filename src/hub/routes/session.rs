//! Exchanges the key of the one-time link for a token that lasts while the hub runs.

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use serde_json::{Value, json};

use super::SharedHub;
use crate::hub::reply::{self, Failure, Reply};
use crate::hub::secrets::{hash_secret, random_secret};

/// Answers the first request that has the right key with a token, and refuses all others.
pub async fn open(State(hub): SharedHub, body: Body) -> Reply<Json<Value>> {
    let request = reply::json::<Value>(body).await?;
    let token = random_secret()?;
    let is_key = hub.link_key_hash.is_some()
        && request["key"].as_str().map(hash_secret) == hub.link_key_hash;
    if !is_key || hub.session_hash.set(hash_secret(&token)).is_err() {
        return Err(Failure::new(
            StatusCode::FORBIDDEN,
            "this link has been used, or is from another run",
        )
        .with_hint("Start `purlin serve` again for a new one."));
    }
    Ok(Json(json!({ "token": token })))
}
