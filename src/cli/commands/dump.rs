use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::output::OutputOptions;
use crate::cli::ui::Ui;
use crate::{Format, Result};

/// Write the whole dataset as N-Quads or TriG
///
/// It has a graph for each item, the history graph, the added and removed graph of each change,
/// and the results of checking each model against each rule file.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    output: OutputOptions,

    /// The dataset as it was at this revision
    #[arg(long, value_name = "REV", default_value = "HEAD")]
    at: String,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let format = args.output.format(Format::NQuads)?;
    ui.working("Writing the dataset".to_owned());
    ui.output(args.output.path(), |out, _| repository.dump(&args.at, format, out))?;
    Ok(Outcome::Success)
}
