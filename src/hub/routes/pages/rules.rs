//! A rule file as a tree, one rule as a drawing, and how a model fares against each.

use std::sync::Arc;

use axum::Json;
use serde_json::json;

use super::checks::Checked;
use super::{Answer, Asked};
use crate::check::rules::{ElementResult, Outline, RuleResult};
use crate::graph::ifcowl::Vocabulary;
use crate::hub::reply::Reply;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// The rules as they are read for the model's schema, or without a model for their own.
fn outline(asked: &Asked) -> Reply<Arc<Outline>> {
    let (revision, rules) = (asked.revision()?, asked.required("rules")?);
    let model = asked.parameters.get("model")?;
    let digests = (revision.digest(rules)?, model.map(|name| revision.digest(name)).transpose()?);
    Ok(asked.hub.pages.outlines.get(format!("{rules}:{digests:?}"), || {
        let warnings = &mut Warnings::new();
        let model = model.map(|name| revision.document(name)?.model(warnings)).transpose()?;
        let file = revision.document(rules)?.rule_file(warnings)?;
        Outline::new(&file, model.map(|model| Vocabulary::of(model.schema())), warnings)
    })?)
}

/// What `find` has for the position of the rule that is asked for.
fn at_position<T>(asked: &Asked, find: impl FnOnce(usize) -> Option<T>) -> Reply<T> {
    let found = asked.required("position")?.parse().ok().and_then(find);
    Ok(found.ok_or_else(|| Error::not_found("the file has no rule at this position"))?)
}

fn report(asked: &Asked) -> Reply<Arc<Result<Checked, String>>> {
    asked.report(&asked.revision()?, asked.required("model")?, asked.required("rules")?)
}

pub fn tree(asked: &Asked) -> Answer {
    Ok(Json(json!(outline(asked)?.tree())))
}

pub fn portrait(asked: &Asked) -> Answer {
    let outline = outline(asked)?;
    Ok(Json(json!(at_position(asked, |position| outline.portrait(position))?)))
}

/// Each rule's verdict, by its position.
pub fn verdicts(asked: &Asked) -> Answer {
    let verdict = |RuleResult { status, applicable, failed, reason, .. }: &RuleResult| json!({ "status": status, "applicable": applicable, "failed": failed, "reason": reason });
    Ok(Json(match &*report(asked)? {
        Ok(Checked { report, .. }) => {
            json!({ "verdicts": Vec::from_iter(report.rules.iter().map(verdict)) })
        }
        Err(error) => json!({ "error": error }),
    }))
}

/// For each element of one rule: its GlobalId, class, name, number, raw result and reason.
pub fn elements(asked: &Asked) -> Answer {
    let report = report(asked)?;
    let report = &Result::as_ref(&report).map_err(|error| Error::invalid(error.clone()))?.report;
    let row = |ElementResult { element, holds, reason, .. }: &ElementResult| {
        json!([element.global_id, element.class, element.name, element.number, holds, reason])
    };
    let rule = at_position(asked, |position| report.rules.get(position))?;
    Ok(Json(rule.elements.iter().map(row).collect()))
}
