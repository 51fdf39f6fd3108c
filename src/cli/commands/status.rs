use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::support::text::printable;
use crate::{ItemKind, Result};

/// Show the current branch, the items and what is staged
#[derive(clap::Args)]
pub struct Args {
    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let status = repository()?.status()?;
    ui.report(args.format, &status, |out| {
        let branch =
            status.branch.as_ref().map_or("no branch".to_owned(), |name| format!("branch {name}"));
        let head = status
            .head
            .as_ref()
            .map_or("with no commits yet".to_owned(), |id| format!("at {id:.10}"));
        writeln!(out, "On {branch}, {head}")?;
        if let Some(message) = &status.merging {
            writeln!(
                out,
                "\"{}\" has stopped at conflicts; `purlin merge` lists them",
                printable(message)
            )?;
        }
        let width = status.items.iter().map(|item| item.name.chars().count()).max().unwrap_or(0);
        let has_documents = status.items.iter().any(|item| item.kind == ItemKind::Document);
        let kind_width = if has_documents { "document".len() } else { "model".len() };
        for item in &status.items {
            let state =
                item.status.map_or("committed".to_owned(), |status| format!("staged: {status}"));
            writeln!(out, "  {:width$}  {:kind_width$}  {state}", item.name, item.kind)?;
        }
        Ok(())
    })?;
    Ok(Outcome::Success)
}
