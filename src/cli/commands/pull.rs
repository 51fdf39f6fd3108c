use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::{remote_options, repository};
use crate::cli::merging::ChoiceOptions;
use crate::cli::ui::Ui;
use crate::history::MergeOptions;

/// Fetch, and merge the hub's branch into the current one
///
/// Conflicts are settled as after `merge`.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    choices: ChoiceOptions,

    /// The author of a merge commit
    #[arg(long, value_name = "NAME")]
    author: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Pulling".to_owned());
    let options =
        MergeOptions { message: None, author: args.author, choices: args.choices.choices() };
    let outcome = repository()?.pull(&remote_options(), &options, &mut ui.warnings)?;
    args.choices.report(ui, &outcome)
}
