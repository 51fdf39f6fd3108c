//! JUnit XML, within the schema of Jenkins's xUnit plugin.

use std::io::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::markup;
use crate::support::error::Result;

/// One test case.
pub struct Case<'a> {
    /// What CI systems group it by.
    pub class: &'a str,
    pub name: &'a str,
    pub outcome: Outcome,
    /// The result in a few words. A case that has passed does not show it.
    pub message: String,
    /// The `type` of a failure or an error.
    pub kind: &'a str,
    /// A line for each thing that was found.
    pub details: Vec<String>,
}

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Outcome {
    Passed,
    Failure,
    /// The case could not be run, and that fails the job.
    Error,
    Skipped,
}

/// Writes one suite. `subject` names what was checked, and `suite` what it was checked against.
pub fn write(subject: &str, suite: &str, cases: &[Case], out: &mut dyn Write) -> Result<()> {
    let [failures, errors, skipped] = [Outcome::Failure, Outcome::Error, Outcome::Skipped]
        .map(|outcome| cases.iter().filter(|case| case.outcome == outcome).count());
    let totals = format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, cases.len());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    // The schema allows `skipped` only on a single suite.
    writeln!(out, r#"<testsuites name="{}" {totals}>"#, markup(subject))?;
    writeln!(out, r#"  <testsuite name="{}" {totals} skipped="{skipped}">"#, markup(suite))?;
    for (case, name) in cases.iter().zip(unique_names(cases)) {
        write_case(case, &name, out)?;
    }
    Ok(writeln!(out, "  </testsuite>\n</testsuites>")?)
}

/// CI systems keep only one case for each class and name, so a pass could hide a failure. A
/// repeated name therefore gets the first free number.
fn unique_names(cases: &[Case]) -> Vec<String> {
    let mut taken: FxHashSet<_> =
        cases.iter().map(|case| (case.class, case.name.to_owned())).collect();
    let mut last_numbers = FxHashMap::<_, usize>::default();
    let mut names = Vec::new();
    for case in cases {
        let number = last_numbers.entry((case.class, case.name)).or_default();
        *number += 1;
        if *number == 1 {
            names.push(case.name.to_owned());
            continue;
        }
        while !taken.insert((case.class, format!("{} ({number})", case.name))) {
            *number += 1;
        }
        names.push(format!("{} ({number})", case.name));
    }
    names
}

fn write_case(case: &Case, name: &str, out: &mut dyn Write) -> Result<()> {
    let [class, name, message, kind] = [case.class, name, &case.message, case.kind].map(markup);
    let details: String = case.details.iter().map(|line| markup(line) + "\n").collect();
    writeln!(out, r#"    <testcase classname="{class}" name="{name}" time="0">"#)?;
    match case.outcome {
        Outcome::Passed if details.is_empty() => {}
        Outcome::Passed => writeln!(out, "      <system-out>{details}</system-out>")?,
        Outcome::Skipped => {
            writeln!(out, r#"      <skipped message="{message}">{details}</skipped>"#)?;
        }
        Outcome::Failure | Outcome::Error => {
            let tag = if case.outcome == Outcome::Failure { "failure" } else { "error" };
            writeln!(out, r#"      <{tag} message="{message}" type="{kind}">{details}</{tag}>"#)?;
        }
    }
    Ok(writeln!(out, "    </testcase>")?)
}
