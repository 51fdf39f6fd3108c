use serde_json::json;

use super::ReportOptions;
use crate::Result;
use crate::cli::input::repository;
use crate::cli::ui::Ui;
use crate::cli::{Outcome, table};

/// List the plans' positions and GlobalIds that no element has
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    report: ReportOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let positions = repository()?.plans().at(&args.report.at).unmatched_positions()?;
    let rows = positions
        .iter()
        .cloned()
        .map(|unmatched| [unmatched.plan, unmatched.index, unmatched.position]);
    ui.report(args.report.format, &json!({ "positions": positions }), |out| {
        table::write(out, ["plan", "index", "position"], rows, "No position is without an element")
    })?;
    Ok(Outcome::Success)
}
