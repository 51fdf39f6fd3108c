//! The commits, and what lies between two of them.

use axum::Json;
use serde_json::json;

use super::{Answer, Asked};
use crate::history::repo::LogFilter;

pub fn commits(asked: &Asked) -> Answer {
    let limit = asked.parameters.get("limit")?.and_then(|limit| limit.parse().ok());
    let range = asked.parameters.get("revision")?.map(str::to_owned);
    Ok(Json(json!(asked.hub.repository.log(&LogFilter {
        all: limit.is_none(),
        range,
        limit,
        ..LogFilter::default()
    })?)))
}

impl Asked {
    fn ends(&self) -> crate::hub::reply::Reply<[String; 2]> {
        Ok([self.parameters.commit("from", &self.hub)?, self.parameters.commit("to", &self.hub)?])
    }
}

pub fn comparison(asked: &Asked) -> Answer {
    let [from, to] = asked.ends()?;
    let summary = asked.cached(format!("comparison {from} {to}"), || {
        Ok(asked.hub.repository.diff(&from, &to)?.summary())
    })?;
    Ok(Json(json!({ "from": from, "to": to, "summary": *summary })))
}

pub fn impact(asked: &Asked) -> Answer {
    let [from, to] = asked.ends()?;
    let impact = asked.cached(format!("impact {from} {to}"), || {
        asked.hub.repository.impact_between(&from, &to)
    })?;
    Ok(Json((*impact).clone()))
}
