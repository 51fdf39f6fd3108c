//! The verdicts of the rule files on the models.

use std::sync::Arc;

use axum::Json;
use serde_json::json;

use super::{Answer, Asked};
use crate::check::rules::{Report, Verdict};
use crate::document::Checker;
use crate::history::repo::{ItemKind, Revision};
use crate::hub::reply::Reply;
use crate::support::warning::Warnings;

/// A report, with what was noticed on the way to it.
pub struct Checked {
    pub report: Report,
    pub warnings: Vec<String>,
}

impl Asked {
    /// The report, or why the two cannot be checked against each other.
    pub(super) fn report(
        &self,
        revision: &Revision,
        model: &str,
        rules: &str,
    ) -> Reply<Arc<Result<Checked, String>>> {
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
                .map(|report| Checked { report, warnings })
                .map_err(|error| error.message().to_owned()))
        })?)
    }
}

pub fn summary(asked: &Asked) -> Answer {
    Ok(Json(
        match &*asked.report(
            &asked.revision()?,
            asked.required("model")?,
            asked.required("rules")?,
        )? {
            Err(error) => json!({ "error": error }),
            Ok(Checked { report, warnings }) => {
                let broken =
                    report.rules.iter().filter(|rule| rule.status <= Verdict::NotEvaluable);
                let broken: Vec<_> = broken.map(|rule| json!({ "id": rule.id, "name": rule.name, "status": rule.status, "failed": rule.failed })).collect();
                json!({ "conforms": report.conforms, "totals": report.totals, "broken": broken, "warnings": warnings })
            }
        },
    ))
}

/// The rules that one element breaks, and the rule files that could not be checked.
pub fn broken_by(asked: &Asked) -> Answer {
    let (revision, model, global_id) =
        (asked.revision()?, asked.required("item")?, asked.required("element")?);
    let (mut broken, mut unchecked) = (Vec::new(), Vec::new());
    for rules in revision.names(ItemKind::Rules)? {
        let report = asked.report(&revision, model, &rules)?;
        unchecked.extend(report.is_err().then(|| rules.clone()));
        for rule in
            report.iter().flat_map(|checked| &checked.report.rules).filter(|rule| rule.failed > 0)
        {
            let own = rule
                .elements
                .iter()
                .filter(|result| result.element.global_id.as_deref() == Some(global_id));
            broken.extend(own.filter(|result| rule.requirement.is_broken_by(result.holds)).map(|result| {
                json!({ "rules": rules, "id": rule.id, "name": rule.name, "status": rule.requirement.when_broken(), "reason": result.reason })
            }));
        }
    }
    Ok(Json(json!({ "broken": broken, "unchecked": unchecked })))
}
