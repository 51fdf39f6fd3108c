use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::merging::ChoiceOptions;
use crate::cli::ui::Ui;
use crate::history::MergeOptions;

/// Merge a branch into the current one
///
/// With open conflicts nothing is committed, and the exit status is 1. Run it again without a
/// branch to list them, or to settle some or all; it commits as soon as none is left.
#[derive(clap::Args)]
pub struct Args {
    /// The branch or revision [default: go on with the merge that has stopped]
    branch: Option<String>,

    #[command(flatten)]
    choices: ChoiceOptions,

    /// Give up the merge that has stopped
    #[arg(long, conflicts_with = "branch")]
    abort: bool,

    /// The commit's message
    #[arg(short, long, value_name = "TEXT", requires = "branch")]
    message: Option<String>,

    /// The commit's author
    #[arg(long, value_name = "NAME", requires = "branch")]
    author: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let choices = args.choices.choices();
    if args.abort {
        repository.abort_merge()?;
        ui.line("Gave up the merge")?;
        return Ok(Outcome::Success);
    }
    ui.working("Merging".to_owned());
    let outcome = match &args.branch {
        Some(branch) => {
            let options = MergeOptions { message: args.message, author: args.author, choices };
            repository.merge_with(branch, &options, &mut ui.warnings)?
        }
        None => repository.continue_merge(&choices, &mut ui.warnings)?,
    };
    args.choices.report(ui, &outcome)
}
