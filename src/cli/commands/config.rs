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
        repository.repo.set_config(key, value)?;
        return Ok(Outcome::Success);
    }
    let mut config = repository.repo.config()?;
    config.retain(|key, _| args.key.as_ref().is_none_or(|wanted| wanted == key));
    ui.report(args.format, &config, |out| {
        let label = |key| if args.key.is_some() { String::new() } else { format!("{key} = ") };
        Ok(config.iter().try_for_each(|(key, value)| writeln!(out, "{}{value}", label(key)))?)
    })?;
    Ok(Outcome::positive_if(!config.is_empty()))
}
