//! Runs a query within the hub's limits on time, memory and size, while its client waits.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use axum::http::StatusCode;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout};

use super::HubState;
use super::reply::{Failure, Reply, blocking};
use crate::support::cancellation::Cancellation;
use crate::support::error::{Error, ErrorKind, Result};

/// When a client leaves, its request is dropped, and this with it.
struct CancelOnDrop(Cancellation);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Waits for a place among those who do this kind of work.
pub async fn acquire_permit(
    places: &Arc<Semaphore>,
    patience: Duration,
) -> Reply<OwnedSemaphorePermit> {
    let place = timeout(patience, places.clone().acquire_owned())
        .await
        .ok()
        .and_then(std::result::Result::ok);
    place.ok_or_else(|| {
        Failure::new(StatusCode::SERVICE_UNAVAILABLE, "the hub is busy")
            .with_hint("Try again in a moment.")
    })
}

/// The bytes of this process that are in memory, where the system tells.
fn resident() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

impl HubState {
    pub(super) async fn limited<T: Send + 'static>(
        &self,
        work: impl FnOnce(Cancellation) -> Reply<T> + Send + 'static,
    ) -> Reply<T> {
        let (time, memory) = (self.options.query_time, self.options.query_memory);
        let place = acquire_permit(&self.queries, time).await?;
        let (token, end, start) = (Cancellation::new(), Instant::now() + time, resident());
        let _cancel = CancelOnDrop(token.clone());
        let mut running = std::pin::pin!(blocking(move || {
            let _place = place;
            work(token)
        }));
        let stopped = |limit: String| {
            Failure::new(
                StatusCode::SERVICE_UNAVAILABLE,
                format!("the query was stopped at the hub's limit of {limit}"),
            )
            .with_hint("Narrow it, or run it on a clone with `purlin query`.")
        };
        loop {
            if let Ok(result) = timeout(Duration::from_millis(50), &mut running).await {
                return result;
            } else if Instant::now() >= end {
                return Err(stopped(format!("{} s", time.as_secs_f64())));
            } else if resident()
                .zip(start)
                .is_some_and(|(now, start)| now.saturating_sub(start) > memory)
            {
                return Err(stopped(format!("{} MiB of memory", memory >> 20)));
            }
        }
    }
}

/// A result is held back until it is whole, so that a limit gives an error and never a part.
pub fn buffer_up_to(
    limit: u64,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Reply<Vec<u8>> {
    struct Bounded(Vec<u8>, u64);

    impl Write for Bounded {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if (self.0.len() + bytes.len()) as u64 > self.1 {
                let error: Error = crate::support::limits::exceeded(
                    "the result",
                    format_args!("{} bytes", self.1),
                );
                return Err(io::Error::other(
                    error.with_hint("Page it with LIMIT and OFFSET, or download the graph."),
                ));
            }
            self.0.write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut out = Bounded(Vec::new(), limit);
    match write(&mut out) {
        Ok(()) => Ok(out.0),
        Err(error) if error.kind() == ErrorKind::Limit => {
            Err(Failure::from(error).with_status(StatusCode::UNPROCESSABLE_ENTITY))
        }
        Err(error) => Err(error.into()),
    }
}
