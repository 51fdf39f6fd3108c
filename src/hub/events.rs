//! Numbered events, one for each commit that a branch gains, and a buffer of the recent ones.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde_json::json;
use tokio::sync::{Notify, watch};

use crate::history::repo::Commit;
use crate::project::Repository;

/// How many events are kept for subscribers that fall behind or come back.
const BUFFERED_EVENTS: usize = 256;

/// The news that a branch has gained a commit.
pub struct Event {
    /// Rises with each event, also from one run of the hub to the next.
    pub number: u64,
    branch: String,
    commit: Commit,
    /// The branch's previous tip, if that is a parent of the commit. The impact is measured from
    /// there. After a pull it is the second parent.
    since: Option<String>,
    json: OnceLock<String>,
}

impl Event {
    /// Returns the event as JSON, with the commit's impact.
    ///
    /// The impact is computed when the event is first sent, so that it never delays a push.
    pub fn json(&self, repository: &Repository) -> &str {
        self.json.get_or_init(|| {
            let mut event = json!({
                "event": "commit",
                "id": self.number.to_string(),
                "branch": self.branch,
                "commit": self.commit,
            });
            let id = &self.commit.id;
            let impact = match &self.since {
                Some(since) => repository.impact_between(since, id),
                None => repository.impact(id),
            };
            match impact {
                Ok(impact) => event["impact"] = json!(impact),
                Err(error) => event["error"] = error.message().into(),
            }
            event.to_string()
        })
    }
}

/// The most recent events, oldest first, with consecutive numbers.
pub struct Events {
    recent: Mutex<VecDeque<Arc<Event>>>,
    /// The number of the last event.
    pub last: watch::Sender<u64>,
    /// Wakes the watcher, so that it need not wait for its next poll.
    pub branch_moved: Notify,
}

impl Events {
    /// Starts the numbers at the current time in microseconds, which is above those of earlier
    /// runs.
    pub fn new() -> Self {
        let start = u64::try_from(jiff::Timestamp::now().as_microsecond()).unwrap_or(0);
        Self {
            recent: Mutex::default(),
            last: watch::Sender::new(start),
            branch_moved: Notify::new(),
        }
    }

    /// Returns the first buffered event with a higher number.
    pub fn after(&self, number: u64) -> Option<Arc<Event>> {
        self.recent
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .find(|event| event.number > number)
            .cloned()
    }

    /// Buffers a new event, and wakes the subscribers.
    pub fn add(&self, branch: &str, commit: Commit, old_tip: Option<String>) -> Arc<Event> {
        let since = old_tip.filter(|tip| commit.parents.contains(tip));
        let number = *self.last.borrow() + 1;
        let event = Arc::new(Event {
            number,
            branch: branch.to_owned(),
            commit,
            since,
            json: OnceLock::new(),
        });
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let excess = (recent.len() + 1).saturating_sub(BUFFERED_EVENTS);
        recent.drain(..excess);
        recent.push_back(event.clone());
        self.last.send_replace(number);
        event
    }
}
