use std::io::Write;

use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::support::text::printable;
use crate::{AffectedElement, AffectedRule, Effect, Impact, Result};

/// How many reasons the text gives for each thing that is affected.
const SHOWN: usize = 5;

/// Show which elements of other models, which plans and which rules a commit affects
///
/// Counterparts of changed elements come before their neighbours. A link counts if it holds before
/// or after the commit. Bookkeeping and float noise affect nothing.
#[derive(clap::Args)]
pub struct Args {
    /// The commit, or A..B for all that differs between two
    #[arg(value_name = "REV", default_value = "HEAD")]
    revision: String,

    /// The format of the report. Text gives five reasons for each entry, and JSON all
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Tracing the impact".to_owned());
    let impact = match args.revision.split_once("..").map(<[_; 2]>::from) {
        Some(ends) => {
            let [old, new] = ends.map(|end| if end.is_empty() { "HEAD" } else { end });
            repository()?.impact_between(old, new)?
        }
        None => repository()?.impact(&args.revision)?,
    };
    ui.report(args.format, &impact, |out| write(&impact, out))?;
    Ok(Outcome::Success)
}

/// A line, and the reasons under it.
type Entry = (String, Vec<String>);

fn write(impact: &Impact, out: &mut dyn Write) -> Result<()> {
    if impact.is_empty() {
        return Ok(writeln!(out, "No element of another model, no plan and no rule is affected")?);
    }
    let causes = |causes: &[usize]| causes.iter().map(|at| change(&impact.changes[*at])).collect();
    let elements = impact.elements.iter().map(|own| (element(own), causes(&own.causes)));
    let plans = impact.plans.iter().map(|own| (own.plan.clone(), causes(&own.causes)));
    section(out, "Elements of other models", elements.collect())?;
    section(out, "Plans", plans.collect())?;
    section(out, "Rules", impact.rules.iter().map(rule).collect())
}

fn section(out: &mut dyn Write, title: &str, entries: Vec<Entry>) -> Result<()> {
    if !entries.is_empty() {
        writeln!(out, "{title} ({})", entries.len())?;
    }
    for (line, reasons) in entries {
        writeln!(out, "  {}", printable(&line))?;
        for reason in reasons.iter().take(SHOWN) {
            writeln!(out, "      {}", printable(reason))?;
        }
        if reasons.len() > SHOWN {
            writeln!(out, "      and {} more", reasons.len() - SHOWN)?;
        }
    }
    Ok(())
}

fn element(AffectedElement { element, relation, .. }: &AffectedElement) -> String {
    let name = element.name.as_ref().map(|name| format!(" '{name}'")).unwrap_or_default();
    let class = element.class.as_deref().unwrap_or_default();
    format!("{relation}: {class} {}:{}{name}", element.model, element.global_id)
}

fn change(effect: &Effect) -> String {
    let own = &effect.element;
    let [item, id] = [&own.item, &own.global_id].map(|text| text.as_deref().unwrap_or_default());
    let line = format!("{} {} {item}:{id}", effect.status, own.class);
    match effect.aspects().join(", ") {
        aspects if aspects.is_empty() => line,
        aspects => format!("{line} ({aspects})"),
    }
}

fn rule(rule: &AffectedRule) -> Entry {
    let verdicts = rule.verdicts.iter().map(|own| {
        let subject = own.global_id.as_ref().or(own.iri.as_ref()).unwrap_or(&rule.model);
        let [before, after] = [&own.before, &own.after].map(|v| v.as_deref().unwrap_or("none"));
        let reason = own.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
        format!("{subject}: {before} → {after}{reason}")
    });
    let name =
        if rule.name.is_empty() { "All rules".to_owned() } else { format!("'{}'", rule.name) };
    (format!("{name} of {} on {}", rule.rules, rule.model), verdicts.collect())
}
