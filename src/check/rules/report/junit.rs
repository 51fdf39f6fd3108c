//! The report as JUnit XML, with a test case for each rule.

use std::io::Write;

use rustc_hash::FxHashSet;

use super::{Report, RuleResult, Verdict, markup, numbered};
use crate::support::error::Result;

/// Returns the XML element that marks a test case as not passed, if it needs one.
fn outcome(rule: &RuleResult) -> Option<&'static str> {
    match rule.status {
        Verdict::Fail => Some("failure"),
        Verdict::NotEvaluable if rule.blocks() => Some("error"),
        Verdict::Pass | Verdict::Warning | Verdict::Information => None,
        _ => Some("skipped"),
    }
}

pub fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let rules = report.every_rule();
    let [failures, errors, skipped] = ["failure", "error", "skipped"]
        .map(|tag| rules.iter().filter(|rule| outcome(rule) == Some(tag)).count());
    let tests = rules.len();
    let totals =
        format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}""#);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="{}" {totals}>"#, markup(&report.model))?;
    writeln!(out, r#"  <testsuite name="{}" {totals}>"#, markup(&report.rule_file))?;
    // CI systems keep only one case for each class and name, so a pass could hide a failure. A
    // repeated name therefore gets the first free number.
    let mut taken: FxHashSet<_> =
        rules.iter().map(|rule| (&rule.applies_to, rule.name.clone())).collect();
    let keys = numbered(rules.iter().map(|rule| (&rule.applies_to, &rule.name)));
    for (rule, ((class, name), repeat)) in rules.iter().zip(keys) {
        let mut unique_name = None;
        if repeat > 0 {
            let mut candidates = (repeat + 1..).map(|number| format!("{name} ({number})"));
            unique_name = candidates.find(|name| taken.insert((class, name.clone())));
        }
        let class = markup(class);
        let name = markup(unique_name.as_ref().unwrap_or(name));
        writeln!(out, r#"    <testcase classname="{class}" name="{name}" time="0">"#)?;
        let details: String = rule.details().map(|line| markup(&line) + "\n").collect();
        match outcome(rule) {
            Some(tag) => {
                let message = markup(&rule.summary());
                let kind = match tag {
                    "skipped" => String::new(),
                    _ => format!(r#" type="{}""#, rule.requirement.name()),
                };
                writeln!(out, r#"      <{tag} message="{message}"{kind}>{details}</{tag}>"#)?;
            }
            None if details.is_empty() => {}
            None => writeln!(out, "      <system-out>{details}</system-out>")?,
        }
        writeln!(out, "    </testcase>")?;
    }
    Ok(writeln!(out, "  </testsuite>\n</testsuites>")?)
}
