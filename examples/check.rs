//! Lists the elements that break an mvdXML or IDS rule, and fails if the model does not conform.
//!
//! `cargo run --example check -- data/house-b.ifc data/view.mvdxml`
#![expect(clippy::print_stdout, clippy::print_stderr, reason = "it is a program")]

use std::process::ExitCode;

use purlin::{Checker, Reader, Verdict, Warnings};

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    let [model, rules] = &paths[..] else { return Err("usage: check MODEL RULES".into()) };

    let mut warnings = Warnings::new();
    let model = Reader::new().read_path(model, &mut warnings)?;
    let rules = Reader::new().read_path(rules, &mut warnings)?;
    let report = Checker::new().check(&model, &rules, &mut warnings)?;
    for warning in warnings.as_slice() {
        eprintln!("warning: {warning}");
    }

    let is_open = |status| matches!(status, Verdict::Fail | Verdict::NotEvaluable);
    for rule in report.rules.iter().filter(|rule| is_open(rule.status)) {
        println!("{}: {}", rule.name, rule.status.name());
        for result in &rule.elements {
            if let Some(reason) = &result.reason {
                let name = result.element.name.as_deref().unwrap_or("without a name");
                println!("  {} {name}: {reason}", result.element.class);
            }
        }
    }
    Ok(if report.conforms { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
