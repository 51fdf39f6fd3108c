use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::merging::ChoiceOptions;
use crate::cli::ui::Ui;
use crate::history::MergeOptions;

/// Undo one commit's change with a new commit
///
/// Later changes stay. Where they conflict, go on as with `purlin merge`; "theirs" is the undoing.
#[derive(clap::Args)]
pub struct Args {
    /// The commit
    #[arg(value_name = "REV")]
    revision: String,

    #[command(flatten)]
    choices: ChoiceOptions,

    /// The new commit's message
    #[arg(short, long, value_name = "TEXT")]
    message: Option<String>,

    /// Its author
    #[arg(long, value_name = "NAME")]
    author: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Reverting".to_owned());
    let options = MergeOptions {
        message: args.message,
        author: args.author,
        choices: args.choices.choices(),
    };
    let outcome = repository()?.revert_with(&args.revision, &options, &mut ui.warnings)?;
    args.choices.report(ui, &outcome)
}
