use super::LinkSelection;
use crate::cli::Outcome;
use crate::cli::ui::Ui;
use crate::{Decision, Result};

/// Take back decisions, and leave those links to the next linking
///
/// Without GlobalIds, all decisions on the plan are taken back.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: LinkSelection,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    args.selection.decide(ui, Decision::Forget, "forgot")
}
