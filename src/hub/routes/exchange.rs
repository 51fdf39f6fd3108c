//! Fetches and pushes.

use axum::body::{Body, HttpBody};
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::{Extension, Json};

use super::{Hub, Parameters, QUEUE_TIME};
use crate::history::repo::References;
use crate::history::repo::exchange::protocol::{Accepted, Wish};
use crate::hub::Shared;
use crate::hub::guard::Visitor;
use crate::hub::limits::turn;
use crate::hub::receiving::receive;
use crate::hub::reply::{self, Reply, bad, blocking};

pub async fn references(State(hub): Hub) -> Reply<Json<References>> {
    Ok(Json(hub.repository.repo.references()?))
}

pub async fn fetch(State(hub): Hub, body: Body) -> Reply {
    let Wish { want, have } = reply::json(body).await?;
    let place = turn(&hub.transfers, QUEUE_TIME).await?;
    let pack = reply::streamed(move |out| {
        let _place = place;
        want.iter().try_for_each(|id| hub.repository.repo.commit_id(&id.to_string()).map(drop))?;
        hub.repository.repo.write_pack(&want, &have, out)
    });
    Ok(([(header::CONTENT_TYPE, "application/octet-stream")], pack.await?).into_response())
}

/// Whether a push of some size would be read.
pub async fn may_push(
    State(hub): Hub,
    Extension(visitor): Extension<Visitor>,
    parameters: Parameters,
) -> Reply<StatusCode> {
    visitor.pusher()?;
    parameters.only(&["bytes"])?;
    let bytes = parameters.get("bytes")?.unwrap_or("0").parse();
    let bytes = bytes.map_err(|_| bad("the parameter bytes is no number"))?;
    check_size(&hub, bytes).map(|()| StatusCode::NO_CONTENT)
}

fn check_size(hub: &Shared, bytes: u64) -> Reply<()> {
    let limit = hub.options.push_bytes;
    if bytes > limit { Err(reply::too_large(limit)) } else { Ok(()) }
}

pub async fn push(
    State(hub): Hub,
    Extension(visitor): Extension<Visitor>,
    body: Body,
) -> Reply<Json<Accepted>> {
    let token = visitor.pusher()?.clone();
    check_size(&hub, body.size_hint().lower())?;
    let place = turn(&hub.pushes, QUEUE_TIME).await?;
    let bytes = reply::body(body, hub.options.push_bytes).await?;
    let accepted = blocking(move || {
        let _place = place;
        receive(&hub, &token, &bytes).inspect(|_| hub.events.moved.notify_one())
    });
    accepted.await.map(Json)
}
