//! Fetches and pushes.

use axum::body::Body;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::{Extension, Json};

use super::{Hub, Parameters, QUEUE_TIME};
use crate::hub::client::{Accepted, Wish};
use crate::hub::guard::Visitor;
use crate::hub::limits::turn;
use crate::hub::reply::{self, Failure, Problem, Reply, blocking};
use crate::hub::settings::{Token, covers};
use crate::hub::{Shared, gates};
use crate::repo::{Move, Pack, References};
use crate::support::warning::Warnings;

pub async fn references(State(hub): Hub) -> Reply<Json<References>> {
    Ok(Json(hub.repository.references()?))
}

pub async fn fetch(State(hub): Hub, body: Body) -> Reply {
    let Wish { want, have } = reply::json(body).await?;
    let place = turn(&hub.transfers, QUEUE_TIME).await?;
    let pack = reply::streamed(move |out| {
        let _place = place;
        want.iter().try_for_each(|id| hub.repository.commit_id(&id.to_string()).map(drop))?;
        hub.repository.write_pack(&want, &have, out)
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
    let (bytes, limit) = (
        parameters.get("bytes")?.and_then(|bytes| bytes.parse().ok()).unwrap_or(0),
        hub.options.push_bytes,
    );
    if limit < bytes { Err(reply::too_large(limit)) } else { Ok(StatusCode::NO_CONTENT) }
}

pub async fn push(
    State(hub): Hub,
    Extension(visitor): Extension<Visitor>,
    body: Body,
) -> Reply<Json<Accepted>> {
    let token = visitor.pusher()?.clone();
    let place = turn(&hub.pushes, QUEUE_TIME).await?;
    let bytes = reply::body(body, hub.options.push_bytes).await?;
    let accepted = blocking(move || {
        let _place = place;
        receive(&hub, &token, &bytes).inspect(|_| hub.events.moved.notify_one())
    });
    accepted.await.map(Json)
}

/// Nothing is stored until everything has been checked.
fn receive(hub: &Shared, token: &Token, body: &[u8]) -> Reply<Accepted> {
    let (line, pack) = body.split_at(memchr::memchr(b'\n', body).map_or(0, |end| end + 1));
    let request: Move = serde_json::from_slice(line).map_err(|_| {
        Failure::new(StatusCode::BAD_REQUEST, "the body does not start like a push")
    })?;
    let (repository, Move { branch, old, new, tags, .. }) = (&hub.repository, &request);
    let stale = || Failure(StatusCode::CONFLICT, Box::new(Problem::stale(branch)));
    let references = repository.references()?;
    references.check_fit(&request.base)?;
    if references.branches.get(branch) != old.as_ref() {
        return Err(stale());
    }
    let arrival = repository.inspect(Pack::parse(pack)?, &[*new])?;
    if !old.map_or(Ok(true), |old| arrival.leads_to(old, *new))? {
        return Err(stale());
    }
    for (name, id) in tags {
        if !arrival.leads_to(*id, *new)? {
            return Err(Failure::new(
                StatusCode::BAD_REQUEST,
                format!("the tag {name} is not on the branch"),
            ));
        }
    }
    // A work branch may follow the others. The hub's own branch only takes what its pusher may change.
    let is_work = references.head.as_ref() != Some(branch);
    let others: Vec<_> = arrival
        .changed_items(*old, *new, is_work)?
        .into_iter()
        .filter(|item| !covers(&token.items, item))
        .collect();
    if !others.is_empty() {
        let problem = format!("the token {} may not change {}", token.name, others.join(", "));
        return Err(Failure::new(StatusCode::FORBIDDEN, problem)
            .with_hint(format!(
            "It may change {}, and no commit on the way may change more. To start again from the hub's branch, \
             see \"Rights\" in docs/hub.md.", token.items.join(", "))));
    }
    let (before, after) =
        (old.map(|old| arrival.revision(old)).transpose()?, arrival.revision(*new)?);
    let mut warnings = Warnings::new();
    if let Some(start) = old.or(arrival.starts(*new).first().copied()) {
        let refused = |error| Failure(StatusCode::UNPROCESSABLE_ENTITY, Failure::from(error).1);
        crate::links::check_deletions(&arrival.revision(start)?, &after, &mut warnings)
            .map_err(refused)?;
    }
    let gates = repository.hub_settings().read()?.gates;
    // A tag is what people issue, so it has to pass like the branch's last commit.
    for (tag, id) in [(None, new)].into_iter().chain(tags.iter().map(|(name, id)| (Some(name), id)))
    {
        let refusals =
            gates::refusals(gates.values(), branch, before.as_ref(), &arrival.revision(*id)?)?;
        if let Some(first) = refusals.first() {
            let tagged = tag.map(|name| format!(" at the tag {name}")).unwrap_or_default();
            let problem = format!(
                "{}{tagged} does not pass the gate {} of {branch}",
                first.model, first.gate
            );
            let hint =
                if tag.is_some() { "Delete the tag" } else { "Commit a version that passes" };
            let mut failure = Failure::new(StatusCode::UNPROCESSABLE_ENTITY, problem)
                .with_hint(format!("{hint}, and push again."));
            failure.1.gates = refusals;
            return Err(failure);
        }
    }
    match repository.accept(&arrival, &request)? {
        true => Ok(Accepted {
            commits: arrival.len(),
            warnings: warnings.as_slice().iter().map(ToString::to_string).collect(),
        }),
        false => Err(stale()),
    }
}
