//! A rule file as a tree, one rule as a drawing, and how a model fares against each.

use std::sync::Arc;

use axum::Json;
use serde_json::json;

use super::checks::CheckOutcome;
use super::{JsonReply, PageRequest};
use crate::check::rules::{ElementResult, Outline, RuleResult};
use crate::graph::ifcowl::Vocabulary;
use crate::hub::reply::Reply;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// Returns the rules as they are read for the model's schema, or without a model for the schema
/// that their file names.
fn outline(request: &PageRequest) -> Reply<Arc<Outline>> {
    let revision = request.revision()?;
    let rules = request.required("rules")?;
    let model = request.parameters.get("model")?;
    let digests = (revision.digest(rules)?, model.map(|name| revision.digest(name)).transpose()?);
    Ok(request.hub.pages.rule_outlines.get(format!("{rules}:{digests:?}"), || {
        let warnings = &mut Warnings::new();
        let model = model.map(|name| revision.document(name)?.model(warnings)).transpose()?;
        let file = revision.document(rules)?.rule_file(warnings)?;
        Outline::new(&file, model.map(|model| Vocabulary::of(model.schema())), warnings)
    })?)
}

/// Calls `find` with the parameter `position`, which counts the rules of the file. Fails with 404
/// if it finds nothing.
fn at_position<T>(request: &PageRequest, find: impl FnOnce(usize) -> Option<T>) -> Reply<T> {
    let found = request.required("position")?.parse().ok().and_then(find);
    Ok(found.ok_or_else(|| Error::not_found("the file has no rule at this position"))?)
}

fn report(request: &PageRequest) -> Reply<Arc<Result<CheckOutcome, String>>> {
    request.report(&request.revision()?, request.required("model")?, request.required("rules")?)
}

/// Answers with the views, roots and rules of a rule file.
pub fn tree(request: &PageRequest) -> JsonReply {
    Ok(Json(json!(outline(request)?.tree())))
}

/// Answers with one rule: its diagram, its sentence and its SPARQL.
pub fn rule(request: &PageRequest) -> JsonReply {
    let outline = outline(request)?;
    Ok(Json(json!(at_position(request, |position| outline.details(position))?)))
}

/// Answers with each rule's verdict, in the order of their positions.
pub fn verdicts(request: &PageRequest) -> JsonReply {
    let verdict = |RuleResult { status, applicable, failed, reason, .. }: &RuleResult| {
        json!({
            "status": status,
            "applicable": applicable,
            "failed": failed,
            "reason": reason,
        })
    };
    Ok(Json(match &*report(request)? {
        Ok(CheckOutcome { report, .. }) => {
            json!({ "verdicts": Vec::from_iter(report.rules.iter().map(verdict)) })
        }
        Err(error) => json!({ "error": error }),
    }))
}

/// Answers with a row for each element of one rule: its GlobalId, class, name and STEP number,
/// whether the condition holds, and the reason for a failure.
pub fn elements(request: &PageRequest) -> JsonReply {
    let report = report(request)?;
    let report = &Result::as_ref(&report).map_err(|error| Error::invalid(error.clone()))?.report;
    let row = |ElementResult { element, holds, reason, .. }: &ElementResult| {
        json!([element.global_id, element.class, element.name, element.number, holds, reason])
    };
    let rule = at_position(request, |position| report.rules.get(position))?;
    Ok(Json(rule.elements.iter().map(row).collect()))
}
