//! Notices new commits, however they came, and tells subscribers and webhooks.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use serde_json::json;
use tokio::sync::{Notify, watch};

use super::Shared;
use super::reply::blocking;
use super::webhooks::Couriers;
use crate::history::repo::{Commit, LogFilter, References};
use crate::hub::settings::HubSettings;
use crate::project::Repository;
use crate::support::error::Result;

/// How many events are kept for subscribers that fall behind or come back.
const KEPT: usize = 256;

pub struct Event {
    /// Rises with each event, also from one run of the hub to the next.
    pub number: u64,
    branch: String,
    commit: Commit,
    /// Where the branch was before, if that is a parent. After a pull it is the second one.
    since: Option<String>,
    json: OnceLock<String>,
}

impl Event {
    /// The impact is worked out when the event is first sent, and never on the way of a push.
    pub fn json(&self, repository: &Repository) -> &str {
        self.json.get_or_init(|| {
            let mut event = json!({ "event": "commit", "id": self.number.to_string(), "branch": self.branch, "commit": self.commit });
            let id = &self.commit.id;
            match self.since.as_ref().map_or_else(|| repository.impact(id), |since| repository.impact_between(since, id)) {
                Ok(impact) => event["impact"] = json!(impact),
                Err(error) => event["error"] = error.message().into(),
            }
            event.to_string()
        })
    }
}

pub struct Events {
    recent: Mutex<VecDeque<Arc<Event>>>,
    /// The number of the last event.
    pub last: watch::Sender<u64>,
    /// Spares the watcher its wait.
    pub moved: Notify,
}

impl Events {
    pub fn new() -> Self {
        let start = u64::try_from(jiff::Timestamp::now().as_microsecond()).unwrap_or(0);
        Self { recent: Mutex::default(), last: watch::Sender::new(start), moved: Notify::new() }
    }

    /// The first kept event with a higher number.
    pub fn after(&self, number: u64) -> Option<Arc<Event>> {
        self.recent
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .find(|event| event.number > number)
            .cloned()
    }

    fn add(&self, branch: &str, commit: Commit, old: Option<String>) -> Arc<Event> {
        let since = old.filter(|old| commit.parents.contains(old));
        let number = *self.last.borrow() + 1;
        let event = Arc::new(Event {
            number,
            branch: branch.to_owned(),
            commit,
            since,
            json: OnceLock::new(),
        });
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let excess = (recent.len() + 1).saturating_sub(KEPT);
        recent.drain(..excess);
        recent.push_back(event.clone());
        self.last.send_replace(number);
        event
    }
}

/// The commits that each branch has gained, oldest first. Those that a new branch shares with
/// another are no news.
fn gained(
    repository: &Repository,
    before: &References,
    after: &References,
) -> Result<Vec<(String, Commit)>> {
    let mut all = Vec::new();
    for (branch, new) in
        after.branches.iter().filter(|(name, id)| before.branches.get(*name) != Some(id))
    {
        let known = before.branches.get(branch).map_or_else(|| before.tips(), |old| vec![*old]);
        let range = known.first().map_or_else(|| new.to_string(), |old| format!("{old}..{new}"));
        let mut commits =
            repository.log(&LogFilter { range: Some(range), ..LogFilter::default() })?;
        for old in known.iter().skip(1) {
            let others = repository
                .log(&LogFilter { range: Some(format!("{old}..{new}")), ..LogFilter::default() })?;
            commits.retain(|commit| others.iter().any(|other| other.id == commit.id));
        }
        all.extend(commits.into_iter().rev().map(|commit| (branch.clone(), commit)));
    }
    Ok(all)
}

pub async fn watch(hub: Arc<Shared>, mut known: References) {
    let mut couriers = Couriers::default();
    loop {
        _ = tokio::time::timeout(Duration::from_millis(500), hub.events.moved.notified()).await;
        let (repository, before) = (hub.repository.clone(), known.clone());
        let look = blocking(move || {
            let now = repository.repo.references()?;
            Ok((
                gained(&repository, &before, &now)?,
                HubSettings::of(&repository).read()?.webhooks,
                now,
            ))
        });
        // Requests report a damaged repository, and the next look catches up.
        let Ok((commits, webhooks, now)) = look.await else { continue };
        couriers.keep_only(&webhooks);
        for (branch, commit) in commits {
            let event = hub.events.add(
                &branch,
                commit,
                known.branches.get(&branch).map(ToString::to_string),
            );
            webhooks.values().for_each(|webhook| couriers.send(&hub, webhook, event.clone()));
        }
        known = now;
    }
}
