//! The report as JUnit XML, with a test case for each rule.

use std::io::Write;

use super::{Report, RuleResult, Verdict, markup};
use crate::support::error::Result;

/// The element of a test case that does not pass.
fn outcome(rule: &RuleResult) -> Option<&'static str> {
    match rule.status {
        Verdict::Fail => Some("failure"),
        Verdict::NotEvaluable if rule.blocks() => Some("error"),
        Verdict::Pass | Verdict::Warning | Verdict::Information => None,
        _ => Some("skipped"),
    }
}

pub fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let [failures, errors, skipped] = ["failure", "error", "skipped"]
        .map(|tag| report.rules.iter().filter(|rule| outcome(rule) == Some(tag)).count());
    let tests = report.rules.len();
    let totals =
        format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}""#);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="{}" {totals}>"#, markup(&report.model))?;
    writeln!(out, r#"  <testsuite name="{}" {totals}>"#, markup(&report.rule_file))?;
    for rule in &report.rules {
        writeln!(
            out,
            r#"    <testcase classname="{}" name="{}">"#,
            markup(&rule.applies_to),
            markup(&rule.name)
        )?;
        let details: String = rule.details().map(|line| markup(&line) + "\n").collect();
        match outcome(rule) {
            Some(tag) => writeln!(
                out,
                r#"      <{tag} message="{}">{details}</{tag}>"#,
                markup(&rule.summary())
            )?,
            None if details.is_empty() => {}
            None => writeln!(out, "      <system-out>{details}</system-out>")?,
        }
        writeln!(out, "    </testcase>")?;
    }
    Ok(writeln!(out, "  </testsuite>\n</testsuites>")?)
}
