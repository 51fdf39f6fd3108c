use std::io::Write;
use std::time::Duration;

use purlin::{Hub, Result};

use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Serve the repository as a hub, with /sparql and pages
///
/// While there is no token, it only listens on loopback, anyone there may read, and nobody may push.
#[derive(clap::Args)]
pub struct Args {
    /// The address and port. Port 0 takes a free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:7878")]
    listen: String,

    /// A host name under which it is reached, as behind a proxy
    #[arg(long = "host", value_name = "NAME")]
    hosts: Vec<String>,

    /// Stop a query after this time
    #[arg(long, value_name = "SECONDS", default_value = "30")]
    query_time: u32,

    /// Stop a query once the hub has grown by this much; only on Linux
    #[arg(long, value_name = "MIB", default_value = "2048")]
    query_memory: u32,

    /// The largest result of a query
    #[arg(long, value_name = "MIB", default_value = "64")]
    result_size: u32,

    /// The largest push
    #[arg(long, value_name = "MIB", default_value = "1024")]
    push_size: u32,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let bytes = |mebibytes: u32| u64::from(mebibytes) << 20;
    let hub = (args.hosts.into_iter().fold(Hub::new(repository()?), Hub::with_host))
        .with_query_time(Duration::from_secs(args.query_time.into()))
        .with_query_memory(bytes(args.query_memory))
        .with_result_size(bytes(args.result_size))
        .with_push_size(bytes(args.push_size))
        .with_log(|line| _ = writeln!(std::io::stderr(), "{line}"));
    let server = hub.bind(&args.listen)?;
    ui.line(format!("Serving at {}", server.url()))?;
    if let Some(link) = server.link() {
        ui.line(format!("To make changes from the pages, open this link once: {link}"))?;
    }
    server.run().map(|()| Outcome::Success)
}
