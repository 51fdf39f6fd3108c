//! Posts events to webhooks. Each webhook has its own thread and queue, so none waits for another.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use hmac::{Hmac, Mac};
use sha2::Sha256;

use super::HubState;
use super::events::Event;
use super::settings::{HubSettings, StoredSetting, Webhook};
use crate::support::error::{Error, Result};
use crate::support::http;

const QUEUE_CAPACITY: usize = 1000;
const ATTEMPTS: u32 = 5;

/// The queue of each webhook.
///
/// Keyed by secret, so a webhook that is removed and added again gets a new thread.
#[derive(Default)]
pub struct WebhookQueues(BTreeMap<String, SyncSender<Arc<Event>>>);

impl WebhookQueues {
    /// Drops the queues of webhooks that have been removed, which ends their threads.
    pub fn keep_only(&mut self, webhooks: &BTreeMap<String, StoredSetting<Webhook>>) {
        self.0.retain(|secret, _| webhooks.values().any(|stored| stored.private == *secret));
    }

    /// Queues an event, and starts the webhook's thread if it has none. If the queue is full, the
    /// event is dropped and logged.
    pub fn send(
        &mut self,
        hub: &Arc<HubState>,
        webhook: &StoredSetting<Webhook>,
        event: Arc<Event>,
    ) {
        let queue = self.0.entry(webhook.private.clone()).or_insert_with(|| {
            let (queue, events) = sync_channel::<Arc<Event>>(QUEUE_CAPACITY);
            let hub = hub.clone();
            let webhook = webhook.clone();
            _ = std::thread::Builder::new().stack_size(super::STACK_BYTES).spawn(move || {
                for event in events {
                    deliver(&hub, &webhook, &event);
                }
            });
            queue
        });
        if queue.try_send(event).is_err() {
            hub.log(&format!(
                "webhook {}: an event is dropped, since {QUEUE_CAPACITY} are waiting",
                webhook.setting.name
            ));
        }
    }
}

/// Posts an event until the receiver takes it, with exponential backoff. Gives up after the last
/// attempt, when the hub stops, or when the webhook is removed.
fn deliver(hub: &HubState, webhook: &StoredSetting<Webhook>, event: &Event) {
    for attempt in 1..=ATTEMPTS {
        let settings = HubSettings::of(&hub.repository).read();
        let is_removed = settings.is_ok_and(|settings| {
            settings.webhooks.values().all(|stored| stored.private != webhook.private)
        });
        if *hub.stopping.borrow() || is_removed {
            return;
        }
        let Err(error) = post(webhook, event.number, event.json(&hub.repository)) else { return };
        hub.log(&format!(
            "webhook {}: attempt {attempt} of {ATTEMPTS}: {error}",
            webhook.setting.name
        ));
        if attempt < ATTEMPTS {
            std::thread::sleep(hub.options.retry_delay * (1 << (attempt - 1)));
        }
    }
}

/// Posts an event once, signed with the HMAC-SHA256 of its body under the webhook's secret.
fn post(webhook: &StoredSetting<Webhook>, number: u64, body: &str) -> Result<()> {
    let url = http::parse(&webhook.setting.url)?;
    let mac = Hmac::<Sha256>::new_from_slice(webhook.private.as_bytes())
        .map_err(|error| Error::invalid("the secret is unfit").with_cause(error))?;
    let client = http::client_for(&url)?
        .timeout(Duration::from_secs(10))
        .build()
        .map_err(|error| http::failure(&url, error))?;
    let signature = hex::encode(mac.chain_update(body).finalize().into_bytes());
    let response = client
        .post(url.clone())
        .header("Content-Type", "application/json")
        .header("Purlin-Event-Id", number)
        .header("Purlin-Signature", format!("sha256={signature}"))
        .body(body.to_owned())
        .send()
        .map_err(|error| http::failure(&url, error))?;
    let status = response.status();
    if !status.is_success() {
        return Err(Error::invalid(format!("the receiver answers {status}")));
    }
    Ok(())
}
