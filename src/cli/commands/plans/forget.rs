use super::Choice;
use crate::cli::Outcome;
use crate::cli::ui::Ui;
use crate::{Decision, Result};

/// Take back decisions, and leave those links to the next linking
///
/// Without GlobalIds, all decisions on the plan are taken back.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    choice: Choice,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    args.choice.decide(ui, Decision::Forget, "forgot")
}
