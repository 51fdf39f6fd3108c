use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::output::OutputOptions;
use crate::cli::ui::Ui;
use crate::{Format, Result};

/// Write a model with its links as IFC document associations
///
/// Nothing else in the model changes, and nothing is staged.
#[derive(clap::Args)]
pub struct Args {
    /// The model's item
    name: String,

    /// Read this revision [default: HEAD with what is staged]
    #[arg(long, value_name = "REV")]
    at: Option<String>,

    #[command(flatten)]
    output: OutputOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    // The name may be `REV:NAME`, whose revision then counts in place of --at.
    let (at, name) =
        args.name.split_once(':').unwrap_or((args.at.as_deref().unwrap_or_default(), &args.name));
    let document = repository()?.plans().at(at).write(name, &mut ui.warnings)?;
    args.output.write_with_default_format(ui, &document, Format::Step)?;
    Ok(Outcome::Success)
}
