use super::LinkSelection;
use crate::cli::Outcome;
use crate::cli::ui::Ui;
use crate::{Decision, Result};

/// Say that a plan shows some elements
///
/// They need not have been suggested. Without GlobalIds, all the plan's suggestions are accepted.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: LinkSelection,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    args.selection.decide(ui, Decision::Accept, "accepted")
}
