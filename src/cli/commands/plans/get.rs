use std::path::PathBuf;

use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Write a plan's stored file
#[derive(clap::Args)]
pub struct Args {
    /// The plan's number
    plan: String,

    /// The index [default: the current one]
    #[arg(long)]
    index: Option<String>,

    /// Read this revision [default: HEAD with what is staged]
    #[arg(long, value_name = "REV")]
    at: Option<String>,

    /// The file to write. Its name or extension chooses among several files of the plan
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let name = args.output.file_name().and_then(|name| name.to_str());
    let plans = repository.plans().at(&args.at.unwrap_or_default());
    let content = plans.file(&args.plan, args.index.as_deref(), name)?;
    ui.output(Some(&args.output), |out, _| Ok(out.write_all(&content)?))?;
    Ok(Outcome::Success)
}
