use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::merging::ChoiceOptions;
use crate::cli::ui::Ui;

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
    let (message, author) = (args.message.as_deref(), args.author.as_deref());
    let outcome = repository()?.revert(
        &args.revision,
        message,
        author,
        &args.choices.choices(),
        &mut ui.warnings,
    )?;
    args.choices.report(ui, &outcome)
}
