//! Polls the branches for new commits, and hands each as an event to subscribers and webhooks.
//!
//! Polling also notices the commits that another process makes in the hub's folder.

use std::sync::Arc;
use std::time::Duration;

use super::HubState;
use super::reply::blocking;
use super::settings::HubSettings;
use super::webhooks::WebhookQueues;
use crate::history::repo::{Commit, LogFilter, References};
use crate::project::Repository;
use crate::support::error::Result;

const POLL_INTERVAL: Duration = Duration::from_millis(500);

/// Announces each commit that a branch gains after the state `announced`, while the hub runs.
pub async fn watch(hub: Arc<HubState>, mut announced: References) {
    let mut queues = WebhookQueues::default();
    loop {
        _ = tokio::time::timeout(POLL_INTERVAL, hub.events.branch_moved.notified()).await;
        let repository = hub.repository.clone();
        let before = announced.clone();
        let poll = blocking(move || {
            let current = repository.repo.references()?;
            let commits = new_commits(&repository, &before, &current)?;
            let webhooks = HubSettings::of(&repository).read()?.webhooks;
            Ok((commits, webhooks, current))
        });
        // An error is ignored: requests report a damaged repository, and a later poll catches up.
        let Ok((commits, webhooks, current)) = poll.await else { continue };
        queues.keep_only(&webhooks);
        for (branch, commit) in commits {
            let old_tip = announced.branches.get(&branch).map(ToString::to_string);
            let event = hub.events.add(&branch, commit, old_tip);
            for webhook in webhooks.values() {
                queues.send(&hub, webhook, event.clone());
            }
        }
        announced = current;
    }
}

/// Returns the commits that each branch has gained, oldest first, each with the branch's name.
///
/// A new branch has only gained the commits that no earlier reference led to.
fn new_commits(
    repository: &Repository,
    before: &References,
    after: &References,
) -> Result<Vec<(String, Commit)>> {
    let log =
        |range: String| repository.log(&LogFilter { range: Some(range), ..LogFilter::default() });
    let mut gained = Vec::new();
    for (branch, new) in &after.branches {
        let old_tips = match before.branches.get(branch) {
            Some(old) if old == new => continue,
            Some(old) => vec![*old],
            None => before.tips(),
        };
        // The result is the intersection of the ranges `old..new` over all old tips.
        let mut commits = match old_tips.first() {
            Some(old) => log(format!("{old}..{new}"))?,
            None => log(new.to_string())?,
        };
        for old in old_tips.iter().skip(1) {
            let others = log(format!("{old}..{new}"))?;
            commits.retain(|commit| others.iter().any(|other| other.id == commit.id));
        }
        gained.extend(commits.into_iter().rev().map(|commit| (branch.clone(), commit)));
    }
    Ok(gained)
}
