use std::num::NonZeroUsize;

use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::server::endpoint;
use crate::cli::ui::{ReportFormat, Ui};
use crate::{Endpoint, Publication, PublishOptions, Result};

/// Send the dataset to a SPARQL 1.1 server
///
/// The first time it is sent whole, and after that only what differs. Running it again resumes an
/// interrupted publication.
///
/// For basic or digest authentication set PURLIN_SPARQL_USER and PURLIN_SPARQL_PASSWORD, and for
/// a bearer token PURLIN_SPARQL_TOKEN.
#[derive(clap::Args)]
pub struct Args {
    /// The root of an Oxigraph or a Virtuoso, a Fuseki dataset, or a query service
    url: String,

    /// The dataset as it was at this revision
    #[arg(long, value_name = "REV", default_value = "HEAD")]
    at: String,

    /// Also send the delta graphs that repeat a whole item, such as those of the first commit
    #[arg(long)]
    all_deltas: bool,

    /// Drop what the server has under the same graph names, and send everything
    #[arg(long)]
    replace: bool,

    /// The most triples in one request
    #[arg(long, value_name = "N", default_value = "10000")]
    batch: NonZeroUsize,

    /// Where queries go [default: found from URL]
    #[arg(long, value_name = "URL")]
    query_url: Option<String>,

    /// Where updates go [default: found from URL]
    #[arg(long, value_name = "URL")]
    update_url: Option<String>,

    /// Where the Graph Store Protocol is [default: found from URL]
    #[arg(long, value_name = "URL")]
    store_url: Option<String>,

    /// How long one request may take
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let mut server = endpoint(&args.url, args.timeout)?;
    server = args.query_url.as_deref().into_iter().try_fold(server, Endpoint::with_query_url)?;
    server = args.update_url.as_deref().into_iter().try_fold(server, Endpoint::with_update_url)?;
    server = args.store_url.as_deref().into_iter().try_fold(server, Endpoint::with_store_url)?;
    let mut options = PublishOptions::default();
    (options.revision, options.batch) = (Some(args.at), Some(args.batch));
    (options.all_deltas, options.replace) = (args.all_deltas, args.replace);
    let (repository, mut warnings) = (repository()?, std::mem::take(&mut ui.warnings));
    ui.working("Publishing".to_owned());
    let result = repository.publish(&server, &options, &mut warnings, &mut |so_far| {
        ui.working(format!("Publishing: {} triples sent", so_far.added));
    });
    ui.warnings = warnings;
    let done = result?;
    ui.report(args.format, &done, |out| {
        let Publication { commit, added, removed, dropped, triples, .. } = &done;
        writeln!(out, "The server holds commit {} with {triples} triples.", &commit[..10])?;
        Ok(match (added, removed, dropped) {
            (0, 0, 0) => writeln!(out, "There was nothing to send."),
            (_, _, 0) => writeln!(out, "Triples added: {added}, removed: {removed}."),
            _ => writeln!(
                out,
                "Triples added: {added}, removed: {removed}. Graphs dropped: {dropped}."
            ),
        }?)
    })?;
    Ok(Outcome::Success)
}
