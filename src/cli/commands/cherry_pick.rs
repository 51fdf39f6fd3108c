use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::merging::ChoiceOptions;
use crate::cli::ui::Ui;
use crate::history::MergeOptions;

/// Commit one commit's change on the current branch
///
/// The new commit keeps the author and the message, and names its origin. Where the change
/// conflicts, go on as with `purlin merge`; "theirs" is the picked change.
#[derive(clap::Args)]
pub struct Args {
    /// The commit
    #[arg(value_name = "REV")]
    revision: String,

    /// For a merge commit, the parent to take the change against, counted from 1
    #[arg(long, value_name = "PARENT")]
    mainline: Option<usize>,

    #[command(flatten)]
    choices: ChoiceOptions,

    /// The new commit's message [default: that of the commit]
    #[arg(short, long, value_name = "TEXT")]
    message: Option<String>,

    /// Its author [default: that of the commit]
    #[arg(long, value_name = "NAME")]
    author: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    ui.working("Picking".to_owned());
    let options = MergeOptions {
        message: args.message,
        author: args.author,
        choices: args.choices.choices(),
    };
    let outcome =
        repository()?.cherry_pick(&args.revision, args.mainline, &options, &mut ui.warnings)?;
    args.choices.report(ui, &outcome)
}
