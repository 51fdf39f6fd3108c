//! The verdicts of the rule files on the models.

use std::sync::Arc;

use axum::Json;
use serde_json::json;

use super::{JsonReply, PageRequest};
use crate::check::rules::{Report, Verdict};
use crate::document::Checker;
use crate::history::repo::{ItemKind, Revision};
use crate::hub::reply::Reply;
use crate::support::warning::Warnings;

/// A check's report, with the warnings that it raised.
pub struct CheckOutcome {
    pub report: Report,
    pub warnings: Vec<String>,
}

impl PageRequest {
    /// Returns the cached outcome of checking the item `model` against the item `rules`. The inner
    /// error says why the two cannot be checked against each other, and is cached too.
    pub(super) fn report(
        &self,
        revision: &Revision,
        model: &str,
        rules: &str,
    ) -> Reply<Arc<Result<CheckOutcome, String>>> {
        let key =
            format!("{model}:{rules}:{:?}", [revision.digest(model)?, revision.digest(rules)?]);
        Ok(self.hub.pages.reports.get(key, || {
            let mut warnings = Warnings::new();
            let report = Checker::new().check(
                &revision.document(model)?,
                &revision.document(rules)?,
                &mut warnings,
            );
            let warnings =
                warnings.as_slice().iter().map(|warning| warning.message.clone()).collect();
            Ok(report
                .map(|report| CheckOutcome { report, warnings })
                .map_err(|error| error.message().to_owned()))
        })?)
    }
}

/// Answers with the totals of one check, and the rules that fail or cannot be evaluated.
pub fn summary(request: &PageRequest) -> JsonReply {
    let revision = request.revision()?;
    let outcome =
        request.report(&revision, request.required("model")?, request.required("rules")?)?;
    let CheckOutcome { report, warnings } = match &*outcome {
        Ok(outcome) => outcome,
        Err(error) => return Ok(Json(json!({ "error": error }))),
    };
    let mut broken = Vec::new();
    for rule in report.rules.iter().filter(|rule| rule.status <= Verdict::NotEvaluable) {
        broken.push(json!({
            "id": rule.id,
            "name": rule.name,
            "status": rule.status,
            "failed": rule.failed,
        }));
    }
    Ok(Json(json!({
        "conforms": report.conforms,
        "totals": report.totals,
        "broken": broken,
        "warnings": warnings,
    })))
}

/// Answers with the rules that one element breaks, and the rule files that could not be checked.
pub fn broken_by(request: &PageRequest) -> JsonReply {
    let revision = request.revision()?;
    let model = request.required("item")?;
    let global_id = request.required("element")?;
    let mut broken = Vec::new();
    let mut unchecked = Vec::new();
    for rules in revision.names(ItemKind::Rules)? {
        let outcome = request.report(&revision, model, &rules)?;
        let Ok(CheckOutcome { report, .. }) = &*outcome else {
            unchecked.push(rules);
            continue;
        };
        for rule in report.rules.iter().filter(|rule| rule.failed > 0) {
            for result in &rule.elements {
                if result.element.global_id.as_deref() == Some(global_id)
                    && rule.requirement.is_broken_by(result.holds)
                {
                    broken.push(json!({
                        "rules": rules,
                        "id": rule.id,
                        "name": rule.name,
                        "status": rule.requirement.when_broken(),
                        "reason": result.reason,
                    }));
                }
            }
        }
    }
    Ok(Json(json!({ "broken": broken, "unchecked": unchecked })))
}
