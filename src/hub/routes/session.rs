//! Exchanges the key of the one-time link for a token that lasts while the hub runs.

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use serde_json::{Value, json};

use super::Hub;
use crate::hub::reply::{self, Failure, Reply};
use crate::hub::settings::{hashed, secret};

pub async fn open(State(hub): Hub, body: Body) -> Reply<Json<Value>> {
    let (request, token) = (reply::json::<Value>(body).await?, secret()?);
    let is_key = hub.key.is_some() && request["key"].as_str().map(hashed) == hub.key;
    if !is_key || hub.session.set(hashed(&token)).is_err() {
        return Err(Failure::new(
            StatusCode::FORBIDDEN,
            "this link has been used, or is from another run",
        )
        .with_hint("Start `purlin serve` again for a new one."));
    }
    Ok(Json(json!({ "token": token })))
}
