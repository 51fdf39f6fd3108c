//! What every page needs to know of the repository.

use axum::Json;
use serde_json::json;

use super::{JsonReply, PageRequest};
use crate::graph::sparql::{BuiltInQuery, standard_prefixes};
use crate::history::repo::ItemKind;

/// Answers with the shown commit and its items, the references, and what the visitor may do.
pub fn project(request: &PageRequest) -> JsonReply {
    let repository = &request.hub.repository;
    let status = repository.status()?;
    let references = repository.repo.references()?;
    let has_commit = status.head.is_some() || request.parameters.get("revision")?.is_some();
    let revision = if has_commit { Some(request.revision()?) } else { None };
    let mut items = Vec::new();
    if let Some(revision) = &revision {
        for kind in [ItemKind::Model, ItemKind::Rules, ItemKind::Rdf, ItemKind::Document] {
            for name in revision.names(kind)? {
                items.push(json!({ "iri": revision.iri(&name), "name": name, "kind": kind }));
            }
        }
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
        "mayDecide": request.visitor.may_change(crate::project::plans::ITEM),
        "holder": request.visitor.name(),
        "prefixes": standard_prefixes(),
    })))
}

/// Answers with the built-in queries.
pub fn queries(_: &PageRequest) -> JsonReply {
    let describe = |query: &BuiltInQuery| {
        json!({
            "name": query.name(),
            "description": query.description(),
            "text": query.text(),
        })
    };
    Ok(Json(BuiltInQuery::all().iter().map(describe).collect()))
}
