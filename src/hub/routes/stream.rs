//! Commits and their impact, as server-sent events.

use std::convert::Infallible;
use std::time::Duration;

use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue};
use axum::response::IntoResponse;
use axum::response::sse::{Event, Sse};
use futures_util::{StreamExt, stream};
use serde_json::json;

use super::Hub;
use crate::hub::guard::credential;
use crate::hub::limits::turn;
use crate::hub::reply::{Reply, blocking};

pub async fn events(State(hub): Hub, headers: HeaderMap) -> Reply {
    let (place, mut latest) =
        (turn(&hub.subscribers, Duration::ZERO).await?, hub.events.last.subscribe());
    let last = *latest.borrow_and_update();
    // An id that this hub has not given says nothing of what was missed, and so leads to a gap.
    let given = |id: &HeaderValue| id.to_str().ok()?.parse().ok().filter(|id| *id <= last);
    let seen = headers.get("last-event-id").filter(|id| !id.is_empty());
    let seen = seen.map_or(last, |id| given(id).unwrap_or(0));
    let next = stream::unfold(
        (hub, credential(&headers), latest, seen, place),
        |(hub, token, mut latest, mut seen, place)| async move {
            if seen == *latest.borrow_and_update() {
                _ = tokio::time::timeout(Duration::from_secs(15), latest.changed()).await;
            }
            hub.visitor(token.as_deref()).ok()?;
            let last = *latest.borrow();
            let sent = match hub.events.after(seen) {
                Some(event) if event.number == seen + 1 => {
                    seen = event.number;
                    let repository = hub.repository.clone();
                    let json =
                        blocking(move || Ok(event.json(&repository).to_owned())).await.ok()?;
                    Event::default().event("commit").id(seen.to_string()).data(json)
                }
                None if seen == last => Event::default().comment("waiting"),
                later => {
                    seen = later.map_or(last, |event| event.number - 1);
                    let json = json!({ "event": "gap", "id": seen.to_string() });
                    Event::default().event("gap").id(seen.to_string()).data(json.to_string())
                }
            };
            Some((sent, (hub, token, latest, seen, place)))
        },
    );
    // With the id, a client that loses the connection before its first event can still resume.
    let all =
        stream::iter([Event::default().comment("subscribed").id(seen.to_string())]).chain(next);
    Ok(Sse::new(all.map(Ok::<_, Infallible>)).into_response())
}
