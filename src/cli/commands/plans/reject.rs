use super::LinkSelection;
use crate::cli::Outcome;
use crate::cli::ui::Ui;
use crate::{Decision, Result};

/// Say that a plan does not show some elements
///
/// Linking will not bring them back. Without GlobalIds, all the plan's suggestions are rejected.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: LinkSelection,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    args.selection.decide(ui, Decision::Reject, "rejected")
}
