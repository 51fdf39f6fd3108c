//! Commits and their impact, as server-sent events.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::IntoResponse;
use axum::response::sse::{Event, Sse};
use futures_util::{StreamExt, stream};
use serde_json::json;
use tokio::sync::{OwnedSemaphorePermit, watch};

use super::SharedHub;
use crate::hub::HubState;
use crate::hub::guard::credential;
use crate::hub::limits::acquire_permit;
use crate::hub::reply::{Reply, blocking};

/// How long a stream may be silent before it sends a comment and checks its token again.
const KEEP_ALIVE: Duration = Duration::from_secs(15);

/// One client's position in the stream of events.
struct Subscription {
    hub: Arc<HubState>,
    credential: Option<String>,
    /// The number of the hub's latest event.
    latest: watch::Receiver<u64>,
    /// The number of the last event that the client has got, or has been told that it missed.
    seen: u64,
    _permit: OwnedSemaphorePermit,
}

/// Streams the events after the one that `Last-Event-ID` names, or else those from now on.
pub async fn events(State(hub): SharedHub, headers: HeaderMap) -> Reply {
    let permit = acquire_permit(&hub.subscribers, Duration::ZERO).await?;
    let mut latest = hub.events.last.subscribe();
    let seen = last_seen(&headers, *latest.borrow_and_update());
    let subscription =
        Subscription { hub, credential: credential(&headers), latest, seen, _permit: permit };
    let messages = stream::unfold(subscription, |mut subscription| async move {
        let message = subscription.next_message().await?;
        Some((message, subscription))
    });
    // With this id, a client that loses the connection before its first event can still resume.
    let greeting = Event::default().comment("subscribed").id(seen.to_string());
    let all = stream::iter([greeting]).chain(messages);
    Ok(Sse::new(all.map(Ok::<_, Infallible>)).into_response())
}

/// Returns the number of the event after which a new subscription starts.
fn last_seen(headers: &HeaderMap, latest: u64) -> u64 {
    let Some(id) = headers.get("last-event-id").filter(|id| !id.is_empty()) else { return latest };
    let number = id.to_str().ok().and_then(|text| text.parse().ok());
    // An id that this hub cannot have given says nothing of what was missed. Zero leads to a gap.
    number.filter(|number| *number <= latest).unwrap_or(0)
}

impl Subscription {
    /// Waits for the next message: a commit, a gap for events that are no longer buffered, or a
    /// comment that keeps the connection alive. Returns `None`, which ends the stream, once the
    /// token is no longer valid.
    async fn next_message(&mut self) -> Option<Event> {
        if self.seen == *self.latest.borrow_and_update() {
            _ = tokio::time::timeout(KEEP_ALIVE, self.latest.changed()).await;
        }
        self.hub.visitor(self.credential.as_deref()).ok()?;
        let latest = *self.latest.borrow();
        match self.hub.events.after(self.seen) {
            Some(event) if event.number == self.seen + 1 => {
                self.seen = event.number;
                let repository = self.hub.repository.clone();
                let json = blocking(move || Ok(event.json(&repository).to_owned())).await.ok()?;
                Some(Event::default().event("commit").id(self.seen.to_string()).data(json))
            }
            None if self.seen == latest => Some(Event::default().comment("waiting")),
            oldest_buffered => {
                self.seen = oldest_buffered.map_or(latest, |event| event.number - 1);
                let id = self.seen.to_string();
                let json = json!({ "event": "gap", "id": id });
                Some(Event::default().event("gap").id(id).data(json.to_string()))
            }
        }
    }
}
