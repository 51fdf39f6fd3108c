use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::output::OutputOptions;
use crate::cli::ui::Ui;
use crate::{Error, Format, Result};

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
    let (at, name) = match (args.name.split_once(':'), args.at.as_deref()) {
        (Some((revision, _)), Some(at)) if revision != at => {
            return Err(Error::invalid(format!("{} and --at {at} name two revisions", args.name))
                .with_hint("Give the revision in one of the two ways."));
        }
        (Some(both), _) => both,
        (None, at) => (at.unwrap_or_default(), args.name.as_str()),
    };
    let document = repository()?.plans().at(at).write(name, &mut ui.warnings)?;
    args.output.write_with_default_format(ui, &document, Format::Step)?;
    Ok(Outcome::Success)
}
