//! The report as JUnit XML, with a test case for each rule.

use std::io::Write;

use super::{Report, RuleResult, Verdict};
use crate::check::reports::junit::{self, Case, Outcome};
use crate::support::error::Result;

pub fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let cases: Vec<_> = report.every_rule().iter().map(case).collect();
    junit::write(&report.model, &report.rule_file, &cases, out)
}

fn case(rule: &RuleResult) -> Case<'_> {
    let outcome = match rule.status {
        Verdict::Fail => Outcome::Failure,
        Verdict::NotEvaluable if rule.blocks() => Outcome::Error,
        Verdict::Pass | Verdict::Warning | Verdict::Information => Outcome::Passed,
        _ => Outcome::Skipped,
    };
    Case {
        class: &rule.applies_to,
        name: &rule.name,
        outcome,
        message: rule.summary(),
        kind: rule.requirement.name(),
        details: rule.details().collect(),
    }
}
