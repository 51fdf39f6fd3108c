//! Checks the models of a push against the rules that guard its branch.

use super::settings::{Gate, Kept, covers};
use crate::check::rules::CheckFormat;
use crate::document::{Checker, Document, Reader};
use crate::history::repo::{GateReport, ItemKind, Revision};
use crate::project::Repository;
use crate::support::error::Result;
use crate::support::warning::{WarningKind, Warnings};

/// Only changed models are checked, so that one discipline's faults do not hold up another.
pub fn refusals<'a>(
    gates: impl Iterator<Item = &'a Kept<Gate>>,
    branch: &str,
    before: Option<&Revision>,
    after: &Revision,
) -> Result<Vec<GateReport>> {
    let mut refusals = Vec::new();
    for Kept { shown: gate, private: text } in
        gates.filter(|kept| covers(std::slice::from_ref(&kept.shown.branch), branch))
    {
        let rules = Reader::new().read_slice(&gate.name, text.as_bytes(), &mut Warnings::new())?;
        // ifcOWL with further statements is tracked as plain RDF, and is a model all the same.
        for name in [after.names(ItemKind::Model)?, after.names(ItemKind::Rdf)?].concat() {
            let earlier = before.map(|before| before.digest(&name)).transpose()?.flatten();
            if !covers(&gate.models, &name) || earlier == after.digest(&name)? {
                continue;
            }
            let model = Document { file: name.clone(), ..after.document(&name)? };
            if model.is_ifc() || gate.models.contains(&name) {
                refusals.extend(check(gate, &model, &rules)?);
            }
        }
    }
    Ok(refusals)
}

/// Warns of a gate that guards nothing so far, or that the branch's models would not pass.
pub fn try_out(
    repository: &Repository,
    gate: &Gate,
    rules: &Document,
    warnings: &mut Warnings,
) -> Result<()> {
    let mut warn = |message| warnings.push(WarningKind::Notice, 0_u32, message);
    let branches = repository.repo.references()?.branches;
    let Some((branch, tip)) =
        branches.iter().find(|(name, _)| covers(std::slice::from_ref(&gate.branch), name))
    else {
        warn(format!("there is no branch {} yet, so the gate is untried", gate.branch));
        return Ok(());
    };
    let revision = repository.repo.revision(&tip.to_string())?;
    let models = revision.names(ItemKind::Model)?;
    for pattern in
        gate.models.chunks(1).filter(|pattern| !models.iter().any(|name| covers(pattern, name)))
    {
        warn(format!("{branch} has no model {}, so that guards nothing yet", pattern[0]));
    }
    for name in models.iter().filter(|name| covers(&gate.models, name)) {
        if let Some(refusal) =
            check(gate, &Document { file: name.clone(), ..revision.document(name)? }, rules)?
        {
            warn(format!(
                "{}; the gate would refuse such a version",
                refusal.text.lines().find(|line| line.starts_with(name)).unwrap_or(name)
            ));
        }
    }
    Ok(())
}

fn check(gate: &Gate, model: &Document, rules: &Document) -> Result<Option<GateReport>> {
    let checker = gate.exchange.iter().fold(Checker::new(), Checker::with_exchange);
    let (text, report) = match checker.check(model, rules, &mut Warnings::new()) {
        Ok(report) if report.conforms => return Ok(None),
        Ok(report) => {
            let mut text = Vec::new();
            report.write(CheckFormat::Text, &mut text)?;
            (
                String::from_utf8_lossy(&text).into_owned(),
                serde_json::to_value(&report).unwrap_or_default(),
            )
        }
        Err(error) => (
            format!("{} cannot be checked: {}\n", model.file, error.message()),
            serde_json::Value::Null,
        ),
    };
    Ok(Some(GateReport { gate: gate.name.clone(), model: model.file.clone(), text, report }))
}
