//! Posts events to webhooks. Each has a thread and a queue of its own, so none waits for another.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use hmac::{Hmac, Mac};
use sha2::Sha256;

use super::Shared;
use super::events::Event;
use super::settings::{Kept, Webhook};
use crate::hub::settings::HubSettings;
use crate::support::error::{Error, Result};
use crate::support::http;

const QUEUED: usize = 1000;
const ATTEMPTS: u32 = 5;

/// By the webhooks' secrets, so that one which is made anew gets a new thread.
#[derive(Default)]
pub struct Couriers(BTreeMap<String, SyncSender<Arc<Event>>>);

impl Couriers {
    pub fn keep_only(&mut self, webhooks: &BTreeMap<String, Kept<Webhook>>) {
        self.0.retain(|secret, _| webhooks.values().any(|kept| kept.private == *secret));
    }

    pub fn send(&mut self, hub: &Arc<Shared>, webhook: &Kept<Webhook>, event: Arc<Event>) {
        let queue = self.0.entry(webhook.private.clone()).or_insert_with(|| {
            let ((queue, events), hub, webhook) =
                (sync_channel::<Arc<Event>>(QUEUED), hub.clone(), webhook.clone());
            _ = std::thread::Builder::new().stack_size(super::STACK_BYTES).spawn(move || {
                events.iter().for_each(|event| deliver(&hub, &webhook, &event));
            });
            queue
        });
        if queue.try_send(event).is_err() {
            hub.log(&format!(
                "webhook {}: an event is dropped, since {QUEUED} are waiting",
                webhook.shown.name
            ));
        }
    }
}

fn deliver(hub: &Shared, webhook: &Kept<Webhook>, event: &Event) {
    for attempt in 1..=ATTEMPTS {
        let settings = HubSettings::of(&hub.repository).read();
        if *hub.stopping.borrow()
            || settings
                .is_ok_and(|all| all.webhooks.values().all(|kept| kept.private != webhook.private))
        {
            return;
        }
        let Err(error) = post(webhook, event.number, event.json(&hub.repository)) else { return };
        hub.log(&format!(
            "webhook {}: attempt {attempt} of {ATTEMPTS}: {error}",
            webhook.shown.name
        ));
        std::thread::sleep(
            hub.options.retry * if attempt < ATTEMPTS { 1 << (attempt - 1) } else { 0 },
        );
    }
}

fn post(webhook: &Kept<Webhook>, number: u64, body: &str) -> Result<()> {
    let url = http::parse(&webhook.shown.url)?;
    let mac = Hmac::<Sha256>::new_from_slice(webhook.private.as_bytes())
        .map_err(|_| Error::invalid("the secret is unfit"))?;
    let client = http::client_for(&url)?
        .timeout(Duration::from_secs(10))
        .build()
        .map_err(|error| http::failure(&url, error))?;
    let request = (client.post(url.clone()))
        .header("Content-Type", "application/json")
        .header("Purlin-Event-Id", number)
        .header(
            "Purlin-Signature",
            format!("sha256={}", hex::encode(mac.chain_update(body).finalize().into_bytes())),
        );
    match request.body(body.to_owned()).send().map_err(|error| http::failure(&url, error))?.status()
    {
        status if status.is_success() => Ok(()),
        status => Err(Error::invalid(format!("the receiver answers {status}"))),
    }
}
