//! The hub, which serves one repository over HTTP: pushes and clones, downloads, SPARQL, events,
//! and the pages in `web/`.
//!
//! A [`Hub`] holds the options. Binding it to an address gives a [`Server`], whose requests all
//! have the same `HubState` state. [`HubSettings`] edits the tokens, gates and webhooks.
//!
//! A request passes `guard`, which checks its host, origin and token, and then reaches a handler in
//! `routes`. The handler calls the library on a blocking thread, and `reply` turns the result or
//! the error into a response. A push must also pass `receiving` and `gates` before it is stored.
//! `watcher` then turns each new commit into one of the `events`, for subscribers and `webhooks`.

mod cache;
mod events;
mod gates;
mod guard;
mod limits;
mod negotiation;
mod patterns;
mod receiving;
mod reply;
mod routes;
mod secrets;
mod settings;
mod watcher;
mod webhooks;

#[cfg(test)]
mod tests;

use std::fmt;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use tokio::sync::{Semaphore, watch};

use self::cache::Cache;
use self::events::Events;
pub use self::gates::Gate;
use self::secrets::{hash_secret, random_secret};
pub use self::settings::{HubSettings, Role};
use crate::graph::sparql::GraphSet;
use crate::history::repo::References;
use crate::project::Repository;
use crate::support::error::{Error, Result};

/// The stack size of the hub's threads. The parsers of XML and SPARQL recurse, up to the limit on
/// nesting.
const STACK_BYTES: usize = 128 << 20;
/// The most bytes in any request but a push.
const SMALL_REQUEST: u64 = 1 << 20;

/// Serves a repository: pushes and clones, downloads, SPARQL, events and pages.
pub struct Hub {
    repository: Repository,
    options: Options,
}

struct Options {
    hosts: Vec<String>,
    query_time: Duration,
    query_memory: u64,
    result_bytes: u64,
    push_bytes: u64,
    /// The wait before a webhook's second attempt. Each further one doubles it.
    retry_delay: Duration,
    log: Box<dyn Fn(&str) + Send + Sync>,
}

impl fmt::Debug for Hub {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hub")
            .field("hosts", &self.options.hosts)
            .field("query_time", &self.options.query_time)
            .field("query_memory", &self.options.query_memory)
            .field("result_size", &self.options.result_bytes)
            .field("push_size", &self.options.push_bytes)
            .finish_non_exhaustive()
    }
}

impl Hub {
    /// Creates a hub with the default limits.
    pub fn new(repository: Repository) -> Self {
        let options = Options {
            hosts: Vec::new(),
            query_time: Duration::from_secs(30),
            query_memory: 2 << 30,
            result_bytes: 64 << 20,
            push_bytes: 1 << 30,
            retry_delay: Duration::from_secs(2),
            log: Box::new(|_| {}),
        };
        Self { repository, options }
    }

    /// Also answers under this host name, as behind a proxy.
    #[must_use]
    pub fn with_host(mut self, name: impl Into<String>) -> Self {
        self.options.hosts.push(name.into());
        self
    }

    /// Stops a query after this time, in place of 30 seconds.
    #[must_use]
    pub fn with_query_time(mut self, time: Duration) -> Self {
        self.options.query_time = time;
        self
    }

    /// On Linux, stops a query once the hub has grown by this many bytes, in place of 2 GiB.
    #[must_use]
    pub fn with_query_memory(mut self, bytes: u64) -> Self {
        self.options.query_memory = bytes;
        self
    }

    /// Refuses to send a query's result of more bytes than this, in place of 64 MiB.
    #[must_use]
    pub fn with_result_size(mut self, bytes: u64) -> Self {
        self.options.result_bytes = bytes;
        self
    }

    /// Refuses a push of more bytes than this, in place of 1 GiB.
    #[must_use]
    pub fn with_push_size(mut self, bytes: u64) -> Self {
        self.options.push_bytes = bytes;
        self
    }

    /// Calls `log` with a line for each request and each failed delivery to a webhook. No line
    /// contains a token.
    #[must_use]
    pub fn with_log(mut self, log: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.options.log = Box::new(log);
        self
    }

    /// Starts to listen. Any address but loopback is refused until there is a token.
    pub fn bind(self, address: &str) -> Result<Server> {
        let unusable = |error: std::io::Error| {
            Error::from(error)
                .in_file(address)
                .with_hint("Choose another address, such as 127.0.0.1:7879.")
        };
        let addresses: Vec<_> = address.to_socket_addrs().map_err(unusable)?.collect();
        // A host name means that a proxy is in front, through which anyone may reach even loopback.
        let is_local = addresses.iter().all(|address| address.ip().is_loopback())
            && self.options.hosts.is_empty();
        if !is_local && HubSettings::of(&self.repository).read()?.tokens.is_empty() {
            return Err(Error::invalid(
                "without a token, the hub only listens on loopback and under no host name",
            )
            .with_hint("`purlin token add NAME --role read` makes one."));
        }
        let listener = TcpListener::bind(&addresses[..]).map_err(unusable)?;
        let key = random_secret()?;
        let workers = std::thread::available_parallelism().map_or(2, usize::from).max(2);
        let references = self.repository.repo.references()?;
        let address = listener.local_addr()?;
        let shared = HubState {
            repository: self.repository,
            options: self.options,
            is_local,
            link_key_hash: is_local.then(|| hash_secret(&key)),
            session_hash: OnceLock::new(),
            events: Events::new(),
            datasets: Cache::new(4),
            pages: routes::Caches::new(),
            queries: Arc::new(Semaphore::new(2 * workers)),
            transfers: Arc::new(Semaphore::new(4 * workers)),
            pushes: Arc::new(Semaphore::new(workers)),
            subscribers: Arc::new(Semaphore::new(256)),
            stopping: watch::Sender::new(false),
        };
        Ok(Server {
            listener,
            address,
            references,
            link_key: is_local.then_some(key),
            shared: Arc::new(shared),
        })
    }
}

/// The state of a running hub, which all requests share.
struct HubState {
    repository: Repository,
    options: Options,
    /// Whether only this machine can reach the hub.
    is_local: bool,
    /// The hash of the one-time link's key. Only a local hub has such a link.
    link_key_hash: Option<String>,
    /// The hash of the token that the key was exchanged for. Once it is set, the link is used up.
    session_hash: OnceLock<String>,
    events: Events,
    /// The datasets of recent queries, keyed by the commit and the graphs that the query needs.
    datasets: Cache<GraphSet>,
    pages: routes::Caches,
    /// This and the next three limit how many requests of a kind run at once, which bounds the
    /// memory.
    queries: Arc<Semaphore>,
    transfers: Arc<Semaphore>,
    pushes: Arc<Semaphore>,
    subscribers: Arc<Semaphore>,
    /// Becomes true when the hub is told to stop.
    stopping: watch::Sender<bool>,
}

impl HubState {
    fn log(&self, line: &str) {
        (self.options.log)(&crate::support::text::printable(line));
    }
}

/// A hub that is bound to an address. It answers requests once [`Self::run`] is called.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    /// The branches at the time of binding. Commits after these become events.
    references: References,
    link_key: Option<String>,
    shared: Arc<HubState>,
}

impl fmt::Debug for Server {
    /// Leaves out the key of the one-time link, which is a secret.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("address", &self.address).finish_non_exhaustive()
    }
}

impl Server {
    /// Returns the URL at which the hub listens.
    pub fn url(&self) -> String {
        format!("http://{}/", self.address)
    }

    /// Returns the one-time link, which lets the first browser that opens it make changes. Only a
    /// hub on loopback and without a host name has one.
    pub fn link(&self) -> Option<String> {
        self.link_key.as_ref().map(|key| format!("{}#key={key}", self.url()))
    }

    /// Returns a function that makes [`Self::run`] return.
    pub fn stopper(&self) -> impl Fn() + Send + Sync + use<> {
        let shared = self.shared.clone();
        move || _ = shared.stopping.send_replace(true)
    }

    /// Answers requests until it is stopped. The process may also just end: what the hub has
    /// acknowledged is on the disk.
    pub fn run(self) -> Result<()> {
        let Self { listener, references, shared, .. } = self;
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .thread_stack_size(STACK_BYTES)
            .enable_all()
            .build()?;
        listener.set_nonblocking(true)?;
        let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
        let listener =
            axum::serve::ListenerExt::tap_io(listener, |stream| _ = stream.set_nodelay(true));
        runtime.spawn(watcher::watch(shared.clone(), references));
        runtime.spawn(axum::serve(listener, routes::router(shared.clone())).into_future());
        _ = runtime.block_on(shared.stopping.subscribe().wait_for(|stop| *stop));
        runtime.shutdown_timeout(Duration::from_secs(5));
        Ok(())
    }
}
