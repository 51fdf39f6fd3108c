use crate::Result;
use crate::cli::Outcome;
use crate::cli::history::announce_commit;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui, write_json};

/// Record what is staged
#[derive(clap::Args)]
pub struct Args {
    /// Why the change was made
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    message: String,

    /// Who made it [default: the `author` setting, or else the login name]
    #[arg(long, value_name = "NAME")]
    author: Option<String>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let commit = repository()?.commit(&args.message, args.author.as_deref(), &mut ui.warnings)?;
    match args.format {
        ReportFormat::Text => announce_commit(ui, &commit)?,
        ReportFormat::Json => ui.print(|out, _| write_json(&commit, out))?,
    }
    Ok(Outcome::Success)
}
