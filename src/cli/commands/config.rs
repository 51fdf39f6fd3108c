use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};

/// Show or change the repository's settings
///
/// `author` is the default for commits. `base` is fixed by `init`. Exits with 1 if KEY is not set.
#[derive(clap::Args)]
pub struct Args {
    /// The setting [default: all]
    key: Option<String>,
    /// Its new value. An empty one removes it
    value: Option<String>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    if let (Some(key), Some(value)) = (&args.key, &args.value) {
        repository.set_config(key, value)?;
        return Ok(Outcome::Success);
    }
    let mut config = repository.config()?.into_map();
    if let Some(wanted) = &args.key {
        config.retain(|key, _| key == wanted);
    }
    ui.report(args.format, &config, |out| {
        for (key, value) in &config {
            if args.key.is_some() {
                writeln!(out, "{value}")?;
            } else {
                writeln!(out, "{key} = {value}")?;
            }
        }
        Ok(())
    })?;
    Ok(Outcome::positive_if(!config.is_empty()))
}
