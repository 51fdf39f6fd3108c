//! The routes that download a version of an item, a change as a patch, or a stored file.

use axum::extract::{Path, State};
use axum::response::IntoResponse;

use super::{Parameters, QUEUE_TIME, SharedHub};
use crate::document::{Format, Writer};
use crate::history::diff::DiffFormat;
use crate::hub::limits::acquire_permit;
use crate::hub::reply::{Reply, bad_request, blocking, download, streamed};
use crate::support::warning::Warnings;

/// Sends a version of an item, in the requested format or else in its own.
pub async fn item(
    State(hub): SharedHub,
    Path(name): Path<String>,
    parameters: Parameters,
) -> Reply {
    parameters.only(&["revision", "format"])?;
    let commit = parameters.commit("revision", &hub)?;
    let permit = acquire_permit(&hub.transfers, QUEUE_TIME).await?;
    let requested_format = parameters.get("format")?.map(str::parse::<Format>).transpose()?;
    let item_name = name.clone();
    let document =
        blocking(move || Ok(hub.repository.repo.revision(&commit)?.document(&item_name)?)).await?;
    let format = requested_format.unwrap_or(document.format());
    let media_type = match format {
        Format::Step => "application/x-step",
        _ => format.rdf().map_or("application/octet-stream", |syntax| syntax.media_type()),
    };
    let body = streamed(move |out| {
        let _permit = permit;
        // There is nobody to warn, so what a format cannot hold is an error.
        Writer::new(format).with_strict(true).write(&document, out, &mut Warnings::new())
    });
    Ok((download(&format!("{name}.{}", format.name()), media_type), body.await?).into_response())
}

/// Sends the change from `from` to `to`. Without `from`, it sends what `to` changed against its
/// first parent.
pub async fn patch(State(hub): SharedHub, parameters: Parameters) -> Reply {
    parameters.only(&["from", "to", "format"])?;
    let to = parameters.commit("to", &hub)?;
    let from = parameters.get("from")?.map(|_| parameters.commit("from", &hub)).transpose()?;
    let (exact_format, extension, media_type) = match parameters.get("format")?.unwrap_or("patch") {
        "patch" => (Some(DiffFormat::Patch), "rdfp", "application/rdf-patch"),
        "sparql" => (Some(DiffFormat::Sparql), "ru", "application/sparql-update"),
        "trig" => (Some(DiffFormat::TriG), "trig", "application/trig"),
        "bcf" => (None, "bcf", "application/zip"),
        _ => return Err(bad_request("the formats are patch, sparql, trig and bcf")),
    };
    let name = format!("{to:.10}.{extension}");
    let permit = acquire_permit(&hub.transfers, QUEUE_TIME).await?;
    let body = streamed(move |out| {
        let _permit = permit;
        let repository = &hub.repository;
        let diff = match from {
            Some(from) => repository.diff(&from, &to)?,
            None => repository.changes(&to, None)?,
        };
        match exact_format {
            Some(format) => diff.write(format, out),
            None => diff.write_bcf(out),
        }
    });
    Ok((download(&name, media_type), body.await?).into_response())
}

/// Sends the stored file with this SHA-256.
pub async fn file(State(hub): SharedHub, Path(checksum): Path<String>) -> Reply {
    let headers = download(&checksum, "application/octet-stream");
    let permit = acquire_permit(&hub.transfers, QUEUE_TIME).await?;
    let body = streamed(move |out| {
        let _permit = permit;
        Ok(out.write_all(&hub.repository.file(&checksum)?)?)
    });
    Ok((headers, body.await?).into_response())
}
