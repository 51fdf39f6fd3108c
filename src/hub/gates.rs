//! Checks the models of a push against the rules that guard its branch.

use serde::{Deserialize, Serialize};

use super::patterns::{covers, matches};
use crate::check::rules::CheckFormat;
use crate::document::{Checker, Document, Reader};
use crate::history::repo::{GateReport, ItemKind, Revision};
use crate::project::Repository;
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

/// Rules that the models of a push have to meet.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Gate {
    /// What reports call it.
    pub name: String,
    /// The branch that it guards, or a prefix followed by `*`.
    pub branch: String,
    /// The models that it checks, each a name or a prefix followed by `*`. An empty list
    /// means all models.
    pub models: Vec<String>,
    /// The only exchange of a view that counts.
    pub exchange: Option<String>,
}

impl Gate {
    /// Creates a gate that checks all models of a branch.
    pub fn new(name: impl Into<String>, branch: impl Into<String>) -> Self {
        Self { name: name.into(), branch: branch.into(), models: Vec::new(), exchange: None }
    }
}

/// Returns a report for each model of `after` that the gate refuses. `rules_xml` is the gate's copy
/// of its rule file.
///
/// Only models that differ from `before` are checked, so that one discipline's faults do not hold
/// up another.
pub fn refusals(
    gate: &Gate,
    rules_xml: &str,
    before: Option<&Revision>,
    after: &Revision,
) -> Result<Vec<GateReport>> {
    let rules = Reader::new().read_slice(&gate.name, rules_xml.as_bytes(), &mut Warnings::new())?;
    let mut refusals = Vec::new();
    // ifcOWL with further statements is tracked as plain RDF, and is a model all the same.
    for name in [after.names(ItemKind::Model)?, after.names(ItemKind::Rdf)?].concat() {
        let old_digest = match before {
            Some(before) => before.digest(&name)?,
            None => None,
        };
        if !covers(&gate.models, &name) || old_digest == after.digest(&name)? {
            continue;
        }
        let model = Document { file: name.clone(), ..after.document(&name)? };
        let is_guarded = model.is_ifc() || gate.models.contains(&name);
        if is_guarded && let Some(refusal) = check(gate, &model, &rules)? {
            refusals.push(refusal);
        }
    }
    Ok(refusals)
}

/// Tries a gate on the first branch that it guards. Warns if it guards nothing so far, or if a model
/// of that branch would not pass.
pub fn warn_about_new_gate(
    repository: &Repository,
    gate: &Gate,
    rules: &Document,
    warnings: &mut Warnings,
) -> Result<()> {
    let mut warn = |message| warnings.push(WarningKind::Notice, 0_u32, message);
    let branches = repository.repo.references()?.branches;
    let Some((branch, tip)) = branches.iter().find(|(name, _)| matches(&gate.branch, name)) else {
        warn(format!("there is no branch {} yet, so the gate is untried", gate.branch));
        return Ok(());
    };
    let revision = repository.repo.revision(&tip.to_string())?;
    let models = revision.names(ItemKind::Model)?;
    for pattern in &gate.models {
        if !models.iter().any(|name| matches(pattern, name)) {
            warn(format!("{branch} has no model {pattern}, so that guards nothing yet"));
        }
    }
    for name in models.iter().filter(|name| covers(&gate.models, name)) {
        let model = Document { file: name.clone(), ..revision.document(name)? };
        if let Some(refusal) = check(gate, &model, rules)? {
            let summary = refusal.text.lines().find(|line| line.starts_with(name)).unwrap_or(name);
            warn(format!("{summary}; the gate would refuse such a version"));
        }
    }
    Ok(())
}

/// Checks one model, and returns a report unless it conforms. A model that cannot be checked is
/// refused too.
fn check(gate: &Gate, model: &Document, rules: &Document) -> Result<Option<GateReport>> {
    let mut checker = Checker::new();
    if let Some(exchange) = &gate.exchange {
        checker = checker.with_exchange(exchange);
    }
    let refusal = |text, report| GateReport {
        gate: gate.name.clone(),
        model: model.file.clone(),
        text,
        report,
    };
    match checker.check(model, rules, &mut Warnings::new()) {
        Ok(report) if report.conforms => Ok(None),
        Ok(report) => {
            let mut text = Vec::new();
            report.write(CheckFormat::Text, &mut text)?;
            let text = String::from_utf8_lossy(&text).into_owned();
            Ok(Some(refusal(text, serde_json::to_value(&report).unwrap_or_default())))
        }
        Err(error) => {
            let text = format!("{} cannot be checked: {}\n", model.file, error.message());
            Ok(Some(refusal(text, serde_json::Value::Null)))
        }
    }
}
