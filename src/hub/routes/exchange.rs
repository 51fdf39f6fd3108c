//! The routes that `clone`, `fetch`, `pull` and `push` use.

use axum::body::{Body, HttpBody};
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::{Extension, Json};

use super::{Parameters, QUEUE_TIME, SharedHub};
use crate::history::repo::References;
use crate::history::repo::exchange::protocol::{FetchRequest, PushResponse};
use crate::hub::HubState;
use crate::hub::guard::Visitor;
use crate::hub::limits::acquire_permit;
use crate::hub::receiving::receive;
use crate::hub::reply::{self, Reply, bad_request, blocking};

pub async fn references(State(hub): SharedHub) -> Reply<Json<References>> {
    Ok(Json(hub.repository.repo.references()?))
}

/// Sends a pack of what the wanted commits need, without what the client has.
pub async fn fetch(State(hub): SharedHub, body: Body) -> Reply {
    let FetchRequest { want, have } = reply::json(body).await?;
    let permit = acquire_permit(&hub.transfers, QUEUE_TIME).await?;
    let pack = reply::streamed(move |out| {
        let _permit = permit;
        // A commit that the hub lacks is an error before any of the pack is sent.
        for id in &want {
            hub.repository.repo.commit_id(&id.to_string())?;
        }
        hub.repository.repo.write_pack(&want, &have, out)
    });
    Ok(([(header::CONTENT_TYPE, "application/octet-stream")], pack.await?).into_response())
}

/// Answers whether a push of some size would be read, so that a client can ask before it uploads.
pub async fn may_push(
    State(hub): SharedHub,
    Extension(visitor): Extension<Visitor>,
    parameters: Parameters,
) -> Reply<StatusCode> {
    visitor.push_token()?;
    parameters.only(&["bytes"])?;
    let bytes = parameters.get("bytes")?.unwrap_or("0").parse();
    let bytes = bytes.map_err(|_| bad_request("the parameter bytes is no number"))?;
    check_size(&hub, bytes)?;
    Ok(StatusCode::NO_CONTENT)
}

fn check_size(hub: &HubState, bytes: u64) -> Reply<()> {
    let limit = hub.options.push_bytes;
    if bytes > limit { Err(reply::too_large(limit)) } else { Ok(()) }
}

/// Receives a push, and wakes the watcher if it is accepted.
pub async fn push(
    State(hub): SharedHub,
    Extension(visitor): Extension<Visitor>,
    body: Body,
) -> Reply<Json<PushResponse>> {
    let token = visitor.push_token()?.clone();
    check_size(&hub, body.size_hint().lower())?;
    let permit = acquire_permit(&hub.pushes, QUEUE_TIME).await?;
    let bytes = reply::body(body, hub.options.push_bytes).await?;
    let accepted = blocking(move || {
        let _permit = permit;
        let accepted = receive(&hub, &token, &bytes)?;
        hub.events.branch_moved.notify_one();
        Ok(accepted)
    });
    accepted.await.map(Json)
}
