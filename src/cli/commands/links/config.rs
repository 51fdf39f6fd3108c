use serde_json::json;

use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::project::links::OnDelete;

/// Show or choose whether deleting a linked element warns or is refused
///
/// The setting is part of the links, so it is committed and shared with them.
#[derive(clap::Args)]
pub struct Args {
    /// The setting
    setting: Option<Setting>,

    /// Its new value
    value: Option<OnDelete>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Setting {
    /// What a commit that deletes a linked element meets: warn or refuse
    OnDelete,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    if let (Some(Setting::OnDelete), Some(value)) = (args.setting, args.value) {
        repository.links().set_on_delete(value)?;
    }
    let value = repository.links().on_delete()?;
    ui.report(args.format, &json!({ "onDelete": value }), |out| {
        Ok(writeln!(out, "on-delete = {value}")?)
    })?;
    Ok(Outcome::Success)
}
