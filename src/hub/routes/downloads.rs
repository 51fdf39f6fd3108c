//! Any version as a file, any change as a patch, and stored files.

use axum::extract::{Path, State};

use axum::response::IntoResponse;

use super::{Hub, Parameters, QUEUE_TIME};
use crate::document::{Format, Writer};
use crate::history::diff::DiffFormat;
use crate::hub::limits::turn;
use crate::hub::reply::{Reply, bad, blocking, download, streamed};
use crate::support::warning::Warnings;

pub async fn item(State(hub): Hub, Path(name): Path<String>, parameters: Parameters) -> Reply {
    parameters.only(&["revision", "format"])?;
    let (commit, place) =
        (parameters.commit("revision", &hub)?, turn(&hub.transfers, QUEUE_TIME).await?);
    let (chosen, own) =
        (parameters.get("format")?.map(str::parse::<Format>).transpose()?, name.clone());
    let document =
        blocking(move || Ok(hub.repository.repo.revision(&commit)?.document(&own)?)).await?;
    let format = chosen.unwrap_or(document.format());
    let media_type = match format {
        Format::Step => "application/x-step",
        _ => format.rdf().map_or("application/octet-stream", |syntax| syntax.media_type()),
    };
    let body = streamed(move |out| {
        let _place = place;
        // There is nobody to warn, so what a format cannot hold is an error.
        Writer::new(format).with_strict(true).write(&document, out, &mut Warnings::new())
    });
    Ok((download(&format!("{name}.{}", format.name()), media_type), body.await?).into_response())
}

/// From `from` to `to`. Without `from`, what `to` changed against its first parent.
pub async fn patch(State(hub): Hub, parameters: Parameters) -> Reply {
    parameters.only(&["from", "to", "format"])?;
    let to = parameters.commit("to", &hub)?;
    let from = parameters.get("from")?.map(|_| parameters.commit("from", &hub)).transpose()?;
    let (format, extension, media_type) = match parameters.get("format")?.unwrap_or("patch") {
        "patch" => (DiffFormat::Patch, "rdfp", "application/rdf-patch"),
        "sparql" => (DiffFormat::Sparql, "ru", "application/sparql-update"),
        "trig" => (DiffFormat::TriG, "trig", "application/trig"),
        _ => return Err(bad("the formats are patch, sparql and trig")),
    };
    let (name, place) = (format!("{to:.10}.{extension}"), turn(&hub.transfers, QUEUE_TIME).await?);
    let body = streamed(move |out| {
        let (_place, repository) = (place, &hub.repository);
        from.map_or_else(|| repository.changes(&to, None), |from| repository.diff(&from, &to))?
            .write(format, out)
    });
    Ok((download(&name, media_type), body.await?).into_response())
}

pub async fn file(State(hub): Hub, Path(checksum): Path<String>) -> Reply {
    let (headers, place) =
        (download(&checksum, "application/octet-stream"), turn(&hub.transfers, QUEUE_TIME).await?);
    let body = streamed(move |out| {
        let _place = place;
        Ok(out.write_all(&hub.repository.file(&checksum)?)?)
    });
    Ok((headers, body.await?).into_response())
}
