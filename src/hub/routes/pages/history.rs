//! The commits, and what lies between two of them.

use axum::Json;
use serde_json::json;

use super::{JsonReply, PageRequest};
use crate::history::repo::LogFilter;
use crate::hub::reply::Reply;

/// Answers with the latest `limit` commits of a revision, or without a limit with all commits.
pub fn commits(request: &PageRequest) -> JsonReply {
    let limit = request.parameters.get("limit")?.and_then(|limit| limit.parse().ok());
    let range = request.parameters.get("revision")?.map(str::to_owned);
    let filter = LogFilter { all: limit.is_none(), range, limit, ..LogFilter::default() };
    Ok(Json(json!(request.hub.repository.log(&filter)?)))
}

impl PageRequest {
    /// Returns the ids of the commits that the parameters `from` and `to` name.
    fn compared_commits(&self) -> Reply<[String; 2]> {
        Ok([self.parameters.commit("from", &self.hub)?, self.parameters.commit("to", &self.hub)?])
    }
}

/// Answers with the summary of what differs between two commits.
pub fn comparison(request: &PageRequest) -> JsonReply {
    let [from, to] = request.compared_commits()?;
    let summary = request.cached(format!("comparison {from} {to}"), || {
        Ok(request.hub.repository.diff(&from, &to)?.summary())
    })?;
    Ok(Json(json!({ "from": from, "to": to, "summary": *summary })))
}

/// Answers with the elements, plans and rules that the difference between two commits affects.
pub fn impact(request: &PageRequest) -> JsonReply {
    let [from, to] = request.compared_commits()?;
    let impact = request.cached(format!("impact {from} {to}"), || {
        request.hub.repository.impact_between(&from, &to)
    })?;
    Ok(Json((*impact).clone()))
}
