use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::Ui;

/// Drop what is staged
#[derive(clap::Args)]
pub struct Args {
    /// The item [default: all]
    name: Option<String>,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let names = repository()?.unstage(args.name.as_deref())?.join(", ");
    if names.is_empty() {
        ui.line("Nothing was staged")?;
    } else {
        ui.line(format!("Unstaged {names}"))?;
    }
    Ok(Outcome::Success)
}
