//! What every page needs to know of the repository.

use axum::Json;
use serde_json::json;

use super::{Answer, Asked};
use crate::graph::sparql::{BuiltInQuery, standard_prefixes};
use crate::history::repo::ItemKind;

pub fn project(asked: &Asked) -> Answer {
    let (repository, mut items) = (&asked.hub.repository, Vec::new());
    let (status, references) = (repository.status()?, repository.repo.references()?);
    let revision = (status.head.is_some() || asked.parameters.get("revision")?.is_some())
        .then(|| asked.revision())
        .transpose()?;
    for (revision, kind) in revision
        .iter()
        .flat_map(|at| [ItemKind::Model, ItemKind::Rules, ItemKind::Rdf].map(|kind| (at, kind)))
    {
        let item = |name: String| json!({ "iri": revision.iri(&name), "name": name, "kind": kind });
        items.extend(revision.names(kind)?.into_iter().map(item));
    }
    let staged: Vec<_> =
        status.items.iter().filter(|item| item.status.is_some()).map(|item| &item.name).collect();
    Ok(Json(json!({
        "commit": revision.map(|revision| revision.commit()).transpose()?,
        "head": status.head,
        "branch": status.branch,
        "references": references.branches.keys().chain(references.tags.keys()).collect::<Vec<_>>(),
        "items": items,
        "staged": staged,
        "mayDecide": asked.visitor.may_change(crate::project::plans::ITEM),
        "holder": asked.visitor.name(),
        "prefixes": standard_prefixes(),
    })))
}

pub fn queries(_: &Asked) -> Answer {
    let each = |query: &BuiltInQuery| json!({ "name": query.name(), "description": query.description(), "text": query.text() });
    Ok(Json(BuiltInQuery::all().iter().map(each).collect()))
}
