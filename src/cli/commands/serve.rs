use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::cli::Outcome;
use crate::cli::input::{ReadOptions, default_item_name, repository};
use crate::cli::ui::Ui;
use crate::hub::Hub;
use crate::{Repository, Result};

/// Serve the repository as a hub, with /sparql and pages
///
/// While there is no token, it only listens on loopback, anyone there may read, and nobody may push.
#[derive(clap::Args)]
pub struct Args {
    /// Show these models, rule files, RDF files or containers, without a repository
    files: Vec<PathBuf>,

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

    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let bytes = |mebibytes: u32| u64::from(mebibytes) << 20;
    let temporary = if args.files.is_empty() { None } else { Some(tempfile::tempdir()?) };
    let repository = match &temporary {
        Some(folder) => repository_of_files(ui, &args.files, &args.read, folder.path())?,
        None => repository()?,
    };
    let mut hub = Hub::new(repository);
    for host in args.hosts {
        hub = hub.with_host(host);
    }
    let hub = hub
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
    let stop = server.stopper();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    // A signal stops the server and lets this function return, which removes the temporary repository.
    std::thread::spawn(move || runtime.block_on(interrupted()).map(|()| stop()));
    server.run()?;
    Ok(Outcome::Success)
}

/// Waits for Ctrl-C, or on Unix also for `SIGTERM`.
async fn interrupted() -> std::io::Result<()> {
    #[cfg(unix)]
    {
        let mut terminate =
            tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
        futures_util::future::select(Box::pin(terminate.recv()), Box::pin(tokio::signal::ctrl_c()))
            .await;
        Ok(())
    }
    #[cfg(not(unix))]
    tokio::signal::ctrl_c().await
}

/// Creates a repository in `folder` with the files as its one commit. A file whose item name is
/// taken or reserved gets its position as a suffix.
fn repository_of_files(
    ui: &mut Ui,
    files: &[PathBuf],
    read: &ReadOptions,
    folder: &Path,
) -> Result<Repository> {
    let repository = Repository::init(folder, None)?;
    for (file, number) in files.iter().zip(1..) {
        let mut name = default_item_name(file).replace([':', '\\'], "-");
        let is_taken = repository.status()?.items.iter().any(|item| item.name == name);
        if is_taken || ["history", "results", "plans", "links"].contains(&&*name) {
            name = format!("{name}-{number}");
        }
        let document = read.read(ui, file)?;
        if let Some(container) = document.as_container() {
            repository.import_container(container, &name, &mut ui.warnings)?;
        } else {
            repository.add(&name, &document, &mut ui.warnings)?;
        }
    }
    repository.commit("The given files", Some("purlin serve"), &mut ui.warnings)?;
    Ok(repository)
}
