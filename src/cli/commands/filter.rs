use std::path::PathBuf;

use super::check::RuleOptions;
use crate::cli::Outcome;
use crate::cli::input::ReadOptions;
use crate::cli::output::OutputOptions;
use crate::cli::ui::Ui;
use crate::{Format, Result, Writer};

/// Write the part of a model that a view or an IDS covers
///
/// Keeps the elements that the rules apply to, what their templates or facets read, and what a
/// valid file needs besides: geometry, units, the project and the spatial structure above them.
///
/// What the rules forbid is left out, and so is what only a faulty rule is about. Check the
/// original, since the part may conform where the whole does not.
#[derive(clap::Args)]
pub struct Args {
    /// A file, `-` for standard input, or REV:NAME
    model: PathBuf,

    /// A rule file, its triples, or REV:NAME
    rules: PathBuf,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    rule_options: RuleOptions,

    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let checker = args.rule_options.checker()?;
    let writer = Writer::new(args.output.format(Format::Step)?);
    let rules = args.read.read_criteria(ui, &args.rules)?;
    let model = args.read.read(ui, &args.model)?;
    ui.working(format!("Filtering {}", args.model.display()));
    let part = checker.filter(&model, &rules, &mut ui.warnings)?;
    args.output.write(ui, &writer, &part)?;
    Ok(Outcome::Success)
}
