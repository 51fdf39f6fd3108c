use crate::Result;
use crate::cli::input::repository;
use crate::cli::ui::Ui;
use crate::cli::{Outcome, table};

/// Remove a link, or all links of an element
///
/// They stay on record as rejected, so that `links derive` does not bring them back.
#[derive(clap::Args)]
pub struct Args {
    /// An element, as GLOBALID or MODEL:GLOBALID
    #[arg(value_name = "ELEMENT", required_unless_present = "orphans")]
    first: Option<String>,

    /// The element at the other end [default: any]
    #[arg(value_name = "OTHER")]
    second: Option<String>,

    /// Keep no record, so that the links can be derived again
    #[arg(long)]
    forget: bool,

    /// Forget the links of all deleted elements
    #[arg(long, conflicts_with = "first")]
    orphans: bool,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    let second = args.second.as_deref();
    let (done, count) = match args.first {
        None => ("forgot", repository.links().forget_orphans()?),
        Some(first) if args.forget => ("forgot", repository.links().forget(&first, second)?),
        Some(first) => ("rejected", repository.links().reject(&first, second)?),
    };
    ui.line(match count {
        0 => "No link is an orphan".to_owned(),
        _ => format!("Staged links: {done} {}", table::count(count, "link")),
    })?;
    Ok(Outcome::Success)
}
